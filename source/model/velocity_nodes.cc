#include "model/velocity_nodes.h"

#include <coalesce/base/exceptions.h>

#include <algorithm>

namespace coalesce
{
  namespace
  {
    void
    space_on_line(VelocityNodes &nodes)
    {
      const double intervals = nodes.count - 1;
      for (unsigned int j = 0; j < nodes.count; ++j)
        {
          const double v =
            nodes.maximum_speed * ((2 * j - intervals) / intervals);
          const double weight =
            (j == 0 || j == nodes.count - 1 || v == 0 ? 0.5 : 1) / intervals;
          nodes.velocities.insert(nodes.velocities.end(),
                                  v == 0 ? 2 : 1,
                                  Position{v});
          nodes.weights.resize(nodes.size(), weight);
          nodes.mean_square += weight * v * v;
        }
    }

    void
    space_on_circle(VelocityNodes &nodes)
    {
      // Both components are sines of at most a right angle, so that equal ones
      // are rounded alike.
      const int  n    = nodes.count;
      const auto sine = [&](const int steps) {
        return nodes.maximum_speed * std::sin(M_PI / 2 * steps / n);
      };
      for (int j = 0; j < n; ++j)
        {
          const int k = 4 * std::min(j, n - j);
          nodes.velocities.push_back(
            {sine(n - k),
             (2 * j > n ? -1 : 1) * sine(std::min(k, 2 * n - k)),
             2});
        }
      nodes.weights.assign(n, 1. / n);
      nodes.mean_square = nodes.maximum_speed * nodes.maximum_speed / 2;
    }
  } // namespace

  VelocityNodes::VelocityNodes(const unsigned int dimension,
                               const unsigned int count,
                               const double       maximum_speed)
    : dimension(dimension)
    , count(count)
    , maximum_speed(maximum_speed)
  {
    if (dimension > 2)
      throw InputError("Model",
                       "the kinetic model exists on the line and in the plane; "
                       "in space choose macroscopic");
    if (dimension == 2 && count < 4)
      throw InputError("Kinetic/Velocities",
                       "the plane needs at least 4 directions; 16 are usual");
    (dimension == 1 ? space_on_line : space_on_circle)(*this);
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
    return 2 * (dimension == 1 ? maximum_speed : M_PI) * weights[first] *
           (last - first + 1);
  }

  std::vector<Bounce>
  reflection(const VelocityNodes &nodes, const Position &normal)
  {
    struct Beam
    {
      unsigned int node;
      double       flux;
      double       along_wall;
    };
    std::vector<Beam> arriving;
    std::vector<Beam> leaving;
    for (unsigned int node = 0; node < nodes.size(); ++node)
      {
        const Position &v      = nodes.velocities[node];
        const double    across = v.x * normal.x + v.y * normal.y;
        if (across != 0)
          (across > 0 ? arriving : leaving)
            .push_back({node,
                        nodes.weights[node] * std::abs(across),
                        nodes.dimension == 1 ?
                          std::abs(across) :
                          v.y * normal.x - v.x * normal.y});
      }
    for (std::vector<Beam> *const beams : {&arriving, &leaving})
      std::sort(beams->begin(), beams->end(), [](const Beam &a, const Beam &b) {
        return a.along_wall < b.along_wall;
      });

    std::vector<Bounce> bounces;
    auto                partner = leaving.begin();
    for (const Beam &beam : arriving)
      {
        double rest = 1;
        for (; partner + 1 != leaving.end() && partner->flux < rest * beam.flux;
             ++partner)
          if (partner->flux > 0)
            {
              bounces.push_back({beam.node,
                                 partner->node,
                                 std::min(partner->flux / beam.flux, rest)});
              rest -= bounces.back().share;
            }
        bounces.push_back({beam.node, partner->node, rest});
        partner->flux -= rest * beam.flux;
      }
    return bounces;
  }
} // namespace coalesce
