#pragma once

#include <coalesce/terms/coefficient.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>

// deal.II's functions and finite element fields as coefficients. A coefficient
// refers to its arguments, so they must outlive it.
namespace coalesce
{
  /// One @p component of a @p function, whose time is set before each call.
  template <int dim>
  Coefficient
  as_coefficient(dealii::Function<dim> &function, unsigned int component = 0);

  /// The same for a function that does not depend on time.
  template <int dim>
  Coefficient
  as_coefficient(const dealii::Function<dim> &function,
                 unsigned int                 component = 0);

  /// A temporary function would not last.
  template <int dim>
  Coefficient
  as_coefficient(const dealii::Function<dim> &&function,
                 unsigned int                  component = 0) = delete;

  /// @cond internal
  namespace internal
  {
    template <int dim>
    Coefficient
    field_coefficient(
      const dealii::DoFHandler<dim>                                &dof_handler,
      const std::function<double(dealii::types::global_dof_index)> &entry,
      unsigned int                                                  component);
  }
  /// @endcond

  /// One @p component of a finite element field. Its mesh may be any that
  /// covers ours, with the same ranks. A distributed @p vector must have the
  /// entries of all locally relevant degrees of freedom. It is read anew in
  /// each call of an Evolution, but the @p dof_handler must not change.
  template <int dim, typename VectorType>
  Coefficient
  as_coefficient(const dealii::DoFHandler<dim> &dof_handler,
                 const VectorType              &vector,
                 const unsigned int             component = 0)
  {
    return internal::field_coefficient(
      dof_handler,
      [&vector](const dealii::types::global_dof_index index) -> double {
        return vector(index);
      },
      component);
  }
} // namespace coalesce
