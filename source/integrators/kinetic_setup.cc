#include "integrators/kinetic_setup.h"

namespace coalesce
{
  void
  share_initial_density(const Sections::Kinetic &settings,
                        const Discretization    &mesh,
                        const double *const      density,
                        DistributionData        &f)
  {
    if (settings.initial_distribution != InitialDistribution::function)
      return f.set_density(mesh, density);

    const std::string section   = "Kinetic/Initial distribution";
    const std::string parameter = section + "/Function expression";
    const Expression  profile =
      settings.initial_expression.compiled({"x", "y", "v", "vx", "vy"},
                                           section);
    if (mesh.dimension == 1 && (profile.uses("y") || profile.uses("vy")))
      throw InputError(
        parameter,
        "there is no y or vy on the line; use x and v, or set Dimension = 2");
    if (mesh.dimension == 2 && profile.uses("v"))
      throw InputError(parameter, "in the plane, v is a vector; use vx and vy");
    try
      {
        f.set_density(mesh, density, [&](const Position &x, const Position &v) {
          return profile({x.x, x.y, v.x, v.x, v.y});
        });
      }
    catch (const InputError &error)
      {
        throw InputError(parameter, error.reason());
      }
  }

  std::string
  describe_kinetic(const Sections::Kinetic &settings,
                   const unsigned int       dimension)
  {
    return std::to_string(settings.velocities) +
           (dimension == 1 ? " velocities, " : " directions, ") +
           (settings.splitting == Splitting::strang ? "Strang" :
            settings.splitting == Splitting::lie    ? "Lie" :
                                                      "no") +
           " splitting";
  }
} // namespace coalesce
