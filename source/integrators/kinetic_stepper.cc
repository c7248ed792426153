#include "integrators/kinetic_stepper.h"

#include "integrators/kinetic_setup.h"
#include "integrators/step_length.h"
#include "system/splitting.h"

namespace coalesce
{
  namespace
  {
    /// Make the parts of @p f add up to its density, which was the @p old one.
    void
    share_change(const DistributedVector &old, DistributionArrays &f)
    {
      const std::size_t n = old.locally_owned_size();
      AlignedArray      kept(n);
      AlignedArray      gained(n);
      for (std::size_t i = 0; i < n; ++i)
        {
          const double before = old.local_element(i);
          kept[i]   = f.density[i] < before ? f.density[i] / before : 1;
          gained[i] = std::max(f.density[i] - before, 0.);
        }
      for (std::size_t node = 0; node < f.nodes.size(); ++node)
        {
          kernels::multiply(f.parts[node], kept.data(), n, f.parts[node]);
          kernels::add_multiple(
            f.nodes.weights[node], gained.data(), n, f.parts[node]);
        }
    }
  } // namespace

  KineticStepper::KineticStepper(const System         &statement,
                                 const Discretization &mesh,
                                 const Methods        &given)
    : SystemStepper(statement, mesh, given)
    , kinetic(data.kinetic.value())
    , nodes(mesh.dimension, kinetic.velocities, kinetic.maximum_speed)
    , scheme_name(
        describe_kinetic(kinetic, mesh.dimension) + ", " +
        name_fluxes(kinetic.transport, kinetic.velocity_discretization))
    , collision(system, kinetic, nodes)
    , stage(
        make_unknowns(mesh,
                      kinetic.splitting == Splitting::none ? system.size() : 0))
    , next(make_unknowns(mesh, system.is_fused ? 0 : system.size()))
    , now_f(make_distributions(trajectory.now))
    , stage_f(make_distributions(stage))
    , next_f(make_distributions(next))
  {
    if (kinetic.splitting == Splitting::none)
      unsplit = std::make_unique<UnsplitStages>(
        mesh, nodes, kinetic.relaxation_time, kinetic.transport);
    else
      streaming = make_streaming(mesh, nodes, kinetic.transport);
    if (system.size() > system.n_species)
      monitor.emplace(system, rule);
    make_controller(*this);
  }

  KineticStepper::Distributions
  KineticStepper::make_distributions(Unknowns &densities) const
  {
    Distributions f;
    for (std::size_t k = 0; k < std::min(system.n_species, densities.size());
         ++k)
      f.push_back(
        std::make_unique<DistributionData>(mesh, nodes, &densities[k]));
    return f;
  }

  double
  KineticStepper::step_limit() const
  {
    return unsplit ? unsplit->step_limit() :
                     streaming->step_limit(StreamingScheme::Kind::whole_step);
  }

  void
  KineticStepper::check_steps()
  {
    check_time_step(data.time, step_limit());
  }

  void
  KineticStepper::prepare_first_step()
  {
    system.update_velocities(trajectory.now, 0, mesh.all_cells);
    system.sources.evaluate(trajectory.now, 0);
    for (std::size_t k = 0; k < system.n_species; ++k)
      {
        DistributionData &f = *now_f[k];
        share_initial_density(kinetic, mesh, trajectory.now[k].begin(), f);
        collision.set_target(k, f);
        if (kinetic.initial_distribution == InitialDistribution::equilibrium)
          f.arrays().begin_relaxation(1);
      }
  }

  void
  KineticStepper::set_unknown(const std::size_t   index,
                              const double *const values,
                              const double        time)
  {
    is_shown_current = false;
    if (index >= system.n_species)
      return SystemStepper::set_unknown(index, values, time);
    DistributionArrays     &f   = now_f[index]->relaxed_arrays();
    const DistributedVector old = trajectory.now[index];
    now_f[index]->support       = &mesh.all_cells;
    SystemStepper::set_unknown(index, values, time);
    share_change(old, f);
  }

  void
  KineticStepper::integrate_local_part(const double time, const double duration)
  {
    if (system.sources.empty())
      return;
    for (const auto &f : next_f)
      f->relaxed_arrays();
    predicted = next;
    system.sources.integrate(time, duration, next);
    for (std::size_t k = 0; k < system.n_species; ++k)
      if (!system.keeps_mass(k))
        share_change(predicted[k], next_f[k]->arrays());
  }

  void
  KineticStepper::begin_transport(const std::size_t index,
                                  const double      dt,
                                  const double      duration)
  {
    DistributionData &f     = *result_f()[index];
    const auto        drift = collision.set_target(index, f);
    if (unsplit)
      return unsplit->first_stage(
        dt, drift ? &*drift : nullptr, f, *stage_f[index]);

    DistributionArrays &values = f.arrays();
    values.begin_relaxation(
      relaxed_fraction(duration, kinetic.relaxation_time));
    streaming->apply({StreamingScheme::Kind::whole_step,
                      dt,
                      drift ? &*drift : nullptr,
                      *f.support,
                      values,
                      values});
    values.relaxation.is_pending = false;
  }

  bool
  KineticStepper::predict_signals(const double time, const double dt)
  {
    if (system.size() == system.n_species)
      return true;
    predicted = unsplit ? stage : next;
    copy_unknowns(trajectory.now, predicted, system.n_species);
    system.sources.integrate(time + dt / 2, dt / 2, predicted);

    system.signals.begin_step(
      dt, trajectory.now, trajectory.last_dt, trajectory.before);
    if (!system.signals.solve(time + dt, predicted))
      return false;
    copy_unknowns(predicted, stage, system.n_species);
    copy_unknowns(predicted, next, system.n_species);
    return true;
  }

  bool
  KineticStepper::is_relaxation_deferred(const Distributions &f) const
  {
    return deferred_duration > 0 || f[0]->keep_owed < 1;
  }

  void
  KineticStepper::finish_relaxation(const Unknowns &state,
                                    const double    time,
                                    Distributions  &f)
  {
    system.update_velocities(state, time, mesh.all_cells);
    for (std::size_t k = 0; k < system.n_species; ++k)
      {
        collision.set_target(k, *f[k]);
        if (unsplit)
          UnsplitStages::finish(*f[k]);
        else
          f[k]->arrays().begin_relaxation(
            relaxed_fraction(deferred_duration, kinetic.relaxation_time));
      }
  }

  bool
  KineticStepper::begin_step(double /*time*/,
                             double /*time_left*/,
                             bool /*continues*/)
  {
    is_shown_current = false;
    system.choose_cells(trajectory.now);
    return true;
  }

  double
  KineticStepper::plan(const Step &wanted)
  {
    if (wanted.is_fixed)
      return step_limit();

    return std::min(data.time.cfl_number * step_limit(),
                    monitor && trajectory.last_dt > 0 ?
                      monitor->greatest_growth() * trajectory.last_dt :
                      HUGE_VAL);
  }

  double
  KineticStepper::error_of(const Step &step)
  {
    double largest =
      monitor->excess_of_growth(trajectory.now, step.time, step.length);
    for (std::size_t k = system.n_species; k < system.size(); ++k)
      if (const double *const result = next[k].begin(); system.evolves(k))
        largest = std::max(largest,
                           monitor->excess(k,
                                           {trajectory.before[k].begin(),
                                            trajectory.now[k].begin(),
                                            result,
                                            result,
                                            result,
                                            nullptr,
                                            false},
                                           step.length,
                                           trajectory.last_dt,
                                           step.time + step.time_left));
    return largest;
  }

  StepMethod::Attempt
  KineticStepper::attempt(const Step &step)
  {
    const double dt  = step.length;
    const double end = step.time + dt;
    if (!system.is_fused)
      {
        deferred_duration = 0;
        copy_unknowns(trajectory.now, next, system.n_species);
        for (std::size_t k = 0; k < system.n_species; ++k)
          next_f[k]->copy_from(*now_f[k]);
      }
    integrate_local_part(step.time, dt / 2);

    const double whole =
      relaxing_time(dt, kinetic.relaxation_time, mesh.dimension);
    const double closing =
      kinetic.splitting == Splitting::strang ? whole / 2 : 0;
    system.update_velocities(result(), step.time, system.chosen_cells());
    for (std::size_t k = 0; k < system.n_species; ++k)
      begin_transport(k, dt, deferred_duration + (whole - closing));
    if (!predict_signals(step.time, dt))
      return {};

    if (unsplit)
      system.update_velocities(stage, end, system.chosen_cells());
    for (std::size_t k = 0; k < stage_f.size(); ++k)
      {
        const auto drift = collision.set_target(k, *stage_f[k]);
        unsplit->second_stage(drift ? &*drift : nullptr,
                              *stage_f[k],
                              *result_f()[k]);
      }

    deferred_duration = closing;
    if ((!system.is_fused || dt == step.time_left) &&
        is_relaxation_deferred(result_f()))
      {
        finish_relaxation(result(), end, result_f());
        deferred_duration = 0;
      }
    integrate_local_part(step.time + dt / 2, dt / 2);
    if (!system.signals.solve(end, result()))
      return {};
    if (!monitor || step.is_fixed)
      return {true, 0};
    is_examined = monitor->is_due() || system.context.has_time();
    return {true, is_examined ? std::optional(error_of(step)) : std::nullopt};
  }

  void
  KineticStepper::accept(const Step &step)
  {
    if (monitor)
      monitor->accept(is_examined,
                      proposed_step >= data.time.cfl_number * step_limit());
    if (!system.is_fused)
      {
        copy_unknowns(trajectory.now, trajectory.before);
        trajectory.now.swap(next);
        trajectory.last_dt = step.length;
        now_f.swap(next_f);
      }
    for (std::size_t k = 0;
         k < system.n_species && step.length == step.time_left;
         ++k)
      warn_of_smearing(kinetic,
                       nodes,
                       mesh,
                       step.time + step.length,
                       data.time.time_step > 0 ?
                         data.time.time_step :
                         data.time.cfl_number * step_limit(),
                       system.roughness(k, trajectory.now),
                       warnings);
  }

  std::vector<NamedVector>
  KineticStepper::state()
  {
    std::vector<NamedVector> vectors = SystemStepper::state();
    for (std::size_t k = 0; k < system.n_species; ++k)
      for (std::size_t node = 0; node < nodes.size(); ++node)
        vectors.push_back({record_prefix(k) + "part " + std::to_string(node),
                           &now_f[k]->part(node)});
    return vectors;
  }

  void
  KineticStepper::serialize_steps(Archive &archive)
  {
    if (!system.is_fused)
      archive.number("last step", trajectory.last_dt);
    else if (unsplit)
      archive.number("keep owed", now_f[0]->keep_owed);
    else
      archive.number("relaxation owed", deferred_duration);
    if (monitor && archive.holds("accurate step"))
      {
        archive.number("accurate step", proposed_step);
        controller->serialize_steps(archive);
        monitor->serialize(archive);
      }
    is_shown_current = is_shown_current && !archive.is_loading();
  }

  void
  KineticStepper::carry_over(Archive &archive)
  {
    SystemStepper::carry_over(archive);

    // Each part has been limited by itself, so the densities are summed anew.
    for (std::size_t k = 0; k < system.n_species && archive.is_loading(); ++k)
      {
        now_f[k]->density_is_outdated();
        now_f[k]->density();
      }
  }

  DistributionData *
  KineticStepper::distribution()
  {
    const bool is_deferred = system.is_fused && is_relaxation_deferred(now_f);
    if (system.n_species == 1 && !is_deferred)
      return now_f[0].get();
    if (shown.empty())
      shown.push_back(std::make_unique<DistributionData>(mesh, nodes));
    if (std::exchange(is_shown_current, true))
      return shown[0].get();

    // Relaxing f itself would let the rounding of a run depend on who watches
    // it.
    DistributionData &sum = *shown[0];
    sum.copy_from(*now_f[0]);
    if (is_deferred)
      with_kinetic_errors([&] { finish_relaxation(trajectory.now, 0, shown); });
    for (std::size_t k = 1; k < system.n_species; ++k)
      {
        for (std::size_t node = 0; node < nodes.size(); ++node)
          sum.part(node) += now_f[k]->part(node);
        sum.density_is_outdated();
      }
    return &sum;
  }
} // namespace coalesce
