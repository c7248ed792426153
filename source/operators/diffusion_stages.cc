#include "operators/diffusion_stages.h"

#include "base/reductions.h"
#include "kernels/arrays.h"

#include <cmath>
#include <limits>

namespace coalesce
{

  DiffusionStages::DiffusionStages(const Discretization      &mesh,
                                   const Settings::Diffusion &settings,
                                   const double               tolerance)
    : mesh(mesh)
    , settings(settings)
    , scheme(mesh.make_diffusion(tolerance))
    , psi(mesh.n_local_cells)
    , rate(psi)
    , work(psi)
  {}



  double
  DiffusionStages::add_diffusion(const double *const density)
  {
    for (std::size_t i = 0; i < psi.size(); ++i)
      psi[i] =
        settings.coefficient * (settings.exponent == 1 ?
                                  density[i] :
                                  std::pow(density[i], settings.exponent));
    const double least =
      -MPI::max(-kernels::extrema(psi.data(), psi.size()).lowest,
                mesh.communicator.get());
    for (double &value : psi)
      value -= least;
    scheme->laplacian(psi.data(), work.data());
    kernels::combine(1, rate.data(), 1, work.data(), rate.size(), rate.data());
    return least;
  }


  double
  DiffusionStages::accurate_step(const double        dt,
                                 const double *const density,
                                 const double *const transported)
  {
    kernels::combine(
      1 / dt, transported, -1 / dt, density, rate.size(), rate.data());
    const double least = add_diffusion(density);

    // Rounding is no change.
    double rounding = 0;
    for (const auto &axis : mesh.bounding_box)
      rounding += 1e-14 / (axis.spacing() * axis.spacing());
    for (std::size_t i = 0; i < rate.size(); ++i)
      work[i] = std::max(std::abs(rate[i]) - rounding * (least + psi[i]), 0.);
    const double change = mesh.integral(work.data());

    // A share of the density itself keeps the rounding in a constant state from
    // looking like a fine structure.
    const double variation = mesh.variation(density, 1e-9);
    return change == 0 ? std::numeric_limits<double>::infinity() :
                         variation / (2 * change);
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
    for (std::size_t i = 0; i < work.size(); ++i)
      work[i] = 1 / std::max(step * settings.coefficient * settings.exponent *
                               std::pow(density[i], settings.exponent - 1),
                             negligible);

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
  DiffusionStages::first_stage(const double        dt,
                               const double *const start,
                               double *const       stage)
  {
    begun_step = dt;
    prepare_matrix(dt, start);
    kernels::combine(1 / dt, stage, -1 / dt, start, rate.size(), rate.data());
    return diffuse(dt, start, stage);
  }


  bool
  DiffusionStages::second_stage(const double        dt,
                                const double *const start,
                                const double *const stage,
                                double *const       result)
  {
    // This is T(stage) - 2 (stage - start)/dt.
    for (std::size_t i = 0; i < rate.size(); ++i)
      rate[i] = (2 * (result[i] - stage[i]) - (stage[i] - start[i])) / dt;
    return diffuse(dt / 2, stage, result);
  }


  bool
  DiffusionStages::equilibrate(const double        dt,
                               const double *const source,
                               double *const       result)
  {
    const std::size_t n = psi.size();
    kernels::combine(1, result, -dt, rate.data(), n, result);
    add_diffusion(source);
    std::fill(work.begin(), work.end(), 0.);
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
  DiffusionStages::diffuse(const double        dt,
                           const double *const source,
                           double *const       result)
  {
    if (!inertia.empty())
      return equilibrate(dt, source, result);

    const std::size_t n     = psi.size();
    const double      least = add_diffusion(source);
    std::fill(work.begin(), work.end(), 0.);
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
    for (std::size_t i = 0; i < psi.size() && settings.exponent != 1; ++i)
      psi[i] = settings.exponent == 2 ? source[i] * source[i] :
                                        std::pow(source[i], settings.exponent);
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
