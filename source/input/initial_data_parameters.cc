#include "input/settings_parameters.h"

#include "base/axis.h"
#include "base/parameter_store.h"
#include "input/plugin_parameters.h"
#include "model/spatial_expression.h"

namespace coalesce
{
  namespace
  {
    void
    add_dirac_masses(const ParameterSection &section,
                     std::vector<DiracMass> &diracs,
                     const unsigned int      dimension)
    {
      std::vector<std::string> items(diracs.size());
      for (std::size_t k = 0; k < diracs.size(); ++k)
        {
          for (unsigned int d = 0; d < dimension; ++d)
            items[k] +=
              (d > 0 ? ", " : "") + to_text(coordinate(diracs[k].position, d));
          items[k] += " : " + to_text(diracs[k].mass);
        }
      std::string text = join(items, "; ");
      section.add_parameter("Dirac masses",
                            text,
                            "position : mass; ... For example -0.5 : 1; 0.5 : "
                            "2, or in 2D 0, 1 : 0.5.");

      const std::string parameter = section.path_of("Dirac masses");
      diracs.clear();
      for (const std::string &item : split(text, ";"))
        {
          const std::vector<std::string> halves = split(item, ":");
          if (halves.empty())
            continue;
          std::vector<std::string> coordinates = split(halves[0], ",");
          if (coordinates.size() == 1 && dimension > 1 &&
              starts_with(halves[0], "(") && halves[0].back() == ')')
            coordinates = split(halves[0].substr(1, halves[0].size() - 2), ",");
          if (halves.size() != 2 || coordinates.size() != dimension)
            throw InputError(parameter,
                             "cannot read " + in_quotes(item) + "; type " +
                               join(axis_names(dimension), ", ") +
                               " : mass, with semicolons between masses" +
                               (coordinates.size() > dimension ?
                                  " and a point, not a decimal comma" :
                                  ""));
          DiracMass &dirac = diracs.emplace_back(DiracMass{
            {0, 0, dimension},
            read_number(halves[1], parameter, Range::non_negative())});
          for (unsigned int d = 0; d < dimension; ++d)
            coordinate(dirac.position, d) =
              read_number(coordinates[d], parameter);
        }
    }
  } // namespace

  void
  add_initial_data(const ParameterSection &section,
                   Settings::InitialData  &data,
                   const unsigned int      dimension)
  {
    section.add_expression(
      data.expression,
      spatial_variables(),
      "The density as a function of x, y, z, or of r = |x|; cells get its "
      "true averages. All sources in this section add up.");
    add_dirac_masses(section, data.dirac_masses, dimension);
    section.add_file(
      "File",
      data.file,
      "A CSV table with a column for each axis, and one named density or "
      "mass; relative to the parameter file.");
    section.add_parameter("Column",
                          data.column,
                          "The file's column of densities; if empty, the one "
                          "named like the species, or else density.");
    section.add_parameter("Total mass",
                          data.total_mass,
                          "If above 0, the density is rescaled to this mass.",
                          Range::non_negative());
    add_plugins(section,
                "Sources",
                data.sources,
                "Initial densities from plugins, by name.");
    section.add_parameter("Noise",
                          data.noise,
                          "Each cell is multiplied by 1 + Noise times a random "
                          "number between -1 and 1.",
                          {0, 1});
    section.add_parameter(
      "Seed",
      data.seed,
      "Chooses those numbers, which are the same on any number of ranks.");
  }
} // namespace coalesce
