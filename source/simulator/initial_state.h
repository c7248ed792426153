#pragma once

#include "discretization/discretization.h"
#include "input/species.h"

namespace coalesce
{
  /// The bytes of each species' `Initial density/File`. Those that are missing
  /// at the end are empty.
  using InitialTables = std::vector<std::string>;

  /// They are read once, so that every rank and the copies in the output have
  /// the same. Collective.
  InitialTables
  read_initial_tables(const Settings     &settings,
                      const Communicator &communicator);

  /// Call @p work with the initial data and the table of each species in turn.
  /// Its errors get the path of the species.
  void
  for_each_initial_density(
    const Settings      &settings,
    const InitialTables &tables,
    const std::function<void(const Species &, std::string_view table)> &work);

  /// Warn of columns of the @p tables that are named like a part of the state
  /// of this run, and that nothing starts from.
  void
  warn_of_unused_columns(const Settings           &settings,
                         const InitialTables      &tables,
                         std::vector<std::string> &warnings);

  /// The cell averages of each species at time zero. Collective.
  std::vector<std::vector<double>>
  initial_densities(const Settings           &settings,
                    const Discretization     &mesh,
                    const InitialTables      &tables,
                    std::vector<std::string> &warnings);
} // namespace coalesce
