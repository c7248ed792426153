#include "particles/species_stepper.h"

#include "integrators/step_length.h"
#include "particles/join_clusters.h"
#include "particles/species_forces.h"
#include "system/drift_field.h"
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

    ParticleScales
    common_scales(const Settings                      &settings,
                  const Axis                          &domain,
                  const std::vector<InitialParticles> &initial)
    {
      ParticleScales scales = {domain, domain.upper, domain.lower, 0};
      double         mass   = 0;
      for (const InitialParticles &species : initial)
        {
          const std::vector<double> x = species.cut(1000, false).positions;
          scales.lower                = std::min(scales.lower, x.front());
          scales.upper                = std::max(scales.upper, x.back());
          mass += species.mass();
        }
      scales.displacement = settings.particles.tolerance / mass;
      return scales;
    }

    class SpeciesStepper final : public TimeStepper
    {
    public:
      using Arrays = Collisions::Arrays;

      SpeciesStepper(const Settings                      &settings,
                     const Discretization                &mesh,
                     const std::vector<InitialParticles> &initial)
        : mesh(mesh)
        , time_settings(settings.time)
        , species(all_species(settings))
        , total_masses(masses_of(initial))
        , scales(common_scales(settings, mesh.bounding_box[0], initial))
        , forces(species, total_masses, scales)
        , context{mesh, unknowns_of(settings), species.size()}
        , drift_scheme(mesh.make_drift())
        , binned(species.size())
      {
        double speed = 0;
        for (std::size_t i = 0; i < species.size(); ++i)
          {
            const FunctionTable &law =
              laws
                .emplace_back(species[i].velocity_law,
                              species[i].path + "Velocity law",
                              1)
                .up_to(forces.bounds[i]);
            speed =
              std::max(speed, law.largest(-forces.bounds[i], forces.bounds[i]));
            const double jump = forces.jumps[i][i];
            is_sticky.push_back(
              jump == 0 || (jump > 0 ? law.never_falls() : law.never_rises()));

            Clusters pieces =
              initial[i].cut(settings.particles.count, !is_sticky.back());
            grain = std::max(grain, pieces.grain);
            positions.push_back(std::move(pieces.positions));
            masses.push_back(std::move(pieces.masses));
            mesh_fields.emplace_back(
              species[i], context, *drift_scheme, warnings);
          }
        next_step = first_step =
          std::min(0.002 * scales.travel() / speed, 1e100);
        check_time_step(time_settings, HUGE_VAL);
        accept(positions);
      }

      double
      advance(const double time, const double time_left) override
      {
        // Steps of 3% of the time place the events in the summary that well.
        const double longest = std::max(first_step, 0.03 * time);
        const Arrays fields  = forces.smooth_fields(positions, masses);
        for (bool is_fixed = time_settings.time_step > 0;; is_fixed = false)
          {
            require_progress(next_step, time_left);
            const double dt =
              is_fixed ? fixed_step(time_settings, time_left) :
                         even_step(std::min(next_step, longest), time_left);
            Arrays       result;
            const double excess = try_step(dt, fields, result);
            if (std::isnan(excess))
              throw RunError("a value is no longer finite");
            next_step = dt * std::clamp(0.8 / std::sqrt(excess), 0.2, 4.);
            if (is_fixed ? std::isfinite(excess) : excess <= 1)
              {
                accept(result);
                return dt;
              }
          }
      }

      std::vector<NamedVector>
      state() override
      {
        return {};
      }

      void
      serialize(Archive &archive) override
      {
        for (std::size_t i = 0; i < species.size(); ++i)
          {
            archive.numbers(species[i].name + ": positions", positions[i]);
            archive.numbers(species[i].name + ": masses", masses[i]);
            if (positions[i].empty() || positions[i].size() != masses[i].size())
              throw RunError("the checkpoint's particles are malformed");
          }
        archive.number("next step", next_step);
        forget_views();
      }

      const double *
      density() override
      {
        bin();
        return total.data();
      }

      const double *
      unknown(const std::size_t index) override
      {
        bin();
        return binned[index].begin();
      }

      CellDrift
      cell_drift(const double time) override
      {
        bin();
        return mean_drift(mesh,
                          species.size(),
                          *this,
                          [&](const std::size_t  i,
                              const unsigned int axis,
                              double *const      field,
                              double *const      velocity) {
                            const FaceVector &u =
                              mesh_fields[i].compute(binned, time);
                            u.cell_means(axis, field);
                            u.volpert_means(laws[i].up_to(largest_magnitude(
                                              u.range(mesh.all_cells))),
                                            axis,
                                            velocity);
                          });
      }

      double
      energy(double /*time*/) override
      {
        return forces.energy(positions, masses);
      }

      const Clusters *
      particles() override
      {
        if (!all.positions.empty())
          return &all;

        Arrays x = positions;
        Arrays m = masses;
        for (std::size_t i = 0; i < species.size(); ++i)
          join(x[i], m[i]);
        all.grain = grain;
        for (const auto &[i, k] : merged_order(x))
          {
            all.positions.push_back(x[i][k]);
            all.masses.push_back(m[i][k]);
            all.species.push_back(i);
          }
        return &all;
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
        Arrays rival;
        if (!move(positions, fields, dt / 2, middle))
          return HUGE_VAL;
        const Arrays middle_fields = forces.smooth_fields(middle, masses);
        if (!move(middle, middle_fields, dt / 2, rival) ||
            !move(positions, middle_fields, dt, result))
          return HUGE_VAL;

        double error        = 0;
        double longest_move = 0;
        for (std::size_t i = 0; i < species.size(); ++i)
          for (std::size_t k = 0; k < masses[i].size(); ++k)
            {
              error += masses[i][k] / total_masses[i] *
                       std::abs(result[i][k] - rival[i][k]);
              longest_move = std::max(longest_move,
                                      std::abs(result[i][k] - positions[i][k]));
            }
        const double rounding =
          1e-14 * std::max({-scales.lower, scales.upper, scales.travel()});
        return std::max(error / std::max(scales.displacement / 4, rounding),
                        std::pow(longest_move / forces.longest_move, 2));
      }

      void
      accept(Arrays result)
      {
        positions = std::move(result);
        for (std::size_t i = 0; i < species.size(); ++i)
          if (is_sticky[i])
            join(positions[i], masses[i]);
        forces.warn_of_roughness(positions, warnings);
        forget_views();
      }

      void
      forget_views()
      {
        all = {};
        total.clear();
      }

      void
      bin()
      {
        if (!total.empty())
          return;
        total.resize(mesh.n_local_cells);
        for (std::size_t i = 0; i < species.size(); ++i)
          {
            initialize_vector(mesh, binned[i]);
            for (std::size_t k = 0; k < masses[i].size(); ++k)
              mesh.deposit({{positions[i][k]}, masses[i][k]},
                           binned[i].begin());
            kernels::combine(1,
                             total.data(),
                             1,
                             binned[i].begin(),
                             total.size(),
                             total.data());
          }
      }

      const Discretization      &mesh;
      const Sections::Time       time_settings;
      const std::vector<Species> species;
      const std::vector<double>  total_masses;
      const ParticleScales       scales;
      SpeciesForces              forces;
      std::deque<LawTables>      laws;

      /// For each species, whether its clusters can never break up, and so are
      /// kept as single particles.
      std::vector<bool> is_sticky;
      double            grain = 0;
      Arrays            positions;
      Arrays            masses;
      double            first_step = 0;
      double            next_step  = 0;

      /// For the columns of the `solution` tables.
      CoefficientContext                 context;
      const std::unique_ptr<DriftScheme> drift_scheme;
      std::deque<SpeciesField>           mesh_fields;

      /// Views of the particles, made when asked for.
      Clusters            all;
      Unknowns            binned;
      std::vector<double> total;
    };
  } // namespace

  std::unique_ptr<TimeStepper>
  make_species_stepper(const Settings                      &settings,
                       const Discretization                &mesh,
                       const std::vector<InitialParticles> &initial)
  {
    return std::make_unique<SpeciesStepper>(settings, mesh, initial);
  }
} // namespace coalesce
