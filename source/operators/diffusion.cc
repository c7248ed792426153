#include <coalesce/operators/diffusion.h>

#include "kernels/processor.h"
#include "operators/arguments.h"
#include "operators/diffusion_stages.h"

namespace coalesce
{
  namespace
  {
    constexpr double shortest_step = 1e-300;
  }

  template <int dim>
  DiffusionOperator<dim>::DiffusionOperator(const FiniteVolumeMesh<dim> &mesh,
                                            const double coefficient,
                                            const double exponent,
                                            const double tolerance)
    : mesh(mesh)
  {
    require_within("the coefficient of diffusion",
                   coefficient,
                   std::numeric_limits<double>::denorm_min());
    require_within("the exponent of diffusion", exponent, 1, 20);
    require_within("the tolerance", tolerance, 1e-15, 1);
    data = std::make_unique<DiffusionStages>(mesh.discretization(),
                                             Sections::Diffusion{coefficient,
                                                                 exponent},
                                             tolerance);
  }

  template <int dim>
  DiffusionOperator<dim>::DiffusionOperator(DiffusionOperator &&) noexcept =
    default;

  template <int dim>
  DiffusionOperator<dim> &
  DiffusionOperator<dim>::operator=(DiffusionOperator &&other) noexcept
  {
    // The old solver must go while its mesh still holds their communicator.
    data = std::move(other.data);
    mesh = std::move(other.mesh);
    return *this;
  }

  template <int dim>
  DiffusionOperator<dim>::~DiffusionOperator() = default;

  template <int dim>
  void
  DiffusionOperator<dim>::step_cells(const double  time_step,
                                     double *const density)
  {
    require_within("the time step", time_step, 0);
    if (time_step == 0)
      return;

    const std::size_t n = mesh.discretization().n_local_cells;
    mesh.discretization().communicator.together(
      [&] { require_non_negative("the density", density, n); });

    std::vector<double> stage(n);
    std::vector<double> result(n);
    for (std::vector<double> steps = {time_step}; !steps.empty();)
      {
        const double dt = steps.back();
        std::copy_n(density, n, stage.begin());
        bool is_done = first_stage_of_cells(dt, density, stage.data());
        if (is_done)
          {
            kernels::average(density, stage.data(), n, result.data());
            is_done =
              second_stage_of_cells(dt, density, stage.data(), result.data());
          }

        steps.pop_back();
        if (is_done)
          std::copy(result.begin(), result.end(), density);
        else
          steps.insert(steps.end(), 2, dt / 2);
      }
  }

  template <int dim>
  bool
  DiffusionOperator<dim>::first_stage_of_cells(const double        time_step,
                                               const double *const start,
                                               double *const       stage)
  {
    require_within("the time step", time_step, shortest_step);
    const kernels::FlushSubnormals flush;
    return data->first_stage(time_step, start, stage);
  }

  template <int dim>
  bool
  DiffusionOperator<dim>::second_stage_of_cells(const double        time_step,
                                                const double *const start,
                                                const double *const stage,
                                                double *const       result)
  {
    if (!data->has_begun(time_step))
      throw InputError("",
                       "the second stage of diffusion needs a first one with "
                       "the same time step; call try_first_stage() before it");
    const kernels::FlushSubnormals flush;
    return data->second_stage(time_step, start, stage, result);
  }

  template <int dim>
  double
  DiffusionOperator<dim>::energy_of_cells(const double *const density) const
  {
    return data->energy(density);
  }

  template class DiffusionOperator<1>;
  template class DiffusionOperator<2>;
  template class DiffusionOperator<3>;
} // namespace coalesce
