#include "operators/diffusion_stages.h"

#include "base/reductions.h"
#include "kernels/diffusion.h"

#include <cmath>
#include <limits>

namespace coalesce
{

  DiffusionStages::DiffusionStages(const Discretization      &mesh,
                                   const Sections::Diffusion &settings,
                                   const double               tolerance)
    : mesh(mesh)
    , settings(settings)
    , scheme(mesh.make_diffusion(tolerance))
    , psi(mesh.n_local_cells)
    , rate(psi)
    , work(psi)
  {}



  void
  DiffusionStages::add_diffusion(const double *const density)
  {
    const double lowest = MPI::min(kernels::extrema(density, psi.size()).lowest,
                                   mesh.communicator.get());
    kernels::power(
      &lowest, settings.exponent, settings.coefficient, 0, 1, &least);
    kernels::power(density,
                   settings.exponent,
                   settings.coefficient,
                   -least,
                   psi.size(),
                   psi.data());
    scheme->add_laplacian(psi.data(), rate.data());
  }

  void
  DiffusionStages::find_rate(const double        dt,
                             const double *const start,
                             const double *const transported)
  {
    kernels::differences(
      transported, start, 1 / dt, nullptr, rate.size(), rate.data());
    add_diffusion(start);
  }

  double
  DiffusionStages::accurate_step(const double *const start) const
  {
    // Rounding is no change.
    double rounding = 0;
    for (const auto &axis : mesh.bounding_box)
      rounding += 1e-14 / (axis.spacing() * axis.spacing());
    const double mass     = mesh.norm(start);
    const double pressure = settings.exponent == 1 ?
                              settings.coefficient * mass :
                              least * mesh.volume + mesh.norm(psi.data());
    const double change   = mesh.norm(rate.data()) - rounding * pressure;

    // A share of the density itself keeps the rounding in a constant state from
    // looking like a fine structure.
    return change <= 0 ? std::numeric_limits<double>::infinity() :
                         (mesh.variation(start) + 1e-9 * mass) / (2 * change);
  }


  void
  DiffusionStages::prepare_matrix(const double dt, const double *const density)
  {
    // gamma dt is rounded up to a ladder, so that one matrix serves many steps.
    constexpr double rungs_per_doubling = 16;
    const double     step               = std::exp2(
      std::ceil(rungs_per_doubling * std::log2((1 - M_SQRT1_2) * dt)) /
      rungs_per_doubling);
    if (step == prepared_step)
      return;
    prepared_step = settings.exponent == 1 ? step : 0;

    // Where a porous medium is empty phi' vanishes; any negligible value will
    // do.
    const double negligible =
      1e-14 * std::pow(mesh.bounding_box[0].spacing(), 2);
    kernels::power(density,
                   settings.exponent - 1,
                   step * settings.coefficient * settings.exponent,
                   negligible,
                   work.size(),
                   work.data());
    for (double &value : work)
      value = 1 / value;

    // A coefficient that is lost beside the Laplacian would leave the matrix
    // singular.
    double largest_rate = 0;
    for (const Axis &axis : mesh.bounding_box)
      largest_rate += 1 / (axis.spacing() * axis.spacing());
    inertia.clear();
    if (MPI::max(kernels::extrema(work.data(), work.size()).highest,
                 mesh.communicator.get()) < 1e-9 * largest_rate)
      {
        inertia = work;
        for (double &value : work)
          value = std::max(value, 1e-14 * largest_rate);
      }
    scheme->set_coefficient(work.data());
  }


  bool
  DiffusionStages::complete_first_stage(const double        dt,
                                        const double *const start,
                                        double *const       stage)
  {
    begun_step = dt;
    prepare_matrix(dt, start);
    if (inertia.empty())
      return diffuse(dt, stage);
    std::copy_n(start, rate.size(), stage);
    return equilibrate(dt, stage);
  }


  bool
  DiffusionStages::second_stage(const double        dt,
                                const double *const start,
                                const double *const stage,
                                double *const       result)
  {
    // This is T(stage) - 2 (stage - start)/dt.
    kernels::differences(
      result, stage, 2 / dt, nullptr, rate.size(), rate.data());
    kernels::differences(
      start, stage, 1 / dt, rate.data(), rate.size(), rate.data());
    add_diffusion(stage);
    if (inertia.empty())
      return diffuse(dt / 2, result);
    kernels::combine(1.5, stage, -0.5, start, rate.size(), result);
    return equilibrate(dt / 2, result);
  }


  bool
  DiffusionStages::equilibrate(const double dt, double *const result)
  {
    const std::size_t n = psi.size();
    scheme->solve(rate.data(), work.data());

    // The equation fixes the constant in c, which the solver cannot resolve.
    const double constant = mesh.integral(inertia.data(), work.data()) /
                            mesh.integral(inertia.data());
    for (std::size_t i = 0; i < n; ++i)
      result[i] += dt * inertia[i] * (work[i] - constant);
    return MPI::max(-kernels::extrema(result, n).lowest,
                    mesh.communicator.get()) <= 0;
  }



  bool
  DiffusionStages::diffuse(const double dt, double *const result)
  {
    const std::size_t n = psi.size();
    scheme->solve(rate.data(), work.data());
    kernels::combine(1, psi.data(), 1, work.data(), n, psi.data());
    return scheme->add_keeping_sign(dt, psi.data(), least, result);
  }


  bool
  DiffusionStages::add_explicitly(const double        dt,
                                  const double *const source,
                                  const bool          keeps_maximum,
                                  double *const       result)
  {
    if (settings.exponent != 1)
      kernels::power(source, settings.exponent, 1, 0, psi.size(), psi.data());
    return scheme->add_explicitly(dt * settings.coefficient,
                                  settings.exponent == 1 ? source : psi.data(),
                                  keeps_maximum,
                                  result);
  }

  double
  DiffusionStages::energy(const double *const density) const
  {
    const double        m = settings.exponent;
    std::vector<double> integrand(psi.size());
    for (std::size_t i = 0; i < integrand.size(); ++i)
      if (density[i] > 0)
        integrand[i] = m == 1 ? density[i] * std::log(density[i]) :
                                std::pow(density[i], m) / (m - 1);
    return settings.coefficient * mesh.integral(integrand.data());
  }


} // namespace coalesce
