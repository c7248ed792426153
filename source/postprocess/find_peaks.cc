#include "postprocess/find_peaks.h"

#include "base/reductions.h"
#include "postprocess/basins.h"

#include <boost/range/algorithm_ext/erase.hpp>

namespace coalesce
{
  namespace
  {
    /// Sums over the basin of a peak.
    enum Tally : std::size_t
    {
      /// The cells above a quarter of its height.
      high_cells,

      /// The mass above nine tenths of its height, and the moments of that
      /// about the summit.
      cap,

      /// The same above a quarter of its height.
      trunk = cap + 4,

      /// The mass within five cells.
      near = trunk + 4,

      /// In 1D, the mass from the basin's start to the summit; and all
      /// mass before the summit.
      own_mass_before,
      all_mass_before,

      n_tallies
    };

    std::vector<double>
    tally(const Basins         &basins,
          const Discretization &mesh,
          const double *const   density)
    {
      std::vector<double> sums(n_tallies * basins.peaks.size());
      std::vector<double> reaches;
      for (const Basins::Peak &peak : basins.peaks)
        reaches.push_back(5.01 *
                          std::pow(peak.cell_volume, 1. / mesh.dimension));

      for (std::size_t i = 0; i < mesh.n_local_cells; ++i)
        {
          const int owner = basins.owners[i];
          if (owner < 0 || (mesh.dimension > 1 &&
                            density[i] < 1e-4 * basins.peaks[owner].height))
            continue;
          const Basins::Peak &peak = basins.peaks[owner];
          const Position      way =
            way_between(peak.summit, mesh.cell_center(i), mesh);
          const double  volume = mesh.cell_volume(i);
          double *const own    = &sums[n_tallies * owner];
          const auto    add    = [&](const Tally first, const double mass) {
            own[first] += mass;
            for (unsigned int d = 0; d < mesh.dimension; ++d)
              own[first + 1 + d] += mass * coordinate(way, d);
          };
          own[high_cells] += 4 * density[i] > peak.height ? 1 : 0;
          if (density[i] > 0.9 * peak.height)
            add(cap, (density[i] - 0.9 * peak.height) * volume);
          if (4 * density[i] > peak.height)
            add(trunk, (density[i] - peak.height / 4) * volume);
          own[near] += way.norm() < reaches[owner] ? density[i] * volume : 0;
          own[own_mass_before] += way.x < 0 ? density[i] * volume : 0;
        }

      double passed = 0;
      for (std::size_t k = 0, i = 0;
           k < basins.peaks.size() && mesh.dimension == 1;
           ++k)
        {
          for (; i < mesh.n_local_cells &&
                 mesh.cell_center(i).x < basins.peaks[k].summit.x;
               ++i)
            passed += density[i] * mesh.cell_volume(i);
          sums[n_tallies * k + all_mass_before] = passed;
        }
      MPI::sum(sums, mesh.communicator.get(), sums);
      return sums;
    }

    /// In 1D there is a finer test for Dirac masses. They take the place of the
    /// @p peaks in whose mass they lie.
    void
    insert_dirac_masses(const Discretization   &mesh,
                        const double *const     density,
                        const double            total_mass,
                        std::vector<Aggregate> &peaks)
    {
      const double origin = origin_of_masses(mesh, density);
      for (Aggregate &peak : peaks)
        peak.mass_before -= origin;
      const std::vector<Aggregate> diracs =
        find_aggregates(mesh, density, total_mass);
      const auto holds_one = [&](const Aggregate &peak) {
        return std::any_of(
          diracs.begin(), diracs.end(), [&](const Aggregate &dirac) {
            return share_mass(peak,
                              dirac,
                              mesh.boundary == Boundary::periodic ? total_mass :
                                                                    0);
          });
      };
      boost::remove_erase_if(peaks, holds_one);
      peaks.insert(peaks.end(), diracs.begin(), diracs.end());
    }
  } // namespace

  std::vector<Aggregate>
  find_peaks(const Discretization &mesh,
             const CellGraph      &graph,
             const double *const   density,
             const double          total_mass)
  {
    const Basins              basins(mesh, graph, density, total_mass);
    const std::vector<double> sums = tally(basins, mesh, density);
    std::vector<Aggregate>    found;
    for (std::size_t k = 0; k < basins.peaks.size(); ++k)
      {
        const Basins::Peak &peak = basins.peaks[k];
        const double *const own  = &sums[n_tallies * k];
        const bool          is_resolved =
          mesh.dimension == 1 ||
          own[high_cells] > std::pow(5, mesh.dimension) ||
          own[near] < 1e-3 * total_mass;
        const double *const moments = own + (is_resolved ? cap : trunk);
        Position            place   = peak.summit;
        for (unsigned int d = 0; d < mesh.dimension; ++d)
          {
            const Axis &axis = mesh.bounding_box[d];
            double     &x = coordinate(place, d) += moments[1 + d] / moments[0];
            x += x < axis.lower ? axis.length() :
                 x > axis.upper ? -axis.length() :
                                  0;
          }
        found.push_back({place.x,
                         is_resolved ? peak.mass : own[near],
                         own[all_mass_before] - own[own_mass_before],
                         0,
                         place.y,
                         place.z,
                         is_resolved});
      }
    if (mesh.dimension == 1)
      insert_dirac_masses(mesh, density, total_mass, found);

    // Rounding must not change the order of those that lie in a row.
    const auto key = [&](const Aggregate &aggregate) {
      const double unit =
        mesh.dimension == 1 ? 1e-100 : 1e-7 * longest_length(mesh.bounding_box);
      return std::array{std::round(aggregate.position / unit),
                        std::round(aggregate.y / unit),
                        aggregate.z};
    };
    std::sort(found.begin(),
              found.end(),
              [&](const Aggregate &a, const Aggregate &b) {
                return key(a) < key(b);
              });
    return found;
  }
} // namespace coalesce
