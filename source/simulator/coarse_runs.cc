#include "simulator/coarse_runs.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"
#include "geometry/box.h"

namespace coalesce
{
  namespace
  {
    /// The share of the mass that a cell misplaces goes with this power of its
    /// width.
    double
    misplacement_order(const Settings &settings)
    {
      return settings.dimension + 2.;
    }

    bool
    coarsen_mesh(Settings &settings)
    {
      Settings::Mesh &mesh        = settings.mesh;
      const bool      is_adaptive = mesh.adaptivity.levels > 0;
      if (is_adaptive)
        mesh.adaptivity.tolerance =
          std::min(mesh.adaptivity.tolerance *
                     std::exp2(misplacement_order(settings)),
                   1.);
      if (!is_uniform_box(mesh))
        {
          if (mesh.refinements > 0)
            --mesh.refinements;
          else if (mesh.adaptivity.levels > 1)
            --mesh.adaptivity.levels;
          else
            return false;
          return true;
        }

      // An axis with very few cells is one along which nothing happens.
      const bool is_high_order =
        settings.macroscopic.scheme == Scheme::high_order &&
        settings.model == Model::macroscopic;
      const std::size_t       fewest = is_high_order ? 8 : 4;
      const std::vector<Axis> axes   = box_axes(mesh, settings.dimension);
      mesh.refinements               = 0;
      mesh.cells.clear();
      bool has_changed = false;
      for (const Axis &axis : axes)
        {
          const bool can_coarsen = axis.cells / 2 >= fewest;
          mesh.cells.push_back(can_coarsen ? axis.cells / 2 : axis.cells);
          has_changed = has_changed || can_coarsen;
        }
      return has_changed &&
             std::equal(axes.begin(),
                        axes.end(),
                        mesh.cells.begin(),
                        [&](const Axis &axis, const unsigned int cells) {
                          return cells < axis.cells ||
                                 4 * axis.cells <
                                   *std::max_element(mesh.cells.begin(),
                                                     mesh.cells.end());
                        });
    }

    /// The error in time is to grow as that in space does.
    bool
    coarsen(Settings &settings)
    {
      const double factor = coarsening_of(settings);
      settings.time.time_step *= 2;
      settings.time.coarsening *= 2;
      settings.time.tolerance = std::min(
        settings.time.tolerance *
          (settings.time.integrator == Integrator::implicit_steps ? 8 : 64),
        0.1);
      if (settings.model != Model::particles)
        return coarsen_mesh(settings);
      settings.particles.tolerance *= factor;
      settings.particles.count /=
        static_cast<unsigned int>(std::pow(factor, settings.dimension));
      return settings.particles.count > 0;
    }
  } // namespace

  std::vector<Settings>
  coarse_runs_of(const Settings &settings)
  {
    Settings coarser              = settings;
    coarser.output                = {};
    coarser.postprocess           = {};
    coarser.time.steady_tolerance = 0;
    std::vector<Settings> coarse_runs;
    while (coarse_runs.size() < 3 && coarsen(coarser))
      coarse_runs.push_back(coarser);
    if (coarse_runs.size() < 2)
      throw InputError(
        "Output/Error estimate",
        std::string(
          "it needs two coarser runs, and there is no room for them; ") +
          (settings.model == Model::particles ? "raise Particles/Count" :
           is_uniform_box(settings.mesh)      ? "use more cells" :
                                           "set Mesh/Refinements to 2 or more, "
                                           "on a coarser geometry if need be"));
    return coarse_runs;
  }

  std::string
  finer_resolution(const Settings &settings, const double factor)
  {
    if (settings.model == Model::particles)
      return "Particles/Count = " +
             rounded(settings.particles.count *
                       std::pow(factor, settings.dimension),
                     2) +
             " and Tolerance = " +
             rounded(settings.particles.tolerance / 10, 2);

    const Settings::Mesh &mesh        = settings.mesh;
    const double          refinements = std::ceil(std::log2(factor));
    std::string           text =
      "Mesh/Refinements = " + to_text(mesh.refinements + refinements);
    if (mesh.adaptivity.levels > 0)
      text += " and Adaptivity/Tolerance = " +
              rounded(mesh.adaptivity.tolerance /
                        std::pow(factor, misplacement_order(settings)),
                      2);
    if (is_uniform_box(mesh))
      {
        std::vector<std::string> counts;
        for (const unsigned int cells : mesh.cells)
          counts.push_back(to_text(std::ceil(cells * factor)));
        text = "Mesh/Cells = " + join(counts, ", ");
      }
    if (settings.time.time_step > 0)
      return text + " and Time/Time step = " +
             rounded(settings.time.time_step / factor, 2);
    if (settings.time.integrator == Integrator::implicit_steps ||
        settings.macroscopic.scheme == Scheme::high_order)
      return text + " and Time/Tolerance = " +
             rounded(settings.time.tolerance / 30, 2);
    return text;
  }
} // namespace coalesce
