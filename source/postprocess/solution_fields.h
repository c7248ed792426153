#pragma once

#include <coalesce/postprocessor.h>

namespace coalesce
{
  /// The fields that every snapshot has: the density, which comes first, the
  /// field, the velocity, and the flux of a kinetic run.
  class SolutionFields : public Postprocessor
  {
  public:
    void
    evaluate(const Snapshot &snapshot, Report &report) override
    {
      const auto add_vector = [&](const std::string &name,
                                  const auto        &component) {
        std::vector<std::vector<double>> components;
        for (unsigned int axis = 0; axis < snapshot.dimension(); ++axis)
          {
            const auto values = std::invoke(component, snapshot, axis);
            components.emplace_back(values.begin(), values.end());
          }
        report.add_vector_field(name, std::move(components));
      };

      report.add_field("density",
                       {snapshot.density().begin(), snapshot.density().end()});
      add_vector("field", &Snapshot::field);
      add_vector("velocity", &Snapshot::velocity);
      if (!snapshot.velocity_nodes().empty())
        add_vector("flux", &Snapshot::flux);
      for (const auto *const names :
           {&snapshot.species_names(), &snapshot.signal_names()})
        for (const std::string &name : *names)
          report.add_field(
            name, {snapshot.values(name).begin(), snapshot.values(name).end()});
    }
  };
} // namespace coalesce
