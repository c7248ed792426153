#pragma once

#include <coalesce/postprocessor.h>

#include "discretization/discretization.h"

// The text of CSV files. Their numbers read back as the same doubles.
namespace coalesce
{
  std::string
  csv_header(const std::vector<std::string> &column_names);

  std::string
  csv_rows(const Report::Table &table);

  /// A row for each of this rank's cells, with its centroid, its volume unless
  /// all have the same, and the @p fields. The root's starts with the header.
  std::string
  csv_of_cells(const Discretization             &mesh,
               const std::vector<Report::Field> &fields);

  std::string
  csv_of_particles(const Clusters                 &particles,
                   unsigned int                    dimension,
                   const std::vector<std::string> &species_names);

  /// Give a @p table of an earlier run the columns of this @p header. Returns
  /// false if they differ in more than those that runs may lack.
  bool
  adopt_columns(const std::string &header, std::string &table);
} // namespace coalesce
