#pragma once

#include <coalesce/postprocessor.h>

#include "base/prefixed_archive.h"
#include "base/reductions.h"
#include "discretization/ranges.h"
#include "kernels/processor.h"
#include "postprocess/aggregate_tracker.h"
#include "postprocess/blow_up.h"
#include "postprocess/find_peaks.h"

#include <optional>
#include <sstream>

namespace coalesce
{
  /// Follows the aggregates of a run, for `aggregates.csv` and the
  /// closing summary. It searches at every snapshot, and whenever the time has
  /// grown by one per cent.
  class Aggregates : public Postprocessor
  {
  public:
    struct AdditionalData
    {
      /// Empty if the one species has no name.
      std::vector<std::string> species_names;
      bool                     can_change_mass;

      /// A search for resolved peaks takes as long as some steps, and so waits
      /// for this many.
      std::uint64_t steps_between_full_searches;
    };

    Aggregates(const Discretization &mesh, const AdditionalData &data)
      : mesh(mesh)
      , species_names(data.species_names)
      , can_change_mass(data.can_change_mass)
      , steps_between_full_searches(data.steps_between_full_searches)
    {}

    void
    initialize(const Snapshot &snapshot) override
    {
      masses.assign(std::max<std::size_t>(species_names.size(), 1), 0);
      trackers.clear();
      while (trackers.size() < masses.size())
        trackers.emplace_back(trackers.size(), masses.size());
      blow_ups.assign(masses.size(), {});
      search(snapshot, true);
    }

    void
    after_step(const Snapshot &snapshot) override
    {
      const bool is_full =
        snapshot.step() >= last_full_step + steps_between_full_searches;
      if (snapshot.time() >= 1.01 * trackers[0].time() &&
          (is_full || mesh.dimension == 1))
        search(snapshot, is_full);
    }

    void
    evaluate(const Snapshot &snapshot, Report &report) override
    {
      if (snapshot.step() != last_full_step)
        search(snapshot, true);

      Report::Table table = {"aggregates.csv",
                             {"time", "id", "position", "mass"},
                             {}};
      for (unsigned int d = 1; d < mesh.dimension; ++d)
        table.column_names.push_back(std::string("position_") + "xyz"[d]);
      table.column_names.emplace_back("resolved");
      if (!species_names.empty())
        table.column_names.emplace_back("species");
      for (std::size_t k = 0; k < trackers.size(); ++k)
        for (const Aggregate &aggregate : trackers[k].aggregates())
          {
            std::vector<double> row = {snapshot.time(),
                                       aggregate.id,
                                       aggregate.position,
                                       aggregate.mass,
                                       aggregate.y,
                                       aggregate.z};
            row.resize(3 + mesh.dimension);
            row.push_back(aggregate.is_resolved ? 1 : 0);
            table.rows.push_back(std::move(row));
            if (!species_names.empty())
              table.labels.push_back(species_names[k]);
          }
      report.tables.push_back(std::move(table));
    }

    void
    serialize(Archive &archive) override
    {
      if (archive.holds("resolved step"))
        archive.number("resolved step", last_full_step);
      for (std::size_t k = 0; k < trackers.size(); ++k)
        {
          PrefixedArchive own_records(
            archive, species_names.empty() ? "" : species_names[k] + ": ");
          trackers[k].serialize(own_records);
          blow_ups[k].serialize(own_records);
          if (can_change_mass)
            own_records.number("aggregates mass", masses[k]);
        }
    }

    std::string
    summary() const override
    {
      std::string text;
      for (std::size_t k = 0; k < trackers.size(); ++k)
        {
          std::istringstream lines(blow_ups[k].summary() +
                                   trackers[k].summary());
          for (std::string line; std::getline(lines, line);)
            text += (species_names.empty() ? "" : species_names[k] + ": ") +
                    line + "\n";
        }
      return text;
    }

  private:
    void
    search(const Snapshot &snapshot, const bool for_resolved)
    {
      if (for_resolved)
        last_full_step = snapshot.step();
      if (const Clusters *const particles = snapshot.particles())
        return search_particles(*particles, snapshot.time());

      if (!graph || graph->first != mesh.revision)
        graph.emplace(mesh.revision, mesh.make_graph());
      const kernels::FlushSubnormals flush;
      for (std::size_t k = 0; k < trackers.size(); ++k)
        {
          const double *const density =
            (species_names.empty() ? snapshot.density() :
                                     snapshot.values(species_names[k]))
              .data();
          const double mass = mesh.norm(density);
          if (can_change_mass && masses[k] > 0)
            trackers[k].scale_masses(mass / masses[k]);
          masses[k] = mass;
          std::vector<Aggregate> found;
          if (mass > 1e-200)
            found = for_resolved ?
                      find_peaks(mesh, graph->second, density, mass) :
                      find_aggregates(mesh, density, mass);
          if (mesh.dimension > 1)
            blow_ups[k].update(
              snapshot.time(), range_of(density, mesh).highest, found, mesh);
          trackers[k].update(
            snapshot.time(), std::move(found), mesh, mass, for_resolved);
        }
    }

    void
    search_particles(const Clusters &particles, const double time)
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

      // In 2D and 3D there is one species.
      species[0].y = particles.y;
      species[0].z = particles.z;

      // Each species was cut into as many pieces.
      const Axis &line = mesh.bounding_box[0];
      for (std::size_t k = 0; k < trackers.size(); ++k)
        {
          species[k].grain =
            particles.grain *
            (masses[k] / *std::max_element(masses.begin(), masses.end()));
          trackers[k].update(time,
                             find_aggregates(line, species[k], masses[k]),
                             mesh,
                             masses[k]);
        }
    }

    const Discretization    &mesh;
    std::vector<std::string> species_names;
    bool                     can_change_mass;
    std::uint64_t            steps_between_full_searches;
    std::uint64_t            last_full_step = 0;

    /// For the mesh of this revision.
    std::optional<std::pair<unsigned int, CellGraph>> graph;

    /// One for each species, and its mass at the last search.
    std::vector<AggregateTracker> trackers;
    std::vector<double>           masses;
    std::vector<BlowUp>           blow_ups;
  };
} // namespace coalesce
