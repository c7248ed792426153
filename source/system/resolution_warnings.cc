#include "system/resolution_warnings.h"

namespace coalesce
{
  namespace
  {
    void
    warn_of_narrow_sources(FiniteVolumeSystem       &system,
                           const Unknowns           &state,
                           const double              time,
                           std::vector<std::string> &warnings)
    {
      for (std::size_t k = 0; k < system.size(); ++k)
        if (CoefficientValues *const source = system.source(k);
            source != nullptr && source->has_narrow_peak(state, time))
          warn_once(warnings,
                    source->parameter() +
                      ": a part is too narrow for the cells",
                    " at t = " + rounded(time, 4) +
                      ", and its integral is wrong; refine the mesh, or write "
                      "that part as a factor in the coordinates alone");
    }

    void
    warn_of_fronts(FiniteVolumeSystem       &system,
                   const Unknowns           &state,
                   const double              time,
                   std::vector<std::string> &warnings)
    {
      // Ahead of a front that grows at the rate s, values fall as
      // exp(-x sqrt(s/D)). With s dx^2/D at this, its speed is 2% too high.
      constexpr double coarsest = 0.5;

      const Discretization            &mesh = system.mesh;
      const std::vector<Amplification> amplifications =
        system.amplifications(state, time);
      for (std::size_t k = 0; k < system.size(); ++k)
        {
          const Equation &equation = system.equation(k);
          if (amplifications[k].largest == 1 ||
              equation.diffusion.coefficient == 0)
            continue;
          const std::string subject = "the front of " + equation.name;
          const double      diffusivity =
            system.diffusivity(k, state) / equation.time_scale;
          const double squared_width = 2 / mesh.laplace_rate();
          if (amplifications[k].growth_rate * squared_width >
              coarsest * diffusivity)
            warn_once(warnings,
                      subject + " is too narrow for the cells",
                      " at t = " + rounded(time, 4) +
                        ", and moves at a wrong speed; use cells under " +
                        rounded(std::sqrt(coarsest * diffusivity /
                                          amplifications[k].growth_rate),
                                2) +
                        " wide");

          // A tridiagonal solve has small relative errors in each cell.
          if (!equation.is_species &&
              !(mesh.dimension == 1 && mesh.is_uniform()) &&
              amplifications[k].largest > Amplification::of_solver_errors)
            warn_once(warnings,
                      subject + " may be too fast",
                      ": at t = " + rounded(time, 4) +
                        " the solver's errors can grow ahead of it; make it a "
                        "species");
        }
    }

    /// Each cell gets such a jump up to a step early or late. That error is
    /// small, but unless diffusion smooths it, its gradient is not.
    void
    warn_of_moving_jumps(FiniteVolumeSystem       &system,
                         std::vector<std::string> &warnings)
    {
      for (const Equation &equation : system.statement.equations())
        for (const Equation::Drift &drift : equation.drifts)
          if (!drift.signal.empty())
            {
              const std::size_t k = system.statement.index_of(drift.signal);
              if (const TimeCourse *const course =
                    system.source(k)->time_course({});
                  course != nullptr && course->has_moving_jump() &&
                  system.equation(k).diffusion.coefficient == 0)
                warn_once(warnings,
                          "the gradient of " + drift.signal +
                            " may not converge",
                          ", as its source has a jump that moves; smooth that, "
                          "or let the signal diffuse");
            }
    }

    /// Whether the field of a drift comes from a solve on the mesh.
    bool
    is_solved_on_mesh(const Equation::Drift &drift, const System &system)
    {
      if (!drift.signal.empty())
        return system.equations()[system.index_of(drift.signal)]
                 .diffusion.coefficient > 0;
      return std::any_of(
        drift.convolutions.begin(),
        drift.convolutions.end(),
        [](const Equation::Convolution &convolution) {
          return convolution.kernel->elliptic_equation().has_value();
        });
    }

    /// Only on a box in 2D and 3D does symmetry keep such a field from pulling
    /// on the Dirac mass that makes it.
    void
    warn_of_held_dirac_masses(const FiniteVolumeSystem &system,
                              const Unknowns           &state,
                              const double              time,
                              std::vector<std::string> &warnings)
    {
      // A cell with this share of the mass, and so many times the mean density,
      // belongs to a Dirac mass.
      constexpr double heavy_share = 0.03;
      constexpr double high_factor = 20;

      const Discretization &mesh = system.mesh;
      if (mesh.dimension == 1 || mesh.is_uniform())
        return;
      for (std::size_t k = 0; k < system.n_species; ++k)
        {
          const auto &drifts = system.equation(k).drifts;
          if (std::none_of(drifts.begin(),
                           drifts.end(),
                           [&](const Equation::Drift &drift) {
                             return is_solved_on_mesh(drift, system.statement);
                           }))
            continue;
          const double mass      = mesh.norm(state[k].begin());
          bool         has_dirac = false;
          for (std::size_t cell = 0; cell < mesh.n_local_cells; ++cell)
            if (const double density = state[k].local_element(cell);
                density * mesh.volume > high_factor * mass)
              has_dirac = has_dirac ||
                          density * mesh.cell_volume(cell) > heavy_share * mass;
          if (MPI::logical_or(has_dirac, mesh.communicator.get()))
            warn_once(warnings,
                      "a Dirac mass of " + system.equation(k).name +
                        " may be held in place",
                      " from t = " + rounded(time, 4) +
                        " on: on irregular cells, a field that is solved for "
                        "pulls on its own source; to follow its motion, use a "
                        "kernel or a box of equal cells");
        }
    }
  } // namespace

  void
  warn_of_resolution(FiniteVolumeSystem       &system,
                     const Unknowns           &state,
                     const double              time,
                     std::vector<std::string> &warnings)
  {
    warn_of_held_dirac_masses(system, state, time, warnings);
    if (system.is_fused)
      return;
    warn_of_narrow_sources(system, state, time, warnings);
    warn_of_moving_jumps(system, warnings);
    warn_of_fronts(system, state, time, warnings);
  }
} // namespace coalesce
