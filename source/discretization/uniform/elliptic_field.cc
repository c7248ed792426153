#include "discretization/uniform/elliptic_field.h"

#include <cmath>

namespace coalesce
{
  template <int dim>
  template <typename Visit>
  void
  EllipticField<dim>::for_each_wall_cell(const FaceValues<dim> &faces,
                                         const Visit           &visit) const
  {
    for (int d = 0; d < dim; ++d)
      for (int side = 0; side < 2; ++side)
        if (partition.neighbors(d).is_wall(side))
          for (std::size_t line = 0; line < faces.n_lines(d); ++line)
            for (std::size_t i = 0; i < faces.stride(d); ++i)
              visit(d,
                    side,
                    line,
                    i + side * (faces.line_length(d) - faces.stride(d)));
  }

  template <int dim>
  EllipticField<dim>::EllipticField(const Partition<dim>   &partition,
                                    const EllipticEquation &equation)
    : partition(partition)
    , equation(equation)
    , ignores_constants(partition.is_periodic() ||
                        equation.condition ==
                          EllipticEquation::Condition::neumann)
    , system(partition, LaplaceSystem::Preconditioner::multigrid, 1e-10)
    , source(partition.n_local_cells())
    , potential(partition.n_local_cells())
  {
    const double dx    = partition.axes[0].spacing();
    const double decay = equation.decay / equation.diffusivity;
    if (equation.condition == EllipticEquation::Condition::dirichlet)
      wall_drop = 2;
    else if (equation.condition == EllipticEquation::Condition::transparent)
      wall_drop = -std::expm1(-2 * std::asinh(std::sqrt(decay) * dx / 2));

    std::vector<double>   coefficient(partition.n_local_cells(), decay);
    const FaceValues<dim> faces(partition);
    for_each_wall_cell(faces,
                       [&](const int d,
                           int /*side*/,
                           const std::size_t line,
                           const std::size_t i) {
                         coefficient[line * faces.line_length(d) + i] +=
                           wall_drop / std::pow(partition.axes[d].spacing(), 2);
                       });
    // Without decay the matrix is singular. A source of mean zero forces
    // S = 0 in a cell that leaks, so the leak changes nothing else.
    if (ignores_constants && decay * dx * dx < 1e-15 &&
        partition.communicator.is_root())
      coefficient[0] += 1 / (dx * dx);
    system.set_coefficient(coefficient.data());
  }

  template <int dim>
  void
  EllipticField<dim>::compute(const double *const density,
                              const Support      &support,
                              FaceVector         &faces)
  {
    FaceValues<dim> &field = FaceValues<dim>::of(faces);
    support.copy(density, source.data());
    const double mean = ignores_constants ?
                          partition.integral(source.data()) /
                            (partition.n_cells() * partition.cell_volume()) :
                          0;
    for (double &value : source)
      value = (value - mean) / equation.diffusivity;
    last_iterations = system.solve(source.data(), potential.data());

    field.set_gradient(potential.data());
    for_each_wall_cell(field,
                       [&](const int         d,
                           const int         side,
                           const std::size_t line,
                           const std::size_t i) {
                         field.line(d, line)[i + side * field.stride(d)] =
                           (side == 0 ? 1 : -1) * wall_drop *
                           potential[line * field.line_length(d) + i] /
                           partition.axes[d].spacing();
                       });
  }

  template <int dim>
  double
  EllipticField<dim>::energy(const double *const density,
                             const FaceVector & /*field*/) const
  {
    double sum = partition.integral(density, potential.data());
    if (ignores_constants)
      {
        // The mean of S is that of rho over k, or zero without decay.
        const double mass = partition.integral(density);
        const double integral_of_potential =
          equation.decay > 0 ? mass / equation.decay : 0;
        sum += mass *
               (integral_of_potential - partition.integral(potential.data())) /
               (partition.n_cells() * partition.cell_volume());
      }
    return -sum / 2;
  }

  template <int dim>
  double
  EllipticField<dim>::bound() const
  {
    // No more than all of the source flows through one face, and on an open
    // or closed line half of it goes each way.
    if (dim == 1)
      return (partition.is_periodic() ||
                  equation.condition ==
                    EllipticEquation::Condition::transparent ?
                0.5 :
                1) /
             equation.diffusivity;
    double longest_side = 0;
    for (const Axis &axis : partition.axes)
      longest_side = std::max(longest_side, axis.spacing());
    return longest_side / (equation.diffusivity * partition.cell_volume());
  }

  template <int dim>
  void
  EllipticField<dim>::serialize(Archive &archive)
  {
    archive.cell_values("potential", potential);
  }

  template class EllipticField<1>;
  template class EllipticField<2>;
  template class EllipticField<3>;
} // namespace coalesce
