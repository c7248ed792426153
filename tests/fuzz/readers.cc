#include "fuzz/readers.h"

#include <coalesce/base/expression.h>

#include "geometry/mesh_file.h"
#include "input/statements.h"
#include "model/sampled_density.h"
#include "output/checkpoint_format.h"

#include <cmath>
#include <sstream>

using namespace coalesce;

namespace
{
  void
  require(const bool condition, const char *const promise)
  {
    if (!condition)
      throw std::logic_error(promise);
  }

  template <typename Work>
  void
  may_refuse(const Work &work)
  {
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        require(std::string(error.what()).size() < 1000, "messages are short");
      }
    catch (const DamagedCheckpoint &)
      {}
  }

  template <int dim>
  void
  read_table(const std::string &bytes)
  {
    const DensityTable table = parse_density_table(bytes, "table.csv", dim);
    require(!table.rows.empty(), "a table has rows");
    for (const DensityTable::Row &row : table.rows)
      require(row.value >= 0 && std::isfinite(row.value + 0 * row.position.x +
                                              0 * row.position.y),
              "values are finite and not negative");

    Axes<dim> axes;
    axes.fill(Axis::whole(-1, 1, 4));
    std::array<double, 16> averages = {};
    SampledDensity<dim>(table).add_cell_averages(axes, averages.data());
    require(std::none_of(averages.begin(),
                         averages.end(),
                         [](const double value) { return value < 0; }),
            "averages are not negative");
  }
} // namespace

void
fuzz::parameter_file(const std::string &bytes)
{
  may_refuse([&] {
    // Every included file is the second half of the bytes. Messages give the
    // whole path of a file that exists, so long ones must not.
    const auto load = [&](const std::string &file) {
      if (file.size() > 200)
        throw InputError("", "there is no such file");
      return file == "main.prm" ? bytes : bytes.substr(bytes.size() / 2);
    };
    const std::vector<Statement> statements = read_statements("main.prm", load);
    for (const Statement &statement : statements)
      require(statement.origin.line > 0 && !statement.names.empty() &&
                statement.value.find('\n') == std::string::npos,
              "a statement has a place, a name and one line");
    for (std::size_t k = 0; k < std::min<std::size_t>(statements.size(), 4);
         ++k)
      may_refuse([&] {
        Expression(statements[k].value, k > 0 ? statements[k - 1].value : "")
          .compiled({"x"});
      });
  });
}

void
fuzz::density_table(const std::string &bytes)
{
  may_refuse([&] { read_table<1>(bytes); });
  may_refuse([&] { read_table<2>(bytes); });
}

void
fuzz::mesh_file(const std::string &bytes)
{
  for (const unsigned int dimension : {1, 2, 3})
    may_refuse([&] {
      const mesh_files::Cells mesh =
        mesh_files::parse(bytes, "a.inp", dimension);
      for (const std::vector<unsigned int> &cell : mesh.corners)
        require(cell.size() > dimension &&
                  *std::max_element(cell.begin(), cell.end()) <
                    mesh.vertices.size(),
                "cells have vertices that exist");
    });
}

void
fuzz::checkpoint(const std::string &bytes)
{
  // Without the checksum, damage reaches the code behind it.
  for (const bool verify_checksum : {true, false})
    may_refuse([&] {
      std::istringstream  stream(bytes);
      CheckpointReader    reader(stream, {2, 4, 8}, verify_checksum);
      std::string         text;
      std::vector<double> numbers;
      std::vector<double> cells(4);
      may_refuse([&] { reader.text("parameters", text); });
      may_refuse([&] { reader.numbers("time", numbers); });
      reader.cell_values("density", cells);
      require(text.size() + sizeof(double) * numbers.size() <= 2 * bytes.size(),
              "records lie inside the file");
    });
}
