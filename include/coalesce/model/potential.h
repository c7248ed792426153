#pragma once

#include <coalesce/base/plugin.h>
#include <coalesce/base/position.h>

#include <memory>
#include <optional>
#include <vector>

namespace coalesce
{
  /// The kernel -newtonian |x|/2 + sum of weight exp(-|x|/length). On the line
  /// its field takes O(N) operations. In the plane, -|x|/2 stands for
  /// -ln|x|/(2 pi), and in space for 1/(4 pi |x|).
  struct ExponentialSum
  {
    /// One exponential.
    struct Term
    {
      double weight; ///< Its value at the origin.
      double length; ///< Its range; positive.
    };

    double            newtonian = 0; ///< The strength of the Newtonian part.
    std::vector<Term> terms;         ///< The exponentials.

    /// The kernel at @p offset.
    double
    value(const Position &offset) const;
  };

  /// The equation -diffusivity Laplace S + decay S = rho for u = grad S.
  struct EllipticEquation
  {
    /// What S satisfies at the ends of a mesh that is not periodic.
    enum class Condition
    {
      neumann,    ///< No normal derivative.
      dirichlet,  ///< S = 0.
      transparent ///< As on the whole line; 1D only.
    };

    double    diffusivity = 1;                  ///< Positive.
    double    decay       = 1;                  ///< Zero or positive.
    Condition condition   = Condition::neumann; ///< The boundary condition.
  };

  /// The interaction potential W of the field u = grad W * rho. With an
  /// increasing velocity law, a W that falls with distance attracts.
  class Potential : public Plugin
  {
  public:
    using Interface = Potential; ///< The kind of plugin.

    /// W at @p offset. It is sampled before the first step, never during the
    /// run, and may be infinite at the origin if it is integrable.
    virtual double
    value(const Position &offset) const = 0;

    /// The same kernel as a sum of exponentials, if it is one.
    virtual std::optional<ExponentialSum>
    exponential_sum() const
    {
      return {};
    }

    /// The equation for the potential of the density, if there is no kernel.
    /// value() is then not called.
    virtual std::optional<EllipticEquation>
    elliptic_equation() const
    {
      return {};
    }
  };

  /// The built-in potentials.
  namespace Potentials
  {
    /// W = -strength |x|/2; in the plane -strength ln|x|/(2 pi), and in space
    /// strength/(4 pi |x|).
    std::shared_ptr<Potential>
    newtonian(double strength = 1);

    /// W = strength length exp(-|x|/length)/2.
    std::shared_ptr<Potential>
    exponential(double strength = 1, double length = 1);

    /// W = Ca exp(-|x|/la) - Cr exp(-|x|/lr).
    std::shared_ptr<Potential>
    morse(double attraction_strength = 1,
          double attraction_length   = 2,
          double repulsion_strength  = 1,
          double repulsion_length    = 1);

    /// The field of @p equation.
    std::shared_ptr<Potential>
    elliptic(const EllipticEquation &equation = {});

    /// W = 0.
    std::shared_ptr<Potential>
    none();

    /// W typed in `x`, `y` and `z`, or in `r` = |x|.
    std::shared_ptr<Potential>
    function(const Expression &expression);
  } // namespace Potentials
} // namespace coalesce
