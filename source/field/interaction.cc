#include "field/interaction.h"

#include "base/sum.h"

namespace coalesce
{
  double
  energy_on_line(const Partition<1>                &partition,
                 const double *const                density,
                 const FaceValues<1>               &field,
                 const std::function<double(long)> &kernel)
  {
    const double        dx = partition.cell_volume();
    std::vector<double> potential(partition.n_local_cells());

    // On a circle, the field's mean stems from W's odd part, which has no
    // energy.
    const double mean =
      partition.is_periodic() ?
        partition.integral(field.line(0)) / partition.axes[0].length() :
        0;
    Sum in_first_cell;
    Sum rise;
    for (std::size_t i = 0; i < potential.size(); ++i)
      {
        const auto cell = static_cast<long>(partition.first_cell() + i);
        in_first_cell += kernel(-cell) * density[i] * dx;
        rise += cell > 0 ? (field.line(0)[i] - mean) * dx : 0;
        potential[i] = rise.value();
      }
    const double offset = partition.communicator.sum(in_first_cell.value()) +
                          partition.communicator.sum_below(rise.value());
    for (double &value : potential)
      value += offset;
    return -partition.integral(density, potential.data()) / 2;
  }
} // namespace coalesce
