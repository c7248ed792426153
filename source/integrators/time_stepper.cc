#include "integrators/time_stepper.h"

namespace coalesce
{
  CellDrift
  drift_in(const FaceVector     &field,
           const FunctionTable  &law,
           const Discretization &mesh)
  {
    CellDrift drift;
    for (unsigned int axis = 0; axis < mesh.dimension; ++axis)
      {
        field.cell_means(axis,
                         drift.field.emplace_back(mesh.n_local_cells).data());
        field.volpert_means(
          law, axis, drift.velocity.emplace_back(mesh.n_local_cells).data());
      }
    return drift;
  }

  CellDrift
  mean_drift(
    const Discretization &mesh,
    const std::size_t     n_species,
    TimeStepper          &stepper,
    const std::function<void(std::size_t, unsigned int, double *, double *)>
      &get_values)
  {
    std::vector<double> field(mesh.n_local_cells);
    std::vector<double> velocity(field);
    CellDrift mean = {{mesh.dimension, field}, {mesh.dimension, field}};
    const double *const total = stepper.density();
    for (std::size_t k = 0; k < n_species; ++k)
      for (unsigned int axis = 0; axis < mesh.dimension; ++axis)
        {
          get_values(k, axis, field.data(), velocity.data());
          const double *const density = stepper.unknown(k);
          for (std::size_t i = 0; i < field.size(); ++i)
            {
              const double share =
                total[i] > 0 ? density[i] / total[i] : 1. / n_species;
              mean.field[axis][i] += share * field[i];
              mean.velocity[axis][i] += share * velocity[i];
            }
        }
    return mean;
  }
} // namespace coalesce
