#pragma once

#include <coalesce/model/potential.h>

#include "discretization/uniform/box_interaction.h"
#include "discretization/uniform/mesh_kernel.h"

#include <memory>

namespace coalesce
{
  /// The field of any kernel by FFT: the difference quotients of the sums
  /// S_i = sum_k W(x_i - x_k) m_k over the cells' masses.
  template <int dim>
  std::unique_ptr<InteractionScheme>
  make_convolution_field(const Partition<dim> &partition,
                         const Potential      &potential,
                         KernelSamples         samples = KernelSamples::values);
} // namespace coalesce
