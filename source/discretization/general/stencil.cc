#include "discretization/general/stencil.h"

#include "base/points.h"
#include "base/reductions.h"
#include "base/sum.h"
#include "discretization/general/cell_faces.h"
#include "model/cell_averages.h"
#include "model/cell_map.h"

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_tools.h>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// Fills a Stencil, one of its parts after another.
    template <int dim>
    class Builder
    {
    public:
      Builder(const Triangulation<dim>     &triangulation,
              const std::vector<Cell<dim>> &cells,
              Stencil<dim>                 &stencil)
        : triangulation(triangulation)
        , cells(cells)
        , stencil(stencil)
      {}

      void
      build()
      {
        number_cells();
        measure_cells();
        stencil.communicator.together([&] { make_faces(); });
        make_sides();
        fit_gradients();
        measure_extent();
      }

    private:
      using Number = types::global_dof_index;
      using Face   = typename Stencil<dim>::Face;

      void
      number_cells()
      {
        const MPI_Comm communicator = stencil.communicator.get();
        const Number   first = sum_below(cells.size(), stencil.communicator);
        numbers.assign(triangulation.n_active_cells(),
                       dealii::numbers::invalid_dof_index);
        for (std::size_t k = 0; k < cells.size(); ++k)
          numbers[cells[k]->active_cell_index()] = first + k;

        std::map<Number, Cell<dim>> ghosts;
        if (const auto *const shared =
              dynamic_cast<const parallel::shared::Triangulation<dim> *>(
                &triangulation);
            shared != nullptr && !shared->with_artificial_cells())
          {
            // Without artificial cells, all others are ghosts, and deal.II
            // exchanges nothing.
            MPI::min(numbers, communicator, numbers);
            for (const Cell<dim> &cell :
                 GridTools::compute_active_cell_halo_layer(
                   triangulation, IteratorFilters::LocallyOwnedCell()))
              ghosts[numbers[cell->active_cell_index()]] = cell;
          }
        else if (stencil.communicator.size() > 1)
          GridTools::exchange_cell_data_to_ghosts<Number, Triangulation<dim>>(
            triangulation,
            [&](const Cell<dim> &cell) {
              return numbers[cell->active_cell_index()];
            },
            [&](const Cell<dim> &cell, const Number &number) {
              numbers[cell->active_cell_index()] = number;
              ghosts[number]                     = cell;
            });

        IndexSet owned(MPI::sum<Number>(cells.size(), communicator));
        IndexSet ghost_numbers(owned.size());
        owned.add_range(first, first + cells.size());
        known_cells = cells;
        for (const auto &[number, cell] : ghosts)
          {
            ghost_numbers.add_index(number);
            known_cells.push_back(cell);
          }
        stencil.partitioner = std::make_shared<MPI::Partitioner>(owned,
                                                                 ghost_numbers,
                                                                 communicator);

        indices.resize(numbers.size());
        for (std::size_t k = 0; k < known_cells.size(); ++k)
          indices[known_cells[k]->active_cell_index()] = k;
      }

      void
      measure_cells()
      {
        for (const Cell<dim> &cell : known_cells)
          {
            const std::vector<Position> vertices = vertices_of<dim>(cell);
            const auto [centroid, volume] =
              CellMap<dim>(vertices).centroid_and_volume();
            stencil.centers.push_back(to_point<dim>(centroid));
            stencil.volumes.push_back(volume);
            if (cell->is_locally_owned())
              stencil.vertices.push_back(vertices);
          }
      }

      void
      make_faces()
      {
        std::vector<Face> walls;
        for (unsigned int k = 0; k < cells.size(); ++k)
          for_each_side<dim>(
            cells[k], [&](const Cell<dim> &neighbor, const auto &geometry) {
              const unsigned int other = indices[neighbor->active_cell_index()];
              if (other < k)
                return;

              const auto [normal, center] = measure_face<dim>(geometry);
              Face face                   = {
                                  k, other, normal.norm(), normal / normal.norm(), center};
              if (numbers[neighbor->active_cell_index()] <
                  numbers[cells[k]->active_cell_index()])
                std::swap(face.inner, face.outer);
              orient(face);
              (other == k ? walls : stencil.faces).push_back(face);
            });

        stencil.first_wall = stencil.faces.size();
        stencil.faces.insert(stencil.faces.end(), walls.begin(), walls.end());
      }

      void
      orient(Face &face)
      {
        const double inner =
          (face.center - stencil.centers[face.inner]) * face.normal;
        const double outer =
          face.inner == face.outer ?
            inner :
            (stencil.centers[face.outer] - face.center) * face.normal;
        if (!(inner * outer > 0))
          throw InputError(
            "Mesh/Geometry",
            "the cell at " + place_text(to_position(face.center)) +
              " is inverted, flat or far from convex; correct its vertices");
        face.normal *= inner > 0 ? 1 : -1;
        least_width =
          std::min({least_width, 2 * std::abs(inner), 2 * std::abs(outer)});
        least_area = std::min(least_area, face.area);
      }

      void
      make_sides()
      {
        std::vector<std::vector<typename Stencil<dim>::Side>> sides(
          known_cells.size());
        for (unsigned int f = 0; f < stencil.faces.size(); ++f)
          {
            const Face &face = stencil.faces[f];
            sides[face.inner].push_back({f, face.outer, 1});
            if (!stencil.is_wall(f))
              sides[face.outer].push_back({f, face.inner, -1});
          }
        for (std::size_t k = 0; k < cells.size(); ++k)
          stencil.sides.push_back(sides[k]);
      }

      /// The second ring of a simplex touches it, and so lies among the ghosts.
      std::vector<typename Stencil<dim>::Neighbor>
      cells_around(const unsigned int k) const
      {
        std::vector<typename Stencil<dim>::Neighbor> around;
        const auto add = [&](const Cell<dim> &cell, const auto & /*face*/) {
          const unsigned int index = indices[cell->active_cell_index()];
          if (!cell->is_artificial() && index != k &&
              std::none_of(
                around.begin(), around.end(), [=](const auto &known) {
                  return known.cell == index;
                }))
            around.push_back({index, {}});
        };

        for_each_side<dim>(cells[k], add);
        if (!cells[k]->reference_cell().is_hyper_cube())
          for (std::size_t n = 0, n_adjacent = around.size(); n < n_adjacent;
               ++n)
            for_each_side<dim>(known_cells[around[n].cell],
                               [&](const Cell<dim> &cell, const auto &face) {
                                 if (do_touch(cells[k], cell))
                                   add(cell, face);
                               });
        return around;
      }

      static bool
      do_touch(const Cell<dim> &first, const Cell<dim> &second)
      {
        for (const unsigned int v : first->vertex_indices())
          for (const unsigned int w : second->vertex_indices())
            if (first->vertex_index(v) == second->vertex_index(w))
              return true;
        return false;
      }

      void
      fit_gradients()
      {
        for (unsigned int k = 0; k < cells.size(); ++k)
          {
            auto           around = cells_around(k);
            Tensor<2, dim> moments;
            for (auto &[cell, weight] : around)
              {
                const Tensor<1, dim> offset =
                  stencil.centers[cell] - stencil.centers[k];
                weight = offset / offset.norm_square();
                moments += outer_product(weight, offset);
              }

            // Where the mesh is one cell thick, the neighbours say nothing of
            // the slope across it.
            if (determinant(moments) < 1e-6)
              for (int d = 0; d < dim; ++d)
                moments[d][d] += 1e-6;
            const Tensor<2, dim> inverse = invert(moments);
            for (auto &neighbor : around)
              neighbor.weight = inverse * neighbor.weight;
            stencil.neighbors.push_back(around);
          }
      }

      void
      measure_extent()
      {
        const MPI_Comm communicator = stencil.communicator.get();
        auto          &extent       = stencil.extent;
        extent.least_width          = MPI::min(least_width, communicator);
        extent.least_area           = MPI::min(least_area, communicator);
        extent.volume =
          stencil.integral(std::vector<double>(cells.size(), 1).data());
        for (int d = 0; d < dim; ++d)
          {
            kernels::Extrema range;
            for (const Cell<dim> &cell : cells)
              for (const unsigned int v : cell->vertex_indices())
                range = {std::min(range.lowest, cell->vertex(v)[d]),
                         std::max(range.highest, cell->vertex(v)[d])};
            const double lower = MPI::min(range.lowest, communicator);
            const double upper = MPI::max(range.highest, communicator);
            extent.box[d]      = Axis::whole(
              lower,
              upper,
              std::max(1., std::round((upper - lower) / extent.least_width)));
          }
      }

      const Triangulation<dim>     &triangulation;
      const std::vector<Cell<dim>> &cells;
      Stencil<dim>                 &stencil;

      /// This rank's cells and its ghosts.
      std::vector<Cell<dim>> known_cells;

      /// For each active cell, its number in the whole mesh and its index among
      /// the known ones.
      std::vector<Number>       numbers;
      std::vector<unsigned int> indices;

      double least_width = std::numeric_limits<double>::infinity();
      double least_area  = least_width;
    };
  } // namespace

  template <int dim>
  Stencil<dim>::Stencil(
    const Triangulation<dim> &triangulation,
    const std::vector<typename Triangulation<dim>::active_cell_iterator> &cells,
    Communicator communicator)
    : communicator(std::move(communicator))
    , n_owned(cells.size())
  {
    Builder<dim>(triangulation, cells, *this).build();
  }

  template <int dim>
  double
  Stencil<dim>::integral(const double *const first,
                         const double *const second) const
  {
    Sum sum;
    for (std::size_t cell = 0; cell < n_owned; ++cell)
      sum +=
        first[cell] * (second != nullptr ? second[cell] : 1) * volumes[cell];
    return MPI::sum(sum.value(), communicator.get());
  }

  template <int dim>
  void
  Stencil<dim>::fill(DistributedVector  &vector,
                     const double *const values) const
  {
    std::copy_n(values, n_owned, vector.begin());
    vector.update_ghost_values();
  }

  template <int dim>
  void
  Stencil<dim>::dilate(DistributedVector &values,
                       const unsigned int n_times) const
  {
    std::vector<double> raised(n_owned);
    for (unsigned int pass = 0; pass < n_times; ++pass)
      {
        values.update_ghost_values();
        const double *const old = values.begin();
        for (std::size_t cell = 0; cell < n_owned; ++cell)
          {
            double largest = old[cell];
            for (const Neighbor &neighbor : neighbors[cell])
              largest = std::max(largest, old[neighbor.cell]);
            raised[cell] = largest;
          }
        std::copy(raised.begin(), raised.end(), values.begin());
      }
  }

  template struct Stencil<1>;
  template struct Stencil<2>;
  template struct Stencil<3>;
} // namespace coalesce
