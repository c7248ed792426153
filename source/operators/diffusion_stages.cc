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
    , scheme(mesh.make_diffusion({HUGE_VAL, tolerance}))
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
    scheme->add_laplacian(1, psi.data(), nullptr, rate.data());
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

    // Where a porous medium is empty phi' vanishes; any negligible value will
    // do.
    const double negligible =
      1e-14 * std::pow(mesh.bounding_box[0].spacing(), 2);
    if (settings.exponent == 1)
      scheme->set_coefficient(1 / (step * settings.coefficient + negligible));
    else
      {
        inertia.resize(work.size());
        kernels::power(density,
                       settings.exponent - 1,
                       step * settings.coefficient * settings.exponent,
                       negligible,
                       inertia.size(),
                       inertia.data());
        for (double &value : inertia)
          value = 1 / value;
        scheme->set_coefficient(inertia.data());
      }

    // The flux form multiplies rounding errors by the ratio of the Laplacian to
    // the coefficient, and must keep seven digits.
    constexpr double least_ratio  = 1e-9;
    double           largest_rate = 0;
    for (const Axis &axis : mesh.bounding_box)
      largest_rate += 1 / (axis.spacing() * axis.spacing());
    is_near_equilibrium =
      scheme->coefficient_range.highest < least_ratio * largest_rate;
  }

  bool
  DiffusionStages::complete_first_stage(const double        dt,
                                        const double *const start,
                                        double *const       stage)
  {
    begun_step = dt;
    prepare_matrix(dt, start);
    if (!is_near_equilibrium)
      return diffuse(dt, stage);
    std::copy_n(start, rate.size(), work.begin());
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
    if (!is_near_equilibrium)
      return diffuse(dt / 2, result);
    kernels::combine(1.5, stage, -0.5, start, rate.size(), work.data());
    return equilibrate(dt / 2, result);
  }


  bool
  DiffusionStages::equilibrate(const double dt, double *const result)
  {
    const std::size_t n = psi.size();
    scheme->solve_up_to_constant(1, rate.data(), psi.data());
    const double gain     = mesh.integral(result) - mesh.integral(work.data());
    const double constant = scheme->missing_constant(psi.data(), gain / dt);
    for (std::size_t i = 0; i < n; ++i)
      result[i] = work[i] + dt * (psi[i] + constant) *
                              (settings.exponent == 1 ?
                                 scheme->coefficient_range.highest :
                                 inertia[i]);
    return MPI::max(-kernels::extrema(result, n).lowest,
                    mesh.communicator.get()) <= 0;
  }



  bool
  DiffusionStages::diffuse(const double dt, double *const result)
  {
    const std::size_t n = psi.size();
    scheme->solve(rate.data(), work.data());
    kernels::add(work.data(), n, psi.data());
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
