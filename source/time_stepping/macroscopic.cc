#include "time_stepping/macroscopic.h"

#include "kernels/processor.h"
#include "operators/diffusion_stages.h"
#include "operators/field_data.h"
#include "time_stepping/step_length.h"

namespace coalesce
{
  template <int dim>
  MacroscopicStepper<dim>::MacroscopicStepper(
    const Settings              &settings,
    const FiniteVolumeMesh<dim> &mesh,
    const DistributedVector     &initial_density,
    const double                 mass)
    : MeshStepper<dim>(settings, mesh, mass)
    , transport(mesh,
                settings.velocity_law,
                settings.macroscopic,
                interaction.field_bound(mass))
    , has_one_stage(settings.macroscopic.scheme != Scheme::second_order &&
                    settings.diffusion.coefficient == 0)
    , scheme_name(
        this->name_scheme(settings.macroscopic.scheme,
                          settings.macroscopic.velocity_discretization))
    , safe_limit(transport.scheme().step_limit(
        symmetric_range(interaction.field_bound(mass))))
    , adapts_step(!mesh.discretization().is_uniform() ||
                  transport.scheme().step_limit(symmetric_range(
                    interaction.typical_field(mass))) > 1.5 * safe_limit)
  {
    initialize_vector(mesh.discretization(), rho);
    rho.copy_locally_owned_data_from(initial_density);
    if (!has_one_stage)
      initialize_vector(mesh.discretization(), stage);
    if (settings.diffusion.coefficient > 0)
      {
        diffusion.emplace(mesh,
                          settings.diffusion.coefficient,
                          settings.diffusion.exponent);
        initialize_vector(mesh.discretization(), start);
        this->visit_every_cell();
      }

    this->compute_field(rho);
    check_time_step(time_settings,
                    time_settings.time_step > 0 ? transport.step_limit(u) :
                                                  anticipated_limit().first);
  }

  template <int dim>
  double
  MacroscopicStepper<dim>::advance(double /*time*/, const double time_left)
  {
    const kernels::FlushSubnormals flush;
    this->begin_step();
    const double dt = time_settings.time_step > 0 ?
                        fixed_step(time_settings, time_left) :
                        automatic_step(time_left);
    step_for(dt);
    return dt;
  }

  template <int dim>
  void
  MacroscopicStepper<dim>::step_for(const double duration)
  {
    if (!(duration > 1e-300))
      throw RunError("a value is no longer finite");
    if (try_step(duration))
      return;

    this->compute_field(rho);
    step_for(duration / 2);
    this->begin_step();
    step_for(duration / 2);
  }

  template <int dim>
  bool
  MacroscopicStepper<dim>::try_step(const double dt)
  {
    if (has_one_stage)
      return transport.try_euler_step(u, dt, rho) || reject_step();

    if (!transport.try_first_stage(u, dt, rho, stage))
      return reject_step();
    if (diffusion && !diffusion->try_first_stage(dt, rho, stage))
      return false;

    this->compute_field(stage);
    if (diffusion)
      start.copy_locally_owned_data_from(rho);
    if (!transport.try_second_stage(u, dt, stage, rho))
      return reject_step();
    if (diffusion && !diffusion->try_second_stage(dt, start, stage, rho))
      {
        rho.copy_locally_owned_data_from(start);
        return false;
      }
    return true;
  }

  template <int dim>
  bool
  MacroscopicStepper<dim>::reject_step()
  {
    if (time_settings.time_step > 0)
      throw RunError(
        "Time/Time step: the field has grown, and " +
        step_too_long(time_settings.time_step, transport.step_limit(u)));
    return false;
  }

  template <int dim>
  double
  MacroscopicStepper<dim>::automatic_step(const double time_left)
  {
    auto [limit, range] = anticipated_limit();
    require_progress(time_settings.cfl_number * limit, time_left);

    // Diffusion may start with absurdly short steps, but they grow quickly.
    if (diffusion)
      {
        const double trial = std::min(limit, time_left);
        transport.scheme().euler(*u.data()->values,
                                 this->visited_cells(),
                                 {trial, range, false},
                                 rho.begin(),
                                 stage.begin());
        limit = std::min(
          limit,
          diffusion->stages().accurate_step(trial, rho.begin(), stage.begin()));
      }
    return even_step(time_settings.cfl_number * limit, time_left);
  }

  /// Where all speeds vanish the present field would allow any step. So allow
  /// for its change when the heaviest cell moves on, which is the limit of
  /// stability at an equilibrium, and for the field that this mass typically
  /// makes, which keeps the step proportional to the cell.
  template <int dim>
  std::pair<double, FieldRange>
  MacroscopicStepper<dim>::anticipated_limit() const
  {
    const double bound = interaction.field_bound(mass);
    if (!adapts_step)
      return {safe_limit, symmetric_range(bound)};

    const double heaviest =
      mesh.discretization().largest_cell_mass(rho.begin(),
                                              this->visited_cells());
    const double      margin = 2 * interaction.nearby_field(heaviest);
    const FaceVector &field  = *u.data()->values;
    FieldRange        range  = field.range(this->visited_cells(), margin);

    const double typical = interaction.typical_field(mass);
    const auto   limited = [&](const double end) {
      return std::min(typical > 0 ? std::max(end, typical) : end, bound);
    };
    for (int d = 0; d < dim; ++d)
      range[d] = {-limited(-range[d].lowest), limited(range[d].highest)};
    return {transport.scheme().step_limit_in(
              field, range, std::min(std::max(margin, typical), bound)),
            range};
  }

  template <int dim>
  void
  MacroscopicStepper<dim>::serialize(Archive &archive)
  {
    MeshStepper<dim>::serialize(archive);
    if (diffusion)
      diffusion->stages().serialize(archive);
  }

  template <int dim>
  double
  MacroscopicStepper<dim>::energy(const double time)
  {
    const double in_field = MeshStepper<dim>::energy(time);
    return diffusion ? in_field + diffusion->energy(rho) : in_field;
  }

  template <int dim>
  std::string
  MacroscopicStepper<dim>::method() const
  {
    return scheme_name + (diffusion ? ", implicit diffusion" : "") +
           "; field by " + interaction.method();
  }

  template class MacroscopicStepper<1>;
  template class MacroscopicStepper<2>;
  template class MacroscopicStepper<3>;
} // namespace coalesce
