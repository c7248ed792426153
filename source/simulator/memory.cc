#include "simulator/memory.h"

#include "base/memory.h"
#include "base/text.h"
#include "input/species.h"
#include "model/equilibria/linear_response.h"
#include "output/vtu_piece.h"
#include "simulator/models.h"
#include "system/checks.h"

namespace coalesce
{
  namespace
  {
    /// The arrays of the size of f that the kinetic model keeps.
    std::size_t
    n_distributions(const Settings &settings)
    {
      const std::size_t for_one =
        1 + (settings.kinetic.splitting == Splitting::none ? 1 : 0) +
        (!is_single_aggregation(make_system(settings)) ? 1 : 0);
      return for_one * all_species(settings).size() *
             (is_linear_response(*settings.kinetic.equilibrium) ? 1 : 2);
    }
  } // namespace

  void
  require_memory(const Settings       &settings,
                 const Discretization &mesh,
                 const bool            writes_output)
  {
    const bool has_vtu =
      writes_output && contains(settings.output.formats, "vtu");
    const bool has_solver = settings.diffusion.coefficient > 0 ||
                            settings.potential->elliptic_equation();

    const double cells = mesh.n_local_cells;
    const double for_vtu =
      has_vtu ?
        std::min<double>(cells, cells_per_vtu_piece) * 550 * mesh.dimension +
          std::ldexp(40 * cells, mesh.dimension) :
        0;
    const double for_mesh =
      cells * (mesh.is_uniform() ? 150 + (has_solver ? 100 : 0) :
                                   general_bytes_per_cell(mesh.dimension)) +
      for_vtu +
      (has_preferred_method(settings) ?
         cells * unknowns_of(settings).size() * 600 :
         0) +
      (!is_single_aggregation(make_system(settings)) ?
         cells * unknowns_of(settings).size() *
           (mesh.is_uniform() ? 300 : 600) :
         0);
    const double for_model =
      settings.model == Model::kinetic ?
        cells * settings.kinetic.velocities * 8 * n_distributions(settings) :
      settings.model == Model::particles ?
        settings.particles.count *
          (mesh.dimension > 1 ? 1500. : 200. + 500. * settings.species.size()) :
        0;
    const double needed = for_mesh + for_model;
    const bool   fits_without_vtu =
      needed - for_vtu <= available_bytes(mesh.communicator);
    require_bytes(needed,
                  mesh.communicator,
                  for_model <= for_mesh ?
                    (settings.mesh.refinements > 0 || settings.mesh.geometry ?
                       "Mesh/Refinements" :
                       "Mesh/Cells") :
                  settings.model == Model::kinetic ? "Kinetic/Velocities" :
                                                     "Particles/Count",
                  std::string("use fewer cells, velocities or particles") +
                    (fits_without_vtu ? ", or set Output/Formats = csv" : ""));
  }
} // namespace coalesce
