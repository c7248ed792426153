#include "model/equilibrium_tables.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"


#include <algorithm>
#include <cmath>

namespace coalesce
{
  void
  require_reachable(const double mean_speed, const VelocityNodes &nodes)
  {
    const double excess = mean_speed / nodes.largest_mean_velocity();
    if (!(excess <= 1 + 1e-9))
      throw InputError(
        "Kinetic/Maximum speed",
        "the equilibrium would be negative, as |a| reaches " +
          rounded(mean_speed, 4) + " and these velocities can carry " +
          rounded(nodes.largest_mean_velocity(), 4) +
          "; set Maximum speed to at least " +
          rounded(nodes.maximum_speed * excess * (1 + 5e-4), 4) +
          (nodes.dimension == 1 ? "" : ", or choose a law that saturates"));
  }

  EquilibriumTables::EquilibriumTables(const VelocityLaw   &law,
                                       const VelocityNodes &nodes,
                                       const double         field_bound)
    : mean_velocity(std::make_shared<FunctionTable>(tabulate(law, field_bound)))
  {
    require_reachable(mean_velocity->largest(), nodes);
  }


  EquilibriumTables::EquilibriumTables(const Equilibrium   &equilibrium,
                                       const VelocityNodes &nodes,
                                       const double         field_bound)
  {
    const std::string parameter = "Kinetic/Equilibrium";
    const auto shares_at = [&](const double u, std::vector<double> &values) {
      double sum = 0;
      for (std::size_t j = 0; j < nodes.size(); ++j)
        sum += values[j] =
          nodes.weights[j] * equilibrium.value(nodes.velocities[j].x, u);
      for (std::size_t j = 0; j < nodes.size(); ++j)
        if (values[j] < -1e-12 * std::abs(sum) || sum == 0)
          throw InputError(
            parameter,
            "E is " +
              (values[j] < 0 ?
                 "negative at v = " + rounded(nodes.velocities[j].x) + "," :
                 "zero for all v at") +
              " u = " + rounded(u) +
              "; it must be a distribution for all fields up to +-" +
              rounded(field_bound) +
              " and speeds up to the Maximum speed, so change the formula or "
              "that speed");
      values.back() = 0;
      for (std::size_t j = 0; j < nodes.size(); ++j)
        values.back() += nodes.velocities[j].x * (values[j] /= sum);
    };
    // The shares and the velocity differ in size, so each gets its own
    // tolerance.
    std::vector<double> all(nodes.size() + 1);
    shares = tabulate(
      [&](const double u, std::vector<double> &values) {
        shares_at(u, all);
        std::copy_n(all.begin(), values.size(), values.begin());
      },
      nodes.size(),
      field_bound,
      parameter);
    mean_velocity = std::make_shared<FunctionTable>(
      tabulate(
        [&](const double u, std::vector<double> &values) {
          shares_at(u, all);
          values = {all.back(), nodes.maximum_speed};
        },
        2,
        field_bound,
        parameter)
        .front());
  }

  void
  Equilibrium::values_in_plane(const Position & /*v*/,
                               const double * /*ux*/,
                               const double * /*uy*/,
                               std::size_t /*count*/,
                               double * /*values*/) const
  {
    throw InputError("Kinetic/Equilibrium/Name",
                     "this equilibrium exists on the line only; choose "
                     "another, or override its values_in_plane()");
  }
} // namespace coalesce
