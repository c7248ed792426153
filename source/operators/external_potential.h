#pragma once

#include "discretization/discretization.h"
#include "model/cell_averages.h"
#include "model/spatial_expression.h"

namespace coalesce
{
  /// Discretization::make_interaction(), for a kernel that is strong enough to
  /// be squared.
  inline std::unique_ptr<InteractionScheme>
  make_checked_interaction(const Discretization &mesh,
                           const Potential      &potential)
  {
    std::unique_ptr<InteractionScheme> scheme =
      mesh.make_interaction(potential);
    if (0 < scheme->bound() && scheme->bound() < shortest_field)
      throw InputError(
        "Potential",
        "W is too weak for double precision; rescale it and the mass");
    return scheme;
  }

  /// U at the cell centres, and its gradient.
  struct ExternalPotential
  {
    ExternalPotential(const Discretization &mesh, const Expression &formula)
      : values(mesh.n_local_cells)
      , field(mesh.make_face_vector())
    {
      mesh.communicator.together([&] {
        const SpatialExpression potential(formula, "External potential");
        for (std::size_t cell = 0; cell < values.size(); ++cell)
          {
            values[cell] = potential(mesh.cell_center(cell));
            if (!std::isfinite(values[cell]))
              throw InputError("External potential/Function expression",
                               "U is not finite at " +
                                 place_text(mesh.cell_center(cell)) +
                                 "; define it on the whole mesh");
          }
        field->set_gradient(potential, values.data());
      });
      bound = largest_magnitude(field->range(mesh.all_cells));
    }

    std::vector<double>         values;
    std::unique_ptr<FaceVector> field;
    double                      bound = 0;
  };
} // namespace coalesce
