#pragma once

#include <coalesce/model/equilibrium.h>
#include <coalesce/model/velocity_law.h>

#include "model/function_table.h"
#include "model/velocity_nodes.h"

namespace coalesce
{
  /// Throw an InputError if the linear response with such a @p mean_speed is
  /// negative on the @p nodes.
  void
  require_reachable(double mean_speed, const VelocityNodes &nodes);

  /// An equilibrium on the velocity nodes of a line, as functions of the field.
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
