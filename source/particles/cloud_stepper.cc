#include "particles/cloud_stepper.h"

#include "particles/cloud_motion.h"

#include <boost/numeric/odeint/algebra/range_algebra.hpp>
#include <boost/numeric/odeint/stepper/explicit_error_generic_rk.hpp>

#include <boost/fusion/include/make_vector.hpp>
#include <numeric>

namespace coalesce
{
  namespace
  {
    /// The embedded pair of Bogacki and Shampine, of the orders 3 and 2. Its
    /// last stage is at the result.
    template <typename State>
    auto
    bogacki_shampine()
    {
      using boost::array;
      return boost::numeric::odeint::explicit_error_generic_rk<
        4,
        3,
        3,
        2,
        State,
        double,
        State,
        double,
        boost::numeric::odeint::range_algebra>(
        boost::fusion::make_vector(array<double, 1>{1. / 2},
                                   array<double, 2>{0, 3. / 4},
                                   array<double, 3>{2. / 9, 1. / 3, 4. / 9}),
        {2. / 9, 1. / 3, 4. / 9, 0},
        {-5. / 72, 1. / 12, 1. / 9, -1. / 8},
        {0, 1. / 2, 3. / 4, 1});
    }

    /// Particles are joined at the start of a step, and then moved. Every rank
    /// has all of them.
    template <int dim>
    class CloudStepper final : public ParticleModel
    {
    public:
      using Points  = typename CloudMotion<dim>::Points;
      using Vectors = typename CloudMotion<dim>::Vectors;

      CloudStepper(const System                &system,
                   const Discretization        &mesh,
                   const AdditionalData        &data,
                   const Sections::InitialData &initial,
                   const std::string_view       table)
        : ParticleModel(system, mesh, data.time)
        , cloud(initial, table, box(), data.particles.count, warnings)
        , trial(cloud)
        , motion(system.equations()[0].drifts[0],
                 kernel_of(system),
                 data.particles.tolerance,
                 mesh,
                 cloud)
      {
        // Sums by multipoles depend on the ranks in their last digits.
        rule.safety             = 0.85;
        rule.greatest_factor    = 3;
        rule.rungs_per_doubling = 8;

        motion.join(cloud, 0);
        double speed = 0;
        rates        = motion.velocities(cloud.points, cloud.masses);
        for (std::size_t i = 0; i < rates.size(); ++i)
          speed += cloud.masses[i] / motion.mass * rates[i].norm();
        start(motion.mass, 1e-3 * longest_length(mesh.bounding_box) / speed);
      }

      double
      energy(double /*time*/) override
      {
        return motion.energy(cloud);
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

      Attempt
      attempt(const Step &step) override
      {
        if (rates.empty())
          rates = motion.velocities(cloud.points, cloud.masses);
        trial = cloud;
        const Vectors first_rates =
          motion.join(trial, step.length) ?
            motion.velocities(trial.points, trial.masses) :
            rates;

        // The last stage leaves the result in `trial`, and its velocities in
        // `trial_rates`.
        const auto find_rates =
          [&](const Vectors &positions, Vectors &velocities, double /*time*/) {
            for (std::size_t i = 0; i < positions.size(); ++i)
              for (int d = 0; d < dim; ++d)
                trial.points[i][d] = std::clamp(positions[i][d],
                                                mesh.bounding_box[d].lower,
                                                mesh.bounding_box[d].upper);
            velocities = trial_rates =
              motion.velocities(trial.points, trial.masses);
          };
        Vectors positions(trial.points.begin(), trial.points.end());
        Vectors errors(positions.size());
        bogacki_shampine<Vectors>().do_step(
          find_rates, positions, first_rates, 0., step.length, errors);

        double error = 0;
        for (std::size_t i = 0; i < errors.size() && !step.is_fixed; ++i)
          error += trial.masses[i] * errors[i].norm();
        return {true, error / motion.step_tolerance};
      }

      void
      accept(const Step & /*step*/) override
      {
        std::swap(cloud, trial);
        rates.swap(trial_rates);
      }

      Clusters
      make_view() const override
      {
        Clusters                 shown;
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
        return shown;
      }

      void
      serialize_particles(Archive &archive) override
      {
        std::vector<double> numbers;
        for (const dealii::Point<dim> &point : cloud.points)
          for (int d = 0; d < dim; ++d)
            numbers.push_back(point[d]);
        archive.numbers("positions", numbers);
        archive.numbers("masses", cloud.masses);

        if (!archive.is_loading())
          return;
        if (numbers.empty() || numbers.size() != dim * cloud.masses.size())
          throw RunError("the checkpoint's particles are malformed");
        cloud.points.resize(cloud.masses.size());
        for (std::size_t k = 0; k < numbers.size(); ++k)
          cloud.points[k / dim][k % dim] = numbers[k];
        rates.clear();
      }

      Cloud<dim>       cloud;
      Cloud<dim>       trial;
      CloudMotion<dim> motion;

      /// The velocities of each; empty after loading.
      Vectors rates;
      Vectors trial_rates;
    };
  } // namespace

  std::unique_ptr<TimeStepper>
  make_cloud_stepper(const System                        &system,
                     const Discretization                &mesh,
                     const ParticleModel::AdditionalData &data,
                     const Sections::InitialData         &initial,
                     const std::string_view               initial_table)
  {
    if (mesh.dimension == 2)
      return std::make_unique<CloudStepper<2>>(
        system, mesh, data, initial, initial_table);
    return std::make_unique<CloudStepper<3>>(
      system, mesh, data, initial, initial_table);
  }
} // namespace coalesce
