#pragma once

#include <coalesce/model/sections.h>

#include "particles/external_force.h"
#include "particles/sampled_kernel.h"
#include "summation/lattice_sum.h"
#include "summation/multipole_sum.h"

#include <limits>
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
                  double                mass);

    ParticleField(const ParticleField &) = delete;
    ParticleField &
    operator=(const ParticleField &) = delete;

    /// Add a warning, once, if W' is too rough at the distances between
    /// particles at @p x.
    void
    warn_of_roughness(const std::vector<double> &x,
                      std::vector<std::string>  &warnings);

    /// Set u(x_k-) and u(x_k+).
    void
    compute(const std::vector<double> &x,
            const std::vector<double> &masses,
            double                    *left,
            double                    *right);

    /// For @p masses that add up to @p total.
    double
    energy(const std::vector<double> &x,
           const std::vector<double> &masses,
           double                     total);

    /// The drop of u across a unit mass.
    double
    jump() const;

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
