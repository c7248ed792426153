// step-6: a postprocessor. It adds the local loss of energy rho a(u) . u to
// the snapshots, and its integrals over space and time to statistics.csv.

#include <coalesce/postprocessor.h>

namespace Step6
{
  using namespace coalesce;

  class Dissipation : public Postprocessor
  {
  public:
    void
    initialize(const Snapshot &snapshot) override
    {
      time  = snapshot.time();
      rate  = snapshot.integral(local_rate(snapshot));
      total = 0;
    }

    // The trapezoid rule over each step.
    void
    after_step(const Snapshot &snapshot) override
    {
      const double new_rate = snapshot.integral(local_rate(snapshot));
      total += (snapshot.time() - time) * (rate + new_rate) / 2;
      time = snapshot.time();
      rate = new_rate;
    }

    void
    evaluate(const Snapshot &snapshot, Report &report) override
    {
      report.add_field("dissipation", local_rate(snapshot));
      report.add_column("dissipation_rate", rate);
      report.add_column("dissipated", total);
    }

    // One list serves for saving and for loading.
    void
    serialize(Archive &archive) override
    {
      archive.number("time", time);
      archive.number("rate", rate);
      archive.number("total", total);
    }

  private:
    static std::vector<double>
    local_rate(const Snapshot &snapshot)
    {
      const Snapshot::CellValues density = snapshot.density();

      std::vector<double> values(snapshot.n_cells());
      for (unsigned int axis = 0; axis < snapshot.dimension(); ++axis)
        {
          const Snapshot::CellValues field    = snapshot.field(axis);
          const Snapshot::CellValues velocity = snapshot.velocity(axis);
          for (std::size_t cell = 0; cell < values.size(); ++cell)
            values[cell] += density[cell] * velocity[cell] * field[cell];
        }
      return values;
    }

    double time  = 0;
    double rate  = 0;
    double total = 0;
  };

  const Registration<Dissipation>
    registration("dissipation",
                 "The loss of energy, and its integral over time.");
} // namespace Step6
