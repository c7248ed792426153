#include "postprocess/find_peaks.h"

#include "base/disjoint_sets.h"
#include "base/reductions.h"
#include "discretization/discretization.h"

#include <boost/range/algorithm_ext/erase.hpp>

#include <map>
#include <numeric>

namespace coalesce
{
  namespace
  {
    /// The peaks of a density, and the cells from which the steepest ascent
    /// leads to each. A peak counts if it is a quarter higher than every pass
    /// to a higher one, or than the lowest density; and if its basin holds a
    /// thousandth of the mass.
    struct Basins
    {
      struct Peak
      {
        double   height;
        Position summit;

        /// That of its highest cell.
        double cell_volume;

        double mass;
      };

      /// Collective. The result does not depend on the ranks.
      Basins(const Discretization &mesh,
             const CellGraph      &graph,
             const double         *density,
             double                total_mass);

      /// The same on all ranks.
      std::vector<Peak> peaks;

      /// For each of this rank's cells the index of its peak, or -1. Nearly
      /// empty cells have none.
      std::vector<int> owners;
    };

    constexpr double least_prominence  = 1.25;
    constexpr double least_basin_share = 1e-3;

    /// The cells of one rank that ascend to the same cell of it.
    struct Slope
    {
      /// The number of that cell in the whole mesh, which names the slope.
      double name;

      /// The slope of another rank on which the ascent goes on, or -1.
      double continuation;

      Basins::Peak top;
    };

    /// The highest pass between each two slopes that touch, by their names.
    using Passes = std::map<std::pair<double, double>, double>;



    /// This rank's part of the landscape.
    class Landscape
    {
    public:
      Landscape(const Discretization &mesh,
                const CellGraph      &graph,
                const double *const   density,
                const double          floor)
        : slope_of(mesh.n_local_cells, -1)
        , heights(graph.n_cells_and_ghosts)
        , names(heights)
      {
        const std::size_t n = mesh.n_local_cells;
        std::copy_n(density, n, heights.begin());
        std::iota(names.data(),
                  names.data() + n,
                  static_cast<double>(mesh.first_cell));
        graph.fetch_ghosts(heights.data());
        graph.fetch_ghosts(names.data());

        std::vector<unsigned int> uphill = steepest_neighbors(graph, floor);
        std::vector<unsigned int> exits;
        for (unsigned int i = 0; i < n; ++i)
          if (heights[i] > floor && (uphill[i] == i || uphill[i] >= n))
            {
              slope_of[i] = static_cast<int>(slopes.size());
              slopes.push_back(
                {names[i],
                 -1,
                 {heights[i], mesh.cell_center(i), mesh.cell_volume(i), 0}});
              exits.push_back(std::exchange(uphill[i], i));
            }
        for (unsigned int i = 0; i < n; ++i)
          if (heights[i] > floor)
            {
              Slope &slope = slopes[slope_of[i] = slope_of[root_of(uphill, i)]];
              slope.top.mass +=
                heights[i] * (mesh.is_uniform() ? slope.top.cell_volume :
                                                  mesh.cell_volume(i));
              names[i] = slope.name;
            }

        graph.fetch_ghosts(names.data());
        for (std::size_t k = 0; k < slopes.size(); ++k)
          slopes[k].continuation = exits[k] >= n ? names[exits[k]] : -1;
        for (const auto &[a, b] : graph.edges)
          if (const double pass = std::min(heights[a], heights[b]);
              names[a] != names[b] && pass > floor)
            {
              double &highest = passes[std::minmax(names[a], names[b])];
              highest         = std::max(highest, pass);
            }
      }

      std::vector<Slope> slopes;
      std::vector<int>   slope_of;
      Passes             passes;

    private:
      /// Among equal heights, the earlier cell counts as higher.
      std::vector<unsigned int>
      steepest_neighbors(const CellGraph &graph, const double floor) const
      {
        std::vector<unsigned int> uphill(heights.size());
        std::iota(uphill.begin(), uphill.end(), 0);
        const auto offer = [&](const unsigned int other, unsigned int &best) {
          if (heights[other] > heights[best] ||
              (heights[other] == heights[best] && names[other] < names[best]))
            best = other;
        };
        for (const auto &[a, b] : graph.edges)
          if (std::min(heights[a], heights[b]) > floor)
            {
              offer(b, uphill[a]);
              offer(a, uphill[b]);
            }
        return uphill;
      }

      std::vector<double> heights;
      std::vector<double> names;
    };

    /// The moat that a numerical Dirac mass digs is shallow: its rim stands up
    /// to 1.5 times as high, two or three cells from the summit. Ripples
    /// farther out are as shallow, and hold about a thousandth of the mass. The
    /// limits leave a margin.
    constexpr double most_rim_prominence = 2;
    constexpr double most_cells_to_rim   = 6;
    constexpr double most_ripple_share   = 0.01;

    /// Whether a @p peak is such a rim or ripple, beyond a @p pass of this
    /// height. In 2D and 3D, another Dirac mass must not be taken for one.
    bool
    is_in_wake(const Basins::Peak   &peak,
               const Basins::Peak   &higher,
               const double          pass,
               const double          total_mass,
               const Discretization &mesh)
    {
      const double reach_in_cells = peak.mass > most_ripple_share * total_mass ?
                                      most_cells_to_rim :
                                    mesh.dimension == 1 ? 24 :
                                                          12;
      return higher.height > 4 * peak.height &&
             peak.height < most_rim_prominence * pass &&
             (mesh.dimension == 1 ||
              peak.height * peak.cell_volume < 0.03 * peak.mass) &&
             way_between(peak.summit, higher.summit, mesh).norm() <
               reach_in_cells * std::pow(peak.cell_volume, 1. / mesh.dimension);
    }

    /// Minus the height and the two names, the highest first.
    std::vector<std::array<double, 3>>
    all_passes(const Passes &own, const Communicator &communicator)
    {
      std::vector<std::array<double, 3>> passes;
      for (const auto &[names, height] : own)
        passes.push_back({-height, names.first, names.second});
      passes = communicator.concatenate(std::move(passes));
      std::sort(passes.begin(), passes.end());
      return passes;
    }

    Basins::Basins(const Discretization &mesh,
                   const CellGraph      &graph,
                   const double *const   density,
                   const double          total_mass)
    {
      Landscape landscape(
        mesh, graph, density, 1e-6 * total_mass / mesh.volume);
      // Those of all ranks, in the order of their names.
      std::vector<Slope> slopes =
        mesh.communicator.concatenate(landscape.slopes);
      std::vector<unsigned int> parents(slopes.size());
      std::iota(parents.begin(), parents.end(), 0);
      const auto basin_of = [&](const double name) {
        return root_of(parents,
                       std::partition_point(slopes.begin(),
                                            slopes.end(),
                                            [=](const Slope &slope) {
                                              return slope.name < name;
                                            }) -
                         slopes.begin());
      };
      const auto join = [&](const unsigned int lower,
                            const unsigned int higher) {
        parents[lower] = higher;
        slopes[higher].top.mass += slopes[lower].top.mass;
      };

      for (unsigned int k = 0; k < slopes.size(); ++k)
        if (slopes[k].continuation >= 0)
          join(k, basin_of(slopes[k].continuation));
      for (const auto &[depth, first, second] :
           all_passes(landscape.passes, mesh.communicator))
        {
          unsigned int lower  = std::max(basin_of(first), basin_of(second));
          unsigned int higher = std::min(basin_of(first), basin_of(second));
          if (slopes[lower].top.height > slopes[higher].top.height)
            std::swap(lower, higher);
          if (const Peak &peak = slopes[lower].top;
              lower != higher &&
              (peak.height < -least_prominence * depth ||
               is_in_wake(peak, slopes[higher].top, -depth, total_mass, mesh) ||
               peak.mass < least_basin_share * total_mass))
            join(lower, higher);
        }

      const double lowest =
        MPI::min(kernels::extrema(density, mesh.n_local_cells).lowest,
                 mesh.communicator.get());
      std::vector<int> indices(slopes.size(), -1);
      for (unsigned int k = 0; k < slopes.size(); ++k)
        if (const Peak &peak = slopes[k].top;
            parents[k] == k && peak.height >= least_prominence * lowest &&
            peak.mass >= least_basin_share * total_mass)
          {
            indices[k] = static_cast<int>(peaks.size());
            peaks.push_back(peak);
          }

      std::vector<int> own_indices;
      for (const Slope &slope : landscape.slopes)
        own_indices.push_back(indices[basin_of(slope.name)]);
      owners = std::move(landscape.slope_of);
      for (int &owner : owners)
        owner = owner < 0 ? -1 : own_indices[owner];
    }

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
