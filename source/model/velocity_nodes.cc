#include "model/velocity_nodes.h"

namespace coalesce
{
  VelocityNodes::VelocityNodes(const unsigned int count,
                               const double       maximum_speed)
    : count(count)
    , maximum_speed(maximum_speed)
  {
    const double intervals = count - 1;
    for (unsigned int j = 0; j < count; ++j)
      {
        const double v = maximum_speed * ((2 * j - intervals) / intervals);
        const double weight =
          (j == 0 || j == count - 1 || v == 0 ? 0.5 : 1) / intervals;
        velocities.insert(velocities.end(), v == 0 ? 2 : 1, v);
        weights.resize(velocities.size(), weight);
        mean_square += weight * v * v;
      }
  }

  VelocityNodes::Span
  VelocityNodes::nodes_of(const unsigned int index) const
  {
    const std::size_t n_halved = size() - count;
    return {index + (2 * index >= count ? n_halved : 0),
            index + (2 * index + 1 >= count ? n_halved : 0)};
  }

  double
  VelocityNodes::width_of(const unsigned int index) const
  {
    const auto [first, last] = nodes_of(index);
    return 2 * maximum_speed * weights[first] * (last - first + 1);
  }
} // namespace coalesce
