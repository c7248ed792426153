#include "solver/macroscopic.h"

#include "kernels/processor.h"
#include "solver/time_step.h"

#include <cmath>

namespace coalesce
{
  namespace
  {
    template <int dim>
    FieldRange<dim>
    symmetric_range(const double bound)
    {
      FieldRange<dim> range;
      range.fill({-bound, bound});
      return range;
    }
  } // namespace

  template <int dim>
  MacroscopicSolver<dim>::MacroscopicSolver(
    const Settings        &settings,
    const Partition<dim>  &partition,
    const std::string_view initial_table)
    : MeshSolver<dim>(settings, partition, initial_table)
    , law(tabulate(*settings.velocity_law, field.bound(mass)))
    , transport(partition, law, settings.macroscopic)
    , second_order(settings.macroscopic.scheme == Scheme::second_order)
    , scheme_name(
        this->name_scheme(settings.macroscopic.scheme,
                          settings.macroscopic.velocity_discretization))
    , stage(partition)
    , safe_limit(transport.step_limit(symmetric_range<dim>(field.bound(mass))))
    , adapts_step(transport.step_limit(symmetric_range<dim>(
                    field.typical(mass))) > 1.5 * safe_limit)
  {
    if (dim > 1)
      require_linear(law);
    if (settings.diffusion.coefficient > 0)
      {
        diffusion.emplace(partition, settings.diffusion);
        start.resize(partition.n_local_cells());
        this->visit_every_cell();
      }
    field.compute(rho.data(), support);
    check_time_step(time_settings,
                    transport.step_limit(time_settings.time_step > 0 ?
                                           field_range() :
                                           anticipated_range()));
  }

  template <int dim>
  FieldRange<dim>
  MacroscopicSolver<dim>::field_range(const double margin,
                                      const double least) const
  {
    FieldRange<dim> range = field.local_range(support);
    // One reduction for all: the extremes of each axis, and the margin.
    std::array<double, 2 *dim + 1> largest = {margin};
    for (int d = 0; d < dim; ++d)
      {
        largest[2 * d + 1] = -range[d].lowest;
        largest[2 * d + 2] = range[d].highest;
      }
    partition.communicator.max(largest.data(), largest.size());

    const double bound   = field.bound(mass);
    const auto   widened = [&](const double end) {
      return std::min(least > 0 ? std::max(end + largest[0], least) :
                                  end + largest[0],
                      bound);
    };
    for (int d = 0; d < dim; ++d)
      range[d] = {-widened(largest[2 * d + 1]), widened(largest[2 * d + 2])};
    return range;
  }

  /// Where all speeds vanish the present field would allow any step. So allow
  /// for its change when the heaviest cell moves on, which is the limit of
  /// stability at an equilibrium, and for the field that this mass typically
  /// makes, which keeps the step proportional to the cell.
  template <int dim>
  FieldRange<dim>
  MacroscopicSolver<dim>::anticipated_range() const
  {
    if (!adapts_step)
      return symmetric_range<dim>(field.bound(mass));
    kernels::Extrema density = {0, 0};
    for (const Interval &cells : support.intervals())
      density =
        kernels::extrema(rho.data() + cells.begin, cells.size(), density);
    return field_range(2 * field.nearby(density.highest *
                                        partition.cell_volume()),
                       field.typical(mass));
  }

  template <int dim>
  std::optional<typename MacroscopicSolver<dim>::Step>
  MacroscopicSolver<dim>::admissible(const double dt) const
  {
    const bool            is_safe = dt <= safe_limit * (1 + step_slack);
    const FieldRange<dim> range =
      is_safe ? symmetric_range<dim>(field.bound(mass)) : field_range();
    const double limit = is_safe ? safe_limit : transport.step_limit(range);
    if (dt <= limit * (1 + step_slack))
      return Step{std::min(dt, limit * below_limit), range, has_one_stage()};
    if (time_settings.time_step > 0)
      throw RunError("Time/Time step: the field has grown, and " +
                     step_too_long(time_settings.time_step, limit));
    return {};
  }

  template <int dim>
  bool
  MacroscopicSolver<dim>::try_step(const double dt)
  {
    const std::optional<Step> first = admissible(dt);
    if (!first)
      return false;

    const bool in_place = dim == 1 && has_one_stage();
    transport.euler(field.faces(),
                    support,
                    *first,
                    rho.data(),
                    in_place ? rho.data() : stage.data());
    if (has_one_stage())
      {
        if (!in_place)
          std::swap(rho, stage);
        return true;
      }
    if (diffusion && !diffusion->first_stage(dt, rho.data(), stage.data()))
      return false;

    field.compute(stage.data(), support);
    const std::optional<Step> second = admissible(dt);
    if (!second)
      return false;
    std::copy_n(rho.data(), start.size(), start.begin());
    transport.average(
      field.faces(), support, *second, stage.data(), rho.data());
    if (!diffusion ||
        diffusion->second_stage(dt, start.data(), stage.data(), rho.data()))
      return true;
    std::copy(start.begin(), start.end(), rho.data());
    return false;
  }

  template <int dim>
  void
  MacroscopicSolver<dim>::step_for(const double duration)
  {
    if (!(duration > 1e-300))
      throw RunError("a value is no longer finite");
    if (try_step(duration))
      return;
    for (int half = 0; half < 2; ++half)
      {
        if (half > 0)
          support.update(rho.data());
        field.compute(rho.data(), support);
        step_for(duration / 2);
      }
  }

  template <int dim>
  double
  MacroscopicSolver<dim>::automatic_step(const double time_left)
  {
    const FieldRange<dim> range = anticipated_range();
    double limit = adapts_step ? transport.step_limit(range) : safe_limit;
    require_progress(time_settings.cfl_number * limit, time_left);
    // Diffusion may start with absurdly short steps, but they grow quickly.
    if (diffusion)
      {
        const double probe = std::min(limit, time_left);
        transport.euler(field.faces(),
                        support,
                        {probe, range, false},
                        rho.data(),
                        stage.data());
        limit =
          std::min(limit,
                   diffusion->accurate_step(probe, rho.data(), stage.data()));
      }
    return even_step(time_settings.cfl_number * limit, time_left);
  }

  template <int dim>
  double
  MacroscopicSolver<dim>::advance(double /*time*/, const double time_left)
  {
    const kernels::FlushSubnormals flush;
    support.update(rho.data());
    field.compute(rho.data(), support);

    const double dt = time_settings.time_step > 0 ?
                        fixed_step(time_settings, time_left) :
                        automatic_step(time_left);
    step_for(dt);
    return dt;
  }

  template <int dim>
  Statistics
  MacroscopicSolver<dim>::statistics()
  {
    Statistics statistics = MeshSolver<dim>::statistics();
    if (diffusion)
      statistics.energy += diffusion->energy(rho.data());
    return statistics;
  }

  template <int dim>
  std::string
  MacroscopicSolver<dim>::method() const
  {
    return scheme_name + (diffusion ? ", implicit diffusion" : "") +
           "; field by " + field.method();
  }

  template class MacroscopicSolver<1>;
  template class MacroscopicSolver<2>;
} // namespace coalesce
