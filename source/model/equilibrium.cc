#include <coalesce/base/exceptions.h>
#include <coalesce/model/equilibrium.h>

namespace coalesce
{
  void
  Equilibrium::values_in_plane(const Position & /*v*/,
                               const double * /*ux*/,
                               const double * /*uy*/,
                               std::size_t /*count*/,
                               double * /*values*/) const
  {
    throw InputError("Kinetic/Equilibrium/Name",
                     "this equilibrium exists on the line only; choose "
                     "another, or override its values_in_plane()");
  }
} // namespace coalesce
