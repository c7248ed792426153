#include "system/euler_stages.h"

#include "base/prefixed_archive.h"

namespace coalesce
{
  EulerStages::EulerStages(FiniteVolumeSystem &system)
    : rates{std::vector<double>(system.n_species),
            std::vector<double>(system.n_species)}
    , system(system)
    , laplace_rate(system.is_fused ? 0 : system.mesh.laplace_rate())
  {}

  bool
  EulerStages::needs_measuring() const
  {
    return revision != system.context.revision || system.context.has_time() ||
           std::any_of(system.velocities.begin(),
                       system.velocities.end(),
                       [](const FaceVelocity &velocity) {
                         return velocity.pressure.has_value();
                       });
  }

  void
  EulerStages::prepare(const Unknowns &state,
                       const double    time,
                       const bool      measures)
  {
    trial_step = 0;
    for (Advection &advection : system.advections)
      advection.limits_step = true;
    system.update_velocities(state, time, system.chosen_cells());

    std::vector<double> diffusivities;
    for (Advection &advection : system.advections)
      {
        advection.limits_step = false;
        if (!measures)
          continue;
        advection.measure(state, time);
        advection.add_pressure_diffusivity(state, time, diffusivities);
      }
    if (measures)
      {
        revision = system.context.revision;
        pressure_rate =
          diffusivities.empty() ?
            0 :
            laplace_rate * range_of(diffusivities.data(), system.mesh).highest;
        system.sources.evaluate(state, time);
        rates.local = 2 * system.sources.stiffness(state, time);
      }

    for (std::size_t k = 0; k < system.n_species; ++k)
      {
        rates.transport[k] = system.advections[k].rate() + pressure_rate;
        rates.stiff[k] =
          laplace_rate > 0 ? laplace_rate * system.diffusivity(k, state) : 0;
      }
  }

  bool
  EulerStages::admits(const double dt)
  {
    return dt * pressure_rate <= 1 + step_slack &&
           std::all_of(system.advections.begin(),
                       system.advections.end(),
                       [=](Advection &advection) {
                         return advection.admits(dt);
                       });
  }

  double
  EulerStages::predict_accurate_step(const double    trial,
                                     const Unknowns &start,
                                     Unknowns       &stage)
  {
    Assert(system.n_species == 1 && system.diffusions[0],
           dealii::ExcInternalError());
    if (!try_transport(Stage::first, trial, start, stage))
      return HUGE_VAL;
    trial_step = trial;
    system.diffusions[0]->find_rate(trial, start[0].begin(), stage[0].begin());
    return system.diffusions[0]->accurate_step(start[0].begin());
  }

  bool
  EulerStages::try_transport(const Stage     stage,
                             const double    dt,
                             const Unknowns &source,
                             Unknowns       &result)
  {
    for (std::size_t k = 0; k < system.n_species; ++k)
      if (!system.advections[k].try_stage(
            stage, dt, source[k].begin(), result[k].begin()))
        return false;
    return true;
  }

  EulerStages::Outcome
  EulerStages::try_stage(const Stage      stage,
                         const Treatment &treatment,
                         const double     dt,
                         const Unknowns  &start,
                         const Unknowns  &source,
                         const double     time,
                         Unknowns        &result)
  {
    if (const double trial = std::exchange(trial_step, 0.); dt <= trial)
      {
        if (dt != trial)
          result[0].sadd(dt / trial, 1 - dt / trial, start[0]);
        return system.diffusions[0]->complete_first_stage(dt,
                                                          start[0].begin(),
                                                          result[0].begin()) ?
                 Outcome::done :
                 Outcome::too_long;
      }
    if (!try_transport(stage, dt, source, result))
      return Outcome::too_long;

    const bool   is_second = stage == Stage::second;
    const double share     = is_second ? dt / 2 : dt;
    for (std::size_t k = 0; k < system.n_species; ++k)
      if (system.diffusions[k] && !treatment.is_stiff_part_implicit[k] &&
          !system.diffusions[k]->add_explicitly(
            share,
            source[k].begin(),
            system.velocities[k].keeps_density_bounded,
            result[k].begin()))
        return Outcome::too_long;

    has_local_part_jumped = false;
    if (!treatment.splits_local_part)
      {
        const std::vector<double> sizes = system.sources.evaluate(source, time);
        has_local_part_jumped =
          is_second &&
          !std::equal(sizes.begin(),
                      sizes.end(),
                      source_sizes.begin(),
                      [](const double later, const double earlier) {
                        return later <= 2 * earlier;
                      });
        source_sizes = sizes;
        if (!system.sources.add(share, result))
          return Outcome::emptied_by_local_part;
      }

    for (std::size_t k = 0; k < system.n_species; ++k)
      if (DiffusionStages *const diffusion = system.diffusions[k].get();
          diffusion != nullptr && treatment.is_stiff_part_implicit[k] &&
          !(is_second ?
              diffusion->second_stage(
                dt, start[k].begin(), source[k].begin(), result[k].begin()) :
              diffusion->first_stage(dt, start[k].begin(), result[k].begin())))
        return Outcome::too_long;
    return Outcome::done;
  }

  void
  EulerStages::serialize(Archive &archive)
  {
    archive.number("reaction rate", rates.local);
    for (std::size_t k = 0; k < system.n_species; ++k)
      {
        PrefixedArchive own_records(archive, system.equation(k).name + ": ");
        system.advections[k].serialize(own_records);
      }
  }
} // namespace coalesce
