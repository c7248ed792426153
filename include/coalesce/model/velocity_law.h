#pragma once

#include <coalesce/base/plugin.h>

#include <memory>

namespace coalesce
{
  /// The velocity a(u) with which mass answers the field u.
  class VelocityLaw : public Plugin
  {
  public:
    using Interface = VelocityLaw; ///< The kind of plugin.

    /// a at the field @p u. It is tabulated before the first step, so it may
    /// be slow, and it may have kinks and jumps.
    virtual double
    value(double u) const = 0;
  };

  /// The built-in velocity laws.
  namespace VelocityLaws
  {
    /// a = slope u.
    std::shared_ptr<VelocityLaw>
    linear(double slope = 1);

    /// a = amplitude (2/pi) atan(steepness u).
    std::shared_ptr<VelocityLaw>
    arctan(double amplitude = 1, double steepness = 10);

    /// a = 0.
    std::shared_ptr<VelocityLaw>
    none();

    /// a typed in `u`.
    std::shared_ptr<VelocityLaw>
    function(const Expression &expression);
  } // namespace VelocityLaws
} // namespace coalesce
