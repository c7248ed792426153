#pragma once

#include <coalesce/base/position.h>

#include <string>
#include <string_view>
#include <vector>

namespace coalesce
{
  /// The contents of an initial CSV file, in the order of its rows.
  struct DensityTable
  {
    enum class Kind
    {
      samples,
      /// A `solution` table of our own, from a uniform box.
      cell_averages,
      /// One from any other mesh.
      scattered_cells,
      dirac_masses
    };

    struct Row
    {
      Position    position;
      double      value;
      std::size_t line;
    };

    std::string      file;
    Kind             kind = Kind::samples;
    std::vector<Row> rows;

    /// Throw an InputError about a line of the file.
    [[noreturn]] void
    refuse(std::size_t line, const std::string &reason) const;
  };



  /// Read @p bytes as spreadsheets, R, pandas and NumPy write them. What could
  /// be read in two ways is refused. The densities are in @p column, if one is
  /// named.
  DensityTable
  parse_density_table(std::string_view   bytes,
                      const std::string &file,
                      unsigned int       dimension,
                      const std::string &column = "");

  /// The names in the header of such a table, as table_header::standard_name()
  /// gives them. There are none if it has no header.
  std::vector<std::string>
  table_columns(std::string_view   bytes,
                const std::string &file,
                const std::string &column);

  /// Whether the header of such a table has this @p column.
  bool
  has_column(std::string_view   bytes,
             const std::string &file,
             const std::string &column);
} // namespace coalesce
