// step-6: a postprocessor. Cells mark the ground where they are, and it adds
// their trail int rho dt to the snapshots, and two columns to statistics.csv.

#include <coalesce/postprocessor.h>

namespace Step6
{
  using namespace coalesce;

  class Trail : public Postprocessor
  {
  public:
    void
    initialize(const Snapshot &snapshot) override
    {
      time = snapshot.time();
      trail.assign(snapshot.n_cells(), 0);
    }

    void
    after_step(const Snapshot &snapshot) override
    {
      const Snapshot::CellValues density = snapshot.density();
      for (std::size_t cell = 0; cell < trail.size(); ++cell)
        trail[cell] += (snapshot.time() - time) * density[cell];
      time = snapshot.time();
    }

    void
    evaluate(const Snapshot &snapshot, Report &report) override
    {
      const Snapshot::CellValues density  = snapshot.density();
      const Snapshot::CellValues velocity = snapshot.velocity(0);
      std::vector<double>        flux(snapshot.n_cells());
      for (std::size_t cell = 0; cell < flux.size(); ++cell)
        flux[cell] = density[cell] * velocity[cell];

      report.add_field("trail", trail);
      report.add_column("trail_mass", snapshot.integral(trail));
      report.add_column("momentum", snapshot.integral(flux));
    }

    // One list serves for saving and for loading.
    void
    serialize(Archive &archive) override
    {
      archive.number("time", time);
      archive.cell_values("trail", trail);
    }

  private:
    double              time = 0;
    std::vector<double> trail;
  };

  const Registration<Trail>
    registration("trail", "The integral of the density over time.");
} // namespace Step6
