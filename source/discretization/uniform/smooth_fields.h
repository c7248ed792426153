#pragma once

#include "discretization/uniform/smooth_box.h"

namespace coalesce
{
  /// As SmoothScheme::make_field().
  template <int dim>
  std::unique_ptr<SmoothField>
  make_smooth_field(SmoothBox<dim> &box, const Potential &potential);
} // namespace coalesce
