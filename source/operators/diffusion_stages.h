#pragma once


#include "base/aligned_array.h"
#include "discretization/discretization.h"

namespace coalesce
{
  /// Turns Heun's method for a transport T into the Rosenbrock method ROS2 for
  /// d_t rho = T(rho) + Laplace phi, phi = D rho^m. That is of second order for
  /// any approximate Jacobian; with the diffusion's alone it is L-stable in the
  /// diffusion and explicit in T. Unlike a splitting, it leaves a steady state
  /// of the sum exactly alone.
  ///
  /// The solves only yield a pressure psi; a stage adds Laplace psi in
  /// flux form, so the mass is exact whatever their tolerance.
  class DiffusionStages
  {
  public:
    DiffusionStages(const Discretization      &mesh,
                    const Sections::Diffusion &settings,
                    double                     tolerance);

    /// Find the rate of change at @p start, where @p transported is start + dt
    /// T(start) for any @p dt.
    void
    find_rate(double dt, const double *start, const double *transported);

    /// At that rate, the step in which level sets move half a cell, on average.
    /// The error in time is then below that in space.
    double
    accurate_step(const double *start) const;

    /// After find_rate(), add the diffusion to @p stage = start + dt T(start).
    /// Returns false if the step is too long to keep it non-negative.
    bool
    complete_first_stage(double dt, const double *start, double *stage);

    /// Both in one.
    bool
    first_stage(const double dt, const double *const start, double *const stage)
    {
      find_rate(dt, start, stage);
      return complete_first_stage(dt, start, stage);
    }

    /// Whether the last first stage was for @p dt.
    bool
    has_begun(const double dt) const
    {
      return dt == begun_step;
    }

    /// As first_stage(), for @p result = (start + stage + dt T(stage))/2.
    bool
    second_stage(double        dt,
                 const double *start,
                 const double *stage,
                 double       *result);

    /// result += dt Laplace phi(@p source), for a step within the explicit
    /// limit; see DiffusionScheme::add_explicitly().
    bool
    add_explicitly(double        dt,
                   const double *source,
                   bool          keeps_maximum,
                   double       *result);

    /// D int rho ln rho, or D int rho^m/(m - 1).
    double
    energy(const double *density) const;

    void
    serialize(Archive &archive)
    {
      scheme->serialize(archive, "pressure");
    }

    HelmholtzSolver &
    solver()
    {
      return *scheme;
    }


  private:
    void
    prepare_matrix(double dt, const double *density);

    /// Set `psi` to phi(density) less its minimum `least`, and add
    /// its Laplacian to `rate`. A long step multiplies the rounding of psi by
    /// dt/dx^2, so psi must be small where the density is nearly constant.
    void
    add_diffusion(const double *density);

    /// After add_diffusion(): result += dt Laplace(psi + c), where c/(gamma dt
    /// phi') - Laplace c = rate.
    bool
    diffuse(double dt, double *result);

    /// The same with the Laplacian taken from that equation, for steps so long
    /// that it would magnify the rounding beyond use. That equation includes
    /// the transport, so the @p result is made anew from the `work` without it,
    /// and keeps its mass.
    bool
    equilibrate(double dt, double *result);

    const Discretization            &mesh;
    Sections::Diffusion              settings;
    std::unique_ptr<DiffusionScheme> scheme;
    AlignedArray                     psi;
    AlignedArray                     rate;
    AlignedArray                     work;
    double                           least = 0;


    /// The coefficient 1/(gamma dt phi') of the solves; empty if it is uniform.
    AlignedArray inertia;

    /// Whether the step is so long that it needs equilibrate().
    bool is_near_equilibrium = false;

    double begun_step = -1;
  };
} // namespace coalesce
