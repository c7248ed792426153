#include <coalesce/base/exceptions.h>
#include <coalesce/terms/fields.h>

#include "base/points.h"

#include <deal.II/base/mpi_remote_point_evaluation.h>
#include <deal.II/fe/fe.h>
#include <deal.II/fe/mapping.h>
#include <numeric>

namespace coalesce
{
  namespace
  {
    void
    require_component(const unsigned int component,
                      const unsigned int n_components)
    {
      if (component >= n_components)
        throw InputError("",
                         "a coefficient has no component " +
                           std::to_string(component) + "; they count from 0");
    }

    /// @p set_time is empty if the @p function does not depend on time.
    template <int dim>
    Coefficient
    function_coefficient(const dealii::Function<dim>       &function,
                         const unsigned int                 component,
                         const std::function<void(double)> &set_time)
    {
      require_component(component, function.n_components);
      Coefficient coefficient;
      coefficient.kind = Coefficient::Kind::function;
      coefficient.value.reset();
      coefficient.variables = {"x", "y", "z"};
      coefficient.variables.resize(dim);
      if (set_time)
        coefficient.variables.emplace_back("t");
      coefficient.function =
        [&function, component, set_time](const double *const *const arguments,
                                         const std::size_t          count,
                                         double *const              results) {
          for (std::size_t i = 0; i < count; ++i)
            {
              dealii::Point<dim> point;
              for (int d = 0; d < dim; ++d)
                point[d] = arguments[d][i];
              if (set_time)
                set_time(arguments[dim][i]);
              results[i] = function.value(point, component);
            }
        };
      return coefficient;
    }

    /// The values of a finite element field at fixed points, each of which may
    /// lie in cells of any rank. All members are collective.
    template <int dim>
    class FieldSampler
    {
    public:
      using Entry = std::function<double(dealii::types::global_dof_index)>;

      FieldSampler(const dealii::DoFHandler<dim> &dof_handler,
                   Entry                          entry,
                   const unsigned int             component,
                   const std::vector<Position>   &places)
        : dof_handler(dof_handler)
        , entry(std::move(entry))
        , component(component)
      {
        std::vector<dealii::Point<dim>> points(places.size());
        std::transform(
          places.begin(), places.end(), points.begin(), to_point<dim>);
        evaluation.reinit(points,
                          dof_handler.get_triangulation(),
                          dof_handler.get_fe()
                            .reference_cell()
                            .template get_default_linear_mapping<dim>());
      }

      /// A point between cells gets their mean, and one outside the mesh NaN.
      void
      get_values(double *const values) const
      {
        std::vector<double> in_cells;
        std::vector<double> buffer;
        evaluation.template evaluate_and_process<double>(
          in_cells, buffer, [this](const auto &results, const auto &cells) {
            evaluate(cells, results);
          });

        const std::vector<unsigned int> &starts = evaluation.get_point_ptrs();
        for (std::size_t k = 0; k + 1 < starts.size(); ++k)
          values[k] = std::accumulate(in_cells.begin() + starts[k],
                                      in_cells.begin() + starts[k + 1],
                                      0.) /
                      (starts[k + 1] - starts[k]);
      }

    private:
      using Evaluation = dealii::Utilities::MPI::RemotePointEvaluation<dim>;

      void
      evaluate(const typename Evaluation::CellData &cells,
               const dealii::ArrayView<double>     &results) const
      {
        std::vector<dealii::types::global_dof_index> dofs;
        for (std::size_t c = 0; c < cells.cells.size(); ++c)
          {
            const typename dealii::DoFHandler<dim>::active_cell_iterator cell(
              &dof_handler.get_triangulation(),
              cells.cells[c].first,
              cells.cells[c].second,
              &dof_handler);
            dofs.resize(cell->get_fe().n_dofs_per_cell());
            cell->get_dof_indices(dofs);
            for (unsigned int q = cells.reference_point_ptrs[c];
                 q < cells.reference_point_ptrs[c + 1];
                 ++q)
              {
                results[q] = 0;
                for (unsigned int i = 0; i < dofs.size(); ++i)
                  if (cell->get_fe().get_nonzero_components(i)[component])
                    results[q] +=
                      entry(dofs[i]) *
                      cell->get_fe().shape_value_component(
                        i, cells.reference_point_values[q], component);
              }
          }
      }

      const dealii::DoFHandler<dim> &dof_handler;
      Entry                          entry;
      unsigned int                   component;
      Evaluation                     evaluation;
    };

    template <int dim>
    Coefficient::Sampler
    sampler_of(const dealii::DoFHandler<dim>           &dof_handler,
               const typename FieldSampler<dim>::Entry &entry,
               const unsigned int                       component)
    {
      return
        [&dof_handler, entry, component](const std::vector<Position> &places) {
          return [sampler = std::make_shared<FieldSampler<dim>>(
                    dof_handler, entry, component, places)](
                   double *const values) { sampler->get_values(values); };
        };
    }
  } // namespace

  template <int dim>
  Coefficient
  as_coefficient(dealii::Function<dim> &function, const unsigned int component)
  {
    return function_coefficient(function,
                                component,
                                [&function](const double time) {
                                  function.set_time(time);
                                });
  }

  template <int dim>
  Coefficient
  as_coefficient(const dealii::Function<dim> &function,
                 const unsigned int           component)
  {
    return function_coefficient(function, component, {});
  }

  template <int dim>
  Coefficient
  internal::field_coefficient(
    const dealii::DoFHandler<dim>                                &dof_handler,
    const std::function<double(dealii::types::global_dof_index)> &entry,
    const unsigned int                                            component)
  {
    if (!dof_handler.has_active_dofs())
      throw InputError("",
                       "the DoFHandler of a coefficient has no degrees of "
                       "freedom yet; distribute them first");
    require_component(component, dof_handler.get_fe().n_components());
    if (!dof_handler.get_fe().is_primitive())
      throw InputError("",
                       "the element " + dof_handler.get_fe().get_name() +
                         " of a coefficient is not primitive; interpolate the "
                         "field to FE_Q or FE_DGQ");

    Coefficient coefficient;
    coefficient.kind = Coefficient::Kind::field;
    coefficient.value.reset();
    coefficient.sampler = sampler_of(dof_handler, entry, component);
    return coefficient;
  }

  template Coefficient
  as_coefficient(dealii::Function<1> &, unsigned int);
  template Coefficient
  as_coefficient(const dealii::Function<1> &, unsigned int);
  template Coefficient
  internal::field_coefficient(
    const dealii::DoFHandler<1> &,
    const std::function<double(dealii::types::global_dof_index)> &,
    unsigned int);
  template Coefficient
  as_coefficient(dealii::Function<2> &, unsigned int);
  template Coefficient
  as_coefficient(const dealii::Function<2> &, unsigned int);
  template Coefficient
  internal::field_coefficient(
    const dealii::DoFHandler<2> &,
    const std::function<double(dealii::types::global_dof_index)> &,
    unsigned int);
  template Coefficient
  as_coefficient(dealii::Function<3> &, unsigned int);
  template Coefficient
  as_coefficient(const dealii::Function<3> &, unsigned int);
  template Coefficient
  internal::field_coefficient(
    const dealii::DoFHandler<3> &,
    const std::function<double(dealii::types::global_dof_index)> &,
    unsigned int);
} // namespace coalesce
