#include "postprocess/aggregates.h"

#include "base/prefixed_archive.h"
#include "base/reductions.h"
#include "kernels/processor.h"
#include "kernels/scans.h"
#include "model/species.h"

#include <sstream>

namespace coalesce
{
  Aggregates::Aggregates(const Discretization &mesh, const Settings &settings)
    : mesh(mesh)
    , can_change_mass(is_population(settings))
  {
    for (const Settings::Species &species : settings.species)
      species_names.push_back(species.name);
  }

  void
  Aggregates::initialize(const Snapshot &snapshot)
  {
    masses.assign(std::max<std::size_t>(species_names.size(), 1), 0);
    trackers.clear();
    while (trackers.size() < masses.size())
      trackers.emplace_back(trackers.size(), masses.size());
    search(snapshot);
  }

  void
  Aggregates::after_step(const Snapshot &snapshot)
  {
    if (snapshot.time() >= 1.01 * trackers[0].time())
      search(snapshot);
  }

  void
  Aggregates::evaluate(const Snapshot &snapshot, Report &report)
  {
    if (snapshot.time() != trackers[0].time())
      search(snapshot);

    Report::Table table = {"aggregates.csv",
                           {"time", "id", "position", "mass"},
                           {},
                           mesh.dimension == 1};
    if (!species_names.empty())
      table.column_names.emplace_back("species");
    for (std::size_t k = 0; k < trackers.size(); ++k)
      for (const Aggregate &aggregate : trackers[k].aggregates())
        {
          table.rows.push_back({snapshot.time(),
                                aggregate.id,
                                aggregate.position,
                                aggregate.mass});
          if (!species_names.empty())
            table.labels.push_back(species_names[k]);
        }
    report.tables.push_back(std::move(table));
  }

  void
  Aggregates::serialize(Archive &archive)
  {
    for (std::size_t k = 0; k < trackers.size(); ++k)
      {
        PrefixedArchive own_records(
          archive, species_names.empty() ? "" : species_names[k] + ": ");
        trackers[k].serialize(own_records);
        if (can_change_mass)
          own_records.number("aggregates mass", masses[k]);
      }
  }

  std::string
  Aggregates::summary() const
  {
    std::string text;
    for (std::size_t k = 0; k < trackers.size() && mesh.dimension == 1; ++k)
      {
        std::istringstream lines(trackers[k].summary());
        for (std::string line; std::getline(lines, line);)
          text += (species_names.empty() ? "" : species_names[k] + ": ") +
                  line + "\n";
      }
    return text;
  }

  void
  Aggregates::search_particles(const Clusters &particles, const double time)
  {
    std::vector<Clusters> species(trackers.size());
    std::fill(masses.begin(), masses.end(), 0.);
    for (std::size_t i = 0; i < particles.masses.size(); ++i)
      {
        const std::size_t k =
          particles.species.empty() ? 0 : particles.species[i];
        species[k].positions.push_back(particles.positions[i]);
        species[k].masses.push_back(particles.masses[i]);
        masses[k] += particles.masses[i];
      }

    // Each species was cut into as many pieces.
    const Axis &line = mesh.bounding_box[0];
    for (std::size_t k = 0; k < trackers.size(); ++k)
      {
        species[k].grain =
          particles.grain *
          (masses[k] / *std::max_element(masses.begin(), masses.end()));
        trackers[k].update(
          time, find_aggregates(line, species[k], masses[k]), line, 0);
      }
  }

  void
  Aggregates::search(const Snapshot &snapshot)
  {
    if (mesh.dimension > 1)
      return;
    if (const Clusters *const particles = snapshot.particles())
      return search_particles(*particles, snapshot.time());

    const kernels::FlushSubnormals flush;
    const Axis                    &line = mesh.bounding_box[0];
    for (std::size_t k = 0; k < trackers.size(); ++k)
      {
        const double *const density =
          (species_names.empty() ? snapshot.density() :
                                   snapshot.values(species_names[k]))
            .data();
        const double mass =
          !mesh.is_uniform() ?
            mesh.integral(density) :
            MPI::sum(
              kernels::scan_totals(density, snapshot.n_cells(), 0).forward,
              snapshot.communicator()) *
              line.spacing();
        if (can_change_mass && masses[k] > 0)
          trackers[k].scale_masses(mass / masses[k]);
        masses[k] = mass;
        trackers[k].update(snapshot.time(),
                           mass > 1e-200 ?
                             find_aggregates(mesh, density, mass) :
                             std::vector<Aggregate>(),
                           line,
                           mesh.boundary == Boundary::periodic ? mass : 0);
      }
  }
} // namespace coalesce
