#pragma once

#include <cstddef>
#include <vector>

namespace coalesce
{
  /// The nearest non-decreasing sequence between two walls, in the norm that
  /// the masses weigh. Particles that have overtaken one another end at their
  /// centre of mass (pool adjacent violators, O(N)).
  class IsotonicProjection
  {
  public:
    IsotonicProjection(double lower_wall, double upper_wall)
      : lower_wall(lower_wall)
      , upper_wall(upper_wall)
    {}

    /// @p result may be @p x.
    void
    apply(const std::vector<double> &x,
          const std::vector<double> &masses,
          std::vector<double>       &result);

  private:
    struct Pool
    {
      double      position;
      double      mass;
      std::size_t end;
    };

    double            lower_wall;
    double            upper_wall;
    std::vector<Pool> pools;
  };
} // namespace coalesce
