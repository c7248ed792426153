#pragma once

#include <coalesce/model/potential.h>

#include "discretization/uniform/box_interaction.h"
#include "discretization/uniform/separable_solver.h"

namespace coalesce
{
  /// u = grad S with -D Laplace S + k S = rho, by finite volumes. Beyond a wall
  /// S is a multiple of its value inside: 1 for Neumann, -1 for Dirichlet, and
  /// for transparent the ratio by which it decays from cell to cell.
  template <int dim>
  class EllipticField : public InteractionScheme
  {
  public:
    EllipticField(const Partition<dim>   &partition,
                  const EllipticEquation &equation);

    void
    compute(const double  *density,
            const Support &support,
            FaceVector    &faces) override;
    double
    energy(const double *density, const FaceVector &field) const override;
    double
    bound() const override;
    std::string
    method() const override
    {
      return dim == 1 ? "a tridiagonal solve" :
                        "transforms and tridiagonal solves";
    }

  private:
    /// Call visit(axis, side, line, index within the line) for the local cells
    /// at walls.
    template <typename Visit>
    void
    for_each_wall_cell(const FaceValues<dim> &faces, const Visit &visit) const;

    const Partition<dim> &partition;
    EllipticEquation      equation;

    /// Whether a constant S has no gradient anywhere. The mean density is then
    /// set aside, which keeps a small k from costing digits.
    bool ignores_constants;

    /// One less the multiple beyond a wall.
    double wall_drop;

    SeparableSolver<dim> solver;
    AlignedArray         potential;
  };
} // namespace coalesce
