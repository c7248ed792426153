#include "discretization/uniform/smooth_box.h"

#include "base/reductions.h"
#include "discretization/uniform/smooth_fields.h"
#include "discretization/uniform/smooth_helmholtz.h"
#include "kernels/blocks.h"

namespace coalesce
{

  template <int dim>
  std::unique_ptr<HelmholtzSolver>
  SmoothBox<dim>::make_helmholtz()
  {
    return std::make_unique<SmoothHelmholtz<dim>>(*this, false);
  }

  template <int dim>
  std::unique_ptr<SmoothField>
  SmoothBox<dim>::make_field(const Potential &potential)
  {
    return make_smooth_field(*this, potential);
  }

  template class SmoothBox<1>;
  template class SmoothBox<2>;
  template class SmoothBox<3>;
} // namespace coalesce
