#pragma once

#include "discretization/discretization.h"
#include "model/function_table.h"
#include <coalesce/model/settings.h>

namespace coalesce
{
  /// The few lines that say what a run solves, and how. A population has no one
  /// @p law.
  std::string
  run_header(const Settings       &settings,
             const Discretization &mesh,
             double                mass,
             const FunctionTable  *law,
             const std::string    &method);
} // namespace coalesce
