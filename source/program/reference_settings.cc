#include "program/reference_settings.h"

#include "base/limits.h"
#include "base/text.h"
#include "discretization/discretization.h"
#include "input/species.h"
#include "model/equilibria/linear_response.h"
#include "system/checks.h"

#include <algorithm>

namespace coalesce
{
  Settings
  reference_settings(Settings                          settings,
                     const std::vector<ParameterFile> &runs,
                     const int                         n_ranks)
  {
    const std::vector<Species> species     = all_species(settings);
    const auto                 any_species = [&](const auto &test) {
      return std::any_of(species.begin(), species.end(), test);
    };
    const std::string obstacle =
      any_species(
        [](const Species &one) { return one.diffusion.coefficient > 0; }) ?
        "diffusion" :
      !first_further_term(make_system(settings)).empty() ?
        in_quotes(first_further_term(make_system(settings))) :
      any_species(
        [](const Species &one) { return one.initial_density.noise > 0; }) ?
        "noise" :
      settings.mesh.boundary == Boundary::periodic ?
        "a periodic mesh" :
      settings.dimension > 1 &&
          (!settings.species.empty() || settings.mesh.geometry) ?
        "species or a geometry in 2D and 3D" :
      any_species([](const Species &one) {
        return std::any_of(
          one.interactions.begin(),
          one.interactions.end(),
          [](const auto &entry) {
            return entry.second->elliptic_equation().has_value();
          });
      }) ?
        "the elliptic potential" :
      settings.model == Model::kinetic &&
          !is_linear_response(*settings.kinetic.equilibrium) ?
        "an equilibrium other than the linear response" :
        "";
    if (!obstacle.empty())
      throw InputError("Study/Reference",
                       "particles cannot be the reference with " + obstacle +
                         "; set Reference = last or none");

    settings.model = Model::particles;
    const std::vector<Axis> box =
      make_discretization(settings.mesh,
                          settings.dimension,
                          Communicator(MPI_COMM_SELF))
        ->bounding_box;
    settings.mesh = {{},
                     {},
                     {box.size() == 1 ? Settings().mesh.cells[0] :
                                        2U * std::max(n_ranks, 8)},
                     settings.mesh.boundary};
    for (const Axis &axis : box)
      {
        settings.mesh.lower_corner.push_back(axis.lower);
        settings.mesh.upper_corner.push_back(axis.upper);
      }

    settings.time        = {settings.time.end_time};
    settings.output      = {};
    settings.postprocess = {};
    for (const ParameterFile &run : runs)
      {
        // Species that pass through one another cost the square of their
        // counts.
        const double count = std::clamp((species.size() > 1 ? 2. : 10.) *
                                          run.settings.particles.count,
                                        species.size() > 1 ? 2e4 : 1e5,
                                        limits::particles);
        settings.particles.count =
          std::max(settings.particles.count, static_cast<unsigned int>(count));
        settings.particles.tolerance =
          std::min(settings.particles.tolerance,
                   run.settings.particles.tolerance / 10);
      }
    return settings;
  }
} // namespace coalesce
