#include "model/reflection.h"

#include <algorithm>

namespace coalesce
{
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
