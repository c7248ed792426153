#include "solver/particles.h"

#include "base/sum.h"
#include "field/field.h"
#include "field/particle_field.h"
#include "kernels/means.h"
#include "model/initial_measure.h"
#include "solver/cell_statistics.h"
#include "solver/initial_particles.h"
#include "solver/isotonic.h"
#include "solver/time_step.h"

#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54.hpp>

#include <cmath>

namespace coalesce
{
  namespace
  {
    using Positions = std::vector<double>;

    /// Join the particles that share a position.
    void
    join_clusters(Clusters &particles)
    {
      std::size_t n = 0;
      for (std::size_t i = 0; i < particles.positions.size(); ++n)
        {
          const double position = particles.positions[i];
          Sum          mass;
          do
            mass += particles.masses[i++];
          while (i < particles.positions.size() &&
                 particles.positions[i] == position);
          particles.positions[n] = position;
          particles.masses[n]    = mass.value();
        }
      particles.positions.resize(n);
      particles.masses.resize(n);
    }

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

    class ParticleSolver : public Solver<1>
    {
    public:
      ParticleSolver(const Settings         &settings,
                     const Partition<1>     &partition,
                     const InitialParticles &initial)
        : partition(partition)
        , time_settings(settings.time)
        , mass(initial.mass())
        , scales(measure_scales(settings, partition.axes[0], initial))
        , field(settings, scales, mass)
        , mesh_field(partition,
                     *settings.potential,
                     settings.external_potential)
        , law(tabulate(*settings.velocity_law,
                       std::max(field.bound(), mesh_field.bound(mass))))
        , sticky(field.jump() == 0 ||
                 (field.jump() > 0 ? law.never_falls() : law.never_rises()))
        , particles(initial.cut(settings.particles.count, !sticky))
        , projection(partition.axes[0].lower, partition.axes[0].upper)
        // A run has about a hundred steps, whose errors add up.
        , step_tolerance(std::max(
            settings.particles.tolerance / 100,
            1e-15 * mass *
              std::max({-scales.lower, scales.upper, scales.travel()})))
      {
        const double at_start = compute_field(particles.positions);

        // A table is exact relative to its largest value, which far away may
        // dwarf all that the particles meet.
        for (double bound = 1e-3 * field.bound(), largest = law.largest();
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
        accept(particles.positions);
      }

      double
      advance(const double time, const double time_left) override
      {
        // Steps of 3% of the time place the events in the summary that well.
        const double longest  = std::max(first_step, 0.03 * time);
        const bool   is_fixed = time_settings.time_step > 0;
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

      const double *
      density() override
      {
        if (binned.empty())
          {
            binned.resize(partition.n_cells());
            const Clusters &all = *clusters();
            for (std::size_t k = 0; k < all.positions.size(); ++k)
              deposit<1>({{all.positions[k]}, all.masses[k]},
                         partition.axes,
                         false,
                         binned.data());
          }
        return binned.data();
      }

      const Clusters *
      clusters() override
      {
        if (!sticky && joined.positions.empty())
          {
            joined = particles;
            join_clusters(joined);
          }
        return sticky ? &particles : &joined;
      }

      Statistics
      statistics() override
      {
        Statistics statistics = cell_statistics(partition, density());
        const auto moment     = [&](const auto &weight) {
          Sum sum;
          for (std::size_t k = 0; k < particles.positions.size(); ++k)
            sum += particles.masses[k] * weight(particles.positions[k]);
          return sum.value();
        };
        statistics.mass = moment([](double /*x*/) { return 1.; });
        statistics.center.x =
          moment([](const double x) { return x; }) / statistics.mass;
        statistics.variance =
          moment([&](const double x) {
            return (x - statistics.center.x) * (x - statistics.center.x);
          }) /
          statistics.mass;
        statistics.energy = field.energy(particles.positions, particles.masses);
        return statistics;
      }

      Snapshot
      snapshot() override
      {
        mesh_field.compute(density(), Support(partition.n_cells()));
        return {statistics(),
                cell_quantities(partition, density(), mesh_field.faces(), law),
                {},
                *clusters()};
      }

      void
      serialize(Archive &archive) override
      {
        archive.numbers("positions", particles.positions);
        archive.numbers("masses", particles.masses);
        archive.number("next step", next_step);
        if (particles.positions.empty() ||
            particles.positions.size() != particles.masses.size())
          throw RunError("the checkpoint's particles are malformed");
        forget_views();
      }

      const FunctionTable &
      velocity_law() const override
      {
        return law;
      }

      std::string
      method() const override
      {
        return std::to_string(particles.positions.size()) + " particles, " +
               (field.depends_on_order_only() ? "exact in time" :
                                                "Cash-Karp 5(4)") +
               "; field by " + field.method();
      }

      double
      n_unknowns() const override
      {
        return particles.positions.size();
      }

    private:
      /// Set the field on both sides of each particle, and return the
      /// strongest.
      double
      compute_field(const Positions &ordered)
      {
        left_field.resize(ordered.size());
        right_field.resize(ordered.size());
        field.compute(
          ordered, particles.masses, left_field.data(), right_field.data());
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

      /// Set `trial` to the positions after @p dt, not yet projected, and
      /// return the W1 distance between the method's two results.
      double
      try_step(const double dt)
      {
        const Positions &x = particles.positions;
        trial.resize(x.size());
        if (field.depends_on_order_only())
          {
            // With constant speeds, one projection is exact at any time.
            velocities(x, trial);
            kernels::combine(
              1, x.data(), dt, trial.data(), x.size(), trial.data());
            return 0;
          }

        const auto system =
          [&](const Positions &unordered, Positions &rates, double /*time*/) {
            projection.apply(unordered, particles.masses, stage);
            velocities(stage, rates);
          };
        rival.resize(x.size());
        stepper.do_step(system, x, 0., trial, dt, rival);

        kernels::combine(
          1, trial.data(), -1, rival.data(), x.size(), rival.data());
        projection.apply(trial, particles.masses, trial);
        projection.apply(rival, particles.masses, rival);
        double error = 0;
        double move  = 0;
        for (std::size_t k = 0; k < x.size(); ++k)
          {
            error += particles.masses[k] * std::abs(trial[k] - rival[k]);
            move = std::max(move, std::abs(trial[k] - x[k]));
          }
        // Both results can leap over a narrow barrier without seeing it.
        return std::max(
          error, step_tolerance * std::pow(move / field.longest_move(), 3));
      }

      void
      accept(const Positions &positions)
      {
        projection.apply(positions, particles.masses, particles.positions);
        if (sticky)
          join_clusters(particles);
        field.warn_of_roughness(particles.positions, warnings);
        forget_views();
      }

      void
      forget_views()
      {
        binned.clear();
        joined.positions.clear();
      }

      const Partition<1> &partition;
      Settings::Time      time_settings;
      double              mass;
      ParticleScales      scales;
      ParticleField       field;

      /// For the columns of the `solution` tables.
      Field<1>      mesh_field;
      FunctionTable law;

      /// The law on ever smaller ranges, each with its bound.
      std::vector<std::pair<double, FunctionTable>> finer_laws;

      /// Whether a never increases across a jump of the field. No cluster can
      /// then break up, and each is kept as one particle.
      bool sticky;

      Clusters           particles;
      IsotonicProjection projection;
      double             step_tolerance;
      double             first_step = 0;
      double             next_step  = 0;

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
      Clusters            joined;
      std::vector<double> binned;
    };
  } // namespace

  std::unique_ptr<Solver<1>>
  make_particle_solver(const Settings        &settings,
                       const Partition<1>    &partition,
                       const std::string_view initial_table)
  {
    std::vector<std::string> warnings;
    auto                     solver = std::make_unique<ParticleSolver>(
      settings,
      partition,
      InitialParticles(
        settings.initial_density, initial_table, partition.axes[0], warnings));
    solver->warnings.insert(solver->warnings.begin(),
                            warnings.begin(),
                            warnings.end());
    return solver;
  }
} // namespace coalesce
