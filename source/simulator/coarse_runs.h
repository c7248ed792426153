#pragma once

#include <coalesce/model/settings.h>

namespace coalesce
{
  /// Each coarse run's cells are twice as long as the last one's, and its
  /// particles twice as far apart; in 1D, four times.
  inline double
  coarsening_of(const Settings &settings)
  {
    return settings.model == Model::particles && settings.dimension == 1 ? 4 :
                                                                           2;
  }

  /// The settings of the two or three successively coarser runs for an error
  /// estimate. They do not depend on the number of ranks. Throws an InputError
  /// if there cannot be two.
  std::vector<Settings>
  coarse_runs_of(const Settings &settings);

  /// What would make the cells or the particles finer by this @p factor, as
  /// parameters.
  std::string
  finer_resolution(const Settings &settings, double factor);
} // namespace coalesce
