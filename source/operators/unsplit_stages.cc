#include "operators/unsplit_stages.h"

#include "kernels/blocks.h"

#include <numeric>

namespace coalesce
{
  UnsplitStages::UnsplitStages(const Discretization &mesh,
                               const VelocityNodes  &nodes,
                               const double          relaxation_time,
                               const Scheme          scheme)
    : relaxation_time(relaxation_time)
    , streaming(make_streaming(mesh, nodes, scheme))
    , weights(nodes.size())
    , block_size(
        8 * std::clamp<std::size_t>(512 / nodes.size(), 16, longest_block / 8))
    , safe_f(nodes.size() * block_size)
    , safe_stage(safe_f)
  {
    if (scheme == Scheme::lax_friedrichs)
      throw InputError("Kinetic/Transport",
                       "lax-friedrichs is a split scheme; choose upwind or "
                       "second order, or the Splitting lie");
    std::transform(nodes.weights.begin(),
                   nodes.weights.end(),
                   weights.begin(),
                   on_exact_grid);

    // Opposite velocities share the rounding, which would otherwise take a part
    // of the flux from the mass in each step.
    const double rest = 1 - std::accumulate(weights.begin(), weights.end(), 0.);
    weights[0] += rest / 2;
    weights[mesh.dimension == 1 ? weights.size() - 1 : weights.size() / 2] +=
      rest / 2;
  }

  void
  UnsplitStages::first_stage(const double                        time_step,
                             const StreamingScheme::Drift *const drift,
                             DistributionData                   &f,
                             DistributionData                   &stage)
  {
    // The closed forms cancel as z goes to zero, and are 0/0 at infinity.
    dt             = time_step;
    const double z = dt == 0 ? 0 : std::min(dt / relaxation_time, 1e100);
    const double p = z < 1e-8 ? 1 - z / 2 : -std::expm1(-z) / z;
    alpha          = z < 1e-4 ? z / 3 - z * z / 12 : 1 - 2 * (1 - p) / z;

    // With kappa = 1, f loses z times the very excess that was streamed, and
    // the error hardly depends on z. Far beyond z = 1 that no longer matters,
    // and f is to end in equilibrium.
    kappa = p + (1 - p) / (1 + z * z / 900);
    beta  = 2 * (std::exp(-z) / (kappa * p) - 1);
    gamma = 2 * (1 - p / kappa) - alpha;

    f.arrays().begin_relaxation(1 - p * std::exchange(f.keep_owed, 1.));
    stage.support = f.support;
    streaming->apply({StreamingScheme::Kind::first_stage,
                      dt,
                      drift,
                      *f.support,
                      f.arrays(),
                      stage.arrays()});
  }

  void
  UnsplitStages::second_stage(const StreamingScheme::Drift *const drift,
                              DistributionData                   &stage,
                              DistributionData                   &f)
  {
    for (const Interval &cells : f.support->intervals())
      for (std::size_t first = cells.begin; first < cells.end;
           first += block_size)
        mix({first, std::min(first + block_size, cells.end)},
            stage.arrays(),
            f.arrays());
    f.arrays().relaxation.is_pending = false;

    streaming->apply({StreamingScheme::Kind::second_stage,
                      dt,
                      drift,
                      *f.support,
                      stage.arrays(),
                      f.arrays()});
    f.keep_owed = kappa;
  }

  void
  UnsplitStages::mix(const Interval      cells,
                     DistributionArrays &stage,
                     DistributionArrays &f)
  {
    const auto &[is_pending, keep, gains] = f.relaxation;
    bool has_negative                     = false;
    for (std::size_t node = 0; node < weights.size(); ++node)
      has_negative |=
        kernels::mix_stages(f.target_of(node, cells.begin),
                            stage.target_of(node, cells.begin),
                            {is_pending ? keep : 1,
                             is_pending ? gains[node] : 0,
                             f.target.parts.empty() ? weights[node] : 1,
                             alpha,
                             beta,
                             gamma},
                            cells.size(),
                            f.parts[node] + cells.begin,
                            stage.parts[node] + cells.begin,
                            &safe_f[node * block_size],
                            &safe_stage[node * block_size]);
    if (!has_negative)
      return;
    limit(cells, safe_f, f);
    limit(cells, safe_stage, stage);
  }

  void
  UnsplitStages::limit(const Interval      cells,
                       const AlignedArray &safe,
                       DistributionArrays &f) const
  {
    const std::size_t                 n      = cells.size();
    std::array<double, longest_block> lowest = {};
    for (const double *const part : f.parts)
      kernels::operate(kernels::Operation::minimum,
                       lowest.data(),
                       part + cells.begin,
                       nullptr,
                       n,
                       lowest.data());

    for (std::size_t i = 0; i < n; ++i)
      if (lowest[i] < 0)
        {
          double share = 1;
          for (std::size_t node = 0; node < weights.size(); ++node)
            if (const double value = f.parts[node][cells.begin + i]; value < 0)
              share = std::min(share,
                               safe[node * block_size + i] /
                                 (safe[node * block_size + i] - value));

          // The margin is for rounding.
          share *= 1 - 1e-14;
          for (std::size_t node = 0; node < weights.size(); ++node)
            {
              double &value = f.parts[node][cells.begin + i];
              value         = safe[node * block_size + i] +
                      share * (value - safe[node * block_size + i]);
            }
        }
  }
} // namespace coalesce
