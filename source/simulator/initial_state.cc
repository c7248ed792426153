#include "simulator/initial_state.h"

#include "base/errors.h"
#include "base/limits.h"
#include "base/text_file.h"
#include "model/density_table.h"

#include <random>

namespace coalesce
{
  namespace
  {
    /// Whether a species starts from nothing, and waits for its source.
    bool
    starts_empty(const Sections::InitialData &data, const Equation &equation)
    {
      return (data.expression.empty() ||
              Coefficient(data.expression).value == 0.) &&
             data.dirac_masses.empty() && data.file.empty() &&
             data.sources.empty() && data.total_mass == 0 &&
             equation.source.value != 0.;
    }

    /// The numbers depend on the seed, the species' name and the cell's number
    /// alone.
    void
    add_noise(const Species        &species,
              const Discretization &mesh,
              std::vector<double>  &density)
    {
      const Settings::InitialData &data = species.initial_density;
      std::vector<unsigned int> key(species.name.begin(), species.name.end());
      key.push_back(data.seed);
      std::seed_seq   sequence(key.begin(), key.end());
      std::mt19937_64 engine(sequence);
      engine.discard(mesh.first_cell);
      for (double &value : density)
        value *= 1 + data.noise * (std::ldexp(engine() >> 11, -52) - 1);

      const double scale = data.total_mass > 0 ?
                             data.total_mass / mesh.integral(density.data()) :
                             1;
      for (double &value : density)
        value *= scale;
    }
  } // namespace

  InitialTables
  read_initial_tables(const Settings     &settings,
                      const Communicator &communicator)
  {
    InitialTables tables;
    for (const Species &species : all_species(settings))
      {
        std::string &table = tables.emplace_back();
        if (species.initial_density.file.empty())
          continue;
        communicator.on_root([&] {
          table = read_file(species.initial_density.file,
                            limits::table_bytes,
                            species.path + "Initial density/File");
        });
        communicator.broadcast(table);
      }
    return tables;
  }

  void
  for_each_initial_density(
    const Settings      &settings,
    const InitialTables &tables,
    const std::function<void(const Species &, std::string_view table)> &work)
  {
    std::vector<Species> list = all_species(settings);
    for (std::size_t k = 0; k < list.size(); ++k)
      with_path("Initial density", list[k].path + "Initial density", [&] {
        const std::string_view table =
          k < tables.size() ? std::string_view(tables[k]) : "";
        Settings::InitialData &data = list[k].initial_density;
        if (!settings.species.empty() && !data.file.empty())
          {
            if (has_column(table, data.file, "species"))
              throw InputError("Initial density/File",
                               data.file +
                                 " has a column 'species'; keep the rows of "
                                 "one species, without that column");
            if (data.column.empty() &&
                has_column(table, data.file, list[k].name))
              data.column = list[k].name;
          }
        work(list[k], table);
      });
  }

  std::vector<std::vector<double>>
  initial_densities(const Settings           &settings,
                    const Discretization     &mesh,
                    const InitialTables      &tables,
                    std::vector<std::string> &warnings)
  {
    const System                     system = make_system(settings);
    std::vector<std::vector<double>> densities;
    for_each_initial_density(
      settings,
      tables,
      [&](const Species &species, const std::string_view table) {
        std::vector<double> &density =
          densities.emplace_back(mesh.n_local_cells);
        if (starts_empty(species.initial_density,
                         system.equations()[densities.size() - 1]))
          return;
        mesh.project(species.initial_density, table, density.data(), warnings);
        if (species.initial_density.noise > 0)
          add_noise(species, mesh, density);
      });
    return densities;
  }
} // namespace coalesce
