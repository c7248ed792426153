#include "particles/particle_stepper.h"


#include "kernels/means.h"
#include "particles/particle_field.h"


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

    class ParticleStepper final : public ParticleModel
    {
    public:
      ParticleStepper(const System                        &system,
                      const Discretization                &mesh,
                      const AdditionalData                &data,
                      const std::vector<InitialParticles> &initial)
        : ParticleModel(system, mesh, data.time)
        , mass(initial[0].mass())
        , scales(measure_scales(data.particles.tolerance,
                                mesh.bounding_box[0],
                                initial))
        , drift(on_mesh.equation(0).drifts[0])
        , particle_field(*kernel_of(system),
                         drift.potential.formula,
                         scales,
                         mass)
        , law(tabulate(*drift.law, particle_field.bound()))
        , finer_laws(drift.law, drift.parameter, 1)
        , sticky(
            particle_field.jump() == 0 ||
            (particle_field.jump() > 0 ? law.never_falls() : law.never_rises()))
        , clusters(initial[0].cut(data.particles.count, !sticky))
        , projection(mesh.bounding_box[0].lower, mesh.bounding_box[0].upper)
        // A run has about a hundred steps, whose errors add up.
        , step_tolerance(std::max(
            data.particles.tolerance / 100,
            1e-15 * mass *
              std::max({-scales.lower, scales.upper, scales.travel()})))
      {
        const double at_start = compute_field(clusters.positions);

        const double speed = law_for(at_start).largest(-at_start, at_start);
        start(mass,
              0.002 * scales.travel() /
                (speed > 0 ? std::min(law.largest(), 1e3 * speed) :
                             law.largest()));
        move_to(clusters.positions);
      }

      double
      energy(double /*time*/) override
      {
        return particle_field.energy(clusters.positions, clusters.masses, mass);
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

      /// No copy is needed of clusters that are joined already.
      const Clusters *
      particles() override
      {
        return sticky ? &clusters : ParticleModel::particles();
      }

    private:
      bool
      begin_step(double /*time*/,
                 double /*time_left*/,
                 bool /*continues*/) override
      {
        // The spectral radius changes slowly, and costs some steps.
        constexpr unsigned int steps_per_estimate = 16;
        if (particle_field.is_singular() && n_steps++ % steps_per_estimate == 0)
          stiffness = spectral_radius(projected_rates(),
                                      clusters.positions,
                                      1e-9 * scales.travel());
        return true;
      }

      /// Collisions make the error of third order in the step, not of fifth.
      Attempt
      attempt(const Step &step) override
      {
        const double error = try_step(step.length);
        return {std::isfinite(error),
                step.is_fixed ? 0 : error / step_tolerance};
      }

      void
      accept(const Step & /*step*/) override
      {
        move_to(trial);
      }

      Clusters
      make_view() const override
      {
        Clusters joined = clusters;
        if (!sticky)
          join_clusters(joined);
        return joined;
      }

      void
      serialize_particles(Archive &archive) override
      {
        archive.numbers("positions", clusters.positions);
        archive.numbers("masses", clusters.masses);
        if (archive.holds("stiffness"))
          {
            archive.number("stiffness", stiffness);
            archive.number("stiff steps", n_steps);
          }
        if (clusters.positions.empty() ||
            clusters.positions.size() != clusters.masses.size())
          throw RunError("the checkpoint's particles are malformed");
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

      /// A table is exact relative to its largest value, which far away may
      /// dwarf all
      /// that the particles meet. So weak fields get tables of their own, which
      /// reach at most this many times further.
      const FunctionTable &
      law_for(const double strongest)
      {
        constexpr double reach = 16;
        return reach * strongest > particle_field.bound() ?
                 law :
                 finer_laws.up_to(strongest);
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
        embedded.resize(x.size());
        if (dt * stiffness > 2)
          stabilized_step(rates, x, dt, stiffness, trial, embedded);
        else
          stepper.do_step([&](const Positions &positions,
                              Positions       &result,
                              double /*time*/) { rates(positions, result); },
                          x,
                          0.,
                          trial,
                          dt,
                          embedded);

        kernels::combine(
          1, trial.data(), -1, embedded.data(), x.size(), embedded.data());
        projection.apply(trial, clusters.masses, trial);
        projection.apply(embedded, clusters.masses, embedded);
        double error = 0;
        double move  = 0;
        for (std::size_t k = 0; k < x.size(); ++k)
          {
            error += clusters.masses[k] * std::abs(trial[k] - embedded[k]);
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
      move_to(const Positions &positions)
      {
        projection.apply(positions, clusters.masses, clusters.positions);
        if (sticky)
          join_clusters(clusters);
        particle_field.warn_of_roughness(clusters.positions, warnings);
      }

      double                 mass;
      ParticleScales         scales;
      const Equation::Drift &drift;
      ParticleField          particle_field;
      FunctionTable          law;

      LawTables finer_laws;

      /// Whether a never increases across a jump of the field. No cluster can
      /// then break up, and each is kept as one particle.
      bool sticky;

      Clusters           clusters;
      IsotonicProjection projection;
      double             step_tolerance;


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
      Positions           embedded;
      Positions           stage;
      std::vector<double> left_field;
      std::vector<double> right_field;
    };
  } // namespace

  std::unique_ptr<TimeStepper>
  make_particle_stepper(const System                        &system,
                        const Discretization                &mesh,
                        const ParticleModel::AdditionalData &data,
                        const std::vector<InitialParticles> &initial)
  {
    return std::make_unique<ParticleStepper>(system, mesh, data, initial);
  }
} // namespace coalesce
