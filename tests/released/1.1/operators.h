#pragma once

// The operators, on a user's own DoFHandler and vectors.

#include <deal.II/fe/fe_dgq.h>

#include <deal.II/lac/vector.h>

#include <coalesce/operators.h>
#include <coalesce/operators/diffusion.h>
#include <coalesce/operators/face_field.h>
#include <coalesce/operators/interaction.h>
#include <coalesce/operators/kinetic.h>
#include <coalesce/operators/mesh.h>
#include <coalesce/operators/transport.h>

#include "plugins.h"

namespace client
{
  using Vector = dealii::Vector<double>;

  /// The unit cube, with cells of the width h.
  template <int dim>
  struct Grid
  {
    static constexpr double h = 1. / 16;

    dealii::Triangulation<dim> triangulation;
    dealii::DoFHandler<dim>    dofs;
    Vector                     x;

    /// A cell that is far from all walls.
    unsigned int middle = 0;

    Grid()
      : dofs(triangulation)
    {
      dealii::GridGenerator::hyper_cube(triangulation);
      triangulation.refine_global(4);
      dofs.distribute_dofs(dealii::FE_DGQ<dim>(0));
      x.reinit(dofs.n_dofs());
      dealii::Point<dim> center;
      for (unsigned int axis = 0; axis < dim; ++axis)
        center[axis] = 0.5;
      std::vector<dealii::types::global_dof_index> dof(1);
      for (const auto &cell : dofs.active_cell_iterators())
        {
          cell->get_dof_indices(dof);
          x(dof[0]) = cell->center()[0];
          if (cell->center().distance(center) < h)
            middle = dof[0];
        }
    }

    /// mean + amplitude cos(2 pi (x - shift)).
    Vector
    wave(const double mean,
         const double amplitude,
         const double shift = 0) const
    {
      Vector values(x.size());
      for (unsigned int k = 0; k < x.size(); ++k)
        values(k) = mean + amplitude * std::cos(2 * pi * (x(k) - shift));
      return values;
    }
  };

  inline double
  distance(Vector first, const Vector &second)
  {
    first -= second;
    return first.linfty_norm();
  }

  /// Both kinds of move, which must leave the @p object as it was.
  template <typename Object>
  void
  move_away_and_back(Object &object)
  {
    static_assert(std::is_nothrow_move_constructible_v<Object> &&
                  std::is_nothrow_move_assignable_v<Object>);
    Object other(std::move(object));
    object = std::move(other);
  }

  template <int dim>
  FaceField<dim>
  field_along_x(const FiniteVolumeMesh<dim> &mesh, const double strength)
  {
    FaceField field(mesh);
    field.interpolate([&](const dealii::Point<dim> &, const unsigned int axis) {
      return axis == 0 ? strength : 0.;
    });
    return field;
  }

  template <int dim>
  void
  use_fields(const Grid<dim> &grid)
  {
    const FiniteVolumeMesh mesh(grid.dofs);
    Vector                 means(grid.x.size());

    FaceField one(mesh);
    one.set_gradient(grid.x);
    FaceField sum = one;
    sum *= 8;
    sum.add(4, one);
    sum += field_along_x(one.get_mesh(), 2);
    sum -= one;
    move_away_and_back(sum);
    FaceField field(mesh);
    field = sum;
    (field + one).get_cell_means(0, means);
    expect("a sum of fields", means(grid.middle), 14);

    // For the density 1, W = -r^2/2 has the field 1/2 - x.
    const Vector        density = grid.wave(1, 0);
    InteractionOperator interaction(mesh,
                                    *Potentials::function("-r^2/2"),
                                    "x/4");
    move_away_and_back(interaction);
    interaction.apply(density, field);
    field.get_cell_means(0, means);
    expect("a field", means(grid.middle), 0.75 - grid.x(grid.middle), 1e-3);
    expect(
      "an energy", interaction.energy(density, field), dim / 24. - 0.125, 2e-3);
    expect_true("a bound", interaction.field_bound(1) >= means.linfty_norm());
    expect_true("a resolved kernel", interaction.warnings().empty());

    InteractionOperator(mesh, *Potentials::none()).apply(density, field);
    field.get_cell_means(0, means);
    expect("no field", means.linfty_norm(), 0);
  }

  template <int dim>
  void
  use_transport(const Grid<dim> &grid)
  {
    const UniformMesh mesh(grid.dofs, Boundary::periodic);
    const FaceField   field = field_along_x(mesh, 2);
    const Vector      start = grid.wave(2, 1);

    // At its limit, an upwind step is a shift by one cell.
    TransportOperator upwind(mesh, VelocityLaws::linear(), Scheme::upwind);
    move_away_and_back(upwind);
    const double limit = upwind.step_limit(field);
    expect("the step limit", limit, grid.h / 2);
    Vector density = start;
    upwind.euler_step(field, limit, density);
    expect_true("a step", upwind.try_euler_step(field, limit, density));
    expect_true("too long a step",
                !upwind.try_euler_step(field, 2 * limit, density));
    expect_error<InputError>("its error", [&] {
      upwind.euler_step(field, 2 * limit, density);
    });
    expect("a shift", distance(density, grid.wave(2, 1, 2 * grid.h)), 0, 1e-8);

    TransportOperator bounded(
      mesh, VelocityLaws::linear(), Settings::Macroscopic(), 3);
    expect_true("a step within the bound", bounded.step_limit(field) > 0);
    expect_error<RunError>("a field past the bound", [&] {
      bounded.euler_step(field_along_x(mesh, 30), 1e-4, density);
    });

    TransportOperator transport(mesh, VelocityLaws::linear());
    DiffusionOperator diffusion(mesh, 0.5);
    const double      dt = 0.002;
    Vector            stage(start.size());
    density = start;
    for (unsigned int step = 0; step < 10; ++step)
      {
        Vector result = density;
        expect_true("both stages",
                    transport.try_first_stage(field, dt, density, stage) &&
                      diffusion.try_first_stage(dt, density, stage) &&
                      transport.try_second_stage(field, dt, stage, result) &&
                      diffusion.try_second_stage(dt, density, stage, result));
        density = result;
      }
    const Vector exact = grid.wave(2, std::exp(-20 * pi * pi * dt), 20 * dt);
    expect("a damped wave", distance(density, exact), 0, 0.03);
    expect("its mass", density.mean_value(), 2);
    expect("an entropy", diffusion.energy(grid.wave(2, 0)), std::log(2));
  }

  /// Near the density 2, D rho^2 diffuses with the coefficient 4 D.
  template <int dim>
  void
  use_nonlinear_diffusion(const Grid<dim> &grid)
  {
    DiffusionOperator diffusion(UniformMesh(grid.dofs), 0.25, 2, 1e-10);
    move_away_and_back(diffusion);
    Vector density = grid.wave(2, 0.01);
    for (unsigned int step = 0; step < 5; ++step)
      diffusion.step(0.002, density);
    const Vector exact = grid.wave(2, 0.01 * std::exp(-0.04 * pi * pi));
    expect("nonlinear diffusion", distance(density, exact), 0, 2e-4);
    expect("its energy", diffusion.energy(grid.wave(2, 0)), 1);
  }

  template <int dim>
  double
  mean_flux(const Grid<dim> &grid, const Distribution<dim> &f)
  {
    Vector flux(grid.x.size());
    f.get_flux(0, flux);
    return flux.mean_value();
  }

  /// The velocities are the unit vectors along the axes, and their opposites.
  template <int dim>
  void
  use_kinetic_operators(const Grid<dim> &grid)
  {
    const FiniteVolumeMesh mesh(grid.dofs, Boundary::periodic);
    const FaceField        field = field_along_x(mesh, 0.25);
    const Vector           start = grid.wave(2, 1);
    const unsigned int     right = dim == 1 ? 1 : 0;
    Vector                 values(start.size());

    Distribution f(mesh, 2 * dim, 1);
    move_away_and_back(f);
    expect("the velocities", f.n_velocities(), 2 * dim);
    expect("a velocity", f.velocity(right)[0], 1);
    expect("a weight", f.weight(right), dim == 1 ? 1 : pi / 2);
    if constexpr (dim == 1)
      expect("the defaults", Distribution(f.get_mesh()).velocity(0)[0], -1);

    Distribution beam = f;
    beam.set_values(right, start);
    StreamingOperator streaming(beam, Scheme::upwind);
    move_away_and_back(streaming);
    expect("the crossing time", streaming.step_limit(), grid.h);
    streaming.step(streaming.step_limit(), beam);
    beam.get_values(right, values);
    expect("a beam", distance(values, grid.wave(2, 1, grid.h)), 0, 1e-8);
    expect_error<InputError>("too long a flight",
                             [&] { StreamingOperator(f).step(1, beam); });

    const typename Distribution<dim>::Profile profile =
      [](const dealii::Point<dim> &, const dealii::Tensor<1, dim> &v) {
        return 2 + v[0];
      };
    f.set_density(start, profile);
    expect("the flux of a profile", mean_flux(grid, f), 1. / dim);

    const Tilt tilt;
    RelaxationOperator(f, 0, tilt, 0.3, VelocityDiscretization::volpert)
      .apply(field, std::numeric_limits<double>::infinity(), f);
    expect("the flux in equilibrium", mean_flux(grid, f), 0.5 / dim, 1e-6);

    // From an isotropic state, the mean flux is rho u (1 - exp(-t/eps)).
    const double       eps = 0.1, dt = 0.01;
    const double       flux = 0.5 * (1 - std::exp(-dt / eps));
    const Identity     law;
    RelaxationOperator relaxation(f, eps, law, 0.3);
    move_away_and_back(relaxation);
    f.set_density(start);
    beam = f;
    relaxation.apply(field, dt, f);
    f.get_density(values);
    expect("the density after relaxing", distance(values, start), 0);
    expect("the flux after relaxing", mean_flux(grid, f), flux, 1e-4);

    UnsplitOperator unsplit(beam, relaxation);
    move_away_and_back(unsplit);
    expect("the unsplit limit", unsplit.step_limit(), grid.h / 2);
    const Distribution<dim> &stage = unsplit.first_stage(field, dt, beam);
    stage.get_density(values);
    expect("the mass of a stage", values.mean_value(), 2);
    unsplit.second_stage(field, beam);
    unsplit.finish(field, beam);
    expect("the flux after a step", mean_flux(grid, beam), flux, 1e-4);
    expect("the upwind limit",
           UnsplitOperator(f, relaxation, Scheme::upwind).step_limit(),
           grid.h);
  }

  template <int dim>
  void
  use_operators_in()
  {
    const Grid<dim> grid;
    use_fields(grid);
    use_transport(grid);
    use_nonlinear_diffusion(grid);
    if constexpr (dim < 3)
      use_kinetic_operators(grid);
  }

  /// A locally refined mesh, and a distributed vector.
  inline void
  use_another_mesh()
  {
    Grid<2> grid;
    grid.triangulation.begin_active()->set_refine_flag();
    grid.triangulation.execute_coarsening_and_refinement();
    grid.dofs.distribute_dofs(dealii::FE_DGQ<2>(0));
    expect_error<InputError>("a mesh that is not uniform",
                             [&] { return UniformMesh(grid.dofs); });

    const FiniteVolumeMesh mesh(grid.dofs, Boundary::walls);
    dealii::LinearAlgebra::distributed::Vector<double> density(
      grid.dofs.n_dofs());
    density = 2;
    DiffusionOperator diffusion(mesh, 1, 2);
    diffusion.step(0.1, density);
    expect("a constant density", density.linfty_norm(), 2, 1e-6);
    expect("its energy", diffusion.energy(density), 4, 1e-6);
  }

  inline void
  use_operators()
  {
    use_operators_in<1>();
    use_operators_in<2>();
    use_operators_in<3>();
    use_another_mesh();
  }
} // namespace client
