#include "solver/kinetic.h"

#include "base/text.h"
#include "kernels/processor.h"
#include "solver/time_step.h"

#include <cmath>

namespace coalesce
{
  KineticSolver::KineticSolver(const Settings        &all_settings,
                               const Partition<1>    &partition,
                               const std::string_view initial_table)
    : MeshSolver<1>(all_settings, partition, initial_table)
    , settings(all_settings.kinetic)
    , scheme_name(
        name_scheme(settings.transport, settings.velocity_discretization))
    , nodes(settings.velocities, settings.maximum_speed)
    , relaxation(all_settings,
                 nodes,
                 field.bound(mass),
                 partition.n_local_cells())
    , streaming(partition, nodes, relaxation, settings.transport)
  {
    check_time_step(time_settings,
                    partition.cell_volume() / settings.maximum_speed);

    for (const double weight : nodes.weights)
      kernels::combine(weight,
                       rho.data(),
                       0,
                       rho.data(),
                       partition.n_local_cells(),
                       parts.emplace_back(partition).data());
    if (settings.initial_distribution == InitialDistribution::equilibrium)
      relax(1);
    else if (settings.initial_distribution == InitialDistribution::function)
      partition.communicator.together([&] { share_by_expression(); });
  }

  void
  KineticSolver::share_by_expression()
  {
    const Expression expression =
      settings.initial_expression.compiled({"x", "v"},
                                           "Kinetic/Initial distribution");
    const std::string parameter =
      "Kinetic/Initial distribution/Function expression";
    for (std::size_t i = 0; i < partition.n_local_cells(); ++i)
      if (rho[i] > 0)
        {
          const double x   = partition.cell_center(i).x;
          double       sum = 0;
          for (std::size_t j = 0; j < nodes.size(); ++j)
            {
              const double value = expression({x, nodes.velocities[j]});
              if (!(value >= 0 && std::isfinite(value)))
                throw InputError(parameter,
                                 "negative or not finite at x = " + rounded(x) +
                                   ", v = " + rounded(nodes.velocities[j]) +
                                   "; correct the formula");
              sum += parts[j][i] = nodes.weights[j] * value;
            }
          if (sum == 0)
            throw InputError(parameter,
                             "zero for every velocity at x = " + rounded(x) +
                               ", where there is mass; it only shares the "
                               "density, so leave out factors in x alone");
          for (CellVector &part : parts)
            part[i] = part[i] / sum * rho[i];
        }
  }

  void
  KineticSolver::relax(const double fraction)
  {
    field.compute(rho.data(), all_cells);
    relaxation.begin(
      fraction, rho.data(), field.faces().line(0), all_cells, parts);
    for (std::size_t j = 0; j < nodes.size(); ++j)
      relaxation.finish(j,
                        parts[j].data(),
                        rho.data(),
                        all_cells.intervals()[0],
                        parts[j].data());
  }



  double
  KineticSolver::advance(double /*time*/, const double time_left)
  {
    const kernels::FlushSubnormals flush;

    const double limit   = partition.cell_volume() / nodes.maximum_speed;
    const double dt      = time_settings.time_step > 0 ?
                             fixed_step(time_settings, time_left) :
                             even_step(time_settings.cfl_number * limit, time_left);
    const double closing = settings.splitting == Splitting::strang ? dt / 2 : 0;

    support.update(rho.data());
    field.compute(rho.data(), support);
    relaxation.begin(relaxation.fraction_in(relaxation_owed + (dt - closing)),
                     rho.data(),
                     field.faces().line(0),
                     support,
                     parts);
    streaming.step(dt, field.faces().line(0), support, parts, rho.data());

    relaxation_owed = closing;
    if (dt == time_left && relaxation_owed > 0)
      relax(relaxation.fraction_in(std::exchange(relaxation_owed, 0.)));
    return dt;
  }



  Snapshot
  KineticSolver::snapshot()
  {
    Snapshot            snapshot = MeshSolver<1>::snapshot();
    std::vector<double> flux(partition.n_local_cells());
    const double width = 2 * nodes.maximum_speed / (settings.velocities - 1);
    for (std::size_t j = 0; j < nodes.size(); ++j)
      {
        const double v = nodes.velocities[j];
        kernels::combine(
          1, flux.data(), v, parts[j].data(), flux.size(), flux.data());
        const double lower  = v == 0 && 2 * j == nodes.size() ?
                                0 :
                                std::max(v - width / 2, -nodes.maximum_speed);
        const double height = 2 * nodes.maximum_speed * nodes.weights[j];
        snapshot.distribution.push_back(
          {lower, lower + height, 1 / height, parts[j].data()});
      }
    snapshot.quantities.push_back({"flux", {std::move(flux)}});
    return snapshot;
  }

  void
  KineticSolver::serialize(Archive &archive)
  {
    MeshSolver<1>::serialize(archive);
    archive.number("relaxation owed", relaxation_owed);
    for (std::size_t j = 0; j < nodes.size(); ++j)
      archive.cell_values("part " + std::to_string(j), parts[j].data());
  }

  std::string
  KineticSolver::method() const
  {
    return std::to_string(settings.velocities) + " velocities, " +
           (settings.splitting == Splitting::strang ? "Strang" : "Lie") +
           " splitting, " + scheme_name + "; field by " + field.method();
  }
} // namespace coalesce
