#pragma once

#include <coalesce/base/plugin.h>
#include <coalesce/base/position.h>

#include <memory>

namespace coalesce
{
  /// The distribution E(v, u) of velocities to which the kinetic model relaxes.
  class Equilibrium : public Plugin
  {
  public:
    using Interface = Equilibrium; ///< The kind of plugin.

    /// E at the velocity @p v and the field @p u, up to a factor that may
    /// depend on u: it is normalised on the velocity nodes. It is tabulated
    /// before the first step and must not be negative.
    virtual double
    value(double v, double u) const = 0;

    /// The same in the plane, where it is called in every step: the @p values
    /// at the velocity @p v for @p count fields. The default throws an
    /// InputError.
    virtual void
    values_in_plane(const Position &v,
                    const double   *ux,
                    const double   *uy,
                    std::size_t     count,
                    double         *values) const;
  };

  /// The built-in equilibria.
  namespace Equilibria
  {
    /// E ~ 1 + v a(u)/mean(v^2), whose mean velocity is the velocity law.
    std::shared_ptr<Equilibrium>
    linear_response();

    /// E typed in `v` and `u`; in the plane, in `vx`, `vy`, `ux` and `uy`.
    std::shared_ptr<Equilibrium>
    function(const Expression &expression);
  } // namespace Equilibria
} // namespace coalesce
