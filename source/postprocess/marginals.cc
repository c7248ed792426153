#include "postprocess/marginals.h"

#include "base/reductions.h"
#include "base/sum.h"
#include "postprocess/cumulative_mass.h"

#include <numeric>

namespace coalesce
{
  namespace
  {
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
} // namespace coalesce
