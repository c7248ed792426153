#include "postprocess/statistics.h"

#include "base/axis.h"
#include "base/reductions.h"
#include "base/sum.h"
#include "kernels/arrays.h"

#include <optional>

namespace coalesce
{
  namespace
  {
    /// All but the energy, for the named @p species with this index or else for
    /// their sum.
    Statistics
    statistics_of(const Snapshot                  &snapshot,
                  const std::optional<std::size_t> species)
    {
      const Snapshot::CellValues density =
        species ? snapshot.values(snapshot.species_names()[*species]) :
                  snapshot.density();

      // int rho g(x) for the coordinate x along an axis. Every rank has all
      // particles.
      const auto moment = [&](const unsigned int axis, const auto &g) {
        if (const Clusters *const particles = snapshot.particles())
          {
            Sum sum;
            for (std::size_t k = 0; k < particles->positions.size(); ++k)
              if (!species || particles->species[k] == *species)
                sum += particles->masses[k] * g(particles->along(axis)[k]);
            return sum.value();
          }

        std::vector<double> integrand(density.size());
        for (std::size_t cell = 0; cell < integrand.size(); ++cell)
          integrand[cell] =
            density[cell] * g(coordinate(snapshot.cell_center(cell), axis));
        return snapshot.integral(integrand);
      };

      Statistics statistics;
      statistics.mass             = moment(0, [](double /*x*/) { return 1.; });
      statistics.center.dimension = snapshot.dimension();
      for (unsigned int axis = 0; axis < snapshot.dimension(); ++axis)
        {
          const double center =
            moment(axis, [](const double x) { return x; }) / statistics.mass;
          coordinate(statistics.center, axis) = center;
          statistics.variance += moment(axis,
                                        [=](const double x) {
                                          return (x - center) * (x - center);
                                        }) /
                                 statistics.mass;
        }

      const kernels::Extrema range =
        kernels::extrema(density.data(), density.size());
      statistics.min_density = MPI::min(range.lowest, snapshot.communicator());
      statistics.max_density = MPI::max(range.highest, snapshot.communicator());
      return statistics;
    }

    void
    add_columns(const Snapshot    &snapshot,
                const Statistics  &statistics,
                const std::string &suffix,
                Report            &report)
    {
      // What has no mass has no centre either.
      const auto add = [&](const std::string &name, const double value) {
        if (!std::isfinite(value) && statistics.mass != 0)
          throw RunError("at t = " + rounded(snapshot.time()) +
                         ": the mass, variance or energy is no longer finite");
        report.add_column(name + suffix, value);
      };

      add("mass", statistics.mass);
      for (unsigned int axis = 0; axis < snapshot.dimension(); ++axis)
        add(std::string("center_") + "xyz"[axis],
            coordinate(statistics.center, axis));
      add("variance", statistics.variance);
      if (suffix.empty())
        add("energy", statistics.energy);
      add("min_density", statistics.min_density);
      add("max_density", statistics.max_density);
    }
  } // namespace

  Statistics
  compute_statistics(const Snapshot &snapshot)
  {
    Statistics statistics = statistics_of(snapshot, {});
    statistics.energy     = snapshot.energy();
    return statistics;
  }

  void
  StatisticsColumns::evaluate(const Snapshot &snapshot, Report &report)
  {
    report.add_column("step", snapshot.step());
    report.add_column("time", snapshot.time());
    add_columns(snapshot, compute_statistics(snapshot), "", report);
    report.add_column("cells",
                      MPI::sum(snapshot.n_cells(), snapshot.communicator()));
    for (std::size_t k = 0; k < snapshot.species_names().size(); ++k)
      add_columns(snapshot,
                  statistics_of(snapshot, k),
                  "_" + snapshot.species_names()[k],
                  report);
  }
} // namespace coalesce
