#include <coalesce/operators/transport.h>

#include "kernels/processor.h"
#include "operators/arguments.h"

namespace coalesce
{
  /// The scheme, with a table of the law that holds the present field.
  template <int dim>
  class TransportOperator<dim>::Data
  {
  public:
    Data(const FiniteVolumeMesh<dim>       &mesh,
         std::shared_ptr<const VelocityLaw> given_law,
         const Sections::Macroscopic       &settings,
         const std::optional<double>        fixed_bound)
      : mesh(mesh)
      , law(std::move(given_law))
      , settings(settings)
      , is_bound_fixed(fixed_bound.has_value())
    {
      checked_flux(settings.scheme);
      if (!law)
        throw InputError(
          "",
          "the velocity law is null; pass one such as VelocityLaws::linear()");
      if (settings.scheme == Scheme::lax_friedrichs && !is_bound_fixed)
        throw InputError("",
                         "Lax-Friedrichs needs a bound on all future fields; "
                         "give one, or choose upwind or second order");

      if (fixed_bound)
        {
          require_within("the bound on the field",
                         *fixed_bound,
                         0,
                         std::numeric_limits<double>::infinity());
          tabulate_up_to(*fixed_bound);
        }
    }

    /// The range of @p field, for which the scheme is then ready.
    FieldRange
    prepare_for(const FaceField<dim> &field)
    {
      mesh.require_same(field.get_mesh());
      FieldRange range =
        checked_range(*field.data(),
                      mesh.discretization(),
                      is_bound_fixed ? bound :
                                       std::numeric_limits<double>::infinity());
      // A table's error is relative to its range, so that follows the field
      // down too.
      if (const double strongest = largest_magnitude(range);
          !is_bound_fixed &&
          (!scheme || strongest > bound || strongest < bound / 100))
        tabulate_up_to(1.25 * strongest);

      // Rounding may take a field past its bound.
      for (int d = 0; d < dim; ++d)
        range[d] = {std::max(range[d].lowest, -bound),
                    std::min(range[d].highest, bound)};
      return range;
    }

    bool
    is_of_first_order() const
    {
      return settings.scheme != Scheme::second_order;
    }

    /// Whether nothing moves in a field of this @p range. The table would give
    /// a speed of the size of its error.
    bool
    is_at_rest(const FieldRange &range) const
    {
      return settings.scheme != Scheme::lax_friedrichs &&
             largest_magnitude(range) == 0 && law->value(0) == 0;
    }

    std::optional<FunctionTable>     table;
    std::unique_ptr<TransportScheme> scheme;
    /// The density before a step that cannot be taken in place.
    AlignedArray previous;

  private:
    void
    tabulate_up_to(const double new_bound)
    {
      scheme.reset();
      bound  = new_bound;
      table  = tabulate(*law, table_margin(dim) * bound);
      scheme = mesh.discretization().make_transport(*table, settings);
    }

    FiniteVolumeMesh<dim>              mesh;
    std::shared_ptr<const VelocityLaw> law;
    Sections::Macroscopic              settings;
    bool                               is_bound_fixed;
    double                             bound = 0;
  };

  template <int dim>
  TransportOperator<dim>::TransportOperator(
    const FiniteVolumeMesh<dim>       &mesh,
    std::shared_ptr<const VelocityLaw> law,
    const Scheme                       scheme)
    : mesh(mesh)
    , data(std::make_unique<Data>(mesh,
                                  std::move(law),
                                  Sections::Macroscopic{scheme},
                                  std::nullopt))
  {}

  template <int dim>
  TransportOperator<dim>::TransportOperator(
    const FiniteVolumeMesh<dim>       &mesh,
    std::shared_ptr<const VelocityLaw> law,
    const Sections::Macroscopic       &settings,
    const double                       field_bound)
    : mesh(mesh)
    , data(std::make_unique<Data>(mesh, std::move(law), settings, field_bound))
  {}

  template <int dim>
  TransportOperator<dim>::TransportOperator(TransportOperator &&) noexcept =
    default;

  template <int dim>
  TransportOperator<dim> &
  TransportOperator<dim>::operator=(TransportOperator &&) noexcept = default;

  template <int dim>
  TransportOperator<dim>::~TransportOperator() = default;

  template <int dim>
  double
  TransportOperator<dim>::step_limit(const FaceField<dim> &field)
  {
    const FieldRange range = data->prepare_for(field);
    return data->is_at_rest(range) ?
             HUGE_VAL :
             data->scheme->step_limit_in(*field.data(), range, 0);
  }

  template <int dim>
  bool
  TransportOperator<dim>::advance_cells(const Stage           stage,
                                        const FaceField<dim> &field,
                                        const double          time_step,
                                        const double         *source,
                                        double *const         result)
  {
    require_within("the time step", time_step, 0);
    const FieldRange                     range = data->prepare_for(field);
    const FaceVector                    &u     = *field.data();
    std::optional<TransportScheme::Step> step  = admissible_step(
      time_step, data->scheme->step_limit_in(u, range, 0), range);
    if (!step)
      return false;
    step->has_one_stage =
      stage == Stage::euler_step && data->is_of_first_order();
    step->is_second_stage = stage == Stage::second;

    const kernels::FlushSubnormals flush;
    const Discretization          &cells = mesh.discretization();
    if (source == result && !data->scheme->works_in_place())
      {
        data->previous.assign(source, source + cells.n_local_cells);
        source = data->previous.data();
      }
    data->scheme->advance(u, cells.all_cells, *step, source, result);
    return true;
  }

  template <int dim>
  void
  TransportOperator<dim>::refuse_step(const FaceField<dim> &field,
                                      const double          time_step)
  {
    throw step_past_limit(time_step, step_limit(field));
  }

  template class TransportOperator<1>;
  template class TransportOperator<2>;
  template class TransportOperator<3>;
} // namespace coalesce
