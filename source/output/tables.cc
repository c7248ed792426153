#include "output/tables.h"

#include "base/text.h"

#include <boost/range/algorithm_ext/erase.hpp>

#include <map>
#include <sstream>

namespace coalesce
{
  namespace
  {
    void
    append_entry(std::string &table, const double value)
    {
      // Many readers refuse subnormal numbers, and some a NaN with a sign.
      if (std::isnan(value))
        table += "nan";
      else
        append_number(table,
                      std::abs(value) < std::numeric_limits<double>::min() ?
                        0 :
                        value);
      table += ',';
    }
  } // namespace

  std::string
  csv_header(const std::vector<std::string> &column_names)
  {
    return join(column_names, ",") + "\n";
  }

  std::string
  csv_rows(const Report::Table &table)
  {
    std::string text;
    for (std::size_t k = 0; k < table.rows.size(); ++k)
      {
        for (const double value : table.rows[k])
          append_entry(text, value);
        if (!table.labels.empty())
          text += table.labels[k] + ",";
        text.back() = '\n';
      }
    return text;
  }

  std::string
  csv_of_cells(const Discretization             &mesh,
               const std::vector<Report::Field> &fields)
  {
    std::vector<std::string> names = axis_names(mesh.dimension);
    if (!mesh.is_uniform())
      names.emplace_back("volume");
    std::vector<const double *> columns;
    for (const Report::Field &field : fields)
      for (std::size_t c = 0; c < field.components.size(); ++c)
        {
          names.push_back(field.column_name(c));
          columns.push_back(field.components[c].data());
        }

    constexpr std::size_t longest_entry = 25;
    std::string table = mesh.communicator.is_root() ? csv_header(names) : "";
    table.reserve(table.size() +
                  mesh.n_local_cells * names.size() * longest_entry);
    for (std::size_t cell = 0; cell < mesh.n_local_cells; ++cell)
      {
        const Position center = mesh.cell_center(cell);
        for (unsigned int d = 0; d < mesh.dimension; ++d)
          append_entry(table, coordinate(center, d));
        if (!mesh.is_uniform())
          append_entry(table, mesh.cell_volume(cell));
        for (const double *const column : columns)
          append_entry(table, column[cell]);
        table.back() = '\n';
      }
    return table;
  }

  std::string
  csv_of_particles(const Clusters                 &particles,
                   const unsigned int              dimension,
                   const std::vector<std::string> &species_names)
  {
    std::string table = join(axis_names(dimension), ",") +
                        (species_names.empty() ? ",mass\n" : ",mass,species\n");
    for (std::size_t k = 0; k < particles.positions.size(); ++k)
      {
        for (unsigned int d = 0; d < dimension; ++d)
          append_entry(table, particles.along(d)[k]);
        append_entry(table, particles.masses[k]);
        if (!species_names.empty())
          table += species_names[particles.species[k]] + ",";
        table.back() = '\n';
      }
    return table;
  }



  bool
  adopt_columns(const std::string &header, std::string &table)
  {
    const std::map<std::string, std::string> optional = {{"error_l1", "nan"},
                                                         {"error_w1", "nan"},
                                                         {"position_y", "nan"},
                                                         {"position_z", "nan"},
                                                         {"resolved", "0"}};
    std::istringstream                       lines(table);
    std::string                              line;
    std::getline(lines, line);
    if (line == header)
      return true;

    const std::vector<std::string> had    = split(line, ",");
    const std::vector<std::string> wanted = split(header, ",");
    const auto needed = [&](std::vector<std::string> names) {
      boost::remove_erase_if(names, [&](const std::string &name) {
        return optional.count(name) > 0;
      });
      return names;
    };
    if (needed(had) != needed(wanted))
      return false;

    table = csv_header(wanted);
    while (std::getline(lines, line))
      {
        const std::vector<std::string> old_row = split(line, ",");
        if (old_row.size() != had.size())
          return false;
        std::vector<std::string> row;
        for (const std::string &name : wanted)
          {
            const std::size_t k =
              std::find(had.begin(), had.end(), name) - had.begin();
            row.push_back(k < had.size() ? old_row[k] : optional.at(name));
          }
        table += join(row, ",") + "\n";
      }
    return true;
  }
} // namespace coalesce
