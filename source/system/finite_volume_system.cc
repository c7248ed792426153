#include "system/finite_volume_system.h"

#include "base/prefixed_archive.h"
#include "system/checks.h"

namespace coalesce
{
  namespace
  {
    /// Of the linear solves, and of the sweeps over the signals. Both are far
    /// below the error of a step.
    constexpr double solver_tolerance = 1e-8;
    constexpr double sweep_tolerance  = 1e-6;

    /// Of a step of a stiff source in one cell, relative.
    constexpr double stiff_tolerance = 1e-4;

    /// Where high order does not suit the state, second order takes its place.
    Sections::Macroscopic
    finite_volume_fluxes(Sections::Macroscopic fluxes)
    {
      if (fluxes.scheme == Scheme::high_order)
        fluxes.scheme = Scheme::second_order;
      return fluxes;
    }
  } // namespace

  FiniteVolumeSystem::FiniteVolumeSystem(const System             &system,
                                         const Discretization     &mesh,
                                         const Methods            &data,
                                         std::vector<std::string> &warnings)
    : DiscreteSystem(system, mesh)
    , is_fused(data.allows_fused_path && is_single_aggregation(system))
    , fluxes(finite_volume_fluxes(data.macroscopic))
    , horizon(data.time.end_time > 0 ? data.time.end_time : HUGE_VAL)
    , cells_per_axis(data.time.coarsening *
                     std::pow(mesh.n_cells, 1. / mesh.dimension))
    , coarsening(data.time.coarsening)
    , diffusions(n_species)
    , sources(*this, stiff_tolerance * coarsening * coarsening)
    , signals(*this, sweep_tolerance)
    , drift_scheme(mesh.make_drift())
    , signal_schemes(size())
    , gradients(size())
  {
    for (std::size_t k = n_species; k < size(); ++k)
      {
        signal_schemes[k] = mesh.make_diffusion(
          {equation(k).boundary_value ? 0 : HUGE_VAL, solver_tolerance, true});
        prepare_wall_values(k);
      }
    for (std::size_t k = 0; k < n_species; ++k)
      {
        velocities.emplace_back(equation(k),
                                k,
                                data.kinetic.has_value(),
                                context,
                                *drift_scheme,
                                gradients,
                                warnings);
        advections.emplace_back(velocities.back(), k, context, fluxes);
        if (equation(k).diffusion.coefficient > 0)
          diffusions[k] = std::make_unique<DiffusionStages>(
            mesh, equation(k).diffusion, solver_tolerance);
      }
  }

  void
  FiniteVolumeSystem::set_mass(const double mass)
  {
    if (!is_fused)
      return;
    advections[0].fix_mass(mass);
    support = diffusions[0] ? std::make_unique<Support>(mesh.n_local_cells) :
                              mesh.make_support(mass);
  }

  HelmholtzSolver &
  FiniteVolumeSystem::solver(const std::size_t index)
  {
    Assert(index >= n_species || diffusions[index],
           dealii::ExcMessage("This species does not diffuse."));
    return index < n_species ? diffusions[index]->solver() :
                               *signal_schemes[index];
  }

  void
  FiniteVolumeSystem::update_velocities(const Unknowns &state,
                                        const double    time,
                                        const Support  &cells)
  {
    AssertDimension(state.size(), size());
    for (std::size_t k = n_species; k < size(); ++k)
      if (gradients[k])
        signal_schemes[k]->gradient(state[k].begin(),
                                    wall_values(k, time),
                                    *gradients[k]);
    for (FaceVelocity &velocity : velocities)
      velocity.update(state, time, cells);
  }

  void
  FiniteVolumeSystem::update_velocities_at_tangent(const Unknowns &base,
                                                   const Unknowns &state,
                                                   const double    time)
  {
    const auto reset = [](CoefficientContext *const changed) {
      changed->tangent_point = nullptr;
    };
    const std::unique_ptr<CoefficientContext, decltype(reset)> guard(&context,
                                                                     reset);
    context.tangent_point = &base;
    update_velocities(state, time, mesh.all_cells);
  }

  void
  FiniteVolumeSystem::set_balance(const std::size_t   index,
                                  const double *const values,
                                  const double *const source,
                                  double *const       result)
  {
    advections[index].find_change(values, result);
    if (source != nullptr)
      kernels::add(source, mesh.n_local_cells, result);
  }

  double
  FiniteVolumeSystem::explicit_rate(const std::size_t index,
                                    const Unknowns   &state,
                                    const double      time)
  {
    if (velocities[index].face_mobility)
      velocities[index].face_mobility->measure(state, time);
    return advections[index].present_rate() +
           mesh.laplace_rate() * diffusivity(index, state);
  }

  double
  FiniteVolumeSystem::roughness(const std::size_t index, const Unknowns &state)
  {
    // This share of the mass keeps the rounding in a constant state from
    // counting.
    constexpr double rounding = 1e-8;

    if (!diffusions[index] && !laplacian)
      laplacian = mesh.make_diffusion({});
    const double *const density = state[index].begin();
    AlignedArray        curvature(mesh.n_local_cells);
    (diffusions[index] ? solver(index) : *laplacian)
      .add_laplacian(1, density, nullptr, curvature.data());
    return mesh.norm(curvature.data()) /
           (mesh.laplace_rate() *
              (mesh.variation(density) + rounding * mesh.norm(density)) +
            1e-300);
  }

  std::vector<double>
  FiniteVolumeSystem::overfills(const Unknowns *const state, const double time)
  {
    std::vector<double> result;
    for (FaceVelocity &velocity : velocities)
      if (velocity.mobility && velocity.mobility->uses_species())
        {
          if (state != nullptr)
            velocity.mobility->evaluate(*state, time);
          result.push_back(velocity.face_mobility->overfill());
        }
    return result;
  }

  bool
  FiniteVolumeSystem::has_overfilled(const std::vector<double> &before,
                                     const Unknowns            &result,
                                     const double               time)
  {
    // Rounding may add a little, but not in step after step. A cell that was
    // clearly overfull is the model's doing.
    constexpr double          rounding         = 1e-15;
    constexpr double          clearly_overfull = 1e-9;
    const std::vector<double> after            = overfills(&result, time);
    return !std::equal(after.begin(),
                       after.end(),
                       before.begin(),
                       [](const double last, const double first) {
                         return last <= std::max({10 * rounding,
                                                  std::min(first + rounding,
                                                           20 * rounding),
                                                  first}) ||
                                first > clearly_overfull;
                       });
  }

  double
  FiniteVolumeSystem::energy(const Unknowns &state, const double time)
  {
    double sum = 0;
    for (std::size_t k = 0; k < n_species; ++k)
      sum += velocities[k].fields[0].energy(k, state, time) +
             (diffusions[k] ? diffusions[k]->energy(state[k].begin()) : 0);
    return sum;
  }

  std::string
  FiniteVolumeSystem::describe_methods() const
  {
    std::set<std::string> methods;
    for (const FaceVelocity &velocity : velocities)
      for (const DriftField &field : velocity.fields)
        field.list_methods(methods);
    return std::string(is_fused && diffusions[0] ? ", implicit diffusion" :
                                                   "") +
           (size() > n_species ? ", signals by BDF2" : "") +
           (methods.empty() ?
              "" :
              (n_species > 1 ? "; fields by " : "; field by ") +
                join({methods.begin(), methods.end()}, " and by "));
  }

  void
  FiniteVolumeSystem::serialize(Archive &archive)
  {
    if (support)
      support->serialize(archive);
    for (std::size_t k = 0; k < size(); ++k)
      {
        PrefixedArchive own_records(archive,
                                    is_fused ? "" : equation(k).name + ": ");
        if (k >= n_species)
          signal_schemes[k]->serialize(own_records, "increment");
        for (std::size_t d = 0;
             k < n_species && d < velocities[k].fields.size();
             ++d)
          {
            PrefixedArchive drift_records(
              own_records, d == 0 ? "" : "drift " + std::to_string(d) + ": ");
            velocities[k].fields[d].serialize(drift_records, !is_fused);
          }
        if (k < n_species && diffusions[k])
          diffusions[k]->serialize(own_records);
      }
  }
} // namespace coalesce
