#include "model/density_table.h"

#include <coalesce/base/exceptions.h>

#include "base/axis.h"
#include "base/delimited_text.h"
#include "base/text.h"
#include "base/text_file.h"
#include "model/table_header.h"

#include <algorithm>
#include <map>

namespace coalesce
{
  namespace
  {
    using namespace table_header;

    const char *const parameter = "Initial density/File";

    class Reader
    {
    public:
      Reader(const std::string_view bytes,
             const std::string     &file,
             const unsigned int     dimension,
             const std::string     &column)
        : lines(decode_lines(bytes, file, parameter))
        , dimension(dimension)
        , column(column)
      {
        table.file = file;
        for (std::string &line : lines)
          line.erase(0, line.find_first_not_of(' '));
        join_quoted_lines(lines);
      }

      DensityTable
      read()
      {
        const std::size_t start = find_first_row();
        delimiter               = guess_delimiter(lines[start]);
        choose_columns(start);
        for (std::size_t k = start; k < lines.size(); ++k)
          if (!is_blank_or_comment(lines[k]))
            read_row(k + 1, split_fields(lines[k], delimiter));

        if (comma_line > 0 && point_line > 0)
          table.refuse(std::max(comma_line, point_line),
                       "numbers have a comma in line " +
                         std::to_string(comma_line) + " and a point in line " +
                         std::to_string(point_line) +
                         "; use one decimal mark and no thousands separator");
        if (comma_line > 0 && !comma_is_decimal && delimiter != ';')
          table.refuse(
            comma_line,
            "the comma could be a decimal comma or a thousands separator; save "
            "with decimal points and no thousands separator");
        return std::move(table);
      }

    private:
      std::size_t
      find_first_row()
      {
        // A header within the first lines makes all lines above it titles. A
        // comment counts as the header only above the first row of numbers.
        std::size_t start        = 0;
        bool        numbers_seen = false;
        for (std::size_t k = 0; k < std::min<std::size_t>(lines.size(), 200);
             ++k)
          {
            const bool is_comment = is_blank_or_comment(lines[k]);
            numbers_seen          = numbers_seen || holds_numbers(lines[k]);
            if (Fields found = header_names(lines[k], column);
                !found.empty() && !(is_comment && numbers_seen))
              {
                if (rows_between(start, k) > 1)
                  table.refuse(k + 1,
                               "a header follows rows of numbers; keep one "
                               "table in the file");
                names       = std::move(found);
                header_line = start = k + 1;
                if (!is_comment && (start == lines.size() ||
                                    header_names(lines[start], column).empty()))
                  break;
              }
          }
        while (start < lines.size() &&
               (header_line > 0 ? is_blank_or_comment(lines[start]) :
                                  !holds_numbers(lines[start])))
          ++start;
        if (header_line > 0 && start < lines.size() &&
            holds_units(lines[start]))
          do
            ++start;
          while (start < lines.size() && is_blank_or_comment(lines[start]));
        if (start == lines.size())
          table.refuse(std::max<std::size_t>(start, 1),
                       "there are no rows of numbers; give the columns " +
                         expected_columns());
        return start;
      }

      /// The rows in a range of lines that consist of numbers alone.
      std::size_t
      rows_between(const std::size_t begin, const std::size_t end) const
      {
        return std::count_if(lines.begin() + begin,
                             lines.begin() + end,
                             holds_only_numbers);
      }

      std::string
      expected_columns() const
      {
        const std::string axes = join(axis_names(dimension), ", ");
        return "'" + axes + ", density' or '" + axes + ", mass'";
      }

      /// Whether a first row is `0, 1` above decimal fractions, and out of step
      /// with the two rows below.
      bool
      is_numbering(const std::size_t start, const Fields &row) const
      {
        for (std::size_t k = 0; k < row.size(); ++k)
          if (row[k] != std::to_string(k))
            return false;
        if (start + 2 >= lines.size() ||
            lines[start + 1].find_first_of(delimiter == ',' ? "." : ".,") ==
              std::string::npos)
          return false;
        const auto x = [&](const std::size_t below) {
          return read_cell(split_fields(lines[start + below], delimiter)[0])
            .value_or(0);
        };
        return !(std::abs(x(2) - 2 * x(1)) < 1e-3 * std::abs(x(1)));
      }

      void
      assume_names(const std::size_t start, const Fields &first_row)
      {
        for (std::size_t k = 0; k < start; ++k)
          if (const std::string text = folded(lines[k]);
              text.find("column") != std::string::npos &&
              text.find("mass") != std::string::npos)
            table.refuse(k + 1,
                         "cannot tell the columns from " + in_quotes(lines[k]) +
                           "; name them " + expected_columns() +
                           " in one line");

        // The line above may be a header with other names. A comment is taken
        // for one if it contradicts the usual order.
        for (std::size_t k = start; k-- > 0;)
          if (const Fields above = column_names(lines[k]);
              filled_width(above) > 0)
            {
              const bool is_header =
                is_blank_or_comment(lines[k]) ?
                  has(above, "mass") || has(above, "masses") ||
                    has(above, "weight") || has(above, "m") ||
                    above[0] == "density" || above.back() == "x" :
                  guess_delimiter(lines[k]) == delimiter && !has(above, "");
              if (is_header && above.size() == first_row.size())
                table.refuse(k + 1,
                             "cannot tell the columns from " +
                               in_quotes(lines[k]) + "; name them " +
                               expected_columns());
              break;
            }
        if (is_numbering(start, first_row))
          table.refuse(start + 1,
                       "this row may be the column numbers that pandas writes; "
                       "name the columns " +
                         expected_columns() + " in a header");
        names = axis_names(dimension);
        names.emplace_back("density");
        if (filled_width(first_row) != names.size())
          table.refuse(start + 1,
                       std::to_string(filled_width(first_row)) +
                         " columns and no header (or decimal commas between "
                         "commas); add a header that names " +
                         expected_columns());
      }

      void
      choose_columns(const std::size_t start)
      {
        const Fields first_row = split_fields(lines[start], delimiter);
        if (header_line == 0)
          assume_names(start, first_row);
        // R's write.table has no name for its column of quoted row names.
        else if (first_row.size() == names.size() + 1 &&
                 starts_with(lines[start], "\"") &&
                 first_row[0].find_first_of(",.") == std::string::npos)
          names.insert(names.begin(), "");
        else if (first_row.size() < names.size() && delimiter == ' ' &&
                 is_blank_or_comment(lines[header_line - 1]))
          table.refuse(header_line,
                       "this comment is taken for the header, and has more "
                       "names than the first row has cells; name the columns " +
                         expected_columns() + ", or fill in the row");

        if (has(names, "density") && has(names, "mass"))
          table.refuse(
            header_line,
            "there is both a 'density' and a 'mass' column; keep one");
        if (dimension < 3 && has(names, "mass") &&
            has(names, axis_names(3)[dimension]))
          table.refuse(header_line,
                       "the masses have a '" + axis_names(3)[dimension] +
                         "' column; set Dimension = " +
                         std::to_string(dimension + 1) + ", or remove it");
        if (has(names, "mass"))
          table.kind = DensityTable::Kind::dirac_masses;
        else if (has(names, dimension == 1 ? "field" : "fieldx") &&
                 has(names, dimension == 1 ? "velocity" : "velocityx"))
          table.kind = has(names, "volume") ?
                         DensityTable::Kind::scattered_cells :
                         DensityTable::Kind::cell_averages;

        Fields wanted = axis_names(dimension);
        wanted.emplace_back(has(names, "mass") ? "mass" : "density");

        for (const std::string &name : wanted)
          {
            if (std::count(names.begin(), names.end(), name) != 1)
              table.refuse(header_line,
                           "the header needs exactly one column " +
                             in_quotes(name) + "; name them " +
                             expected_columns());
            columns.push_back(std::find(names.begin(), names.end(), name) -
                              names.begin());
          }
      }

      static std::size_t
      filled_width(const Fields &fields)
      {
        return fields.rend() - std::find_if(fields.rbegin(),
                                            fields.rend(),
                                            [](const std::string &field) {
                                              return !field.empty();
                                            });
      }

      double
      read_value(const std::size_t line,
                 const Fields     &fields,
                 const std::size_t column)
      {
        const std::string &name = names[column];
        if (column >= fields.size() || fields[column].empty())
          table.refuse(line,
                       "the cell for " + in_quotes(name) +
                         " is empty; fill it in, or delete the row");
        const std::string          &cell  = fields[column];
        const std::optional<double> value = read_cell(cell);
        if (!value)
          table.refuse(
            line,
            in_quotes(cell) + " in column " + in_quotes(name) +
              (cell.find(',') != std::string::npos &&
                   cell.find('.') != std::string::npos ?
                 " has a thousands separator; save without one" :
                 " is not a finite number; correct it, or delete the row"));

        if (const std::size_t comma = cell.find(',');
            comma != std::string::npos)
          {
            comma_line       = comma_line > 0 ? comma_line : line;
            comma_is_decimal = comma_is_decimal || cell.size() != comma + 4 ||
                               std::abs(*value) < 1 || std::abs(*value) >= 1000;
          }
        else if (cell.find('.') != std::string::npos && point_line == 0)
          point_line = line;
        return *value;
      }

      /// Rows of several times must not add up. Among samples, though, a column
      /// `t` with
      /// another value in each row may be anything.
      void
      note_time(const std::size_t line, const Fields &fields)
      {
        for (std::size_t column = 0;
             column < std::min(names.size(), fields.size());
             ++column)
          if (is_time(names[column]))
            {
              const std::optional<double> value = read_cell(fields[column]);
              const std::string time = value ? to_text(*value) : fields[column];
              std::map<std::string, std::size_t> &rows = rows_at_time[column];
              ++rows[time];
              if (rows.size() > 1 &&
                  (has(names, "mass") ||
                   (rows.size() < 100 && std::all_of(rows.begin(),
                                                     rows.end(),
                                                     [](const auto &entry) {
                                                       return entry.second > 1;
                                                     }))))
                table.refuse(line,
                             std::string(has(names, "mass") ? "the masses" :
                                                              "the samples") +
                               " belong to several times; keep the rows of "
                               "one, or rename the column " +
                               in_quotes(names[column]));
            }
      }

      void
      read_row(const std::size_t line, const Fields &fields)
      {
        if (filled_width(fields) > names.size())
          table.refuse(line,
                       std::to_string(filled_width(fields)) + " cells for " +
                         std::to_string(names.size()) +
                         " columns; if these are decimal commas, separate the "
                         "columns with semicolons");
        // Between spaces, a missing cell shifts the ones after it.
        if (delimiter == ' ' && fields.size() < names.size())
          table.refuse(line, "a cell is empty; fill it in, or delete the row");

        note_time(line, fields);

        DensityTable::Row row = {{0, 0, dimension}, 0, line};
        for (unsigned int d = 0; d < dimension; ++d)
          coordinate(row.position, d) = read_value(line, fields, columns[d]);
        row.value = read_value(line, fields, columns[dimension]);

        if (row.value < 0)
          table.refuse(
            line,
            "the " + names[columns[dimension]] + " " + rounded(row.value) +
              " is negative; correct it" +
              (header_line == 0 ?
                 ", or add a header if the columns are in another order" :
                 ""));
        table.rows.push_back(row);
      }

      std::vector<std::string>                                  lines;
      unsigned int                                              dimension;
      std::string                                               column;
      DensityTable                                              table;
      Fields                                                    names;
      std::vector<std::size_t>                                  columns;
      std::map<std::size_t, std::map<std::string, std::size_t>> rows_at_time;
      char                                                      delimiter = ',';
      std::size_t                                               header_line = 0;
      std::size_t                                               comma_line  = 0;
      std::size_t                                               point_line  = 0;
      bool comma_is_decimal = false;
    };
  } // namespace

  void
  DensityTable::refuse(const std::size_t line, const std::string &reason) const
  {
    throw InputError(parameter,
                     file + ":" + std::to_string(line) + ": " + reason);
  }

  DensityTable
  parse_density_table(const std::string_view bytes,
                      const std::string     &file,
                      const unsigned int     dimension,
                      const std::string     &column)
  {
    if (!column.empty() && !has_column(bytes, file, column))
      throw InputError("Initial density/Column",
                       file + " has no column " + in_quotes(column) +
                         "; name one that it has");
    return Reader(bytes, file, dimension, column).read();
  }

  std::vector<std::string>
  table_columns(const std::string_view bytes,
                const std::string     &file,
                const std::string     &column)
  {
    for (const std::string &line : decode_lines(bytes, file, parameter))
      if (!header_names(line, column).empty())
        return column_names(line);
    return {};
  }

  bool
  has_column(const std::string_view bytes,
             const std::string     &file,
             const std::string     &column)
  {
    return has(table_columns(bytes, file, column), standard_name(column));
  }
} // namespace coalesce
