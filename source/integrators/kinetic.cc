#include "integrators/kinetic.h"

#include "integrators/kinetic_setup.h"
#include "integrators/step_length.h"
#include "kernels/processor.h"
#include "model/equilibria/linear_response.h"
#include "operators/local_equilibrium.h"

namespace coalesce
{
  namespace
  {
    template <int dim>
    RelaxationOperator<dim>
    make_relaxation(const Settings          &settings,
                    const Distribution<dim> &f,
                    const double             field_bound)
    {
      const Sections::Kinetic &kinetic = settings.kinetic;
      if (is_linear_response(*kinetic.equilibrium))
        return {f,
                kinetic.relaxation_time,
                *settings.velocity_law,
                field_bound,
                kinetic.velocity_discretization};
      return {f,
              kinetic.relaxation_time,
              *kinetic.equilibrium,
              field_bound,
              kinetic.velocity_discretization};
    }
  } // namespace

  template <int dim>
  KineticStepper<dim>::KineticStepper(const Settings              &settings,
                                      const FiniteVolumeMesh<dim> &mesh,
                                      const DistributedVector &initial_density,
                                      const double             mass)
    : MeshStepper<dim>(settings, mesh, mass)
    , splitting(settings.kinetic.splitting)
    , scheme_name(describe_kinetic(settings.kinetic, dim) + ", " +
                  this->name_scheme(settings.kinetic.transport,
                                    settings.kinetic.velocity_discretization))
    , f(mesh, settings.kinetic.velocities, settings.kinetic.maximum_speed)
    , relaxation(make_relaxation(settings, f, interaction.field_bound(mass)))
  {
    if (splitting == Splitting::none)
      unsplit.emplace(f, relaxation, settings.kinetic.transport);
    else
      streaming.emplace(f, settings.kinetic.transport);
    check_time_step(time_settings, step_limit());

    // In the plane, this also shows whether the first equilibrium is one.
    share_initial_density(settings.kinetic,
                          mesh.discretization(),
                          initial_density.begin(),
                          f.data());
    if (const bool is_relaxed = settings.kinetic.initial_distribution ==
                                InitialDistribution::equilibrium;
        is_relaxed || dim > 1)
      {
        this->complete_field();
        relaxation.apply(u, is_relaxed ? HUGE_VAL : 0, f);
      }
  }

  template <int dim>
  double
  KineticStepper<dim>::advance(double /*time*/, const double time_left)
  {
    const kernels::FlushSubnormals flush;
    const double                   dt =
      time_settings.time_step > 0 ?
                          fixed_step(time_settings, time_left) :
                          even_step(time_settings.cfl_number * step_limit(), time_left);
    settled_f.reset();
    with_kinetic_errors([&] {
      this->begin_step();
      step(dt);
      if (dt == time_left && owes_relaxation())
        {
          settle(f);
          relaxation_owed = 0;
        }
    });
    return dt;
  }

  template <int dim>
  void
  KineticStepper<dim>::step(const double dt)
  {
    if (unsplit)
      {
        this->compute_field(unsplit->first_stage(u, dt, f).data().density());
        return unsplit->second_stage(u, f);
      }
    const double whole   = relaxing_time(dt, relaxation.relaxation_time(), dim);
    const double closing = splitting == Splitting::strang ? whole / 2 : 0;
    relaxation.apply(u, relaxation_owed + (whole - closing), f);
    streaming.value().step(dt, f);
    relaxation_owed = closing;
  }

  template <int dim>
  bool
  KineticStepper<dim>::owes_relaxation() const
  {
    return relaxation_owed > 0 || f.data().keep_owed < 1;
  }

  template <int dim>
  void
  KineticStepper<dim>::settle(Distribution<dim> &values)
  {
    this->complete_field();
    if (unsplit)
      unsplit->finish(u, values);
    else
      relaxation.apply(u, relaxation_owed, values);
  }

  template <int dim>
  DistributedVector &
  KineticStepper<dim>::density_vector()
  {
    return f.data().density();
  }

  template <int dim>
  CellDrift
  KineticStepper<dim>::cell_drift(const double time)
  {
    CellDrift drift = MeshStepper<dim>::cell_drift(time);
    for (unsigned int axis = 0; axis < dim && dim > 1; ++axis)
      with_kinetic_errors([&] {
        relaxation.equilibrium().get_mean_velocity(*u.data()->values,
                                                   axis,
                                                   drift.velocity[axis].data());
      });
    return drift;
  }

  template <int dim>
  DistributionData *
  KineticStepper<dim>::distribution()
  {
    if (!owes_relaxation())
      return &f.data();

    // Settling f itself would let the rounding of a run depend on who watches
    // it.
    if (!settled_f)
      with_kinetic_errors([&] { settle(settled_f.emplace(f)); });
    return &settled_f.value().data();
  }

  template <int dim>
  const VelocityNodes *
  KineticStepper<dim>::velocity_nodes() const
  {
    return &f.data().nodes();
  }

  template <int dim>
  const FunctionTable *
  KineticStepper<dim>::velocity_law() const
  {
    return relaxation.equilibrium().law.get();
  }

  template <int dim>
  std::vector<NamedVector>
  KineticStepper<dim>::state()
  {
    std::vector<NamedVector> vectors = {{"density", &density_vector()}};
    for (std::size_t node = 0; node < f.data().nodes().size(); ++node)
      vectors.push_back({"part " + std::to_string(node), &f.data().part(node)});
    return vectors;
  }

  template <int dim>
  void
  KineticStepper<dim>::serialize_debt(Archive &archive)
  {
    if (unsplit)
      archive.number("keep owed", f.data().keep_owed);
    else
      archive.number("relaxation owed", relaxation_owed);
    if (archive.is_loading())
      settled_f.reset();
  }

  template <int dim>
  void
  KineticStepper<dim>::serialize(Archive &archive)
  {
    MeshStepper<dim>::serialize(archive);
    serialize_debt(archive);
  }

  template <int dim>
  void
  KineticStepper<dim>::carry_over(Archive &archive)
  {
    for (const auto &[name, vector] : state())
      archive.cell_array(name, vector->begin(), vector->locally_owned_size());
    serialize_debt(archive);

    // Each part has been limited by itself.
    if (archive.is_loading())
      {
        f.data().density_is_outdated();
        this->compute_field(density_vector());
      }
  }

  template class KineticStepper<1>;
  template class KineticStepper<2>;
} // namespace coalesce
