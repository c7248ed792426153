#include "time_stepping/kinetic.h"

#include "kernels/processor.h"
#include "model/equilibria/linear_response.h"
#include "operators/distribution_data.h"
#include "time_stepping/step_length.h"

namespace coalesce
{
  namespace
  {
    RelaxationOperator<1>
    make_relaxation(const Settings        &settings,
                    const Distribution<1> &f,
                    const double           field_bound)
    {
      const Settings::Kinetic &kinetic = settings.kinetic;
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

  KineticStepper::KineticStepper(const Settings            &settings,
                                 const FiniteVolumeMesh<1> &mesh,
                                 const DistributedVector   &initial_density,
                                 const double               mass)
    : MeshStepper<1>(settings, mesh, mass)
    , splitting(settings.kinetic.splitting)
    , scheme_name(name_scheme(settings.kinetic.transport,
                              settings.kinetic.velocity_discretization))
    , f(mesh, settings.kinetic.velocities, settings.kinetic.maximum_speed)
    , relaxation(make_relaxation(settings, f, interaction.field_bound(mass)))
    , streaming(f, settings.kinetic.transport)
  {
    check_time_step(time_settings, streaming.step_limit());
    set_initial_values(settings.kinetic, initial_density);
  }

  void
  KineticStepper::set_initial_values(const Settings::Kinetic &settings,
                                     const DistributedVector &density)
  {
    f.set_density(density);
    if (settings.initial_distribution == InitialDistribution::equilibrium)
      relax(std::numeric_limits<double>::infinity(), f);
    if (settings.initial_distribution != InitialDistribution::function)
      return;

    const std::string section = "Kinetic/Initial distribution";
    const Expression  profile =
      settings.initial_expression.compiled({"x", "v"}, section);
    try
      {
        f.set_density(density, [&](const auto &x, const auto &v) {
          return profile({x[0], v[0]});
        });
      }
    catch (const InputError &error)
      {
        throw InputError(section + "/Function expression", error.reason());
      }
  }

  double
  KineticStepper::advance(double /*time*/, const double time_left)
  {
    const kernels::FlushSubnormals flush;
    const double                   dt =
      time_settings.time_step > 0 ?
                          fixed_step(time_settings, time_left) :
                          even_step(time_settings.cfl_number * streaming.step_limit(), time_left);
    const double closing = splitting == Splitting::strang ? dt / 2 : 0;

    settled_f.reset();
    begin_step();
    relaxation.apply(u, relaxation_owed + (dt - closing), f);
    streaming.step(dt, f);

    relaxation_owed = closing;
    if (dt == time_left && relaxation_owed > 0)
      relax(std::exchange(relaxation_owed, 0.), f);
    return dt;
  }

  void
  KineticStepper::relax(const double duration, Distribution<1> &values)
  {
    complete_field();
    relaxation.apply(u, duration, values);
  }

  DistributedVector &
  KineticStepper::density_vector()
  {
    return f.data().density();
  }

  DistributionData *
  KineticStepper::distribution()
  {
    if (relaxation_owed == 0)
      return &f.data();
    // Settling f itself would let the rounding of a run depend on who watches
    // it.
    if (!settled_f)
      relax(relaxation_owed, settled_f.emplace(f));
    return &settled_f->data();
  }

  const VelocityNodes *
  KineticStepper::velocity_nodes() const
  {
    return &f.data().nodes();
  }

  std::vector<NamedVector>
  KineticStepper::state()
  {
    std::vector<NamedVector> vectors = {{"density", &density_vector()}};
    for (std::size_t node = 0; node < f.data().nodes().size(); ++node)
      vectors.push_back({"part " + std::to_string(node), &f.data().part(node)});
    return vectors;
  }

  void
  KineticStepper::serialize(Archive &archive)
  {
    MeshStepper<1>::serialize(archive);
    archive.number("relaxation owed", relaxation_owed);
    if (archive.is_loading())
      settled_f.reset();
  }

  std::string
  KineticStepper::method() const
  {
    return std::to_string(f.n_velocities()) + " velocities, " +
           (splitting == Splitting::strang ? "Strang" : "Lie") +
           " splitting, " + scheme_name + "; field by " + interaction.method();
  }
} // namespace coalesce
