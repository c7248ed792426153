#include "system/splitting.h"

#include "base/errors.h"
#include "operators/distribution_data.h"

namespace coalesce
{
  double
  relaxing_time(const double       dt,
                const double       relaxation_time,
                const unsigned int dimension)
  {
    // Keeping the fraction k, a step diffuses as eps = (dt/2) (1 + k)/(1 - k)
    // would.
    const double ratio = dt / (2 * relaxation_time);
    if (dimension == 1 || ratio < 1e-8)
      return dt;
    return ratio < 1 ? dt * std::atanh(ratio) / ratio : 40 * dt;
  }

  namespace
  {
    /// The relaxation time with which the model would diffuse as split steps of
    /// length @p dt do.
    double
    split_relaxation_time(const double       dt,
                          const double       relaxation_time,
                          const unsigned int dimension)
    {
      return dt / 2 /
             std::tanh(relaxing_time(dt, relaxation_time, dimension) /
                       (2 * relaxation_time));
    }
  } // namespace

  Splitting
  choose_splitting(const Sections::Kinetic &settings,
                   const Sections::Time    &time,
                   const Discretization    &mesh,
                   const unsigned int       n_levels)
  {
    constexpr double harmless_factor = 1.01;

    if (settings.splitting != Splitting::automatic)
      return settings.splitting;
    if (settings.transport == Scheme::lax_friedrichs)
      return Splitting::strang;

    using Kind = StreamingScheme::Kind;
    const VelocityNodes nodes(mesh.dimension,
                              settings.velocities,
                              settings.maximum_speed);
    const auto   streaming = make_streaming(mesh, nodes, settings.transport);
    const double limit     = streaming->step_limit(Kind::whole_step);
    const double dt =
      time.time_step > 0 ? time.time_step : time.cfl_number * limit;

    // A fixed step may be too long for the other scheme.
    const double unsplit_limit = streaming->step_limit(Kind::first_stage);
    const bool   needs_splitting =
      unsplit_limit < limit && std::ldexp(time.time_step, n_levels) >
                                 unsplit_limit * (1 + step_slack / 2);
    return needs_splitting || split_relaxation_time(dt,
                                                    settings.relaxation_time,
                                                    mesh.dimension) <=
                                harmless_factor * settings.relaxation_time ?
             Splitting::strang :
             Splitting::none;
  }

  /// doc/kinetic.md derives the coefficients.
  void
  warn_of_smearing(const Sections::Kinetic  &settings,
                   const VelocityNodes      &nodes,
                   const Discretization     &mesh,
                   const double              time,
                   const double              dt,
                   const double              roughness,
                   std::vector<std::string> &warnings)
  {
    constexpr double harmless_share = 0.1;

    const double eps      = settings.relaxation_time;
    const double physical = nodes.mean_square * std::min(eps, time);
    const double dx       = std::sqrt(2 * mesh.dimension / mesh.laplace_rate());

    // Diffusion that has not crossed a cell changes nothing that the mesh
    // shows.
    if (physical * time < dx * dx)
      return;

    const bool   is_split = settings.splitting != Splitting::none;
    const double of_splitting =
      is_split ? nodes.mean_square *
                   (split_relaxation_time(dt, eps, mesh.dimension) - eps) :
                 0;
    const double speed = settings.transport == Scheme::lax_friedrichs ?
                           nodes.maximum_speed :
                           std::sqrt(nodes.mean_square);
    const double of_transport =
      settings.transport == Scheme::second_order ?
        speed * dx * roughness * roughness / 3 :
        (speed * dx - (is_split ? nodes.mean_square * dt : 0)) / 2;
    if (of_splitting + of_transport <= harmless_share * physical)
      return;
    warn_once(warnings,
              "the mesh is too coarse for the physical diffusion",
              ": at t = " + rounded(time, 4) + " the scheme adds about " +
                rounded(of_splitting + of_transport, 2) + " to its " +
                rounded(physical, 2) + "; use more cells" +
                (settings.transport != Scheme::second_order ?
                   ", or Kinetic/Transport = second order" :
                 of_splitting > of_transport ? ", or Kinetic/Splitting = none" :
                                               ""));
  }
} // namespace coalesce
