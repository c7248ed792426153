#include "discretization/uniform/box_interaction.h"

#include "base/reductions.h"
#include "base/registry.h"
#include "base/sum.h"
#include "discretization/elliptic_field.h"
#include "discretization/uniform/convolution_field.h"
#include "summation/running_sums.h"

namespace coalesce
{
  namespace
  {
    class RunningField final : public InteractionScheme
    {
    public:
      RunningField(const Partition<1> &partition, const ExponentialSum &kernel)
        : partition(partition)
        , sums(partition, kernel)
      {
        warnings = sums.warnings;
      }

      void
      compute(const double *const density,
              const Support      &support,
              FaceVector         &field) override
      {
        sums.compute(density,
                     support.intervals(),
                     FaceValues<1>::of(field).line(0));
      }

      double
      energy(const double *const density,
             const FaceVector   &field) const override
      {
        return energy_on_line(partition, density, field, [&](const long lag) {
          return sums.value(lag);
        });
      }

      double
      bound() const override
      {
        return sums.bound();
      }

      std::string
      method() const override
      {
        return "running sums";
      }

    private:
      const Partition<1> &partition;
      RunningSums         sums;
    };

    /// No more than all of a unit source flows through one face. In 1D, half of
    /// it goes each way unless a wall is in the way.
    template <int dim>
    double
    steepest_gradient(const Partition<dim> &partition,
                      const bool            is_transparent)
    {
      if (dim == 1)
        return partition.is_periodic() || is_transparent ? 0.5 : 1;
      double longest_side = 0;
      for (const Axis &axis : partition.axes)
        longest_side = std::max(longest_side, axis.spacing());
      return longest_side / partition.cell_volume();
    }

    template <int dim>
    std::unique_ptr<InteractionScheme>
    choose_method(const Discretization &mesh,
                  const Partition<dim> &partition,
                  const Potential      &potential)
    {
      if (is_none(potential))
        return std::make_unique<NoInteraction>();

      std::optional<ExponentialSum> sum = potential.exponential_sum();
      if (const std::optional<EllipticEquation> equation =
            potential.elliptic_equation())
        {
          require_condition_for(*equation, dim);
          const bool is_transparent =
            equation->condition == EllipticEquation::Condition::transparent;
          if (partition.is_periodic() &&
              equation->condition != EllipticEquation::Condition::neumann)
            throw InputError("Potential/Elliptic/Boundary condition",
                             "a periodic mesh has no boundary for it; leave it "
                             "at neumann, or set Mesh/Boundary = walls");
          if (!is_transparent || equation->decay > 0)
            return std::make_unique<EllipticField>(
              mesh, *equation, steepest_gradient(partition, is_transparent));
          // Without decay S grows at infinity: it is the Newtonian potential.
          sum = ExponentialSum{1 / equation->diffusivity, {}};
        }
      if constexpr (dim == 1)
        if (sum)
          return make_running_field(partition, *sum);
      return make_convolution_field(partition, potential);
    }

    template <int dim>
    void
    measure_unit_mass(const Partition<dim> &partition,
                      InteractionScheme    &interaction)
    {
      std::vector<double> density(partition.n_local_cells());
      std::size_t         middle = 0;
      for (int d = 0; d < dim; ++d)
        middle += partition.axes[d].cells / 2 * partition.stride(d);
      if (middle - partition.first_cell() < density.size())
        density[middle - partition.first_cell()] = 1 / partition.cell_volume();
      FaceValues<dim> field(partition);
      interaction.compute(density.data(), Support(density.size()), field);

      // Only the lower face of every cell along the last axis counts, so that
      // the result does not depend on the partition.
      std::vector<double> strength(density.size());
      std::transform(field.line(dim - 1),
                     field.line(dim - 1) + strength.size(),
                     strength.begin(),
                     [](const double u) { return std::abs(u); });
      interaction.typical_field =
        partition.integral(strength.data()) /
        (partition.n_cells() * partition.cell_volume());
      interaction.nearby_field =
        MPI::max(kernels::extrema(strength.data(), strength.size()).highest,
                 partition.communicator.get());
    }
  } // namespace

  template <int dim>
  std::unique_ptr<InteractionScheme>
  make_box_interaction(const Discretization &mesh,
                       const Partition<dim> &partition,
                       const Potential      &potential)
  {
    std::unique_ptr<InteractionScheme> interaction =
      choose_method(mesh, partition, potential);
    measure_unit_mass(partition, *interaction);
    return interaction;
  }

  template std::unique_ptr<InteractionScheme>
  make_box_interaction(const Discretization &,
                       const Partition<1> &,
                       const Potential &);
  template std::unique_ptr<InteractionScheme>
  make_box_interaction(const Discretization &,
                       const Partition<2> &,
                       const Potential &);

  template std::unique_ptr<InteractionScheme>
  make_box_interaction(const Discretization &,
                       const Partition<3> &,
                       const Potential &);

  std::unique_ptr<InteractionScheme>
  make_running_field(const Partition<1>   &partition,
                     const ExponentialSum &kernel)
  {
    return std::make_unique<RunningField>(partition, kernel);
  }

  double
  energy_on_line(const Partition<1>                &partition,
                 const double *const                density,
                 const FaceVector                  &faces,
                 const std::function<double(long)> &kernel)
  {
    const FaceValues<1> &field = FaceValues<1>::of(faces);
    const double         dx    = partition.cell_volume();
    std::vector<double>  potential(partition.n_local_cells());

    // On a circle, the field's mean stems from W's odd part, which has no
    // energy.
    const double mean =
      partition.is_periodic() ?
        partition.integral(field.line(0)) / partition.axes[0].length() :
        0;
    Sum in_first_cell;
    Sum rise;
    for (std::size_t i = 0; i < potential.size(); ++i)
      {
        const auto cell = static_cast<long>(partition.first_cell() + i);
        in_first_cell += kernel(-cell) * density[i] * dx;
        rise += cell > 0 ? (field.line(0)[i] - mean) * dx : 0;
        potential[i] = rise.value();
      }
    const double offset =
      MPI::sum(in_first_cell.value(), partition.communicator.get()) +
      sum_below(rise.value(), partition.communicator);
    for (double &value : potential)
      value += offset;
    return -partition.integral(density, potential.data()) / 2;
  }
} // namespace coalesce
