#include "particles/species_stepper.h"

#include "particles/join_clusters.h"
#include "particles/species_forces.h"
#include "system/law_tables.h"

#include <numeric>

namespace coalesce
{
  namespace
  {
    std::vector<double>
    masses_of(const std::vector<InitialParticles> &initial)
    {
      std::vector<double> masses(initial.size());
      std::transform(initial.begin(),
                     initial.end(),
                     masses.begin(),
                     std::mem_fn(&InitialParticles::mass));
      return masses;
    }

    class SpeciesStepper final : public ParticleModel
    {
    public:
      using Arrays = Collisions::Arrays;

      SpeciesStepper(const System                        &system,
                     const Discretization                &mesh,
                     const AdditionalData                &data,
                     const std::vector<InitialParticles> &initial)
        : ParticleModel(system, mesh, data.time)
        , species(system.names())
        , total_masses(masses_of(initial))
        , scales(measure_scales(data.particles.tolerance,
                                mesh.bounding_box[0],
                                initial))
        , forces(system, total_masses, scales)
      {
        rule.order   = 2;
        double speed = 0;
        for (std::size_t i = 0; i < species.size(); ++i)
          {
            const Equation::Drift &drift = system.equations()[i].drifts[0];
            const FunctionTable   &law =
              laws.emplace_back(drift.law, drift.parameter, 1)
                .up_to(forces.bounds[i]);
            speed =
              std::max(speed, law.largest(-forces.bounds[i], forces.bounds[i]));
            const double jump = forces.jumps[i][i];
            is_sticky.push_back(
              jump == 0 || (jump > 0 ? law.never_falls() : law.never_rises()));

            Clusters pieces =
              initial[i].cut(data.particles.count, !is_sticky.back());
            grain = std::max(grain, pieces.grain);
            positions.push_back(std::move(pieces.positions));
            masses.push_back(std::move(pieces.masses));
          }
        start(total_masses[0], 0.002 * scales.travel() / speed);
        join_and_warn();
      }

      double
      energy(double /*time*/) override
      {
        return forces.energy(positions, masses);
      }

      std::string
      method() const override
      {
        return to_text(n_unknowns()) +
               " particles, midpoint rule with collisions";
      }

      double
      n_unknowns() const override
      {
        return std::accumulate(masses.begin(),
                               masses.end(),
                               0.,
                               [](const double               sum,
                                  const std::vector<double> &list) {
                                 return sum + list.size();
                               });
      }

    private:
      bool
      begin_step(double /*time*/,
                 double /*time_left*/,
                 bool /*continues*/) override
      {
        first_fields = forces.smooth_fields(positions, masses);
        return true;
      }

      Attempt
      attempt(const Step &step) override
      {
        const double error = try_step(step.length, first_fields, trial);
        return {std::isfinite(error), step.is_fixed ? 0 : error};
      }

      void
      accept(const Step & /*step*/) override
      {
        positions.swap(trial);
        join_and_warn();
      }

      Clusters
      make_view() const override
      {
        Clusters all;
        Arrays   x = positions;
        Arrays   m = masses;
        for (std::size_t i = 0; i < species.size(); ++i)
          join(x[i], m[i]);
        all.grain = grain;
        for (const auto &[i, k] : merged_order(x))
          {
            all.positions.push_back(x[i][k]);
            all.masses.push_back(m[i][k]);
            all.species.push_back(i);
          }
        return all;
      }

      void
      serialize_particles(Archive &archive) override
      {
        for (std::size_t i = 0; i < species.size(); ++i)
          {
            archive.numbers(species[i] + ": positions", positions[i]);
            archive.numbers(species[i] + ": masses", masses[i]);
            if (positions[i].empty() || positions[i].size() != masses[i].size())
              throw RunError("the checkpoint's particles are malformed");
          }
      }

      static void
      join(std::vector<double> &x, std::vector<double> &m)
      {
        Clusters clusters = {std::move(x), std::move(m)};
        join_clusters(clusters);
        x = std::move(clusters.positions);
        m = std::move(clusters.masses);
      }

      bool
      move(const Arrays &from,
           const Arrays &fields,
           const double  dt,
           Arrays       &to)
      {
        std::vector<const FunctionTable *> tables;
        for (std::size_t i = 0; i < species.size(); ++i)
          {
            double strongest = largest_magnitude(
              kernels::extrema(fields[i].data(), fields[i].size()));
            for (std::size_t j = 0; j < species.size(); ++j)
              strongest += std::abs(forces.jumps[i][j]) * total_masses[j] / 2;
            tables.push_back(&laws[i].up_to(strongest));
          }
        if (!Collisions(forces.jumps, tables)
               .move(from, masses, fields, dt, to))
          return false;
        for (std::vector<double> &list : to)
          for (double &x : list)
            x = std::clamp(x, scales.domain.lower, scales.domain.upper);
        return true;
      }

      /// Set @p result, and return its distance from two Euler steps in units
      /// of the tolerance.
      double
      try_step(const double dt, const Arrays &fields, Arrays &result)
      {
        Arrays middle;
        Arrays two_steps;
        result.clear();
        if (!move(positions, fields, dt / 2, middle))
          return HUGE_VAL;
        const Arrays middle_fields = forces.smooth_fields(middle, masses);
        if (!move(middle, middle_fields, dt / 2, two_steps) ||
            !move(positions, middle_fields, dt, result))
          return HUGE_VAL;

        double error        = 0;
        double longest_move = 0;
        for (std::size_t i = 0; i < species.size(); ++i)
          for (std::size_t k = 0; k < masses[i].size(); ++k)
            {
              error += masses[i][k] / total_masses[i] *
                       std::abs(result[i][k] - two_steps[i][k]);
              longest_move = std::max(longest_move,
                                      std::abs(result[i][k] - positions[i][k]));
            }
        const double rounding =
          1e-14 * std::max({-scales.lower, scales.upper, scales.travel()});
        return std::max(error / std::max(scales.displacement / 4, rounding),
                        std::pow(longest_move / forces.longest_move, 2));
      }

      void
      join_and_warn()
      {
        for (std::size_t i = 0; i < species.size(); ++i)
          if (is_sticky[i])
            join(positions[i], masses[i]);
        forces.warn_of_roughness(positions, warnings);
      }

      const std::vector<std::string> species;
      const std::vector<double>      total_masses;
      const ParticleScales           scales;
      SpeciesForces                  forces;
      std::deque<LawTables>          laws;

      /// For each species, whether its clusters can never break up, and so are
      /// kept as single particles.
      std::vector<bool> is_sticky;
      double            grain = 0;
      Arrays            positions;
      Arrays            masses;

      /// Of the present step: the smooth fields at its start, and its result.
      Arrays first_fields;
      Arrays trial;
    };
  } // namespace

  std::unique_ptr<TimeStepper>
  make_species_stepper(const System                        &system,
                       const Discretization                &mesh,
                       const ParticleModel::AdditionalData &data,
                       const std::vector<InitialParticles> &initial)
  {
    return std::make_unique<SpeciesStepper>(system, mesh, data, initial);
  }
} // namespace coalesce
