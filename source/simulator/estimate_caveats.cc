#include "simulator/estimate_caveats.h"

#include "postprocess/distances.h"

namespace coalesce
{
  namespace
  {
    /// An estimate is meant to be right within this factor.
    constexpr double tolerated_shortfall = 3;

    /// Add a caveat if the unknown with this @p index has details of the width
    /// of a cell. Otherwise the differences between neighbors halve with the
    /// cells, also at a jump.
    void
    check_cell_sized_details(const Simulator          &fine,
                             const Simulator          &coarse,
                             const std::size_t         index,
                             const std::string        &subject,
                             std::vector<std::string> &caveats)
    {
      // A Gaussian whose deviation is one cell stays below this ratio.
      constexpr double unresolved_ratio = 0.8;
      // Smaller relative differences may be those of a quadrature or a solver.
      constexpr double least_variation = 1e-3;

      const double *const values    = fine.stepper->unknown(index);
      const double        variation = fine.mesh->variation(values);
      const double        norm      = fine.mesh->norm(values);
      const double        coarse_variation =
        coarse.mesh->variation(coarse.stepper->unknown(index));
      if (variation > unresolved_ratio * coarse_variation &&
          variation > least_variation * norm)
        caveats.push_back(subject + " " +
                          in_quotes(fine.system.equations()[index].name) +
                          " has details no wider than a cell, which all runs "
                          "miss; refine the mesh");
    }

    /// The error in time grows with a power of the ratio of the steps. That
    /// ratio is too small if output times, stability or a term in t limit the
    /// steps of both runs.
    void
    check_growth_of_steps(const Simulator          &fine,
                          const Simulator          &coarse,
                          const EstimatedErrors    &errors,
                          std::vector<std::string> &caveats)
    {
      if (fine.clock.step() == 0)
        return;
      const Settings &settings      = fine.settings;
      const bool      has_particles = settings.model == Model::particles;
      const bool      is_preferred  = fine.stepper->has_kept_preferred_method();
      const bool      is_fixed      = settings.time.time_step > 0;
      const bool      is_high_order =
        is_preferred && settings.macroscopic.scheme == Scheme::high_order;

      const auto   n_steps = static_cast<double>(fine.clock.step());
      const double order   = is_high_order ? 4 : has_particles ? 3 : 2;
      const double growth  = std::pow(n_steps / coarse.clock.step(), order);

      // The likely size of the error in time, in L1 or for particles in W1. If
      // no tolerance tells it, take the error constant of the trapezoidal rule.
      constexpr double error_constant = 1. / 12;
      const double     mass           = fine.mass();
      const double     length         = longest_length(fine.mesh->bounding_box);
      double in_time = error_constant * mass * (has_particles ? length : 1) /
                       std::pow(n_steps, order);
      if (has_particles && !is_fixed)
        in_time = settings.particles.tolerance;
      else if (is_preferred && !is_fixed)
        in_time = settings.time.tolerance * mass;
      const double estimate = has_particles         ? errors.w1 :
                              std::isnan(errors.l1) ? errors.w1 / length :
                                                      errors.l1;

      if (tolerated_shortfall * (growth - 1) < errors.gain - 1 &&
          tolerated_shortfall * estimate < in_time)
        caveats.push_back("it misses the error in time, as this run took " +
                          std::to_string(fine.clock.step()) +
                          " steps and the next coarser one " +
                          std::to_string(coarse.clock.step()) +
                          "; compare with a run with a shorter Time/Time step");
    }

    /// Splitting off a reaction that is faster than the steps costs an order in
    /// time. The runs start to do so at different step lengths.
    void
    check_stiff_reactions(const Simulator          &fine,
                          std::vector<std::string> &caveats)
    {
      auto *const on_mesh = dynamic_cast<SystemStepper *>(fine.stepper.get());
      if (on_mesh == nullptr || on_mesh->has_kept_preferred_method())
        return;
      const double time = fine.clock.time();
      if (on_mesh->system.sources.stiffness(on_mesh->trajectory.now, time) *
            time >
          fine.clock.step())
        caveats.emplace_back(
          "it misses a part of the error of splitting off stiff reactions; "
          "compare with a run with a shorter Time/Time step");
    }

    /// Terms in t make the steps of the runs irregular, so their errors in time
    /// may cancel in the differences.
    void
    check_implicit_tolerance(const Simulator          &fine,
                             const EstimatedErrors    &errors,
                             std::vector<std::string> &caveats)
    {
      // The errors of the steps add up to about so many times the tolerance.
      constexpr double accumulation = 20;

      const Settings::Time &time = fine.settings.time;
      if (time.integrator == Integrator::implicit_steps &&
          time.time_step == 0 &&
          fine.stepper->can_change(0, fine.clock.time()) &&
          tolerated_shortfall * errors.w1 <
            accumulation * time.tolerance * fine.mass() *
              longest_length(fine.mesh->bounding_box))
        caveats.emplace_back(
          "it is below what the errors of the implicit steps can add up to; "
          "compare with a run with a lower Time/Tolerance");
    }

    /// An axis of a box with very few cells keeps them in the coarse runs.
    void
    check_kept_axes(const Simulator          &fine,
                    const Simulator          &coarse,
                    std::vector<std::string> &caveats)
    {
      // Relative to mass times length; above the tolerances of the solvers.
      constexpr double least_distance = 1e-6;

      const std::vector<Measure> marginals =
        marginals_of(*fine.snapshot, *fine.mesh);
      for (unsigned int d = 0; d < fine.mesh->dimension; ++d)
        {
          const Axis  &axis = fine.mesh->bounding_box[d];
          const double mass = marginals[d].mass();
          if (axis.cells != coarse.mesh->bounding_box[d].cells || !(mass > 0))
            continue;
          const Measure constant = Measure::from_cell_averages(
            axis.lower, axis.upper, {mass / axis.length()});
          if (wasserstein_1(marginals[d], constant) >
              least_distance * mass * axis.length())
            caveats.push_back("the density varies along " + axis_names(3)[d] +
                              ", where the " + std::to_string(axis.cells) +
                              " cells are too few to be coarsened; use more");
        }
    }

    /// The estimate is that of the sum of the species.
    void
    check_cancellation(const Simulator          &fine,
                       const Simulator          &coarse,
                       std::vector<std::string> &caveats)
    {
      // Smaller relative differences are rounding errors.
      constexpr double least_difference = 1e-10;

      double of_species = 0;
      for (std::size_t k = 0; k < fine.settings.species.size(); ++k)
        of_species += coarsened_distance(*fine.mesh,
                                         fine.stepper->unknown(k),
                                         *coarse.mesh,
                                         coarse.stepper->unknown(k));
      const double of_sum = coarsened_distance(*fine.mesh,
                                               fine.stepper->density(),
                                               *coarse.mesh,
                                               coarse.stepper->density());
      const double mass   = fine.mass();
      if (of_species > tolerated_shortfall * of_sum + least_difference * mass)
        caveats.push_back(
          "the errors of the species cancel in their sum; in "
          "L1 the species differ from the next coarser run by " +
          rounded(of_species, 2) + ", and their sum by " + rounded(of_sum, 2));
    }
  } // namespace

  std::vector<std::string>
  initial_caveats(const Simulator &fine, const Simulator &coarse)
  {
    std::vector<std::string> caveats;
    if (fine.settings.model == Model::particles || fine.clock.step() > 0)
      return caveats;

    // Noise and Dirac masses are meant to be as narrow as a cell.
    const std::vector<Species> species = all_species(fine.settings);
    for (std::size_t k = 0; k < species.size(); ++k)
      if (species[k].initial_density.noise == 0 &&
          species[k].initial_density.dirac_masses.empty())
        check_cell_sized_details(
          fine, coarse, k, "the initial density of", caveats);

    if (const auto *const on_mesh =
          dynamic_cast<const SystemStepper *>(fine.stepper.get()))
      for (const CoefficientValues *const term :
           on_mesh->system.context.coefficients)
        if (term->has_point_factor)
          caveats.push_back(term->parameter() +
                            " is narrower than a cell, and no run keeps its "
                            "place within that; refine the mesh");
    return caveats;
  }

  std::vector<std::string>
  final_caveats(const Simulator       &fine,
                const Simulator       &coarse,
                const EstimatedErrors &errors)
  {
    std::vector<std::string> caveats;
    check_growth_of_steps(fine, coarse, errors, caveats);
    if (fine.settings.model == Model::particles)
      return caveats;

    if (errors.falls_too_fast)
      caveats.emplace_back(
        "the runs converge faster than their scheme does, so errors of two "
        "orders may cancel; compare with a finer mesh");
    check_stiff_reactions(fine, caveats);
    check_implicit_tolerance(fine, errors, caveats);
    if (fine.mesh->is_uniform())
      check_kept_axes(fine, coarse, caveats);
    if (fine.settings.species.size() > 1)
      check_cancellation(fine, coarse, caveats);
    for (std::size_t k = all_species(fine.settings).size();
         k < fine.system.equations().size();
         ++k)
      check_cell_sized_details(fine, coarse, k, "the signal", caveats);
    return caveats;
  }

  std::string
  omitted_errors(const Settings &settings)
  {
    std::vector<std::string> parts;
    if (!settings.signals.empty())
      parts.emplace_back("the errors of the signals");
    // Two velocities are the model of run and tumble, and no approximation.
    if (settings.model == Model::kinetic && settings.kinetic.velocities > 2)
      parts.push_back("the error of using " +
                      std::to_string(settings.kinetic.velocities) +
                      " velocities");
    return parts.empty() ? "" : "Not estimated: " + join(parts, "; ") + "\n";
  }
} // namespace coalesce
