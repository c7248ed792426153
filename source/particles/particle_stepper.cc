#include "particles/particle_stepper.h"

#include <coalesce/operators/interaction.h>

#include "kernels/means.h"
#include "operators/field_data.h"
#include "particles/particle_field.h"


#include "integrators/step_length.h"
#include "particles/initial_particles.h"
#include "particles/isotonic.h"
#include "particles/join_clusters.h"
#include "particles/stabilized_step.h"

#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54.hpp>

#include <cmath>

namespace coalesce
{
  namespace
  {
    using Positions = std::vector<double>;

    ParticleScales
    measure_scales(const Settings         &settings,
                   const Axis             &domain,
                   const InitialParticles &initial)
    {
      const std::vector<double> x = initial.cut(1000, false).positions;
      return {domain,
              x.front(),
              x.back(),
              settings.particles.tolerance / initial.mass()};
    }

    class ParticleStepper : public TimeStepper
    {
    public:
      ParticleStepper(const Settings            &settings,
                      const FiniteVolumeMesh<1> &mesh,
                      const InitialParticles    &initial)
        : mesh(mesh)
        , time_settings(settings.time)
        , mass(initial.mass())
        , scales(measure_scales(settings,
                                mesh.discretization().bounding_box[0],
                                initial))
        , particle_field(*settings.potential,
                         settings.external_potential,
                         scales,
                         mass)
        , mesh_interaction(mesh,
                           *settings.potential,
                           settings.external_potential)
        , mesh_field(mesh)
        , law(tabulate(*settings.velocity_law,
                       std::max(particle_field.bound(),
                                mesh_interaction.field_bound(mass))))
        , sticky(
            particle_field.jump() == 0 ||
            (particle_field.jump() > 0 ? law.never_falls() : law.never_rises()))
        , clusters(initial.cut(settings.particles.count, !sticky))
        , projection(mesh.discretization().bounding_box[0].lower,
                     mesh.discretization().bounding_box[0].upper)
        // A run has about a hundred steps, whose errors add up.
        , step_tolerance(std::max(
            settings.particles.tolerance / 100,
            1e-15 * mass *
              std::max({-scales.lower, scales.upper, scales.travel()})))
      {
        const double at_start = compute_field(clusters.positions);

        // A table is exact relative to its largest value, which far away may
        // dwarf all that the particles meet.
        for (double bound   = 1e-3 * particle_field.bound(),
                    largest = law.largest();
             finer_laws.size() < 8 && bound > 0;
             bound *= 1e-3)
          {
            if (bound < at_start ||
                !(law_for(bound).largest(-bound, bound) < 0.01 * largest))
              break;
            largest =
              finer_laws
                .emplace_back(bound, tabulate(*settings.velocity_law, bound))
                .second.largest();
          }

        const double speed = law_for(at_start).largest(-at_start, at_start);
        next_step          = first_step =
          0.002 * scales.travel() /
          (speed > 0 ? std::min(law.largest(), 1e3 * speed) : law.largest());

        check_time_step(time_settings, std::numeric_limits<double>::infinity());
        accept(clusters.positions);
      }

      double
      advance(const double time, const double time_left) override
      {
        // Steps of 3% of the time place the events in the summary that well.
        const double longest  = std::max(first_step, 0.03 * time);
        const bool   is_fixed = time_settings.time_step > 0;
        if (particle_field.is_singular() && !is_fixed && n_steps++ % 16 == 0)
          stiffness = spectral_radius(projected_rates(),
                                      clusters.positions,
                                      1e-9 * scales.travel());
        while (true)
          {
            if (!is_fixed)
              require_progress(next_step, time_left);
            const double dt =
              is_fixed ? fixed_step(time_settings, time_left) :
                         even_step(std::min(next_step, longest), time_left);
            const double error = try_step(dt);
            if (!std::isfinite(error))
              throw RunError("a value is no longer finite");
            // Collisions make the error of third order in dt, not of fifth.
            next_step =
              dt * std::clamp(0.8 * std::cbrt(step_tolerance / error), 0.2, 4.);
            if (is_fixed || error <= step_tolerance)
              {
                accept(trial);
                return dt;
              }
          }
      }

      std::vector<NamedVector>
      state() override
      {
        return {};
      }

      const double *
      density() override
      {
        return binned_density().begin();
      }

      CellDrift
      cell_drift(double /*time*/) override
      {
        mesh_interaction.apply(binned_density(), mesh_field);
        return drift_in(*mesh_field.data()->values, law, mesh.discretization());
      }

      double
      energy(double /*time*/) override
      {
        return particle_field.energy(clusters.positions, clusters.masses, mass);
      }

      const Clusters *
      particles() override
      {
        if (!sticky && joined.positions.empty())
          {
            joined = clusters;
            join_clusters(joined);
          }
        return sticky ? &clusters : &joined;
      }

      void
      serialize(Archive &archive) override
      {
        archive.numbers("positions", clusters.positions);
        archive.numbers("masses", clusters.masses);
        archive.number("next step", next_step);
        if (archive.holds("stiffness"))
          {
            archive.number("stiffness", stiffness);
            archive.number("stiff steps", n_steps);
          }
        if (clusters.positions.empty() ||
            clusters.positions.size() != clusters.masses.size())
          throw RunError("the checkpoint's particles are malformed");
        forget_views();
      }

      const FunctionTable *
      velocity_law() const override
      {
        return &law;
      }

      std::string
      method() const override
      {
        return std::to_string(clusters.positions.size()) + " particles, " +
               (particle_field.depends_on_order_only() ? "exact in time" :
                                                         "Cash-Karp 5(4)") +
               "; field by " + particle_field.method();
      }

      double
      n_unknowns() const override
      {
        return clusters.positions.size();
      }

    private:
      const DistributedVector &
      binned_density()
      {
        if (!is_binned)
          {
            if (binned.size() == 0)
              initialize_vector(mesh.discretization(), binned);
            binned              = 0;
            const Clusters &all = *particles();
            for (std::size_t k = 0; k < all.positions.size(); ++k)
              mesh.discretization().deposit({{all.positions[k]}, all.masses[k]},
                                            binned.begin());
            is_binned = true;
          }
        return binned;
      }

      /// Set the field on both sides of each particle, and return the
      /// strongest.
      double
      compute_field(const Positions &ordered)
      {
        left_field.resize(ordered.size());
        right_field.resize(ordered.size());
        particle_field.compute(
          ordered, clusters.masses, left_field.data(), right_field.data());
        const kernels::Extrema range =
          kernels::extrema(left_field.data(),
                           ordered.size(),
                           kernels::extrema(right_field.data(),
                                            ordered.size()));
        return std::max(-range.lowest, range.highest);
      }

      /// The finest table that holds fields up to @p strongest.
      const FunctionTable &
      law_for(const double strongest) const
      {
        const auto finest = std::find_if(finer_laws.rbegin(),
                                         finer_laws.rend(),
                                         [=](const auto &entry) {
                                           return strongest <= entry.first;
                                         });
        return finest == finer_laws.rend() ? law : finest->second;
      }

      void
      velocities(const Positions &ordered, Positions &result)
      {
        const double strongest = compute_field(ordered);
        kernels::means(law_for(strongest).view(),
                       left_field.data(),
                       right_field.data(),
                       ordered.size(),
                       result.data());
      }

      Rates
      projected_rates()
      {
        return [this](const Positions &unordered, Positions &rates) {
          projection.apply(unordered, clusters.masses, stage);
          velocities(stage, rates);
        };
      }

      /// Set `trial` to the positions after @p dt, not yet projected, and
      /// return the W1 distance between the method's two results.
      double
      try_step(const double dt)
      {
        const Positions &x = clusters.positions;
        trial.resize(x.size());
        if (particle_field.depends_on_order_only())
          {
            // With constant speeds, one projection is exact at any time.
            velocities(x, trial);
            kernels::combine(
              1, x.data(), dt, trial.data(), x.size(), trial.data());
            return 0;
          }

        // Cash and Karp's method is stable up to 3.7, and has six stages.
        const Rates rates = projected_rates();
        rival.resize(x.size());
        if (dt * stiffness > 2)
          stabilized_step(rates, x, dt, stiffness, trial, rival);
        else
          stepper.do_step([&](const Positions &positions,
                              Positions       &result,
                              double /*time*/) { rates(positions, result); },
                          x,
                          0.,
                          trial,
                          dt,
                          rival);

        kernels::combine(
          1, trial.data(), -1, rival.data(), x.size(), rival.data());
        projection.apply(trial, clusters.masses, trial);
        projection.apply(rival, clusters.masses, rival);
        double error = 0;
        double move  = 0;
        for (std::size_t k = 0; k < x.size(); ++k)
          {
            error += clusters.masses[k] * std::abs(trial[k] - rival[k]);
            move = std::max(move, std::abs(trial[k] - x[k]));
          }
        // A stiff system forgets its errors, so they do not add up.
        error /= stiffness > 0 ? 100 : 1;

        // Both results can leap over a narrow barrier without seeing it.
        return std::max(error,
                        step_tolerance *
                          std::pow(move / particle_field.longest_move(), 3));
      }

      void
      accept(const Positions &positions)
      {
        projection.apply(positions, clusters.masses, clusters.positions);
        if (sticky)
          join_clusters(clusters);
        particle_field.warn_of_roughness(clusters.positions, warnings);
        forget_views();
      }

      void
      forget_views()
      {
        is_binned = false;
        joined.positions.clear();
      }

      const FiniteVolumeMesh<1> mesh;
      Sections::Time            time_settings;
      double                    mass;
      ParticleScales            scales;
      ParticleField             particle_field;

      /// For the columns of the `solution` tables.
      InteractionOperator<1> mesh_interaction;
      FaceField<1>           mesh_field;
      FunctionTable          law;

      /// The law on ever smaller ranges, each with its bound.
      std::vector<std::pair<double, FunctionTable>> finer_laws;

      /// Whether a never increases across a jump of the field. No cluster can
      /// then break up, and each is kept as one particle.
      bool sticky;

      Clusters           clusters;
      IsotonicProjection projection;
      double             step_tolerance;
      double             first_step = 0;
      double             next_step  = 0;

      /// For a singular kernel: the spectral radius, and the steps by which it
      /// is renewed.
      double        stiffness = 0;
      std::uint64_t n_steps   = 0;

      boost::numeric::odeint::runge_kutta_cash_karp54<
        Positions,
        double,
        Positions,
        double,
        boost::numeric::odeint::range_algebra,
        boost::numeric::odeint::default_operations,
        boost::numeric::odeint::always_resizer>
                          stepper;
      Positions           trial;
      Positions           rival;
      Positions           stage;
      std::vector<double> left_field;
      std::vector<double> right_field;

      /// Views of the particles, made when asked for.
      Clusters          joined;
      DistributedVector binned;
      bool              is_binned = false;
    };
  } // namespace

  std::unique_ptr<TimeStepper>
  make_particle_stepper(const Settings            &settings,
                        const FiniteVolumeMesh<1> &mesh,
                        const std::string_view     initial_table)
  {
    std::vector<std::string> warnings;
    auto                     stepper = std::make_unique<ParticleStepper>(
      settings,
      mesh,
      InitialParticles(settings.initial_density,
                       initial_table,
                       mesh.discretization().bounding_box[0],
                       warnings));
    stepper->warnings.insert(stepper->warnings.begin(),
                             warnings.begin(),
                             warnings.end());
    return stepper;
  }
} // namespace coalesce
