#pragma once

#include "discretization/discretization.h"
#include "discretization/uniform/face_values.h"


#include <functional>

namespace coalesce
{
  /// The fastest method for @p potential on a box: running sums, an FFT or an
  /// elliptic solve.
  template <int dim>
  std::unique_ptr<InteractionScheme>
  make_box_interaction(const Discretization &mesh,
                       const Partition<dim> &partition,
                       const Potential      &potential);

  /// The field of a sum of exponentials in 1D.
  std::unique_ptr<InteractionScheme>
  make_running_field(const Partition<1>   &partition,
                     const ExponentialSum &kernel);

  /// The energy in 1D. The field is the difference quotient of W * rho, so
  /// a running sum gives that back from its value in the first cell, for which
  /// @p kernel gives W at a multiple of the cell width.
  double
  energy_on_line(const Partition<1>                &partition,
                 const double                      *density,
                 const FaceVector                  &faces,
                 const std::function<double(long)> &kernel);
} // namespace coalesce
