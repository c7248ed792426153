#pragma once

#include <coalesce/model/settings.h>

#include "base/axis.h"
#include "model/function_table.h"

// What the header of a run says of its model. The statements rest on samples,
// and on their ratios alone, so they are the same in any units.
namespace coalesce
{
  /// Whether the interaction attracts or repels across the @p domain, in words.
  template <int dim>
  std::string
  describe_interaction(const Settings      &settings,
                       const FunctionTable &law,
                       const Axes<dim>     &domain);

  /// The hypotheses of the paper's convergence theorem that this problem does
  /// not meet.
  std::vector<std::string>
  failed_hypotheses(const Settings      &settings,
                    const FunctionTable &law,
                    const Axis          &domain);
} // namespace coalesce
