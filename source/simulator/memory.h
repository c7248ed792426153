#pragma once

#include "discretization/discretization.h"



namespace coalesce
{


  /// Throw an InputError if the run would need more than a rank's share of the
  /// memory. Its files count only if it @p writes_output. Collective.
  void
  require_memory(const Settings       &settings,
                 const Discretization &mesh,
                 bool                  writes_output);
} // namespace coalesce
