#include "simulator/initial_state.h"

#include "base/errors.h"
#include "base/limits.h"
#include "base/text_file.h"
#include "model/density_table.h"
#include "model/table_header.h"

#include <boost/range/algorithm_ext/erase.hpp>

#include <algorithm>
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

  void
  warn_of_unused_columns(const Settings           &settings,
                         const InitialTables      &tables,
                         std::vector<std::string> &warnings)
  {
    using table_header::standard_name;

    // Several species may share a table.
    struct Use
    {
      std::string_view         table;
      std::string              file;
      std::vector<std::string> unused;
    };
    std::vector<Use> uses;
    for_each_initial_density(
      settings,
      tables,
      [&](const Species &species, const std::string_view table) {
        const Settings::InitialData &data = species.initial_density;
        if (data.file.empty())
          return;
        auto use =
          std::find_if(uses.begin(), uses.end(), [&](const Use &other) {
            return other.table == table;
          });
        if (use == uses.end())
          use = uses.insert(use,
                            Use{table,
                                data.file,
                                table_columns(table, data.file, data.column)});
        const std::string taken =
          data.column.empty() ? "density" : standard_name(data.column);
        boost::remove_erase_if(use->unused, [&](const std::string &name) {
          return name == taken || name == standard_name(species.name);
        });
      });

    for (const Use &use : uses)
      {
        const auto warn_of = [&](const std::string &name,
                                 const std::string &remedy) {
          if (contains(use.unused, standard_name(name)))
            warnings.push_back("the column " + in_quotes(name) + " of " +
                               in_quotes(use.file) + " is not used; " + remedy);
        };
        for (const Settings::Species &species : settings.species)
          warn_of(species.name,
                  "to start that species from it, set Species/" + species.name +
                    "/Initial density/File to this file too");
        for (const Settings::Signal &signal : settings.signals)
          warn_of(signal.name,
                  "a signal cannot start from a table. Set Signals/" +
                    signal.name +
                    "/Initial value and remove the column, or continue the "
                    "earlier run with --resume");
        if (settings.model == Model::kinetic)
          warn_of("flux",
                  "a table gives only the density, and Kinetic/Initial "
                  "distribution the velocities. Remove the column, or continue "
                  "the earlier run with --resume");
      }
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
