#pragma once

#include "discretization/discretization.h"

namespace coalesce
{
  /// u = grad S with -D Laplace S + k S = rho, on any mesh.
  class EllipticField final : public InteractionScheme
  {
  public:
    /// A unit source makes no gradient that is steeper than @p steepest.
    EllipticField(const Discretization   &mesh,
                  const EllipticEquation &equation,
                  const double            steepest)
      : mesh(mesh)
      , diffusivity(equation.diffusivity)
      , steepest(steepest)
      , solver(mesh.make_diffusion({wall_length(equation)}))
      , potential(mesh.n_local_cells)
    {
      solver->set_coefficient(equation.decay / diffusivity);
    }

    void
    compute(const double *const density,
            const Support      &support,
            FaceVector         &field) override
    {
      support.copy(density, potential.data());
      solver->solve_up_to_constant(1 / diffusivity,
                                   potential.data(),
                                   potential.data());
      solver->gradient(potential.data(), nullptr, field);
    }

    double
    energy(const double *const density,
           const FaceVector & /*field*/) const override
    {
      const double mass = mesh.integral(density);
      return -(mesh.integral(density, potential.data()) +
               mass * solver->missing_constant(potential.data(),
                                               mass / diffusivity)) /
             2;
    }

    double
    bound() const override
    {
      return steepest / diffusivity;
    }

    std::string
    method() const override
    {
      return solver->method();
    }

    void
    serialize(Archive &archive) override
    {
      solver->serialize(archive, "potential");
    }

  private:
    /// At a transparent wall, S decays as it would in free space.
    static double
    wall_length(const EllipticEquation &equation)
    {
      using Condition = EllipticEquation::Condition;
      if (equation.condition == Condition::transparent)
        return std::sqrt(equation.diffusivity / equation.decay);
      return equation.condition == Condition::dirichlet ? 0 : HUGE_VAL;
    }

    const Discretization            &mesh;
    double                           diffusivity;
    double                           steepest;
    std::unique_ptr<DiffusionScheme> solver;

    /// S, up to a constant.
    AlignedArray potential;
  };
} // namespace coalesce
