#pragma once

#include <coalesce/base/position.h>

#include <array>
#include <functional>
#include <limits>

namespace coalesce
{
  using KernelFunction = std::function<double(const Position &)>;

  /// A kernel W, and how it behaves far away, as samples along rays show it.
  class KernelProfile
  {
  public:
    /// W matters at distances from @p smallest to @p largest.
    KernelProfile(KernelFunction kernel,
                  unsigned int   dimension,
                  double         smallest,
                  double         largest);

    /// W at @p offset. A formula that overflows after it has reached its limit,
    /// as exp(x)/(1 + exp(x))^2 does, counts as that limit. Any other value
    /// that is not finite is an InputError.
    double
    operator()(const Position &offset) const;

    /// The same, but it returns such a value.
    double
    unchecked(const Position &offset) const;

    /// Whether W tends to a constant; on the line, to one on each side.
    bool
    has_limit() const
    {
      return settles;
    }

    /// That constant, in the direction of @p offset.
    double
    limit(const Position &offset) const
    {
      return limits[offset.x < 0 ? 0 : 1];
    }

    /// The distance from which W equals its limit, up to rounding.
    double
    range() const
    {
      return reach;
    }

    /// The largest difference between two values at distances that matter.
    double
    variation() const
    {
      return highest - lowest;
    }

    /// Whether W is so large beside its variation that rounding spoils the
    /// field.
    bool
    is_drowned() const;

  private:
    KernelFunction        function;
    bool                  settles = true;
    std::array<double, 2> limits  = {};
    double                reach   = 0;
    double                lowest  = std::numeric_limits<double>::infinity();
    double                highest = -lowest;
  };
} // namespace coalesce
