#include "discretization/general/forest.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/reductions.h"
#include "geometry/box.h"
#include "geometry/coarse_mesh.h"

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>

#include <numeric>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// The second part of a key has this many bits.
    constexpr unsigned int n_bits = 60;

    /// p4est's limit, and on a line that of double precision.
    template <int dim>
    constexpr unsigned int deepest_level = dim == 1 ? 40 :
                                           dim == 2 ? 29 :
                                                      18;

    /// A wall that is refined so much more than the coarsest cells has a
    /// sixteenth of their error.
    constexpr unsigned int levels_at_curved_walls = 2;

    /// How far the key advances over a cell of this @p level.
    template <int dim>
    std::uint64_t
    key_length(const unsigned int level)
    {
      return std::uint64_t{1} << (n_bits - dim * level);
    }

    template <int dim, typename Iterator, typename Visit>
    void
    visit_leaves(const Iterator &cell, const CellKey &key, const Visit &visit)
    {
      if (cell->is_active())
        return visit(typename Triangulation<dim>::active_cell_iterator(cell),
                     key);
      for (unsigned int child = 0; child < cell->n_children(); ++child)
        visit_leaves<dim>(cell->child(child),
                          {key[0],
                           key[1] + child * key_length<dim>(cell->level() + 1)},
                          visit);
    }

    /// The coarse cells along Hilbert's curve, or from left to right.
    template <int dim>
    std::vector<unsigned int>
    sort_coarse_cells(const Triangulation<dim> &coarse)
    {
      std::vector<Point<dim>> centers;
      for (const auto &cell : coarse.cell_iterators_on_level(0))
        centers.push_back(cell->center());
      std::vector<unsigned int> order(centers.size());
      std::iota(order.begin(), order.end(), 0);

      if constexpr (dim == 1)
        std::sort(order.begin(),
                  order.end(),
                  [&](const unsigned int a, const unsigned int b) {
                    return centers[a][0] < centers[b][0];
                  });
      else
        {
          // The vertices keep the box around the curve from being flat.
          for (const Point<dim> &vertex : coarse.get_vertices())
            centers.push_back(vertex);
          constexpr int resolution = n_bits / dim;
          const auto    places =
            Utilities::inverse_Hilbert_space_filling_curve(centers, resolution);
          std::stable_sort(order.begin(),
                           order.end(),
                           [&](const unsigned int a, const unsigned int b) {
                             return Utilities::pack_integers<dim>(places[a],
                                                                  resolution) <
                                    Utilities::pack_integers<dim>(places[b],
                                                                  resolution);
                           });
        }
      return order;
    }
  } // namespace

  template <int dim>
  Forest<dim>::Forest(const Sections::Mesh &settings,
                      const Communicator   &communicator)
    : base_level(settings.refinements)
    , wall_level(base_level + (settings.adaptivity.is_nested ?
                                 std::min(settings.adaptivity.levels,
                                          levels_at_curved_walls) :
                                 0))
    , communicator(communicator)
  {
    if (!settings.geometry)
      {
        double n_cells = 1;
        for (const Axis &axis : box_axes(settings, dim))
          n_cells *= axis.cells >> settings.refinements;
        require_memory(n_cells, "Mesh/Cells");
      }

    Triangulation<dim> coarse(
      dim == 1 && settings.adaptivity.levels > 0 ?
        Triangulation<dim>::limit_level_difference_at_vertices :
        Triangulation<dim>::none);
    communicator.together(
      [&] { warnings = make_coarse_mesh(settings, coarse); });

    const bool has_cubes = coarse.all_reference_cells_are_hyper_cube();
    if (settings.adaptivity.levels > 0 && (!has_cubes || coarse.n_levels() > 1))
      throw InputError("Mesh/Adaptivity/Levels",
                       has_cubes ?
                         "the geometry has refined its mesh already; set this "
                         "to 0, or leave all refinement to the parameters" :
                         "triangles and tetrahedra cannot adapt; set this to "
                         "0, or use quadrilaterals or hexahedra");
    // deal.II 9.4 tangles such a mesh.
    if (settings.refinements > 0 && coarse.get_reference_cells().size() > 1)
      throw InputError(
        "Mesh/Refinements",
        "a mixture of triangles and quadrilaterals cannot be refined; set this "
        "to 0, and make the mesh itself finer");
    // Ranks name their cells to one another by deal.II's CellId.
    constexpr unsigned int deepest_cell_id = 29;
    const bool             is_limited_by_ranks =
      communicator.size() > 1 && deepest_level<dim> > deepest_cell_id;
    const unsigned int deepest =
      is_limited_by_ranks ? deepest_cell_id : deepest_level<dim>;
    if (coarse.n_levels() - 1 + settings.refinements +
          settings.adaptivity.levels >
        deepest)
      throw InputError(
        settings.adaptivity.levels > 0 ? "Mesh/Adaptivity/Levels" :
                                         "Mesh/Refinements",
        "a cell can be halved " + std::to_string(deepest) + " times in all" +
          (is_limited_by_ranks ? " on several ranks; use fewer, or one rank" :
                                 "; use fewer"));

    is_distributed = dim > 1 && has_cubes && coarse.n_levels() == 1;
    require_memory(std::ldexp(coarse.n_active_cells(),
                              dim * settings.refinements),
                   "Mesh/Refinements");
    distribute(coarse);
    if (wall_level > base_level && dim > 1)
      triangulation->signals.pre_refinement.connect(
        [this] { straighten_cells(); });
    triangulation->refine_global(settings.refinements);
    list_own_cells();

    if (MPI::logical_or(cells.empty(), communicator.get()))
      throw InputError(
        "Mesh/Refinements",
        "the " + std::to_string(triangulation->n_global_active_cells()) +
          " cells are too few for " + std::to_string(communicator.size()) +
          " ranks; raise this, or use fewer ranks");
  }

  template <int dim>
  unsigned int
  Forest<dim>::least_level(const std::size_t number) const
  {
    const Cell &cell = cells[number];
    if (dim == 1 || !cell->at_boundary())
      return base_level;
    typename Triangulation<dim>::cell_iterator root = cell;
    while (root->level() > 0)
      root = root->parent();
    for (const unsigned int f : cell->face_indices())
      if (cell->at_boundary(f) &&
          root->face(f)->manifold_id() != numbers::flat_manifold_id)
        return wall_level;
    return base_level;
  }

  template <int dim>
  void
  Forest<dim>::straighten_cells()
  {
    for (const auto &cell : triangulation->active_cell_iterators())
      if (const unsigned int level = cell->level(); level >= base_level)
        {
          [[maybe_unused]] const auto straighten = [&](const auto &side) {
            if (level >= wall_level || !side->at_boundary())
              side->set_manifold_id(numbers::flat_manifold_id);
          };
          cell->set_manifold_id(numbers::flat_manifold_id);
          if constexpr (dim > 1)
            for (const auto &face : cell->face_iterators())
              straighten(face);
          if constexpr (dim == 3)
            for (const unsigned int l : cell->line_indices())
              straighten(cell->line(l));
        }
  }

  template <int dim>
  void
  Forest<dim>::require_memory(const double       n_cells,
                              const std::string &parameter) const
  {
    // Of a mesh that every rank has, the Triangulation is a quarter.
    const double share = is_distributed ? 1. / communicator.size() :
                                          0.25 + 0.75 / communicator.size();
    require_bytes(share * n_cells * general_bytes_per_cell(dim),
                  communicator,
                  parameter,
                  "use fewer than these " + rounded(n_cells, 3) + " cells");
    if (n_cells > limits::cells)
      throw InputError(parameter,
                       "more than " + to_text(limits::cells) +
                         " cells in all; use fewer");
  }

  template <int dim>
  void
  Forest<dim>::distribute(const Triangulation<dim> &coarse)
  {
    if constexpr (dim > 1)
      if (is_distributed)
        {
          auto forest =
            std::make_unique<parallel::distributed::Triangulation<dim>>(
              communicator.get());
          forest->copy_triangulation(coarse);
          const auto &trees =
            forest->get_p4est_tree_to_coarse_cell_permutation();
          roots.assign(trees.begin(), trees.end());
          triangulation = std::move(forest);
        }

    if (!is_distributed)
      {
        using Shared = parallel::shared::Triangulation<dim>;
        roots        = sort_coarse_cells(coarse);
        triangulation =
          std::make_unique<Shared>(communicator.get(),
                                   Triangulation<dim>::none,
                                   /*allow_artificial_cells=*/true,
                                   Shared::partition_custom_signal);
        triangulation->signals.create.connect([this] { assign_owners(); });
        triangulation->signals.post_refinement.connect(
          [this] { assign_owners(); });
        triangulation->copy_triangulation(coarse);
      }

    for (std::size_t k = 0; k < roots.size(); ++k)
      {
        const typename Triangulation<dim>::cell_iterator cell(&coarse,
                                                              0,
                                                              roots[k]);
        for (const unsigned int v : cell->vertex_indices())
          for (int d = 0; d < dim; ++d)
            fingerprint += std::abs(cell->vertex(v)[d]) *
                             (2 + std::sin(k + 0.3 * v + 0.7 * d)) +
                           cell->vertex(v)[d] / 2;
      }
  }

  template <int dim>
  template <typename Visit>
  void
  Forest<dim>::for_each_cell(const Visit &visit) const
  {
    for (std::uint64_t k = 0; k < roots.size(); ++k)
      visit_leaves<dim>(typename Triangulation<dim>::cell_iterator(
                          triangulation.get(), 0, roots[k]),
                        {k, 0},
                        visit);
  }

  template <int dim>
  void
  Forest<dim>::assign_owners()
  {
    std::uint64_t       number = 0;
    types::subdomain_id owner  = 0;
    for_each_cell([&](const Cell &cell, const CellKey & /*key*/) {
      const bool follows_sibling =
        dim == 1 && cell->level() > 0 &&
        cell->parent()->child(0)->is_active() &&
        cell->parent()->child_index(0) != cell->index();
      if (!follows_sibling)
        owner = number * communicator.size() / triangulation->n_active_cells();
      cell->set_subdomain_id(owner);
      ++number;
    });
  }

  template <int dim>
  void
  Forest<dim>::list_own_cells()
  {
    cells.clear();
    keys.clear();
    for_each_cell([&](const Cell &cell, const CellKey &key) {
      if (!cell->is_locally_owned())
        return;
      cells.push_back(cell);
      keys.push_back(key);
    });
  }

  template <int dim>
  void
  Forest<dim>::change_levels(const std::vector<int> &changes)
  {
    const auto flag = [](const Cell &cell, const double change) {
      if (change > 0)
        cell->set_refine_flag();
      else if (change < 0)
        cell->set_coarsen_flag();
    };

    if (is_distributed)
      for (std::size_t k = 0; k < cells.size(); ++k)
        flag(cells[k], changes[k]);
    else
      {
        const std::vector<double> all_changes =
          communicator.concatenate({changes.begin(), changes.end()});
        std::size_t k = 0;
        for_each_cell([&](const Cell &cell, const CellKey & /*key*/) {
          flag(cell, all_changes[k++]);
        });
      }
    triangulation->execute_coarsening_and_refinement();
    list_own_cells();
  }

  template <int dim>
  void
  Forest<dim>::restore(const std::vector<double> &all_levels)
  {
    const RunError misfit("the checkpoint's cells are not those of this "
                          "geometry; start again with --overwrite");

    std::vector<CellKey> all_keys = {{0, 0}};
    for (const double level : all_levels)
      {
        if (!(0 <= level && level <= deepest_level<dim>))
          throw misfit;
        const std::uint64_t next = all_keys.back()[1] + key_length<dim>(level);
        all_keys.push_back(
          {all_keys.back()[0] + (next >> n_bits), next % key_length<dim>(0)});
      }
    if (all_keys.back() != CellKey{roots.size(), 0})
      throw misfit;

    for (unsigned int pass = 0; pass <= 4 * deepest_level<dim>; ++pass)
      {
        std::vector<int> changes;
        for (std::size_t k = 0; k < cells.size(); ++k)
          changes.push_back(
            all_levels[std::upper_bound(
                         all_keys.begin(), all_keys.end(), keys[k]) -
                       all_keys.begin() - 1] -
            cells[k]->level());
        if (!MPI::logical_or(changes != std::vector<int>(changes.size()),
                             communicator.get()))
          return;
        change_levels(changes);
      }
    throw misfit;
  }

  template class Forest<1>;
  template class Forest<2>;
  template class Forest<3>;
} // namespace coalesce
