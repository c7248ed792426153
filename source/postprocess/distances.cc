#include "postprocess/distances.h"

#include "base/reductions.h"
#include "base/sum.h"

#include <numeric>
#include <utility>

namespace coalesce
{
  namespace
  {
    /// The mass below a @p place, which is counted in cells, by the polynomial
    /// through the @p count nearest of the values @p on_faces.
    double
    interpolate_cumulative(const std::vector<double> &on_faces,
                           const double               place,
                           const long                 count)
    {
      const auto size  = static_cast<long>(on_faces.size());
      const long n     = std::min(count, size);
      const long near  = std::min(static_cast<long>(place), size - 1);
      const long first = std::clamp(near + 1 - n / 2, 0L, size - n);
      double     rise  = 0;
      for (long j = first; j < first + n && place != near; ++j)
        {
          double term = on_faces[j] - on_faces[near];
          for (long k = first; k < first + n; ++k)
            term *= k == j ? 1 : (place - k) / (j - k);
          rise += term;
        }
      return on_faces[near] + rise;
    }

    Measure
    marginal_of_box(const double *const   density,
                    const Discretization &mesh,
                    const unsigned int    axis)
    {
      const Axis &line   = mesh.bounding_box[axis];
      std::size_t stride = 1;
      for (unsigned int d = 0; d < axis; ++d)
        stride *= mesh.bounding_box[d].cells;
      const double        cross_section = mesh.cell_volume(0) / line.spacing();
      std::vector<double> averages(line.cells);
      for (std::size_t i = 0; i < mesh.n_local_cells; ++i)
        averages[(mesh.first_cell + i) / stride % line.cells] +=
          density[i] * cross_section;
      MPI::sum(averages, mesh.communicator.get(), averages);
      return Measure::from_cell_averages(line.lower, line.upper, averages);
    }

    Measure
    marginal_of_cells(const double *const   density,
                      const Discretization &mesh,
                      const unsigned int    axis)
    {
      std::vector<Measure::Piece> cells;
      for (std::size_t i = 0; i < mesh.n_local_cells; ++i)
        {
          kernels::Extrema extent;
          for (unsigned int v = 0; v < mesh.n_vertices(i); ++v)
            {
              const double x = coordinate(mesh.cell_vertex(i, v), axis);
              extent         = {std::min(extent.lowest, x),
                                std::max(extent.highest, x)};
            }

          // The centroid is kept, though a triangle's is not in the middle.
          const double center = coordinate(mesh.cell_center(i), axis);
          const double half =
            mesh.dimension == 1 ?
              0 :
              std::min(center - extent.lowest, extent.highest - center);
          cells.push_back({half > 0 ? center - half : extent.lowest,
                           half > 0 ? center + half : extent.highest,
                           density[i] * mesh.cell_volume(i)});
        }
      cells = mesh.communicator.concatenate(std::move(cells));

      // Where the density of the marginal steps, and by how much.
      std::vector<std::pair<double, double>> steps;
      for (const auto &[left, right, mass] : cells)
        {
          const double height = mass / (right - left);
          steps.insert(steps.end(), {{left, height}, {right, -height}});
        }
      std::sort(steps.begin(), steps.end());
      std::vector<Measure::Piece> pieces;
      Sum                         height;
      for (std::size_t k = 0; k + 1 < steps.size(); ++k)
        {
          height += steps[k].second;
          pieces.push_back({steps[k].first,
                            steps[k + 1].first,
                            std::max(height.value(), 0.) *
                              (steps[k + 1].first - steps[k].first)});
        }
      return Measure(pieces);
    }

    /// The cumulative mass of a density on equal cells.
    class Cumulative
    {
    public:
      Cumulative(const Measure &measure, const Axis &line)
        : line(line)
        , on_faces(line.cells + 1)
      {
        for (const auto &[left, right, mass] : measure.pieces())
          on_faces[1 + static_cast<std::size_t>(
                         ((left + right) / 2 - line.lower) / line.spacing())] +=
            mass;
        std::partial_sum(on_faces.begin(), on_faces.end(), on_faces.begin());
      }

      /// By the polynomial through the @p count nearest faces.
      double
      at(const double x, const long count) const
      {
        return interpolate_cumulative(on_faces,
                                      (x - line.lower) / line.spacing(),
                                      count);
      }

    private:
      Axis                line;
      std::vector<double> on_faces;
    };

    Measure
    padded(const Measure &measure, const Measure &other)
    {
      std::vector<Measure::Piece> pieces = measure.pieces();
      if (other.mass() > (1 + 1e-7) * measure.mass())
        {
          const double end =
            std::max(other.pieces().back().right,
                     pieces.empty() ? -HUGE_VAL : pieces.back().right);
          pieces.push_back({end, end, other.mass() - measure.mass()});
        }
      return Measure(pieces);
    }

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

    /// Along each axis a fine cell meets one coarse cell, or also the next. A
    /// bit of `choice` tells which is meant.
    void
    for_each_overlap_of_boxes(
      const Discretization                                        &fine,
      const Discretization                                        &coarse,
      const std::function<void(std::size_t, std::size_t, double)> &visit)
    {
      for (std::size_t cell = 0; cell < fine.n_cells; ++cell)
        for (unsigned int choice = 0; choice < 1U << fine.dimension; ++choice)
          {
            std::size_t rest   = cell;
            std::size_t other  = 0;
            std::size_t stride = 1;
            double      volume = fine.cell_volume(0);
            for (unsigned int d = 0; d < fine.dimension; ++d)
              {
                // In these units a fine cell is `to` long, and a coarse one
                // `from`.
                const std::size_t from     = fine.bounding_box[d].cells;
                const std::size_t to       = coarse.bounding_box[d].cells;
                const std::size_t start    = rest % from * to;
                const std::size_t in_first = std::min(from - start % from, to);
                const std::size_t shift    = (choice >> d) % 2;
                volume *=
                  static_cast<double>(shift == 0 ? in_first : to - in_first) /
                  to;
                other += (start / from + shift) * stride;
                stride *= to;
                rest /= from;
              }
            if (volume > 0)
              visit(cell, other, volume);
          }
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

      /// The number of cells that have been passed.
      std::size_t
      position() const
      {
        return next;
      }

      double
      volume(const std::size_t cell) const
      {
        return volumes[cell];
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

  std::vector<Measure>
  marginals_of(const Snapshot &snapshot, const Discretization &mesh)
  {
    std::vector<Measure> marginals;
    for (unsigned int axis = 0; axis < mesh.dimension; ++axis)
      if (const Clusters *const particles = snapshot.particles())
        marginals.push_back(
          Measure::from_particles(particles->along(axis), particles->masses));
      else
        marginals.push_back(
          (mesh.is_uniform() ? marginal_of_box : marginal_of_cells)(
            snapshot.density().data(), mesh, axis));
    return marginals;
  }

  double
  extrapolated_distance(const Measure &fine,
                        const Axis    &fine_line,
                        const Measure &coarse,
                        const Axis    &coarse_line,
                        const double   gain)
  {
    const Cumulative      own(fine, fine_line);
    const Cumulative      other(coarse, coarse_line);
    constexpr std::size_t samples = 4;
    double                sum     = 0;
    for (std::size_t k = 0; k < samples * fine_line.cells; ++k)
      {
        const double x      = fine_line.face((k + 0.5) / samples);
        const double smooth = own.at(x, 4);
        sum += std::abs(own.at(x, 2) - smooth -
                        (smooth - other.at(x, 4)) / (gain - 1));
      }
    return sum * fine_line.spacing() / samples;
  }



  std::pair<double, double>
  marginal_distances(const std::vector<Measure> &first,
                     const std::vector<Measure> &second)
  {
    std::pair<double, double> largest = {0, 0};
    for (std::size_t axis = 0; axis < std::min(first.size(), second.size());
         ++axis)
      if (first[axis].mass() + second[axis].mass() > 0)
        {
          const Measure one   = padded(first[axis], second[axis]);
          const Measure other = padded(second[axis], first[axis]);
          largest = {std::max(largest.first, wasserstein_1(one, other)),
                     std::max(largest.second, wasserstein_2(one, other))};
        }
    return largest;
  }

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

  void
  for_each_overlap(
    Discretization                                              &fine_mesh,
    Discretization                                              &coarse_mesh,
    const std::function<void(std::size_t, std::size_t, double)> &visit)
  {
    if (fine_mesh.is_uniform())
      return for_each_overlap_of_boxes(fine_mesh, coarse_mesh, visit);

    const std::vector<double> no_mass(
      std::max(fine_mesh.n_local_cells, coarse_mesh.n_local_cells));
    TreeWalk fine(fine_mesh, no_mass.data(), 1);
    TreeWalk coarse(coarse_mesh, no_mass.data(), 0);
    while (!fine.is_done() && !coarse.is_done())
      {
        const double      level        = std::min(fine.level(), coarse.level());
        const std::size_t first_fine   = fine.position();
        const std::size_t first_coarse = coarse.position();
        fine.take(level);
        const double whole = coarse.take(level).second;
        for (std::size_t i = first_fine; i < fine.position(); ++i)
          for (std::size_t j = first_coarse; j < coarse.position(); ++j)
            visit(i, j, fine.volume(i) * (coarse.volume(j) / whole));
      }
  }
} // namespace coalesce
