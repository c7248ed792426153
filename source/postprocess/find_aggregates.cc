#include "postprocess/find_aggregates.h"

#include "base/reductions.h"
#include "kernels/arrays.h"
#include "kernels/scans.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

namespace coalesce
{
  namespace
  {
    constexpr double least_share = 1e-3;

    /// A peak is an aggregate if its core holds two thirds of the mass within
    /// its reach. At the moment of blow-up the density is like |x|^(-2/3), for
    /// which the share is 0.64; a resolved bump has about 0.27.
    constexpr long   core       = 4;
    constexpr long   reach      = 16;
    constexpr double core_share = 2. / 3;

    /// The cells around all possible peaks. Every rank gets them; they are few.
    class Neighborhoods
    {
    public:
      Neighborhoods(const Discretization &mesh,
                    const double *const   density,
                    const double          least_peak)
        : n_cells(mesh.n_cells)
        , is_uniform(mesh.is_uniform())
        , axis(mesh.bounding_box[0])
        , periodic(mesh.boundary == Boundary::periodic)
      {
        const double dx    = mesh.bounding_box[0].spacing();
        const auto   n     = static_cast<long>(mesh.n_local_cells);
        const auto   width = [&](const long i) {
          return mesh.is_uniform() ? dx : mesh.cell_volume(i);
        };
        const auto mass_in = [&](const long begin, const long end) {
          if (mesh.is_uniform())
            return kernels::scan_totals(density + begin, end - begin, 0)
                     .forward *
                   dx;
          double sum = 0;
          for (long i = begin; i < end; ++i)
            sum += density[i] * width(i);
          return sum;
        };

        std::vector<Cell> list;
        long              listed = 0;
        double            before = sum_below(mass_in(0, n), mesh.communicator);
        const auto        add_around = [&](const long i) {
          const long begin = std::max(listed, i - reach);
          before += mass_in(listed, begin);
          for (listed = begin; listed < std::min(i + reach + 1, n);
               before += density[listed] * width(listed), ++listed)
            list.push_back({static_cast<long>(mesh.first_cell + listed),
                            density[listed] * dx,
                            before,
                            width(listed) / dx,
                            mesh.cell_center(listed).x});
        };
        // A peak beyond an end may need the cells at that end.
        add_around(0);
        for (long first = 1; first < n - 1; first += 256)
          if (const long end = std::min(first + 256, n - 1);
              !mesh.is_uniform() ||
              kernels::extrema(density + first, end - first).highest * dx >=
                least_peak)
            for (long i = first; i < end; ++i)
              if (density[i] * width(i) >= least_peak &&
                  density[i] > density[i - 1] && density[i] >= density[i + 1])
                add_around(i);
        add_around(n - 1);

        for (const Cell &cell : mesh.communicator.concatenate(std::move(list)))
          cells.emplace_hint(cells.end(), cell.index, cell);
        for (const auto &[i, cell] : cells)
          if (cell.mass * cell.width >= least_peak && cell.mass > mass(i - 1) &&
              cell.mass >= mass(i + 1) && is_surrounded(i))
            peaks.push_back(i);
        std::stable_sort(peaks.begin(),
                         peaks.end(),
                         [&](const long a, const long b) {
                           return mass(a) > mass(b);
                         });
      }

      long
      wrapped(const long i) const
      {
        return periodic ? (i % n_cells + n_cells) % n_cells : i;
      }

      bool
      is_cell(const long i) const
      {
        return periodic || (0 <= i && i < n_cells);
      }

      /// What a cell of the bounding box would hold at the density of cell @p
      /// i.
      double
      mass(const long i) const
      {
        const auto cell = cells.find(wrapped(i));
        return cell == cells.end() ? 0 : cell->second.mass;
      }

      /// The width of cell @p i, in those of the bounding box.
      double
      width(const long i) const
      {
        return is_uniform ? 1 : cells.at(i).width;
      }

      /// How many of those lie between the centres of @p peak and the cell @p k
      /// further.
      double
      distance(const long peak, const long k) const
      {
        return is_uniform ?
                 k :
                 (cells.at(peak + k).center - cells.at(peak).center) /
                   axis.spacing();
      }

      /// The place at such a distance.
      double
      place(const long peak, const double distance) const
      {
        const double x = is_uniform ?
                           axis.center(peak + distance) :
                           cells.at(peak).center + distance * axis.spacing();
        return x + (x < axis.lower ? axis.length() :
                    x > axis.upper ? -axis.length() :
                                     0);
      }

      bool
      has(const long i) const
      {
        return cells.count(wrapped(i)) > 0;
      }

      double
      mass_before(const long i) const
      {
        return cells.at(wrapped(i)).before;
      }

      /// The local maxima, heaviest first.
      std::vector<long> peaks;
      long              n_cells;

    private:
      struct Cell
      {
        long   index;
        double mass;
        double before;
        double width;
        double center;
      };

      bool
      is_surrounded(const long i) const
      {
        return (!is_cell(i - 1) || has(i - 1)) &&
               (!is_cell(i + 1) || has(i + 1));
      }

      bool                 is_uniform;
      Axis                 axis;
      bool                 periodic;
      std::map<long, Cell> cells;
    };

    /// One side of a peak, down to where the density is lowest.
    struct Flank
    {
      long   width = 0;
      double background;
      bool   meets_another_peak = false;

      Flank(const Neighborhoods  &cells,
            const std::set<long> &taken,
            const long            peak,
            const int             side)
        : background(cells.mass(peak))
      {
        // A density that doubles again belongs to the next peak.
        for (long k = 1; k <= std::min(reach, (cells.n_cells - 1) / 2); ++k)
          {
            const long i = peak + side * k;
            if (!cells.is_cell(i))
              {
                // A wall cuts the flank short, above no background.
                background = 0;
                break;
              }
            meets_another_peak = taken.count(cells.wrapped(i)) > 0 ||
                                 cells.mass(i) > 2 * background;
            if (meets_another_peak)
              break;
            if (cells.mass(i) <= background)
              {
                background = cells.mass(i);
                width      = k;
              }
          }
      }
    };

    std::optional<Aggregate>
    examine(const Neighborhoods &cells, std::set<long> &taken, const long peak)
    {
      Flank left(cells, taken, peak, -1);
      Flank right(cells, taken, peak, 1);
      // The valley between two peaks that are about to merge is no background.
      for (Flank *const flank : {&left, &right})
        if (flank->meets_another_peak)
          flank->background = std::min(left.background, right.background);
      double in_core  = 0;
      double in_reach = 0;
      double excess   = 0;
      double moment   = 0;
      for (long k = -reach; k <= reach; ++k)
        {
          const double background =
            k < 0 ? left.background :
            k > 0 ? right.background :
                    (left.background + right.background) / 2;
          const double mass = -left.width <= k && k <= right.width ?
                                cells.mass(peak + k) :
                                background;
          // Behind a wall, the other side stands in as a mirror image.
          const double seen =
            cells.is_cell(peak + k) ? mass : cells.mass(peak - k);
          in_reach += seen;
          in_core += std::abs(k) <= core ? seen : 0;
          if (mass == background || !cells.has(peak + k))
            continue;
          const double surplus = (mass - background) * cells.width(peak + k);
          excess += surplus;
          moment += cells.distance(peak, k) * surplus;
        }
      if (in_core < core_share * in_reach || !(excess > 0))
        return {};

      for (long k = -left.width; k <= right.width; ++k)
        taken.insert(cells.wrapped(peak + k));
      double before = cells.mass_before(peak);
      for (long k = 1; k <= left.width; ++k)
        if (cells.has(peak - k))
          before -=
            (cells.mass(peak - k) - left.background) * cells.width(peak - k);
      return Aggregate{cells.place(peak, moment / excess), excess, before};
    }
  } // namespace

  std::vector<Aggregate>
  find_aggregates(const Discretization &mesh,
                  const double *const   density,
                  const double          total_mass)
  {
    const Neighborhoods cells(
      mesh, density, least_share * total_mass * core_share / (2 * core + 1));
    std::vector<Aggregate> aggregates;
    std::set<long>         taken;
    for (const long peak : cells.peaks)
      if (taken.count(peak) == 0)
        if (const auto aggregate = examine(cells, taken, peak);
            aggregate && aggregate->mass >= least_share * total_mass)
          aggregates.push_back(*aggregate);
    std::sort(aggregates.begin(),
              aggregates.end(),
              [](const Aggregate &a, const Aggregate &b) {
                return a.position < b.position;
              });

    const double origin =
      aggregates.empty() ? 0 : origin_of_masses(mesh, density);
    for (Aggregate &aggregate : aggregates)
      aggregate.mass_before -= origin;
    return aggregates;
  }



  /// Mass that crosses a periodic seam adds a constant to all cumulative
  /// masses. Counting from their mean over the mesh cancels it.
  double
  origin_of_masses(const Discretization &mesh, const double *const density)
  {
    if (mesh.boundary != Boundary::periodic)
      return 0;
    std::vector<double> share_beyond(mesh.n_local_cells);
    for (std::size_t i = 0; i < share_beyond.size(); ++i)
      share_beyond[i] = 1 - (mesh.first_cell + i + 0.5) / mesh.n_cells;
    return mesh.integral(density, share_beyond.data());
  }

  std::vector<Aggregate>
  find_aggregates(const Axis     &axis,
                  const Clusters &clusters,
                  const double    total_mass)
  {
    const std::vector<double> &x = clusters.positions;
    const double resolution      = 1e-13 * std::max(-axis.lower, axis.upper);
    std::vector<Aggregate> aggregates;
    double                 before = 0;
    for (std::size_t k = 0; k < x.size();)
      {
        Aggregate group = {x[k],
                           0,
                           before,
                           0,
                           clusters.y.empty() ? 0 : clusters.y[k],
                           clusters.z.empty() ? 0 : clusters.z[k]};
        do
          group.mass += clusters.masses[k++];
        while (k < x.size() && x[k] - x[k - 1] <= resolution &&
               clusters.y.empty());
        if (group.mass >=
            std::max(least_share * total_mass, 1.5 * clusters.grain))
          aggregates.push_back(group);
        before += group.mass;
      }
    return aggregates;
  }
} // namespace coalesce
