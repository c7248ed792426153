#pragma once

#include "base/points.h"
#include "discretization/general/stencil_system.h"

namespace coalesce
{
  /// A signal's Laplacian by a StencilLaplacian, to whose fluxes the values on
  /// the walls add.
  template <int dim>
  class StencilSignal final : public SignalScheme
  {
  public:
    StencilSignal(const Stencil<dim> &stencil, const bool is_dirichlet)
      : stencil(stencil)
      , is_dirichlet(is_dirichlet)
      , first_wall(is_dirichlet ? stencil.first_wall : stencil.faces.size())
      , operation(stencil, is_dirichlet ? 0 : HUGE_VAL)
      , system(operation, 1e-8)
    {}

    std::vector<Position>
    wall_points() const override
    {
      std::vector<Position> points;
      for (std::size_t f = first_wall; f < stencil.faces.size(); ++f)
        points.push_back(to_position(stencil.faces[f].center));
      return points;
    }

    void
    laplacian(const double *const values,
              const double       *on_walls,
              double *const       result) override
    {
      operation.apply(values, result);
      for (std::size_t f = first_wall; f < stencil.faces.size(); ++f)
        result[stencil.faces[f].inner] += operation.weight(f) * *on_walls++;
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        result[cell] /= stencil.volumes[cell];
    }

    void
    gradient(const double *const values,
             const double       *on_walls,
             FaceVector         &result) override
    {
      StencilField<dim> &field = StencilField<dim>::of(result);
      operation.gradient(values, field);
      for (std::size_t f = first_wall; f < stencil.faces.size(); ++f)
        field.on_faces[f] +=
          operation.weight(f) * *on_walls++ / stencil.faces[f].area;
      if (dim == 1)
        field.average_faces();
    }

    void
    solve(const double *const coefficient,
          const double *const right_hand_side,
          double *const       solution) override
    {
      if (is_dirichlet || stencil.integral(coefficient) > 0)
        {
          system.update_coefficient(coefficient);
          leaks = false;
        }
      else if (!std::exchange(leaks, true))
        {
          // A source of mean zero forces x = 0 in a cell that leaks, so the
          // leak changes nothing else.
          std::vector<double> leak(stencil.n_owned);
          if (stencil.communicator.is_root())
            leak[0] = std::pow(stencil.size(0), -2);
          system.set_coefficient(leak.data());
        }
      system.solve(right_hand_side, solution);
    }

    void
    serialize(Archive &archive) override
    {
      system.serialize(archive, "increment");
    }

  private:
    const Stencil<dim> &stencil;
    bool                is_dirichlet;

    /// The first face with Dirichlet's condition.
    std::size_t           first_wall;
    StencilLaplacian<dim> operation;
    StencilSystem<dim>    system;
    bool                  leaks = false;
  };
} // namespace coalesce
