#pragma once

#include <coalesce/model/equilibrium.h>
#include <coalesce/model/velocity_law.h>

#include "model/function_table.h"
#include "model/velocity_nodes.h"

namespace coalesce
{
  /// An equilibrium on some velocity nodes, as functions of the field.
  struct EquilibriumTables
  {
    /// The linear response with the mean velocity @p law. Throws an InputError
    /// if it is negative for a field up to @p field_bound.
    EquilibriumTables(const VelocityLaw   &law,
                      const VelocityNodes &nodes,
                      double               field_bound);

    /// Any other @p equilibrium, likewise.
    EquilibriumTables(const Equilibrium   &equilibrium,
                      const VelocityNodes &nodes,
                      double               field_bound);

    /// Each node's share of the density; none for the linear response.
    std::vector<FunctionTable>           shares;
    std::shared_ptr<const FunctionTable> mean_velocity;
  };
} // namespace coalesce
