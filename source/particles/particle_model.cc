#include "particles/particle_model.h"

#include "integrators/cell_drift.h"
#include "integrators/step_length.h"

namespace coalesce
{
  std::shared_ptr<const Potential>
  kernel_of(const System &system)
  {
    const auto &convolutions = system.equations()[0].drifts[0].convolutions;
    return convolutions.empty() ? Potentials::none() : convolutions[0].kernel;
  }

  ParticleModel::ParticleModel(const System         &system,
                               const Discretization &mesh,
                               const Sections::Time &time)
    : mesh(mesh)
    , on_mesh(system, mesh, {}, mesh_warnings)
    , controller(time, *this, warnings)
    , binned(make_unknowns(mesh, system.n_species()))
  {
    check_time_step(time, HUGE_VAL);

    // The runs have few steps, so a fine ladder of lengths is worth it.
    rule = {/*order=*/3,
            /*safety=*/0.8,
            /*least_factor=*/0.2,
            /*greatest_factor=*/4,
            /*failure_factor=*/0.2,
            /*rungs_per_doubling=*/64};
  }

  void
  ParticleModel::start(const double mass, const double step)
  {
    on_mesh.set_mass(mass);
    proposed_step = first_step = std::min(step, 1e100);
  }

  double
  ParticleModel::plan(const Step &wanted)
  {
    // Steps of this share of the time place the events in the summary that
    // well.
    constexpr double longest_share = 0.03;

    // A collision may take a few steps that are this much shorter than the
    // others.
    constexpr double collision_ratio = 1e3;

    if (wanted.is_fixed)
      return HUGE_VAL;
    require_progress(collision_ratio * proposed_step, wanted.time_left);
    return std::max(first_step, longest_share * wanted.time);
  }

  double
  ParticleModel::advance(const double time, const double time_left)
  {
    forget_views();
    return controller.advance(time, time_left);
  }

  void
  ParticleModel::serialize(Archive &archive)
  {
    serialize_particles(archive);
    archive.number("next step", proposed_step);
    if (archive.is_loading())
      forget_views();
  }

  void
  ParticleModel::forget_views()
  {
    view      = {};
    is_binned = false;
    total.clear();
  }

  const Clusters *
  ParticleModel::particles()
  {
    if (view.masses.empty())
      view = make_view();
    return &view;
  }

  const Unknowns &
  ParticleModel::binned_densities()
  {
    if (std::exchange(is_binned, true))
      return binned;
    for (DistributedVector &density : binned)
      density = 0;
    const Clusters &all = *particles();
    for (std::size_t k = 0; k < all.masses.size(); ++k)
      {
        const Position place = {all.positions[k],
                                all.y.empty() ? 0 : all.y[k],
                                mesh.dimension,
                                all.z.empty() ? 0 : all.z[k]};
        mesh.deposit({place, all.masses[k]},
                     binned[all.species.empty() ? 0 : all.species[k]].begin());
      }
    return binned;
  }

  const double *
  ParticleModel::density()
  {
    return total_density(binned_densities(), on_mesh.n_species, total);
  }

  const double *
  ParticleModel::unknown(const std::size_t index)
  {
    return binned_densities()[index].begin();
  }

  CellDrift
  ParticleModel::cell_drift(const double time)
  {
    return mean_drift(on_mesh,
                      binned_densities(),
                      density(),
                      time,
                      [this](const std::size_t  index,
                             const unsigned int axis,
                             double *const      values) {
                        on_mesh.velocities[index].get_cell_velocities(axis,
                                                                      values);
                      });
  }
} // namespace coalesce
