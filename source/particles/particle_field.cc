#include "particles/particle_field.h"

#include "base/sum.h"
#include "base/text.h"

#include "model/exponential_potential.h"

#include "summation/ordered_sums.h"
#include <cmath>
#include <numeric>

namespace coalesce
{
  ParticleField::ParticleField(const Potential      &potential,
                               const Expression     &external_potential,
                               const ParticleScales &scales,
                               const double          mass)
    : mass(mass)
  {
    if (const std::optional<ExponentialSum> sum = potential.exponential_sum())
      {
        kernel        = *sum;
        largest_field = mass * largest_slope(kernel, scales.domain.length());
      }
    else
      {
        kernel.newtonian = sampled.emplace(potential, scales).jump;
        largest_field    = mass * sampled->steepest;
        remainder_on_lattice.emplace(sampled->remainder_slope);
        remainder_force.emplace(sampled->remainder_slope);
      }

    if (is_present(external_potential))
      largest_field +=
        external_force.emplace(external_potential, scales).strongest;
  }



  void
  ParticleField::warn_of_roughness(const std::vector<double> &x,
                                   std::vector<std::string>  &warnings)
  {
    if (!sampled || has_warned)
      return;
    if (const std::optional<double> distance =
          sampled->smoothing_within(x.back() - x.front()))
      {
        warnings.push_back("W' is too rough for Particles/Tolerance; the "
                           "particles feel it smoothed over a distance of " +
                           rounded(*distance, 2));
        has_warned = true;
      }
  }

  double
  ParticleField::jump() const
  {
    return -2 * slope(kernel, 0);
  }

  void
  ParticleField::compute(const std::vector<double> &x,
                         const std::vector<double> &masses,
                         double *const              left,
                         double *const              right)
  {
    // First the field of all the others, in `left`.
    const std::size_t n = x.size();
    ordered_field(kernel, x, masses, mass, decays, left);
    if (sampled && remainder_on_lattice->suits(x))
      remainder_on_lattice->add(x, masses, left);
    else if (sampled)
      remainder_force->add(x, masses, left);
    for (std::size_t i = 0; i < n && external_force; ++i)
      left[i] += (*external_force)(x[i]);

    const double half_jump = jump() / 2;
    for (std::size_t i = 0; i < n; ++i)
      {
        right[i] = left[i] - half_jump * masses[i];
        left[i] += half_jump * masses[i];
      }
  }

  double
  ParticleField::energy(const std::vector<double> &x,
                        const std::vector<double> &masses,
                        const double               total)
  {
    Sum energy;
    energy += ordered_energy(kernel, x, masses, total);
    if (sampled)
      {
        std::vector<double> potential(x.size());
        MultipoleSum(sampled->remainder).add(x, masses, potential.data());
        energy += -std::inner_product(
                    masses.begin(), masses.end(), potential.begin(), 0.) /
                  2;
      }
    for (std::size_t i = 0; i < x.size() && external_force; ++i)
      energy += -masses[i] * external_force->potential(x[i]);
    return energy.value();
  }
} // namespace coalesce
