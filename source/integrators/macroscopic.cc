#include "integrators/macroscopic.h"

#include "integrators/step_length.h"
#include "kernels/processor.h"
#include "operators/diffusion_stages.h"
#include "operators/field_data.h"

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
                                                  anticipated_limit());
  }

  template <int dim>
  double
  MacroscopicStepper<dim>::advance(double /*time*/, const double time_left)
  {
    const kernels::FlushSubnormals flush;
    this->begin_step();
    if (time_settings.time_step == 0 && diffusion)
      return step_with_diffusion(time_left);
    const double dt = time_settings.time_step > 0 ?
                        fixed_step(time_settings, time_left) :
                        stable_step(time_left);
    step_for(dt);
    return dt;
  }

  /// The transport's first stage also tells how long a step is accurate. That
  /// of a shorter one lies between it and the start.
  template <int dim>
  double
  MacroscopicStepper<dim>::step_with_diffusion(const double time_left)
  {
    double trial = stable_step(time_left);
    while (!transport.try_first_stage(u, trial, rho, stage))
      require_progress(trial /= 2, time_left);

    DiffusionStages &stages = diffusion->stages();
    stages.find_rate(trial, rho.begin(), stage.begin());
    const double accurate =
      time_settings.cfl_number * stages.accurate_step(rho.begin());
    const double dt = accurate < trial ?
                        std::min(even_step(accurate, time_left), trial) :
                        trial;
    if (dt != trial)
      kernels::combine(dt / trial,
                       stage.begin(),
                       1 - dt / trial,
                       rho.begin(),
                       rho.locally_owned_size(),
                       stage.begin());

    if (!(dt > 1e-300 &&
          stages.complete_first_stage(dt, rho.begin(), stage.begin()) &&
          try_second_stage(dt)))
      step_in_halves(dt);
    return dt;
  }

  template <int dim>
  void
  MacroscopicStepper<dim>::step_for(const double duration)
  {
    if (!(duration > 1e-300))
      throw RunError("a value is no longer finite");
    if (!try_step(duration))
      step_in_halves(duration);
  }

  template <int dim>
  void
  MacroscopicStepper<dim>::step_in_halves(const double duration)
  {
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
    return (!diffusion || diffusion->try_first_stage(dt, rho, stage)) &&
           try_second_stage(dt);
  }

  template <int dim>
  bool
  MacroscopicStepper<dim>::try_second_stage(const double dt)
  {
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
  MacroscopicStepper<dim>::stable_step(const double time_left) const
  {
    const double longest = time_settings.cfl_number * anticipated_limit();
    require_progress(longest, time_left);
    return even_step(longest, time_left);
  }

  /// Where all speeds vanish the present field would allow any step. So allow
  /// for its change when the heaviest cell moves on, which is the limit of
  /// stability at an equilibrium, and for the field that this mass typically
  /// makes, which keeps the step proportional to the cell.
  template <int dim>
  double
  MacroscopicStepper<dim>::anticipated_limit() const
  {
    const double bound = interaction.field_bound(mass);
    if (!adapts_step)
      return safe_limit;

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
    return transport.scheme().step_limit_in(
      field, range, std::min(std::max(margin, typical), bound));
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
