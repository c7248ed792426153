#pragma once

#include <coalesce/base/exceptions.h>
#include <coalesce/model/settings.h>

#include <deal.II/base/point.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/vector_operation.h>

#include <functional>
#include <memory>
#include <type_traits>
#include <vector>

namespace coalesce
{
  /// @cond internal
  class Discretization;
  class FunctionTable;
  /// @endcond

  /// Your own mesh, as our operators see it. Their vectors are any of
  /// deal.II's, in the numbering of your DoFHandler; those that they write must
  /// have no ghost entries. Copies are cheap and share their data, and what is
  /// made from a mesh keeps a copy. On a distributed mesh, all ranks make every
  /// call of an operator together.
  template <int dim>
  class FiniteVolumeMesh
  {
  public:
    /// @p dof_handler must have FE_DGQ(0), or FE_SimplexDGP(0) on simplices.
    /// The cells may be distorted or locally refined, in any order and
    /// partition. Equal rectangles that fill a box get faster schemes, and only
    /// they can be periodic. Make a new object after refining or renumbering.
    explicit FiniteVolumeMesh(const dealii::DoFHandler<dim> &dof_handler,
                              Boundary boundary = Boundary::walls);

    /// @cond internal
    const Discretization &
    discretization() const
    {
      return *shared_discretization;
    }

    /// Throw an InputError unless @p other is a copy of this object.
    void
    require_same(const FiniteVolumeMesh &other) const;

    /// Those of the user's cells on this rank, and values on them in the
    /// discretization's order.
    const std::vector<dealii::types::global_dof_index> &
    owned_dofs(std::size_t vector_size) const;
    std::vector<double>
    to_our_order(const std::vector<double> &values) const;

    /// The values of a @p vector in the discretization's order.
    template <typename VectorType>
    std::vector<double>
    read(const VectorType &vector) const
    {
      const auto         &dofs = owned_dofs(vector.size());
      std::vector<double> values(dofs.size());
      for (std::size_t k = 0; k < dofs.size(); ++k)
        values[k] = vector(dofs[k]);
      return to_our_order(values);
    }

    /// Let @p change work on the values of @p vector in that order. If it
    /// throws, a user's vector stays as it was.
    template <typename VectorType, typename Change>
    void
    modify(VectorType &vector, const Change &change) const
    {
      std::vector<double> values = read(vector);
      change(values.data());
      values           = to_users_order(values);
      const auto &dofs = owned_dofs(vector.size());
      for (std::size_t k = 0; k < dofs.size(); ++k)
        vector(dofs[k]) = values[k];
      vector.compress(dealii::VectorOperation::insert);
    }
    /// @endcond

  protected:
    /// For UniformMesh.
    FiniteVolumeMesh(const dealii::DoFHandler<dim> &dof_handler,
                     Boundary                       boundary,
                     bool                           must_be_uniform);

  private:
    std::vector<double>
    to_users_order(const std::vector<double> &values) const;

    struct Numbering;
    std::shared_ptr<const Discretization> shared_discretization;
    std::shared_ptr<Numbering>            numbering;
  };

  /// A FiniteVolumeMesh of equal rectangles that fill a box.
  template <int dim>
  class UniformMesh : public FiniteVolumeMesh<dim>
  {
  public:
    /// Throws an InputError for any other mesh.
    explicit UniformMesh(const dealii::DoFHandler<dim> &dof_handler,
                         const Boundary boundary = Boundary::walls)
      : FiniteVolumeMesh<dim>(dof_handler, boundary, true)
    {}
  };
} // namespace coalesce
