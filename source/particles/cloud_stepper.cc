#include "particles/cloud_stepper.h"

#include <coalesce/operators/interaction.h>

#include "integrators/step_length.h"
#include "operators/field_data.h"
#include "particles/cloud_motion.h"

#include <numeric>

namespace coalesce
{
  namespace
  {
    /// Bogacki and Shampine's method of third order, between the joinings.
    /// Every rank has all particles.
    template <int dim>
    class CloudStepper final : public TimeStepper
    {
    public:
      using Points  = typename CloudMotion<dim>::Points;
      using Vectors = typename CloudMotion<dim>::Vectors;

      CloudStepper(const Settings              &settings,
                   const FiniteVolumeMesh<dim> &given_mesh,
                   const std::string_view       table)
        : own_mesh(given_mesh)
        , mesh(own_mesh.discretization())
        , time_settings(settings.time)
        , cloud(settings.initial_density,
                table,
                box(),
                settings.particles.count,
                warnings)
        , motion(settings, mesh, cloud)
        , mesh_interaction(own_mesh,
                           *settings.potential,
                           settings.external_potential)
        , mesh_field(own_mesh)
        , shown_law(motion.law.up_to(mesh_interaction.field_bound(motion.mass)))
      {
        check_time_step(time_settings, HUGE_VAL);
        initialize_vector(mesh, binned);
        motion.join(cloud, 0);
        double speed = 0;
        rates        = motion.velocities(cloud.points, cloud.masses);
        for (std::size_t i = 0; i < rates.size(); ++i)
          speed += cloud.masses[i] / motion.mass * rates[i].norm();
        next_step = first_step =
          std::min(1e-3 * longest_length(mesh.bounding_box) / speed, 1e100);
      }

      double
      advance(const double time, const double time_left) override
      {
        // Steps of 3% of the time place the events in the summary that well.
        const double longest  = std::max(first_step, 0.03 * time);
        const bool   is_fixed = time_settings.time_step > 0;
        if (rates.empty())
          rates = motion.velocities(cloud.points, cloud.masses);
        while (true)
          {
            if (!is_fixed)
              require_progress(next_step * 1e3, time_left);
            const double dt =
              is_fixed ? fixed_step(time_settings, time_left) :
                         even_step(std::min(next_step, longest), time_left);
            Cloud<dim> trial = cloud;
            Vectors    trial_rates =
              motion.join(trial, dt) ?
                   motion.velocities(trial.points, trial.masses) :
                   rates;
            const double excess =
              step(dt, trial, trial_rates) / motion.step_tolerance;
            next_step = std::exp2(
              std::floor(
                8 *
                std::log2(dt * std::clamp(0.85 / std::cbrt(excess), 0.2, 3.))) /
              8);
            if (is_fixed || excess <= 1)
              {
                cloud = std::move(trial);
                rates = std::move(trial_rates);
                forget_views();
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
        std::vector<double> numbers;
        for (const dealii::Point<dim> &point : cloud.points)
          for (int d = 0; d < dim; ++d)
            numbers.push_back(point[d]);
        archive.numbers("positions", numbers);
        archive.numbers("masses", cloud.masses);
        archive.number("next step", next_step);
        if (!archive.is_loading())
          return;
        if (numbers.empty() || numbers.size() != dim * cloud.masses.size())
          throw RunError("the checkpoint's particles are malformed");
        cloud.points.resize(cloud.masses.size());
        for (std::size_t k = 0; k < numbers.size(); ++k)
          cloud.points[k / dim][k % dim] = numbers[k];
        rates.clear();
        forget_views();
      }

      const double *
      density() override
      {
        if (!std::exchange(is_binned, true))
          {
            binned = 0;
            for (std::size_t i = 0; i < cloud.points.size(); ++i)
              mesh.deposit({to_position(cloud.points[i]), cloud.masses[i]},
                           binned.begin());
          }
        return binned.begin();
      }

      CellDrift
      cell_drift(double /*time*/) override
      {
        density();
        mesh_interaction.apply(binned, mesh_field);
        return drift_in(*mesh_field.data()->values, shown_law, mesh);
      }

      double
      energy(double /*time*/) override
      {
        return motion.energy(cloud);
      }

      const Clusters *
      particles() override
      {
        if (!shown.masses.empty())
          return &shown;
        std::vector<std::size_t> order(cloud.points.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(),
                         order.end(),
                         [&](const std::size_t a, const std::size_t b) {
                           return cloud.points[a][0] < cloud.points[b][0];
                         });
        for (const std::size_t i : order)
          {
            shown.masses.push_back(cloud.masses[i]);
            for (int d = 0; d < dim; ++d)
              (d == 0 ? shown.positions :
               d == 1 ? shown.y :
                        shown.z)
                .push_back(cloud.points[i][d]);
          }

        // A few pieces that have merely come close are no Dirac mass.
        shown.grain = 8 * cloud.grain;
        return &shown;
      }

      const FunctionTable *
      velocity_law() const override
      {
        return &shown_law;
      }

      std::string
      method() const override
      {
        return std::to_string(cloud.points.size()) +
               " particles, Bogacki-Shampine 3(2); field by multipoles";
      }

      double
      n_unknowns() const override
      {
        return cloud.points.size();
      }

    private:
      Axes<dim>
      box() const
      {
        Axes<dim> axes = {};
        std::copy_n(mesh.bounding_box.begin(), dim, axes.begin());
        return axes;
      }

      /// Move the @p particles, which have the velocities @p first, and renew
      /// those. Returns the estimated error in W1.
      double
      step(const double dt, Cloud<dim> &particles, Vectors &first)
      {
        const auto moved = [&](const auto &velocity) {
          Points points = particles.points;
          for (std::size_t i = 0; i < points.size(); ++i)
            {
              points[i] += dt * velocity(i);
              for (int d = 0; d < dim; ++d)
                points[i][d] = std::clamp(points[i][d],
                                          mesh.bounding_box[d].lower,
                                          mesh.bounding_box[d].upper);
            }
          return points;
        };
        const Vectors second = motion.velocities(
          moved([&](const std::size_t i) { return first[i] / 2; }),
          particles.masses);
        const Vectors third = motion.velocities(moved([&](const std::size_t i) {
                                                  return 0.75 * second[i];
                                                }),
                                                particles.masses);
        particles.points    = moved([&](const std::size_t i) {
          return (2 * first[i] + 3 * second[i] + 4 * third[i]) / 9;
        });
        Vectors last = motion.velocities(particles.points, particles.masses);

        double error = 0;
        for (std::size_t i = 0; i < last.size(); ++i)
          error +=
            particles.masses[i] * dt / 72 *
            (-5 * first[i] + 6 * second[i] + 8 * third[i] - 9 * last[i]).norm();
        first.swap(last);
        return error;
      }

      void
      forget_views()
      {
        is_binned = false;
        shown     = {};
      }

      const FiniteVolumeMesh<dim> own_mesh;
      const Discretization       &mesh;
      const Sections::Time        time_settings;
      Cloud<dim>                  cloud;
      CloudMotion<dim>            motion;

      /// The present velocities; empty after loading.
      Vectors rates;

      double first_step = 0;
      double next_step  = 0;

      /// For the columns of the `solution` tables.
      InteractionOperator<dim> mesh_interaction;
      FaceField<dim>           mesh_field;
      const FunctionTable     &shown_law;

      /// Views of the particles, made when asked for.
      Clusters          shown;
      DistributedVector binned;
      bool              is_binned = false;
    };
  } // namespace

  std::unique_ptr<TimeStepper>
  make_cloud_stepper(const Settings                              &settings,
                     const std::shared_ptr<const Discretization> &mesh,
                     const std::string_view                       initial_table)
  {
    if (mesh->dimension == 2)
      return std::make_unique<CloudStepper<2>>(settings,
                                               FiniteVolumeMesh<2>(mesh),
                                               initial_table);
    return std::make_unique<CloudStepper<3>>(settings,
                                             FiniteVolumeMesh<3>(mesh),
                                             initial_table);
  }
} // namespace coalesce
