#include <coalesce/operators/kinetic.h>

#include "kernels/means.h"
#include "kernels/processor.h"
#include "model/equilibrium_tables.h"
#include "operators/arguments.h"
#include "operators/distribution_data.h"

namespace coalesce
{
  template <int dim>
  class RelaxationOperator<dim>::Data
  {
  public:
    /// The @p target is a VelocityLaw or an Equilibrium.
    template <typename Target>
    Data(const Distribution<dim>     &f,
         const double                 relaxation_time,
         const Target                &target,
         const double                 field_bound,
         const VelocityDiscretization discretization)
      : nodes(f.data().nodes())
      , field_bound(field_bound)
      , tables(target, nodes, field_bound)
      , relaxation_time(relaxation_time)
      , is_pointwise(discretization == VelocityDiscretization::pointwise)
      , centered_field(is_pointwise ? block_size : 0)
      , shares(is_linear_response() ? 0 : (nodes.size() + 1) * block_size)
    {
      require_within("the relaxation time",
                     relaxation_time,
                     0,
                     std::numeric_limits<double>::infinity());
      require_within("the bound on the field", field_bound, 0);
    }

    /// The fraction of f that is replaced by the equilibrium in @p duration.
    double
    fraction_in(const double duration) const
    {
      if (duration == 0)
        return 0;
      return relaxation_time == 0 || std::isinf(duration) ?
               1 :
               -std::expm1(-duration / relaxation_time);
    }

    /// Replace a @p fraction of @p f. The linear response is left pending; any
    /// other equilibrium is applied here.
    void
    replace(const double        fraction,
            const FaceVector   &field,
            const Support      &support,
            DistributionArrays &f)
    {
      if (is_linear_response())
        set_pending_coefficients(fraction, f.relaxation);

      const auto [at_lower_ends, at_upper_ends] = field.at_cell_ends();
      for (const Interval &interval : support.intervals())
        for (std::size_t first = interval.begin; first < interval.end;
             first += block_size)
          {
            const Interval cells = {first,
                                    std::min(first + block_size, interval.end)};
            const double  *lower = at_lower_ends + first;
            const double  *upper = at_upper_ends + first;
            if (is_pointwise)
              {
                kernels::combine(
                  0.5, lower, 0.5, upper, cells.size(), centered_field.data());
                lower = upper = centered_field.data();
              }

            if (is_linear_response())
              set_pending_bias(lower, upper, cells, f);
            else
              relax_to_tables(fraction, lower, upper, cells, f);
          }
    }

    bool
    is_linear_response() const
    {
      return tables.shares.empty();
    }

    const VelocityNodes     nodes;
    const double            field_bound;
    const EquilibriumTables tables;

  private:
    static constexpr std::size_t block_size = 256;

    void
    set_pending_coefficients(const double                    fraction,
                             DistributionArrays::Relaxation &pending) const
    {
      pending.is_pending = true;
      pending.keep       = 1;
      for (std::size_t node = 0; node < nodes.size(); ++node)
        {
          // The rounded weights could add up to more than one.
          pending.gains[node] =
            on_exact_grid(fraction * nodes.weights[node] * (1 - 0x1p-51));
          pending.keep -= pending.gains[node];
        }
    }

    /// bias = rho a V/mean(v^2), with the Vol'pert mean of a between the fields
    /// at the @p lower and the @p upper ends of the @p cells.
    void
    set_pending_bias(const double *const lower,
                     const double *const upper,
                     const Interval      cells,
                     DistributionArrays &f) const
    {
      double *const bias = &f.relaxation.bias[cells.begin];
      kernels::means(
        tables.mean_velocity->view(), lower, upper, cells.size(), bias);
      kernels::weigh_bias(f.density + cells.begin,
                          nodes.maximum_speed / nodes.mean_square,
                          cells.size(),
                          bias);
    }

    void
    relax_to_tables(const double        fraction,
                    const double *const lower,
                    const double *const upper,
                    const Interval      cells,
                    DistributionArrays &f)
    {
      const std::size_t n     = cells.size();
      double *const     scale = &shares[nodes.size() * block_size];
      std::fill_n(scale, n, 0.);
      for (std::size_t node = 0; node < nodes.size(); ++node)
        {
          // A table of a function that is zero may be a rounding below it.
          double *const share = &shares[node * block_size];
          kernels::means(tables.shares[node].view(), lower, upper, n, share);
          for (std::size_t i = 0; i < n; ++i)
            scale[i] += share[i] = std::max(share[i], 0.);
        }

      // The shares add up to one but for the tables' error.
      const double replaced = on_exact_grid(fraction);
      for (std::size_t i = 0; i < n; ++i)
        scale[i] = replaced * f.density[cells.begin + i] / scale[i];
      for (std::size_t node = 0; node < nodes.size(); ++node)
        {
          double *const part = f.parts[node] + cells.begin;
          for (std::size_t i = 0; i < n; ++i)
            part[i] = (1 - replaced) * part[i] +
                      scale[i] * shares[node * block_size + i];
        }
    }

    double relaxation_time;
    bool   is_pointwise;
    /// Work space for a block of cells.
    AlignedArray centered_field;
    AlignedArray shares;
  };

  template <int dim>
  RelaxationOperator<dim>::RelaxationOperator(
    const Distribution<dim>     &f,
    const double                 relaxation_time,
    const VelocityLaw           &law,
    const double                 field_bound,
    const VelocityDiscretization discretization)
    : mesh(f.get_mesh())
    , data(std::make_unique<Data>(f,
                                  relaxation_time,
                                  law,
                                  field_bound,
                                  discretization))
  {}

  template <int dim>
  RelaxationOperator<dim>::RelaxationOperator(
    const Distribution<dim>     &f,
    const double                 relaxation_time,
    const Equilibrium           &equilibrium,
    const double                 field_bound,
    const VelocityDiscretization discretization)
    : mesh(f.get_mesh())
    , data(std::make_unique<Data>(f,
                                  relaxation_time,
                                  equilibrium,
                                  field_bound,
                                  discretization))
  {}

  template <int dim>
  RelaxationOperator<dim>::RelaxationOperator(RelaxationOperator &&) noexcept =
    default;

  template <int dim>
  RelaxationOperator<dim> &
  RelaxationOperator<dim>::operator=(RelaxationOperator &&) noexcept = default;

  template <int dim>
  RelaxationOperator<dim>::~RelaxationOperator() = default;

  template <int dim>
  void
  RelaxationOperator<dim>::apply(const FaceField<dim> &field,
                                 const double          duration,
                                 Distribution<dim>    &f)
  {
    DistributionData &values = f.data();
    const FieldData  &u      = *field.data();
    mesh.require_same(field.get_mesh());
    mesh.require_same(f.get_mesh());
    values.require_nodes(data->nodes);
    require_within(
      "the duration", duration, 0, std::numeric_limits<double>::infinity());
    if (!u.is_known_valid)
      u.checked_range(mesh.discretization(), data->field_bound);

    const kernels::FlushSubnormals flush;
    data->replace(data->fraction_in(duration),
                  *u.values,
                  *u.support,
                  values.relaxed_arrays());
    values.support = u.support;
    values.field   = field.data();
    values.law     = data->tables.mean_velocity;
  }

  template <int dim>
  const FunctionTable &
  RelaxationOperator<dim>::law_table() const
  {
    return *data->tables.mean_velocity;
  }

  template class RelaxationOperator<1>;
  template class RelaxationOperator<2>;
  template class RelaxationOperator<3>;
} // namespace coalesce
