#include "discretization/uniform/elliptic_field.h"

#include "kernels/diffusion.h"

#include <cmath>

namespace coalesce
{
  namespace
  {
    double
    wall_drop_of(const EllipticEquation &equation, const double dx)
    {
      if (equation.condition == EllipticEquation::Condition::transparent)
        return -std::expm1(
          -2 * std::asinh(std::sqrt(equation.decay / equation.diffusivity) *
                          dx / 2));
      return equation.condition == EllipticEquation::Condition::dirichlet ? 2 :
                                                                            0;
    }
  } // namespace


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
    , wall_drop(wall_drop_of(equation, partition.axes[0].spacing()))
    , solver(partition, wall_drop)
    , potential(partition.n_local_cells())
  {
    // A decay that is lost beside the Laplacian counts as none.
    const double decay = equation.decay / equation.diffusivity;
    const bool   is_lost =
      ignores_constants &&
      decay * std::pow(partition.axes[0].spacing(), 2) < 1e-15;
    solver.set_coefficient(
      std::vector<double>(partition.axes[dim - 1].count, is_lost ? 0 : decay)
        .data());
  }

  template <int dim>
  void
  EllipticField<dim>::compute(const double *const density,
                              const Support      &support,
                              FaceVector         &faces)
  {
    FaceValues<dim> &field  = FaceValues<dim>::of(faces);
    double *const    source = potential.data();
    support.copy(density, source);
    const double mean = ignores_constants ?
                          partition.integral(source) /
                            (partition.n_cells() * partition.cell_volume()) :
                          0;
    kernels::power(source,
                   1,
                   1 / equation.diffusivity,
                   -mean / equation.diffusivity,
                   potential.size(),
                   source);
    solver.solve(source, potential.data());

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



  template class EllipticField<1>;
  template class EllipticField<2>;
  template class EllipticField<3>;
} // namespace coalesce
