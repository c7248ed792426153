#include "integrators/system_stepper.h"

#include "base/prefixed_archive.h"
#include "integrators/kinetic_setup.h"
#include "kernels/processor.h"

#include <set>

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

  PopulationStepper::PopulationStepper(const Settings       &settings,
                                       const Discretization &mesh)
    : PopulationTerms(settings, mesh, warnings)
    , before(context.unknowns.size())
  {
    for (DistributedVector &vector : before)
      initialize_vector(mesh, vector);
    now = stage = next = before;
  }

  void
  PopulationStepper::start(const std::vector<std::vector<double>> &densities)
  {
    const kernels::FlushSubnormals flush;
    for (std::size_t k = 0; k < species.size(); ++k)
      std::copy(densities[k].begin(), densities[k].end(), now[k].begin());
    before_the_run([&] {
      signals.initialize(now);
      prepare_first_step();
    });
    before = now;
  }

  double
  PopulationStepper::advance(const double time, const double time_left)
  {
    is_total_known = false;
    return during_the_run([&] { return take_step(time, time_left); });
  }

  void
  PopulationStepper::give_up(const double dt) const
  {
    context.blame_largest_term();
    throw RunError("the time step has shrunk to " + rounded(dt) +
                   ", or a value is no longer finite");
  }

  void
  PopulationStepper::replace_unknowns(
    const std::vector<DistributedVector> &unknowns,
    const double                          dt)
  {
    is_total_known = false;
    before         = dt > 0 ? now : unknowns;
    now            = unknowns;
  }



  std::vector<NamedVector>
  PopulationStepper::state()
  {
    std::vector<NamedVector> vectors;
    for (std::size_t k = 0; k < now.size(); ++k)
      {
        vectors.push_back({context.unknowns[k] + ": now", &now[k]});
        vectors.push_back({context.unknowns[k] + ": before", &before[k]});
      }
    return vectors;
  }

  void
  PopulationStepper::serialize(Archive &archive)
  {
    is_total_known = false;
    serialize_steps(archive);
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        PrefixedArchive own_records(archive, species[k].name + ": ");
        drifts[k].field.serialize(own_records);
      }
    signals.serialize(archive);
  }

  void
  PopulationStepper::carry_over(Archive &archive)
  {
    is_total_known = false;
    for (const auto &[name, vector] : state())
      archive.cell_array(name, vector->begin(), mesh.n_local_cells);
    serialize_steps(archive);

    // A signal keeps its value where cells at a curved wall change their
    // volume, and not its integral.
    std::vector<double> dilution(mesh.n_local_cells, 1);
    archive.cell_values("dilution", dilution);
    for (std::size_t k = species.size(); k < now.size() && archive.is_loading();
         ++k)
      for (DistributedVector *const signal : {&now[k], &before[k]})
        std::transform(signal->begin(),
                       signal->end(),
                       dilution.begin(),
                       signal->begin(),
                       std::divides<>());
  }

  const double *
  PopulationStepper::density()
  {
    if (species.size() == 1)
      return now[0].begin();
    if (!std::exchange(is_total_known, true))
      {
        total.assign(now[0].begin(), now[0].end());
        for (std::size_t k = 1; k < species.size(); ++k)
          kernels::combine(
            1, total.data(), 1, now[k].begin(), total.size(), total.data());
      }
    return total.data();
  }

  CellDrift
  PopulationStepper::cell_drift(const double time)
  {
    return during_the_run([&] {
      update_velocities(now, time, false);
      return mean_drift(
        mesh, species.size(), *this, [this](const auto... arguments) {
          get_cell_values(arguments...);
        });
    });
  }

  double
  PopulationStepper::energy(const double time)
  {
    double sum = 0;
    for (std::size_t k = 0; k < species.size(); ++k)
      sum += drifts[k].field.energy(k, now, time);
    return sum;
  }

  std::string
  PopulationStepper::describe_method(const Scheme scheme) const
  {
    std::set<std::string> methods;
    for (const Drift &drift : drifts)
      for (const std::string &words : drift.field.methods())
        methods.insert(words);
    return std::string(scheme == Scheme::upwind ? "upwind" : "second order") +
           (gradients.empty() ? "" : ", signals by BDF2") +
           (methods.empty() ?
              "" :
              "; fields by " +
                join({methods.begin(), methods.end()}, " and by "));
  }
} // namespace coalesce
