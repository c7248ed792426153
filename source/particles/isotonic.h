#pragma once

#include <algorithm>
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
          std::vector<double>       &result)
    {
      pools.resize(x.size());
      std::size_t n_pools = 0;
      for (std::size_t i = 0; i < x.size(); ++i)
        {
          Pool pool = {x[i], masses[i], i + 1};
          while (n_pools > 0 && pools[n_pools - 1].position >= pool.position)
            {
              const Pool &previous = pools[--n_pools];
              pool.mass += previous.mass;
              pool.position += (previous.position - pool.position) *
                               (previous.mass / pool.mass);
            }
          pools[n_pools++] = pool;
        }

      result.resize(x.size());
      for (std::size_t k = 0, i = 0; k < n_pools; ++k)
        for (const double position =
               std::clamp(pools[k].position, lower_wall, upper_wall);
             i < pools[k].end;
             ++i)
          result[i] = position;
    }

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
