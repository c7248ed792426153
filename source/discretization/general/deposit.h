#pragma once

#include "base/points.h"
#include "base/reductions.h"
#include "discretization/general/stencil.h"
#include "model/cell_averages.h"

#include <deal.II/numerics/rtree.h>

namespace coalesce
{
  namespace internal
  {
    /// Weights that sum to one and make the mean of the @p offsets zero. They
    /// have the form exp(mu . x - 10 |x|^2), which is symmetric where the
    /// points are, and nearly all in the closest. mu minimises the convex
    /// logarithm of their sum.
    template <int dim>
    std::vector<double>
    centering_weights(const std::vector<dealii::Tensor<1, dim>> &offsets)
    {
      std::vector<double> weights(offsets.size());
      const auto          weigh = [&](const dealii::Tensor<1, dim> &mu) {
        for (std::size_t k = 0; k < weights.size(); ++k)
          weights[k] = (mu - 10 * offsets[k]) * offsets[k];
        const double largest =
          *std::max_element(weights.begin(), weights.end());
        double sum = 0;
        for (double &weight : weights)
          sum += weight = std::exp(weight - largest);
        for (double &weight : weights)
          weight /= sum;
        return largest + std::log(sum);
      };

      // Newton's method, with short steps where it is far from its goal or
      // there is none.
      dealii::Tensor<1, dim> mu;
      for (int iteration = 0; iteration < 100; ++iteration)
        {
          const double           before = weigh(mu);
          dealii::Tensor<1, dim> mean;
          for (std::size_t k = 0; k < weights.size(); ++k)
            mean += weights[k] * offsets[k];
          if (mean.norm() < 1e-14)
            break;

          dealii::Tensor<2, dim> curvature;
          for (std::size_t k = 0; k < weights.size(); ++k)
            curvature +=
              weights[k] * outer_product(offsets[k] - mean, offsets[k] - mean);
          for (int d = 0; d < dim; ++d)
            curvature[d][d] += mean.norm() / 100;
          dealii::Tensor<1, dim> step = -invert(curvature) * mean;
          while (weigh(mu + step) > before + 1e-13 * (1 + std::abs(before)))
            step /= 2;
          mu += step;
        }
      weigh(mu);
      return weights;
    }

    template <int dim>
    class Depositor
    {
    public:
      explicit Depositor(const Stencil<dim> &stencil)
        : stencil(stencil)
      {
        std::vector<std::pair<dealii::BoundingBox<dim>, unsigned int>> boxes;
        for (unsigned int cell = 0; cell < stencil.n_owned; ++cell)
          {
            std::vector<dealii::Point<dim>> corners;
            for (const Position &vertex : stencil.vertices[cell])
              corners.push_back(to_point<dim>(vertex));
            boxes.emplace_back(dealii::BoundingBox<dim>(corners), cell);

            // A cell takes part in what lies up to its own width away.
            auto &[lower, upper] = boxes.back().first.get_boundary_points();
            const dealii::Tensor<1, dim> widths = 1.001 * (upper - lower);
            lower -= widths;
            upper += widths;
          }
        tree = pack_rtree(boxes);
      }

      /// Returns false if the mass is outside the mesh.
      bool
      add(const DiracMass &dirac, double *const density) const
      {
        const dealii::Point<dim>  place = to_point<dim>(dirac.position);
        std::vector<unsigned int> cells;
        double                    size = 0;
        for (auto found =
               tree.qbegin(boost::geometry::index::intersects(place));
             found != tree.qend();
             ++found)
          {
            cells.push_back(found->second);
            if (contains(found->second, place))
              size = std::max(size, stencil.size(found->second));
          }
        size = MPI::max(size, stencil.communicator.get());
        if (size == 0)
          return false;

        std::sort(cells.begin(), cells.end());
        std::vector<double> coordinates;
        for (const unsigned int cell : cells)
          for (int d = 0; d < dim; ++d)
            coordinates.push_back((stencil.centers[cell][d] - place[d]) / size);
        coordinates = stencil.communicator.concatenate(std::move(coordinates));
        std::vector<dealii::Tensor<1, dim>> offsets(coordinates.size() / dim);
        for (std::size_t k = 0; k < coordinates.size(); ++k)
          offsets[k / dim][k % dim] = coordinates[k];

        const std::vector<double> weights = centering_weights(offsets);
        const std::size_t first = sum_below(cells.size(), stencil.communicator);
        for (std::size_t k = 0; k < cells.size(); ++k)
          density[cells[k]] +=
            dirac.mass * weights[first + k] / stencil.volumes[cells[k]];
        return true;
      }

    private:
      /// Faces that are not flat leave slits between the cells, so only walls
      /// are taken exactly.
      bool
      contains(const unsigned int cell, const dealii::Point<dim> &place) const
      {
        const auto sides = stencil.sides[cell];
        return std::all_of(sides.begin(), sides.end(), [&](const auto &side) {
          const auto &face = stencil.faces[side.face];
          return side.sign * (place - face.center) * face.normal <=
                 (dim == 3 && !stencil.is_wall(side.face) ? 0.05 : 1e-6) *
                   stencil.size(cell);
        });
      }

      const Stencil<dim>                                              &stencil;
      dealii::RTree<std::pair<dealii::BoundingBox<dim>, unsigned int>> tree;
    };
  } // namespace internal

  /// Add Dirac masses to the cell averages @p density. Each is shared among the
  /// cells around it, so that its position is kept unless it lies between them
  /// and a wall. Throws an InputError for @p parameter if one is outside the
  /// mesh. Collective.
  template <int dim>
  void
  deposit(const Stencil<dim>           &stencil,
          const std::vector<DiracMass> &diracs,
          const std::string            &parameter,
          double *const                 density)
  {
    if (diracs.empty())
      return;
    const internal::Depositor<dim> depositor(stencil);
    for (const DiracMass &dirac : diracs)
      if (!depositor.add(dirac, density))
        throw InputError(parameter,
                         "the Dirac mass at " +
                           place_text(
                             to_position(to_point<dim>(dirac.position))) +
                           " lies outside the mesh, whose walls are straight "
                           "between its vertices; move it inside");
  }
} // namespace coalesce
