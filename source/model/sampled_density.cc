#include "model/sampled_density.h"

#include "model/cell_averages.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <tuple>

namespace coalesce
{
  namespace
  {
    /// Give one value to the coordinates along @p axis that differ in their
    /// last digits only: those whose gaps are a hundred times below all other
    /// gaps.
    void
    snap_to_lattice(std::vector<DensityTable::Row> &rows, const int axis)
    {
      std::vector<double> places;
      places.reserve(rows.size());
      for (const DensityTable::Row &row : rows)
        places.push_back(coordinate(row.position, axis));
      std::sort(places.begin(), places.end());
      places.erase(std::unique(places.begin(), places.end()), places.end());

      std::vector<double> gaps(places.size());
      std::adjacent_difference(places.begin(), places.end(), gaps.begin());
      gaps[0] = 0;
      std::sort(gaps.begin(), gaps.end());
      double slight = 0;
      for (std::size_t k = 1; k + 1 < gaps.size(); ++k)
        if (gaps[k + 1] > 100 * gaps[k] &&
            gaps[k] < 1e-3 * std::max(-places.front(), places.back()))
          slight = gaps[k];

      std::vector<double> snapped = places;
      for (std::size_t k = 1; k < places.size(); ++k)
        snapped[k] =
          places[k] - places[k - 1] <= slight ? snapped[k - 1] : places[k];
      for (DensityTable::Row &row : rows)
        {
          double &place = coordinate(row.position, axis);
          place =
            snapped[std::lower_bound(places.begin(), places.end(), place) -
                    places.begin()];
        }
    }

    bool
    fills_lattice(const std::vector<DensityTable::Row> &rows)
    {
      std::array<std::set<double>, 3> places;
      for (const DensityTable::Row &row : rows)
        for (int d = 0; d < 3; ++d)
          places[d].insert(coordinate(row.position, d));
      return 1. * places[0].size() * places[1].size() * places[2].size() ==
             rows.size();
    }

    /// The rows, with their coordinates snapped along as few axes as will fill
    /// a lattice.
    std::vector<DensityTable::Row>
    on_lattice(const std::vector<DensityTable::Row> &rows)
    {
      for (const std::vector<int> &axes :
           {std::vector<int>{}, {0}, {1}, {0, 1}, {2}, {0, 1, 2}})
        {
          std::vector<DensityTable::Row> snapped = rows;
          for (const int axis : axes)
            snap_to_lattice(snapped, axis);
          if (fills_lattice(snapped))
            return snapped;
        }
      return rows;
    }

    /// Whether @p nodes are the centres of equal cells that fill the @p axis.
    bool
    are_pixel_centers(const std::vector<double> &nodes, const Axis &axis)
    {
      // As a share of a pixel. Tables often have only a few digits.
      constexpr double tolerance = 0.05;

      const Axis pixels = Axis::whole(axis.lower, axis.upper, nodes.size());
      for (std::size_t k = 0; k < nodes.size(); ++k)
        if (std::abs(nodes[k] - pixels.center(k)) >
            tolerance * pixels.spacing())
          return false;
      return true;
    }
  } // namespace



  template <int dim>
  SampledDensity<dim>::SampledDensity(const DensityTable &table)
    : constant_on_cells(table.kind == DensityTable::Kind::cell_averages)
  {
    using Row         = DensityTable::Row;
    const auto before = [](const Row &a, const Row &b) {
      return std::tie(a.position.z, a.position.y, a.position.x) <
             std::tie(b.position.z, b.position.y, b.position.x);
    };
    // In rows that ascend, the same x twice is a jump.
    const bool may_jump =
      dim == 1 && !constant_on_cells &&
      std::is_sorted(table.rows.begin(), table.rows.end(), before);
    std::vector<Row> rows = dim == 1 ? table.rows : on_lattice(table.rows);
    std::stable_sort(rows.begin(), rows.end(), before);
    const std::size_t gap = may_jump ? 2 : 1;
    for (std::size_t k = gap; k < rows.size(); ++k)
      if (!before(rows[k - gap], rows[k]))
        table.refuse(
          rows[k].line,
          place_text(rows[k].position) + " is also in line " +
            std::to_string(rows[k - gap].line) +
            (dim == 1 ?
               "; remove one, or set Dimension = 2 for a table in the plane" :
               "; remove one"));

    std::size_t lattice_size = 1;
    for (int d = 0; d < dim; ++d)
      {
        for (const Row &row : rows)
          nodes[d].push_back(coordinate(row.position, d));
        std::sort(nodes[d].begin(), nodes[d].end());
        if (nodes[d].front() == nodes[d].back())
          table.refuse(rows[0].line,
                       "a density needs samples at two places at least; for a "
                       "Dirac mass, name the column 'mass'");
        if (dim > 1)
          nodes[d].erase(std::unique(nodes[d].begin(), nodes[d].end()),
                         nodes[d].end());
        lattice_size *= nodes[d].size();
      }
    if (lattice_size != rows.size())
      table.refuse(table.rows.back().line,
                   "the samples do not fill a rectangular lattice; give a row "
                   "for every " +
                     std::string(dim == 2 ? "pair of x and y" :
                                            "triple of x, y and z"));
    for (const Row &row : rows)
      values.push_back(row.value);
  }

  template <int dim>
  std::size_t
  SampledDensity<dim>::stride(const int d) const
  {
    std::size_t product = 1;
    for (int before = 0; before < dim; ++before)
      product *= before < d ? nodes[before].size() : 1;
    return product;
  }

  template <int dim>
  void
  SampledDensity<dim>::cover_whole_pixels(const Axes<dim> &domain)
  {
    // Two samples alone may as well be the ends of a step.
    bool has_pixels = false;
    for (int d = 0; d < dim; ++d)
      if (nodes[d].size() > 2 && are_pixel_centers(nodes[d], domain[d]))
        has_pixels = true;
    if (constant_on_cells || !has_pixels)
      return;

    for (int d = 0; d < dim; ++d)
      if (are_pixel_centers(nodes[d], domain[d]))
        {
          const std::size_t   step  = stride(d);
          const std::size_t   block = step * nodes[d].size();
          std::vector<double> padded;
          for (std::size_t start = 0; start < values.size(); start += block)
            {
              const double *const first = values.data() + start;
              padded.insert(padded.end(), first, first + step);
              padded.insert(padded.end(), first, first + block);
              padded.insert(padded.end(), first + block - step, first + block);
            }
          values = std::move(padded);
          nodes[d].insert(nodes[d].begin(), domain[d].lower);
          nodes[d].push_back(domain[d].upper);
        }
  }

  template <int dim>
  std::optional<int>
  SampledDensity<dim>::axis_cut_short(const Axes<dim> &domain) const
  {
    // A gap of this share of the domain comes from printing six digits, and a
    // value of this share of the largest is the end of a tail.
    constexpr double negligible_gap   = 1e-5;
    constexpr double negligible_value = 1e-6;

    const double least =
      negligible_value * *std::max_element(values.begin(), values.end());
    for (int d = 0; d < dim; ++d)
      {
        const double      gap         = negligible_gap * domain[d].length();
        const bool        starts_late = extent(d).first > domain[d].lower + gap;
        const bool        ends_early = extent(d).second < domain[d].upper - gap;
        const std::size_t step       = stride(d);
        for (std::size_t k = 0; k < values.size(); ++k)
          if (const std::size_t node = k / step % nodes[d].size();
              values[k] > least &&
              ((starts_late && node == 0) ||
               (ends_early && node + 1 == nodes[d].size())))
            return d;
      }
    return std::nullopt;
  }

  template <int dim>
  std::pair<double, double>
  SampledDensity<dim>::extent(const int d) const
  {
    return {stretch(d, 0).first, stretch(d, nodes[d].size() - 1).second};
  }

  template <int dim>
  std::pair<double, double>
  SampledDensity<dim>::stretch(const int d, const std::size_t k) const
  {
    const std::vector<double> &x = nodes[d];
    if (!constant_on_cells)
      return {x[k], x[std::min(k + 1, x.size() - 1)]};
    const double previous = k > 0 ? x[k - 1] : 2 * x[0] - x[1];
    const double next     = k + 1 < x.size() ? x[k + 1] : 2 * x[k] - x[k - 1];
    return {(previous + x[k]) / 2, (x[k] + next) / 2};
  }

  template <int dim>
  std::vector<typename SampledDensity<dim>::Share>
  SampledDensity<dim>::shares(const int d, const Axis &axis) const
  {
    std::vector<Share> result;
    for (std::size_t k = 0, start = 0; k < nodes[d].size(); ++k)
      {
        const auto [left, right] = stretch(d, k);
        while (start < axis.count && axis.face(axis.first + start + 1) <= left)
          ++start;
        for (std::size_t i = start; left < right && i < axis.count &&
                                    axis.face(axis.first + i) < right;
             ++i)
          {
            const double from = std::max(left, axis.face(axis.first + i));
            const double to   = std::min(right, axis.face(axis.first + i + 1));
            const double weight = (to - from) / axis.spacing();
            const double towards_next =
              constant_on_cells ? 0 : ((from + to) / 2 - left) / (right - left);
            result.push_back({i, k, weight * (1 - towards_next)});
            if (!constant_on_cells)
              result.push_back({i, k + 1, weight * towards_next});
          }
      }
    return result;
  }

  template <int dim>
  void
  SampledDensity<dim>::add_cell_averages(const Axes<dim> &axes,
                                         double *const    averages) const
  {
    std::array<std::vector<Share>, 3> along;
    along.fill({{0, 0, 1.}});
    for (int d = 0; d < dim; ++d)
      along[d] = shares(d, axes[d]);

    constexpr int second = dim > 1 ? 1 : 0;
    for (const Share &z : along[2])
      for (const Share &y : along[1])
        for (const Share &x : along[0])
          averages[(z.cell * axes[second].count + y.cell) * axes[0].count +
                   x.cell] +=
            x.weight * y.weight * z.weight *
            values[(z.sample * nodes[second].size() + y.sample) *
                     nodes[0].size() +
                   x.sample];
  }

  template <int dim>
  double
  SampledDensity<dim>::operator()(const Position &position) const
  {
    std::array<std::size_t, dim> below;
    std::array<double, dim>      towards_next;
    for (int d = 0; d < dim; ++d)
      {
        const std::vector<double> &x     = nodes[d];
        const double               place = coordinate(position, d);
        if (place < stretch(d, 0).first ||
            place > stretch(d, x.size() - 1).second)
          return 0;
        const std::size_t k = below[d] =
          std::upper_bound(x.begin() + 1, x.end() - 1, place) - x.begin() - 1;
        const double fraction =
          x[k + 1] > x[k] ? (place - x[k]) / (x[k + 1] - x[k]) : 0;
        towards_next[d] = !constant_on_cells ? fraction :
                          fraction < 0.5     ? 0 :
                                               1;
      }

    double sum = 0;
    for (int corner = 0; corner < 1 << dim; ++corner)
      {
        double      weight = 1;
        std::size_t index  = 0;
        for (int d = dim - 1; d >= 0; --d)
          {
            const bool is_next = (corner >> d & 1) != 0;
            weight *= is_next ? towards_next[d] : 1 - towards_next[d];
            index = index * nodes[d].size() + below[d] + (is_next ? 1 : 0);
          }
        sum += weight * values[index];
      }
    return sum;
  }

  template <int dim>
  double
  SampledDensity<dim>::mass_in(const Axes<dim> &axes) const
  {
    Axes<dim> box;
    double    volume = 1;
    for (int d = 0; d < dim; ++d)
      {
        box[d] = Axis::whole(axes[d].lower, axes[d].upper, 1);
        volume *= box[d].length();
      }
    double average = 0;
    add_cell_averages(box, &average);
    return average * volume;
  }

  template <int dim>
  double
  SampledDensity<dim>::fraction_outside(const Axes<dim> &axes) const
  {
    Axes<dim> own_box;
    for (int d = 0; d < dim; ++d)
      own_box[d] = Axis::whole(extent(d).first, extent(d).second, 1);
    const double all = mass_in(own_box);
    return all > 0 ? 1 - mass_in(axes) / all : 0;
  }

  template class SampledDensity<1>;
  template class SampledDensity<2>;
  template class SampledDensity<3>;
} // namespace coalesce
