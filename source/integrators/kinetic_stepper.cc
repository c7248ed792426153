#include "integrators/kinetic_stepper.h"

#include "integrators/kinetic_setup.h"
#include "integrators/step_length.h"
#include "model/equilibria/linear_response.h"

namespace coalesce
{
  KineticPopulation::KineticPopulation(const Settings       &settings,
                                       const Discretization &mesh)
    : PopulationStepper(settings, mesh)
    , kinetic(settings.kinetic)
    , nodes(mesh.dimension, kinetic.velocities, kinetic.maximum_speed)
    , distributions(species.size())
  {
    if (kinetic.splitting == Splitting::none)
      unsplit = std::make_unique<UnsplitStages>(
        mesh, nodes, kinetic.relaxation_time, kinetic.transport);
    else
      streaming = make_streaming(mesh, nodes, kinetic.transport);
    check_time_step(time_settings, step_limit());

    for (Distributions &f : distributions)
      {
        f.now  = std::make_unique<DistributionData>(mesh, nodes);
        f.next = std::make_unique<DistributionData>(mesh, nodes);
        if (unsplit)
          f.stage = std::make_unique<DistributionData>(mesh, nodes);
      }
  }

  double
  KineticPopulation::step_limit() const
  {
    return unsplit ? unsplit->step_limit() :
                     streaming->step_limit(StreamingScheme::Kind::whole_step);
  }

  double
  KineticPopulation::split_fraction(const double dt) const
  {
    const double whole =
      relaxing_time(dt, kinetic.relaxation_time, mesh.dimension);
    return relaxed_fraction(kinetic.splitting == Splitting::strang ? whole / 2 :
                                                                     whole,
                            kinetic.relaxation_time);
  }

  void
  KineticPopulation::prepare_first_step()
  {
    update_velocities(now, 0, false);
    reactions.evaluate(now, 0);
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        DistributionData &f = *distributions[k].now;
        share_initial_density(kinetic, mesh, now[k].begin(), f);
        set_target(k, f);
        if (kinetic.initial_distribution == InitialDistribution::equilibrium)
          f.arrays().begin_relaxation(1);
      }
  }

  LocalEquilibrium &
  KineticPopulation::equilibrium_for(const FaceVector &field)
  {
    const double strongest =
      mesh.dimension > 1 ? 1 : largest_magnitude(field.range(mesh.all_cells));
    const int rung = static_cast<int>(
      std::clamp(std::ceil(4 * std::log2(strongest)), -40., 1900.));
    return equilibria
      .try_emplace(rung,
                   mesh,
                   nodes,
                   *kinetic.equilibrium,
                   std::exp2(rung / 4.),
                   VelocityDiscretization::volpert)
      .first->second;
  }

  std::optional<StreamingScheme::Drift>
  KineticPopulation::set_target(const std::size_t index, DistributionData &f)
  {
    Drift &drift = drifts[index];
    if (!is_linear_response(*kinetic.equilibrium))
      {
        LocalEquilibrium &equilibrium = equilibrium_for(drift.carried());
        equilibrium.set_target(drift.carried(),
                               mesh.all_cells,
                               f.relaxed_arrays());
        return StreamingScheme::Drift{*equilibrium.law, drift.carried()};
      }

    set_linear_target(
      mesh,
      [&](const unsigned int axis, double *const values) {
        drift.get_cell_velocities(axis, values);
      },
      f.relaxed_arrays());
    if (drift.keeps_density_bounded())
      return {};
    return StreamingScheme::Drift{drift.carried_law(), drift.carried()};
  }

  void
  KineticPopulation::get_cell_values(const std::size_t  index,
                                     const unsigned int axis,
                                     double *const      field,
                                     double *const      velocity)
  {
    PopulationStepper::get_cell_values(index, axis, field, velocity);
    if (const FaceVector &u = drifts[index].carried();
        !is_linear_response(*kinetic.equilibrium))
      equilibrium_for(u).get_mean_velocity(u, axis, velocity);
  }

  void
  KineticPopulation::react(const double time, const double duration)
  {
    if (reactions.empty())
      return;
    reactions.integrate(time, duration, next);

    AlignedArray kept(mesh.n_local_cells);
    AlignedArray gained(kept);
    for (std::size_t k = 0; k < species.size(); ++k)
      if (reactions.has(k))
        {
          DistributionArrays &f = distributions[k].next->relaxed_arrays();
          for (std::size_t i = 0; i < kept.size(); ++i)
            {
              const double density = next[k].local_element(i);
              kept[i]   = density < f.density[i] ? density / f.density[i] : 1;
              gained[i] = std::max(density - f.density[i], 0.);
              f.density[i] = density;
            }
          for (std::size_t node = 0; node < nodes.size(); ++node)
            {
              kernels::operate(kernels::Operation::multiply,
                               f.parts[node],
                               kept.data(),
                               nullptr,
                               kept.size(),
                               f.parts[node]);
              kernels::combine(1,
                               f.parts[node],
                               nodes.weights[node],
                               gained.data(),
                               kept.size(),
                               f.parts[node]);
            }
        }
  }

  void
  KineticPopulation::begin_transport(const std::size_t index, const double dt)
  {
    DistributionData &f     = *distributions[index].next;
    const auto        drift = set_target(index, f);
    if (unsplit)
      unsplit->first_stage(
        dt, drift ? &*drift : nullptr, f, *distributions[index].stage);
    else
      {
        DistributionArrays &values = f.arrays();
        values.begin_relaxation(split_fraction(dt));
        streaming->apply({StreamingScheme::Kind::whole_step,
                          dt,
                          drift ? &*drift : nullptr,
                          mesh.all_cells,
                          values,
                          values});
        values.relaxation.is_pending = false;
      }
    stage[index].copy_locally_owned_data_from(
      (unsplit ? *distributions[index].stage : f).density());
  }

  bool
  KineticPopulation::predict_signals(const double time, const double dt)
  {
    if (now.size() == species.size())
      return true;
    copy_signals(now, stage);
    predicted = stage;
    if (!reactions.empty())
      reactions.integrate(time + dt / 2, dt / 2, predicted);

    signals.begin_step(dt, now, last_dt, before);
    if (!signals.solve(time + dt, predicted))
      return false;
    copy_signals(predicted, stage);
    copy_signals(predicted, next);
    return true;
  }

  void
  KineticPopulation::end_transport(const double end, const double dt)
  {
    if (unsplit)
      update_velocities(stage, end, false);
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        const Distributions &f = distributions[k];
        if (unsplit)
          {
            const auto drift = set_target(k, *f.stage);
            unsplit->second_stage(drift ? &*drift : nullptr, *f.stage, *f.next);
          }
        next[k].copy_locally_owned_data_from(f.next->density());
      }
    if (kinetic.splitting == Splitting::lie)
      return;

    update_velocities(next, end, false);
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        DistributionData &f = *distributions[k].next;
        set_target(k, f);
        if (unsplit)
          UnsplitStages::finish(f);
        else
          f.arrays().begin_relaxation(split_fraction(dt));
      }
  }

  bool
  KineticPopulation::try_step(const double time, const double dt)
  {
    next = now;
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        distributions[k].next->copy_from(*distributions[k].now);
        distributions[k].next->density().copy_locally_owned_data_from(now[k]);
      }
    react(time, dt / 2);
    update_velocities(next, time, false);
    for (std::size_t k = 0; k < species.size(); ++k)
      begin_transport(k, dt);

    if (!predict_signals(time, dt))
      return false;
    end_transport(time + dt, dt);
    react(time + dt / 2, dt / 2);
    return signals.solve(time + dt, next);
  }

  double
  KineticPopulation::take_step(const double time, const double time_left)
  {
    double dt = time_settings.time_step > 0 ?
                  fixed_step(time_settings, time_left) :
                  even_step(time_settings.cfl_number * step_limit(), time_left);
    for (; !try_step(time, dt); dt /= 2)
      if (dt < 1e-9 * step_limit())
        give_up(dt);

    last_dt = dt;
    before.swap(now);
    now.swap(next);
    for (Distributions &f : distributions)
      f.now.swap(f.next);
    return dt;
  }

  std::vector<NamedVector>
  KineticPopulation::state()
  {
    std::vector<NamedVector> vectors = PopulationStepper::state();
    for (std::size_t k = 0; k < species.size(); ++k)
      for (std::size_t node = 0; node < nodes.size(); ++node)
        vectors.push_back({species[k].name + ": part " + std::to_string(node),
                           &distributions[k].now->part(node)});
    return vectors;
  }

  void
  KineticPopulation::carry_over(Archive &archive)
  {
    PopulationStepper::carry_over(archive);

    // Each part has been limited by itself.
    for (std::size_t k = 0; k < species.size() && archive.is_loading(); ++k)
      {
        distributions[k].now->density_is_outdated();
        now[k].copy_locally_owned_data_from(distributions[k].now->density());
      }
  }

  DistributionData *
  KineticPopulation::distribution()
  {
    if (species.size() == 1)
      return distributions[0].now.get();
    if (!sum)
      sum = std::make_unique<DistributionData>(mesh, nodes);
    sum->copy_from(*distributions[0].now);
    for (std::size_t k = 1; k < species.size(); ++k)
      for (std::size_t node = 0; node < nodes.size(); ++node)
        sum->part(node) += distributions[k].now->part(node);
    sum->density_is_outdated();
    return sum.get();
  }

  std::string
  KineticPopulation::method() const
  {
    return describe_kinetic(kinetic, mesh.dimension) + ", " +
           describe_method(kinetic.transport);
  }
} // namespace coalesce
