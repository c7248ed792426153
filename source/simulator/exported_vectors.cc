#include "simulator/exported_vectors.h"

#include "postprocess/solution_fields.h"

#include <deal.II/dofs/dof_accessor.h>

namespace coalesce
{
  template <int dim>
  const DistributedVector &
  ExportedVectors<dim>::get(const std::string &name)
  {
    const std::vector<double> values = present_values(name);
    auto &[vector, revision]         = vectors[name];
    if (std::exchange(revision, mesh.revision) != mesh.revision)
      vector.reinit(locally_owned_cells(mesh),
                    ghost_cells(),
                    mesh.communicator.get());

    vector.zero_out_ghost_values();
    std::copy(values.begin(), values.end(), vector.begin());
    vector.update_ghost_values();
    return vector;
  }

  template <int dim>
  void
  ExportedVectors<dim>::update()
  {
    for (const auto &entry : vectors)
      get(entry.first);
  }

  template <int dim>
  std::vector<double>
  ExportedVectors<dim>::present_values(const std::string &name) const
  {
    // This one needs no field.
    if (name == "density")
      return {snapshot.density().begin(), snapshot.density().end()};

    Report report;
    SolutionFields().evaluate(snapshot, report);
    std::vector<std::string> names;
    for (Report::Field &field : report.fields)
      for (std::size_t c = 0; c < field.components.size(); ++c)
        if (names.emplace_back(field.column_name(c)) == name)
          return std::move(field.components[c]);
    throw InputError("",
                     "there is no vector " + in_quotes(name) +
                       "; this run has " + join(names, ", "));
  }

  template <int dim>
  dealii::IndexSet
  ExportedVectors<dim>::ghost_cells() const
  {
    dealii::IndexSet                             ghosts(mesh.n_cells);
    std::vector<dealii::types::global_dof_index> dof(1);
    if (mesh.communicator.size() > 1)
      for (const auto &cell : dynamic_cast<const Triangulated<dim> &>(mesh)
                                .get_dof_handler()
                                .active_cell_iterators())
        if (cell->is_ghost())
          {
            cell->get_dof_indices(dof);
            ghosts.add_index(dof[0]);
          }
    return ghosts;
  }

  template class ExportedVectors<1>;
  template class ExportedVectors<2>;
  template class ExportedVectors<3>;
} // namespace coalesce
