#include "discretization/general/general_mesh.h"

#include "base/deal_ii_versions.h"
#include "base/reductions.h"
#include "discretization/general/cell_transfer.h"
#include "discretization/general/reconstruction.h"
#include "discretization/general/stencil_mesh.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/hp/fe_collection.h>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// Raise @p wanted to the level, as a real number, at which each cell would
    /// just meet the tolerance. The mass that a linear density misplaces in a
    /// cell falls like its width to the power dim + 2.
    template <int dim>
    void
    raise_levels(const Stencil<dim>        &stencil,
                 const std::vector<double> &levels,
                 const Sections::Mesh      &settings,
                 const AdaptiveMesh::Guide &guide,
                 DistributedVector         &wanted)
    {
      const auto &[density, weights] = guide;
      Reconstruction<dim> linear(stencil);
      linear.fit(density);
      std::vector<double> magnitudes(density, density + stencil.n_owned);
      for (double &value : magnitudes)
        value = std::abs(value);
      const double allowed =
        settings.adaptivity.tolerance * stencil.integral(magnitudes.data());

      for (std::size_t cell = 0; cell < stencil.n_owned && allowed > 0; ++cell)
        {
          double misplaced = 0;
          for (const auto &neighbor : stencil.neighbors[cell])
            misplaced +=
              std::abs(linear.misfit(cell, neighbor.cell)) *
              std::min(stencil.volumes[cell], stencil.volumes[neighbor.cell]) /
              stencil.neighbors[cell].size();
          misplaced *= weights.empty() ? 1 : weights[cell];
          wanted.local_element(cell) = std::clamp<double>(
            levels[cell] + std::log2(misplaced / allowed) / (dim + 2),
            wanted.local_element(cell),
            settings.refinements + settings.adaptivity.levels);
        }
    }

    /// A StencilMesh on a Forest of its own.
    template <int dim>
    class GeneralMesh final : public StencilMesh<dim>,
                              public Triangulated<dim>,
                              public AdaptiveMesh
    {
    public:
      GeneralMesh(std::unique_ptr<Forest<dim>> given,
                  const Sections::Mesh        &settings,
                  const Communicator          &communicator)
        : StencilMesh<dim>({*given->triangulation, given->cells, communicator},
                           settings.boundary)
        , forest(std::move(given))
        , settings(settings)
      {
        this->geometry_warnings = forest->warnings;
      }

      AdaptiveMesh *
      adaptive() override
      {
        return settings.adaptivity.levels > 0 ? this : nullptr;
      }

      double
      fingerprint() const override
      {
        return forest->fingerprint;
      }

      const DoFHandler<dim> &
      get_dof_handler() const override
      {
        if (!dof_handler)
          distribute_dofs(dof_handler.emplace(*forest->triangulation));
        return *dof_handler;
      }

      std::optional<std::vector<int>>
      wanted_changes(const std::vector<Guide> &guides,
                     const bool                is_eager) const override
      {
        const Stencil<dim>       &stencil      = this->stencil;
        const std::vector<double> levels       = this->levels();
        const MPI_Comm            communicator = stencil.communicator.get();
        DistributedVector         wanted(stencil.partitioner);
        std::fill(wanted.begin(), wanted.end(), -HUGE_VAL);
        for (const Guide &guide : guides)
          raise_levels(stencil, levels, settings, guide, wanted);

        // Mass moves half a cell in a step. A new mesh keeps further ahead of
        // it than it must, and so lasts for a while.
        stencil.dilate(wanted, 2);
        bool is_urgent = false;
        for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
          is_urgent = is_urgent || levels[cell] < forest->least_level(cell) ||
                      wanted.local_element(cell) > levels[cell] + 0.5;
        is_urgent = MPI::logical_or(is_urgent, communicator);
        if (!is_urgent && !is_eager)
          return {};
        stencil.dilate(wanted, 2);

        // Whether a cell beside a finer one could be joined would depend on the
        // partition.
        DistributedVector finest(stencil.partitioner);
        std::copy(levels.begin(), levels.end(), finest.begin());
        stencil.dilate(finest, dim);

        std::vector<int> changes(stencil.n_owned);
        double           n_changes = 0;
        for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
          {
            const double excess   = wanted.local_element(cell) - levels[cell];
            const bool   may_join = levels[cell] > forest->least_level(cell) &&
                                  finest.local_element(cell) == levels[cell];
            changes[cell] =
              excess > 0 || levels[cell] < forest->least_level(cell) ? 1 :
              may_join && excess < -1.2                              ? -1 :
                                                                       0;
            n_changes += changes[cell] > 0 ? 1 : changes[cell] < 0 ? 0.1 : 0;
          }
        if (is_urgent || MPI::sum(n_changes, communicator) >
                           0.02 * stencil.partitioner->size())
          return changes;
        return {};
      }

      void
      change_levels(const std::vector<int>           &changes,
                    std::vector<std::vector<double>> &arrays) override
      {
        const double n_halved =
          MPI::sum<double>(std::count(changes.begin(), changes.end(), 1),
                           this->communicator.get());
        forest->require_memory(this->n_cells + ((1 << dim) - 1) * n_halved,
                               "Mesh/Adaptivity/Tolerance");

        std::vector<CellTransfer<dim>> transfers;
        transfers.reserve(arrays.size());
        for (const std::vector<double> &values : arrays)
          transfers.emplace_back(this->stencil, forest->keys, values);
        forest->change_levels(changes);
        follow_forest();
        for (std::size_t k = 0; k < arrays.size(); ++k)
          arrays[k] = transfers[k].values_on(this->stencil, forest->keys);
      }

      std::vector<double>
      levels() const override
      {
        std::vector<double> result;
        result.reserve(forest->cells.size());
        for (const auto &cell : forest->cells)
          result.push_back(cell->level());
        return result;
      }

      void
      restore(const std::vector<double> &all_levels) override
      {
        forest->require_memory(all_levels.size(), "Mesh/Adaptivity/Tolerance");
        forest->restore(all_levels);
        follow_forest();
      }

    private:
      void
      follow_forest()
      {
        this->stencil = Stencil<dim>(*forest->triangulation,
                                     forest->cells,
                                     this->communicator);
        this->take_cells_from_stencil();
        if (dof_handler)
          distribute_dofs(*dof_handler);
      }

      void
      distribute_dofs(DoFHandler<dim> &handler) const
      {
        hp::FECollection<dim>             elements;
        const std::vector<ReferenceCell> &shapes =
          forest->triangulation->get_reference_cells();
        for (const ReferenceCell &shape : shapes)
          if (shape.is_hyper_cube())
            elements.push_back(FE_DGQ<dim>(0));
          else
            elements.push_back(FE_SimplexDGP<dim>(0));

        const auto with_dofs = [&](const auto &cell) {
          return typename DoFHandler<dim>::active_cell_iterator(
            forest->triangulation.get(),
            cell->level(),
            cell->index(),
            &handler);
        };
        if (shapes.size() > 1)
          for (const auto &cell : forest->cells)
            with_dofs(cell)->set_active_fe_index(
              cell->reference_cell() == shapes[0] ? 0 : 1);
        handler.distribute_dofs(elements);

        std::vector<types::global_dof_index> numbers(forest->cells.size());
        std::vector<types::global_dof_index> dof(1);
        for (std::size_t k = 0; k < numbers.size(); ++k)
          {
            with_dofs(forest->cells[k])->get_dof_indices(dof);
            numbers[handler.locally_owned_dofs().index_within_set(dof[0])] =
              this->first_cell + k;
          }
        handler.renumber_dofs(numbers);
      }

      std::unique_ptr<Forest<dim>>           forest;
      Sections::Mesh                         settings;
      mutable std::optional<DoFHandler<dim>> dof_handler;
    };
  } // namespace

  template <int dim>
  std::shared_ptr<Discretization>
  make_general_mesh(const Sections::Mesh &mesh,
                    const Communicator   &communicator)
  {
    if (mesh.boundary == Boundary::periodic)
      throw InputError("Mesh/Boundary",
                       "only a box of equal cells can be periodic; choose "
                       "walls, or Geometry = box with no Adaptivity");
    return std::make_shared<GeneralMesh<dim>>(
      std::make_unique<Forest<dim>>(mesh, communicator), mesh, communicator);
  }

  template <int dim>
  MatchedMesh
  match_general_mesh(const DoFHandler<dim> &dof_handler,
                     const Boundary         boundary)
  {
    const Triangulation<dim> &triangulation = dof_handler.get_triangulation();
    MatchedMesh               match;
    std::vector<typename Triangulation<dim>::active_cell_iterator> cells;
    std::vector<types::global_dof_index>                           dof(1);
    bool is_supported = true;
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          cells.emplace_back(&triangulation, cell->level(), cell->index());
          cell->get_dof_indices(dof);
          match.dofs.push_back(dof[0]);
          is_supported =
            is_supported &&
            (cell->n_vertices() == dim + 1 || cell->n_vertices() == 1U
                                                                      << dim) &&
            (cell->level() == 0 || cell->parent()->n_children() == 1U << dim);
        }

    const Communicator communicator =
      Communicator::duplicate_of(communicator_of(triangulation));
    if (MPI::logical_or(!is_supported, communicator.get()))
      throw InputError(
        "",
        "the mesh has wedges, pyramids or cells that were halved along some "
        "axes only; use other cells, and refine them isotropically");

    match.discretization = std::make_shared<StencilMesh<dim>>(
      Stencil<dim>(triangulation, cells, communicator), boundary);
    for (std::size_t k = 0; k < cells.size(); ++k)
      match.cells.push_back(match.discretization->first_cell + k);
    return match;
  }

  template std::shared_ptr<Discretization>
  make_general_mesh<1>(const Sections::Mesh &, const Communicator &);
  template std::shared_ptr<Discretization>
  make_general_mesh<2>(const Sections::Mesh &, const Communicator &);
  template std::shared_ptr<Discretization>
  make_general_mesh<3>(const Sections::Mesh &, const Communicator &);
  template MatchedMesh
  match_general_mesh(const DoFHandler<1> &, Boundary);
  template MatchedMesh
  match_general_mesh(const DoFHandler<2> &, Boundary);
  template MatchedMesh
  match_general_mesh(const DoFHandler<3> &, Boundary);
} // namespace coalesce
