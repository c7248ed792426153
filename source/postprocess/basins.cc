#include "postprocess/basins.h"

#include "base/disjoint_sets.h"
#include "base/reductions.h"
#include "postprocess/find_aggregates.h"

#include <map>
#include <numeric>

namespace coalesce
{
  namespace
  {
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

    /// A numerical Dirac mass digs a moat, whose rim is no peak. In 2D and 3D,
    /// another Dirac mass must not pass for that.
    bool
    is_in_wake(const Basins::Peak   &peak,
               const Basins::Peak   &higher,
               const Discretization &mesh)
    {
      return higher.height > 4 * peak.height &&
             (mesh.dimension == 1 ||
              peak.height * peak.cell_volume < 0.03 * peak.mass) &&
             way_between(peak.summit, higher.summit, mesh).norm() <
               (mesh.dimension == 1 ? 24 : 12) *
                 std::pow(peak.cell_volume, 1. / mesh.dimension);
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
  } // namespace

  Basins::Basins(const Discretization &mesh,
                 const CellGraph      &graph,
                 const double *const   density,
                 const double          total_mass)
  {
    Landscape landscape(mesh, graph, density, 1e-6 * total_mass / mesh.volume);
    // Those of all ranks, in the order of their names.
    std::vector<Slope> slopes = mesh.communicator.concatenate(landscape.slopes);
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
    const auto join = [&](const unsigned int lower, const unsigned int higher) {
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
            lower != higher && (peak.height < -least_prominence * depth ||
                                is_in_wake(peak, slopes[higher].top, mesh) ||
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
} // namespace coalesce
