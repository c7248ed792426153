#include "postprocess/statistics.h"

#include "base/axis.h"
#include "base/reductions.h"
#include "base/sum.h"
#include "kernels/arrays.h"

namespace coalesce
{
  namespace
  {
    /// int rho g(x) for the coordinate x along @p axis. The particle model has
    /// one rank.
    template <typename Function>
    double
    moment(const Snapshot &snapshot, const unsigned int axis, const Function &g)
    {
      if (const Clusters *const particles = snapshot.particles())
        {
          Sum sum;
          for (std::size_t k = 0; k < particles->positions.size(); ++k)
            sum += particles->masses[k] * g(particles->positions[k]);
          return sum.value();
        }

      const Snapshot::CellValues density = snapshot.density();
      std::vector<double>        integrand(density.size());
      for (std::size_t cell = 0; cell < integrand.size(); ++cell)
        integrand[cell] =
          density[cell] * g(coordinate(snapshot.cell_center(cell), axis));
      return snapshot.integral(integrand);
    }
  } // namespace

  Statistics
  compute_statistics(const Snapshot &snapshot)
  {
    Statistics statistics;
    statistics.mass = moment(snapshot, 0, [](double /*x*/) { return 1.; });
    statistics.center.dimension = snapshot.dimension();
    for (unsigned int axis = 0; axis < snapshot.dimension(); ++axis)
      {
        const double center =
          moment(snapshot, axis, [](const double x) { return x; }) /
          statistics.mass;
        coordinate(statistics.center, axis) = center;
        statistics.variance +=
          moment(snapshot,
                 axis,
                 [=](const double x) { return (x - center) * (x - center); }) /
          statistics.mass;
      }
    statistics.energy = snapshot.energy();

    const kernels::Extrema range =
      kernels::extrema(snapshot.density().data(), snapshot.n_cells());
    statistics.min_density = MPI::min(range.lowest, snapshot.communicator());
    statistics.max_density = MPI::max(range.highest, snapshot.communicator());
    return statistics;
  }

  void
  StatisticsColumns::evaluate(const Snapshot &snapshot, Report &report)
  {
    const auto add = [&](const std::string &name, const double value) {
      if (!std::isfinite(value))
        throw RunError("at t = " + rounded(snapshot.time()) +
                       ": the mass, variance or energy is no longer finite");
      report.add_column(name, value);
    };

    const Statistics statistics = compute_statistics(snapshot);
    add("step", snapshot.step());
    add("time", snapshot.time());
    add("mass", statistics.mass);
    for (unsigned int axis = 0; axis < snapshot.dimension(); ++axis)
      add(std::string("center_") + "xyz"[axis],
          coordinate(statistics.center, axis));
    add("variance", statistics.variance);
    add("energy", statistics.energy);
    add("min_density", statistics.min_density);
    add("max_density", statistics.max_density);
    add("cells", MPI::sum(snapshot.n_cells(), snapshot.communicator()));
  }
} // namespace coalesce
