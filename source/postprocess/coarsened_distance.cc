#include "postprocess/coarsened_distance.h"

#include "postprocess/cumulative_mass.h"

#include <utility>

namespace coalesce
{
  namespace
  {
    std::vector<double>
    all_cell_masses(const Discretization &mesh, const double *const density)
    {
      std::vector<double> masses(mesh.n_local_cells);
      for (std::size_t i = 0; i < masses.size(); ++i)
        masses[i] = density[i] * mesh.cell_volume(i);
      return mesh.communicator.concatenate(std::move(masses));
    }

    /// Share the @p masses of a box among @p to cells along an axis that has @p
    /// from, a @p stride apart. Where the faces differ, the cumulative mass is
    /// interpolated through eight.
    std::vector<double>
    regrouped(const std::vector<double> &masses,
              const std::size_t          stride,
              const long                 from,
              const long                 to)
    {
      std::vector<double> result(masses.size() / from * to);
      std::vector<double> cumulative(from + 1);
      for (std::size_t line = 0; line < masses.size() / from; ++line)
        {
          const auto entry = [&](const long cell, const long count) {
            return (line / stride * count + cell) * stride + line % stride;
          };
          for (long i = 0; i < from; ++i)
            cumulative[i + 1] = cumulative[i] + masses[entry(i, from)];

          double below = 0;
          for (long face = 1; face <= to; ++face)
            {
              const double value = interpolate_cumulative(
                cumulative, static_cast<double>(face * from) / to, 8);
              result[entry(face - 1, to)] = value - std::exchange(below, value);
            }
        }
      return result;
    }

    /// Cells are numbered depth first, so those of one ancestor follow each
    /// other.
    class TreeWalk
    {
    public:
      TreeWalk(Discretization     &mesh,
               const double *const density,
               const double        uniform_level)
        : masses(all_cell_masses(mesh, density))
        , volumes(
            all_cell_masses(mesh,
                            std::vector<double>(mesh.n_local_cells, 1).data()))
        , levels(mesh.adaptive() != nullptr ?
                   mesh.communicator.concatenate(mesh.adaptive()->levels()) :
                   std::vector<double>(masses.size(), uniform_level))
        , n_children(1U << mesh.dimension)
      {}

      bool
      is_done() const
      {
        return next >= masses.size();
      }

      double
      level() const
      {
        return levels[next];
      }

      /// Pass the next cell of a @p coarse_level, or its descendants, and
      /// return their mass and volume.
      std::pair<double, double>
      take(const double coarse_level)
      {
        if (is_done())
          return {0, 0};
        if (level() <= coarse_level)
          {
            ++next;
            return {masses[next - 1], volumes[next - 1]};
          }
        std::pair<double, double> sums = {0, 0};
        for (unsigned int child = 0; child < n_children; ++child)
          {
            const auto [mass, volume] = take(coarse_level + 1);
            sums = {sums.first + mass, sums.second + volume};
          }
        return sums;
      }

    private:
      std::vector<double> masses;
      std::vector<double> volumes;
      std::vector<double> levels;
      unsigned int        n_children;
      std::size_t         next = 0;
    };
  } // namespace

  double
  coarsened_distance(Discretization     &fine_mesh,
                     const double *const fine,
                     Discretization     &coarse_mesh,
                     const double *const coarse)
  {
    double sum = 0;
    if (fine_mesh.is_uniform())
      {
        std::vector<double> masses = all_cell_masses(fine_mesh, fine);
        std::size_t         stride = 1;
        for (unsigned int d = 0; d < fine_mesh.dimension;
             stride *= coarse_mesh.bounding_box[d++].cells)
          masses = regrouped(masses,
                             stride,
                             fine_mesh.bounding_box[d].cells,
                             coarse_mesh.bounding_box[d].cells);
        const std::vector<double> others = all_cell_masses(coarse_mesh, coarse);
        for (std::size_t i = 0; i < masses.size(); ++i)
          sum += std::abs(masses[i] - others[i]);
        return sum;
      }

    for (TreeWalk one(fine_mesh, fine, 1), other(coarse_mesh, coarse, 0);
         !one.is_done() && !other.is_done();)
      {
        const double level = std::min(one.level(), other.level());

        // On a curved mesh, children do not quite fill their parent.
        const auto [mass, volume]             = one.take(level);
        const auto [other_mass, other_volume] = other.take(level);
        sum += std::abs(mass - other_mass * volume / other_volume);
      }
    return sum;
  }
} // namespace coalesce
