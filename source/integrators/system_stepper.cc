#include "integrators/system_stepper.h"

#include "integrators/cell_drift.h"
#include "integrators/kinetic_setup.h"
#include "integrators/kinetic_stepper.h"
#include "integrators/macroscopic_stepper.h"
#include "kernels/processor.h"
#include "system/resolution_warnings.h"
#include "system/splitting.h"

namespace coalesce
{
  namespace
  {
    /// Do @p work during a run, when a law that cannot be tabulated is a term
    /// that fails.
    template <typename Work>
    auto
    during_the_run(const Work &work)
    {
      const kernels::FlushSubnormals flush;
      try
        {
          return with_kinetic_errors(work);
        }
      catch (const InputError &error)
        {
          throw TermError(error.parameter(), error.reason());
        }
    }

  } // namespace

  SystemStepper::SystemStepper(const System         &statement,
                               const Discretization &mesh,
                               const Methods        &data)
    : system(statement, mesh, data, warnings)
    , trajectory{make_unknowns(mesh, system.size()),
                 make_unknowns(mesh, system.is_fused ? 0 : system.size())}
    , mesh(mesh)
    , data(data)
  {
    warnings.insert(warnings.begin(),
                    mesh.geometry_warnings.begin(),
                    mesh.geometry_warnings.end());
  }

  void
  SystemStepper::make_controller(StepMethod &method)
  {
    // The error that terms in t make in explicit steps is to fall with the
    // cells as that in space does: from 22 steps in a period to 700.
    constexpr double bend_on_one_cell = 16;
    method.allowed_bend               = std::clamp(
      bend_on_one_cell / std::pow(system.cells_per_axis, 2), 1e-5, 1e-2);

    controller.emplace(data.time, method, warnings);
    if (system.context.has_time())
      controller->time_dependence = {
        [this](const auto... arguments) {
          return system.context.next_stop(trajectory.now, arguments...);
        },
        [this](const auto... times) {
          return system.context.is_undersampled(trajectory.now, times...);
        }};
  }

  void
  SystemStepper::start(const std::vector<std::vector<double>> &values)
  {
    const kernels::FlushSubnormals flush;
    Unknowns                      &now = trajectory.now;
    Assert(values.size() >= system.n_species && values.size() <= now.size(),
           dealii::ExcDimensionMismatch(values.size(), now.size()));
    for (std::size_t k = 0; k < values.size(); ++k)
      {
        AssertDimension(values[k].size(), mesh.n_local_cells);
        std::copy(values[k].begin(), values[k].end(), now[k].begin());
      }
    system.set_mass(mesh.integral(now[0].begin()));
    for (const CoefficientValues *const term : system.context.coefficients)
      if (term->hides_time() && data.time.time_step == 0)
        warn_once(warnings,
                  "a C++ function of t is only seen at the steps",
                  ", which can miss a short pulse in it; give it as a formula, "
                  "or set a Time step that resolves it");
    before_the_run([&] {
      system.signals.set_initial_values(now);
      system.signals.require_elliptic(0, now);
      prepare_first_step();
    });
    copy_unknowns(now, trajectory.before);
  }

  void
  SystemStepper::set_unknown(const std::size_t   index,
                             const double *const values,
                             const double        time)
  {
    AssertIndexRange(index, system.size());
    Unknowns      &now = trajectory.now;
    const Unknowns old = now;
    std::copy_n(values, mesh.n_local_cells, now[index].begin());
    try
      {
        system.signals.require_elliptic(time, now);
      }
    catch (...)
      {
        // A user's function may throw anything.
        copy_unknowns(old, now);
        throw;
      }

    // The last state moves along, so that the last step still tells the rates.
    for (std::size_t k = 0; k < trajectory.before.size(); ++k)
      trajectory.before[k].add(1, now[k], -1, old[k]);
    system.set_mass(mesh.integral(now[0].begin()));
    controller->interrupt();
    total.clear();
  }

  void
  SystemStepper::warn_if_stalled(const double time, const double time_left)
  {
    // The mean of so many steps is compared with this share of the time that is
    // left.
    constexpr unsigned int window      = 2000;
    constexpr double       least_share = 1e-7;
    if (n_steps % window != 0 || stall.is_reported)
      return;
    const double mean_step = (time - std::exchange(stall.time, time)) / window;
    if (data.time.time_step > 0 ||
        mean_step >
          least_share * std::max(data.time.end_time - time, time_left))
      return;

    stall.is_reported = true;
    warnings.push_back("at t = " + rounded(time) +
                       " the steps have shrunk to " + rounded(mean_step, 2) +
                       ", so the run may never end");
    try
      {
        system.context.blame_largest();
      }
    catch (const TermError &error)
      {
        warnings.back() += "; " + std::string(error.what());
      }
  }

  double
  SystemStepper::advance(const double time, const double time_left)
  {
    Assert(time_left > 0,
           dealii::ExcMessage("There is no time left for a step."));
    total.clear();
    ++n_steps;
    if (!system.is_fused || controller->preferred)
      warn_if_stalled(time, time_left);
    system.horizon = std::max(system.horizon, time + time_left);
    return during_the_run([&] {
      const double dt = controller->advance(time, time_left);

      // The checks can cost as much as fifty steps, and a run's first few show
      // most of what they find.
      constexpr unsigned int steps_between_checks = 256;
      if (dt == time_left || n_steps % steps_between_checks == 0 ||
          n_steps == 1 || n_steps == 16)
        warn_of_resolution(system, trajectory.now, time + dt, warnings);
      return dt;
    });
  }

  std::vector<NamedVector>
  SystemStepper::state()
  {
    if (system.is_fused)
      return {{"density", &trajectory.now[0]}};
    std::vector<NamedVector> vectors;
    for (std::size_t k = 0; k < system.size(); ++k)
      {
        vectors.push_back({record_prefix(k) + "now", &trajectory.now[k]});
        vectors.push_back({record_prefix(k) + "before", &trajectory.before[k]});
      }
    return vectors;
  }

  void
  SystemStepper::serialize(Archive &archive)
  {
    total.clear();
    serialize_steps(archive);
    system.serialize(archive);
    controller->serialize_preferred(archive);
  }

  void
  SystemStepper::carry_over(Archive &archive)
  {
    total.clear();
    for (const auto &[name, vector] : state())
      archive.cell_array(name, vector->begin(), mesh.n_local_cells);
    serialize_steps(archive);
    if (system.size() == system.n_species)
      return;

    // A signal keeps its value where cells at a curved wall change their
    // volume, and not its integral.
    std::vector<double> dilution(mesh.n_local_cells, 1);
    archive.cell_values("dilution", dilution);
    for (std::size_t k = system.n_species;
         k < system.size() && archive.is_loading();
         ++k)
      for (DistributedVector *const signal :
           {&trajectory.now[k], &trajectory.before[k]})
        std::transform(signal->begin(),
                       signal->end(),
                       dilution.begin(),
                       signal->begin(),
                       std::divides<>());
  }

  const double *
  SystemStepper::density()
  {
    return total_density(trajectory.now, system.n_species, total);
  }

  CellDrift
  SystemStepper::cell_drift(const double time)
  {
    return during_the_run([&] {
      return mean_drift(system,
                        trajectory.now,
                        density(),
                        time,
                        [this](const auto... arguments) {
                          get_velocity(arguments...);
                        });
    });
  }

  std::string
  SystemStepper::name_fluxes(const Scheme                 scheme,
                             const VelocityDiscretization discretization)
  {
    std::string name = scheme == Scheme::second_order ? "second order" :
                       scheme == Scheme::upwind       ? "upwind" :
                                                        "Lax-Friedrichs";
    if (discretization == VelocityDiscretization::volpert)
      return name;
    warnings.emplace_back(
      "the pointwise velocity is the paper's counter-example: it does not "
      "converge once Dirac masses form; choose volpert for results");
    return name + " with the pointwise velocity";
  }

  std::unique_ptr<SystemStepper>
  make_system_stepper(const System         &system,
                      const Discretization &mesh,
                      const Methods        &data)
  {
    refuse_combinations(system, data, mesh.dimension, mesh.is_uniform());
    if (!data.kinetic)
      return std::make_unique<MacroscopicStepper>(system, mesh, data);
    Methods decided = data;
    decided.kinetic->splitting =
      choose_splitting(*data.kinetic, data.time, mesh);
    return std::make_unique<KineticStepper>(system, mesh, decided);
  }
} // namespace coalesce
