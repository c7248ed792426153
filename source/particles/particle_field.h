#pragma once

#include <coalesce/model/sections.h>

#include "base/sum.h"
#include "base/text.h"
#include "model/exponential_potential.h"
#include "particles/external_force.h"
#include "particles/sampled_kernel.h"
#include "summation/lattice_sum.h"
#include "summation/multipole_sum.h"
#include "summation/ordered_sums.h"

#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

namespace coalesce
{
  /// The field on both sides of ordered particles. Left and right go by the
  /// index, so particles in one place see successive parts of the jump.
  ///
  /// W is taken as a Newtonian part, which carries the jump of W' at 0, and
  /// exponentials or a sampled remainder whose derivative is continuous.
  class ParticleField
  {
  public:
    ParticleField(const Potential      &potential,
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

    ParticleField(const ParticleField &) = delete;
    ParticleField &
    operator=(const ParticleField &) = delete;

    /// Add a warning, once, if W' is too rough at the distances between
    /// particles at @p x.
    void
    warn_of_roughness(const std::vector<double> &x,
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

    /// Set u(x_k-) and u(x_k+).
    void
    compute(const std::vector<double> &x,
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

    /// For @p masses that add up to @p total.
    double
    energy(const std::vector<double> &x,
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

    /// The drop of u across a unit mass.
    double
    jump() const
    {
      return -2 * slope(kernel, 0);
    }

    double
    bound() const
    {
      return largest_field;
    }

    /// A particle that moves further in one step may leap over a peak of U'.
    /// Stages in between are no safeguard: some have no weight.
    double
    longest_move() const
    {
      return external_force ? external_force->narrowest_peak :
                              std::numeric_limits<double>::infinity();
    }

    /// Whether W' has a pole, or is as rough, at the origin.
    bool
    is_singular() const
    {
      return sampled && sampled->smoothing_within(0);
    }

    /// Whether the field depends on the order of the particles alone.
    bool
    depends_on_order_only() const
    {
      return kernel.terms.empty() && !remainder_force && !external_force;
    }

    std::string
    method() const
    {
      return remainder_force ? "running sum, and FFT or multipoles" :
                               "running sums";
    }

  private:
    double                       mass;
    ExponentialSum               kernel;
    std::optional<SampledKernel> sampled;
    std::optional<LatticeSum>    remainder_on_lattice;
    std::optional<MultipoleSum>  remainder_force;
    std::optional<ExternalForce> external_force;
    std::vector<double>          decays;
    double                       largest_field = 0;
    bool                         has_warned    = false;
  };
} // namespace coalesce
