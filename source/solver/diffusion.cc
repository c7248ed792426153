#include "solver/diffusion.h"

#include "kernels/arrays.h"

#include <cmath>
#include <limits>

namespace coalesce
{
  template <int dim>
  Diffusion<dim>::Diffusion(const Partition<dim>      &partition,
                            const Settings::Diffusion &settings,
                            const double               tolerance)
    : partition(partition)
    , settings(settings)
    , system(partition, LaplaceSystem<dim>::Preconditioner::diagonal, tolerance)
    , gradient(partition)
    , psi(partition.n_local_cells())
    , rate(psi)
    , work(psi)
  {}

  template <int dim>
  void
  Diffusion<dim>::laplacian(const std::vector<double> &values,
                            std::vector<double>       &result)
  {
    gradient.set_gradient(values.data());
    gradient.divergence(result.data());
  }

  template <int dim>
  double
  Diffusion<dim>::add_diffusion(const double *const density)
  {
    for (std::size_t i = 0; i < psi.size(); ++i)
      psi[i] =
        settings.coefficient * (settings.exponent == 1 ?
                                  density[i] :
                                  std::pow(density[i], settings.exponent));
    const double least = -partition.communicator.max(
      -kernels::extrema(psi.data(), psi.size()).lowest);
    for (double &value : psi)
      value -= least;
    laplacian(psi, work);
    kernels::combine(1, rate.data(), 1, work.data(), rate.size(), rate.data());
    return least;
  }

  template <int dim>
  double
  Diffusion<dim>::accurate_step(const double        dt,
                                const double *const density,
                                const double *const transported)
  {
    kernels::combine(
      1 / dt, transported, -1 / dt, density, rate.size(), rate.data());
    const double least = add_diffusion(density);

    // Rounding is no change.
    double rounding = 0;
    for (const auto &axis : partition.axes)
      rounding += 1e-14 / (axis.spacing() * axis.spacing());
    double change = 0;
    for (std::size_t i = 0; i < rate.size(); ++i)
      {
        const double noise = rounding * (least + psi[i]);
        change += std::max(std::abs(rate[i]) - noise, 0.);
      }

    // The differences between neighbours. A share of the density itself keeps
    // the rounding in a constant state from looking like a fine structure.
    gradient.set_gradient(density);
    double variation = 0;
    for (int d = 0; d < dim; ++d)
      for (std::size_t k = 0; k < gradient.n_lines(d); ++k)
        for (std::size_t i = 0, length = gradient.line_length(d); i < length;
             ++i)
          variation +=
            (std::abs(gradient.line(d, k)[i]) * partition.axes[d].spacing() +
             1e-9 * density[k * length + i]) /
            dim;

    change    = partition.communicator.sum(change);
    variation = partition.communicator.sum(variation);
    return change == 0 ? std::numeric_limits<double>::infinity() :
                         variation / (2 * change);
  }

  template <int dim>
  void
  Diffusion<dim>::prepare_matrix(const double dt, const double *const density)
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
    const double negligible = 1e-14 * std::pow(partition.axes[0].spacing(), 2);
    for (std::size_t i = 0; i < work.size(); ++i)
      work[i] = 1 / std::max(step * settings.coefficient * settings.exponent *
                               std::pow(density[i], settings.exponent - 1),
                             negligible);

    // A coefficient that is lost beside the Laplacian would leave the matrix
    // singular.
    double largest_rate = 0;
    for (const Axis &axis : partition.axes)
      largest_rate += 1 / (axis.spacing() * axis.spacing());
    inertia.clear();
    if (partition.communicator.max(
          kernels::extrema(work.data(), work.size()).highest) <
        1e-9 * largest_rate)
      {
        inertia = work;
        for (double &value : work)
          value = std::max(value, 1e-14 * largest_rate);
      }
    system.set_coefficient(work.data());
  }

  template <int dim>
  bool
  Diffusion<dim>::first_stage(const double        dt,
                              const double *const start,
                              double *const       stage)
  {
    prepare_matrix(dt, start);
    kernels::combine(1 / dt, stage, -1 / dt, start, rate.size(), rate.data());
    return diffuse(dt, start, stage);
  }

  template <int dim>
  bool
  Diffusion<dim>::second_stage(const double        dt,
                               const double *const start,
                               const double *const stage,
                               double *const       result)
  {
    // This is T(stage) - 2 (stage - start)/dt.
    for (std::size_t i = 0; i < rate.size(); ++i)
      rate[i] = (2 * (result[i] - stage[i]) - (stage[i] - start[i])) / dt;
    return diffuse(dt / 2, stage, result);
  }

  template <int dim>
  bool
  Diffusion<dim>::equilibrate(const double        dt,
                              const double *const source,
                              double *const       result)
  {
    const std::size_t n = psi.size();
    kernels::combine(1, result, -dt, rate.data(), n, result);
    add_diffusion(source);
    std::fill(work.begin(), work.end(), 0.);
    system.solve(rate.data(), work.data());

    // The equation fixes the constant in c, which the solver cannot resolve.
    const double constant = partition.integral(inertia.data(), work.data()) /
                            partition.integral(inertia.data());
    for (std::size_t i = 0; i < n; ++i)
      result[i] += dt * inertia[i] * (work[i] - constant);
    return partition.communicator.max(-kernels::extrema(result, n).lowest) <= 0;
  }



  template <int dim>
  bool
  Diffusion<dim>::diffuse(const double        dt,
                          const double *const source,
                          double *const       result)
  {
    if (!inertia.empty())
      return equilibrate(dt, source, result);

    const std::size_t n     = psi.size();
    const double      least = add_diffusion(source);
    std::fill(work.begin(), work.end(), 0.);
    system.solve(rate.data(), work.data());
    kernels::combine(1, psi.data(), 1, work.data(), n, psi.data());
    laplacian(psi, rate);

    double level = -std::numeric_limits<double>::infinity();
    for (std::size_t i = 0; i < n; ++i)
      if (result[i] + dt * rate[i] < 0)
        level = std::max(level, psi[i]);
    std::array<double, 2> levels = {level,
                                    kernels::extrema(psi.data(), n).highest};
    partition.communicator.max(levels.data(), 2);

    // Below the level nothing diffuses, which is harmless only while the level
    // stems from the solver's tolerance. A higher one means too long a step.
    if (least + levels[0] > 1e-7 * (least + levels[1]))
      return false;
    if (std::isfinite(levels[0]))
      {
        for (double &value : psi)
          value = std::max(value, levels[0]);
        laplacian(psi, rate);
      }
    for (std::size_t i = 0; i < n; ++i)
      result[i] += dt * rate[i];
    return true;
  }

  template <int dim>
  double
  Diffusion<dim>::energy(const double *const density) const
  {
    const double        m = settings.exponent;
    std::vector<double> integrand(psi.size());
    for (std::size_t i = 0; i < integrand.size(); ++i)
      if (density[i] > 0)
        integrand[i] = m == 1 ? density[i] * std::log(density[i]) :
                                std::pow(density[i], m) / (m - 1);
    return settings.coefficient * partition.integral(integrand.data());
  }

  template class Diffusion<1>;
  template class Diffusion<2>;
} // namespace coalesce
