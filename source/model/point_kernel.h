#pragma once

#include <coalesce/model/potential.h>

#include "model/kernel_profile.h"
#include "model/radial_table.h"

#include <deal.II/base/tensor.h>

namespace coalesce
{
  /// A kernel W and its gradient between scattered points. The gradient at 0 is
  /// zero, so that a mass exerts no force on itself.
  template <int dim>
  class PointKernel
  {
  public:
    using Vector = dealii::Tensor<1, dim>;

    /// For distances from @p smallest to @p largest. The @p potential must
    /// outlive this object. Throws an InputError if W jumps there, or is not
    /// finite or not integrable.
    PointKernel(const Potential &potential, double smallest, double largest);

    /// W less the constant().
    double
    value(const Vector &offset) const;

    Vector
    gradient(const Vector &offset) const;

    /// What stands for value(0) in a cell of this @p size: the mean around the
    /// origin, if it is infinite there.
    double
    own_value(double size) const;

    /// The top of those exponentials that are longer than the mesh, which would
    /// drown the rest.
    double
    constant() const
    {
      return top;
    }

    /// The largest |grad W| at a @p distance, along a few rays.
    double
    steepness(double distance) const;

    /// A W that depends on r alone. It needs the potential no more.
    struct Radial
    {
      RadialTable values;
      RadialTable slopes_over_r;

      /// If W is Newtonian in 2D and 3D, its gradient is this times x/r^dim;
      /// else zero.
      double newtonian;
    };

    std::optional<Radial> radial;

    KernelProfile profile;

  private:
    /// The central difference along a unit vector.
    double
    slope(const Vector &offset, const Vector &direction) const;

    bool
    depends_on_distance_only() const;

    void
    require_continuity(const Vector &ray) const;

    void
    tabulate();

    double              smallest;
    double              largest;
    double              top;
    std::vector<Vector> rays;
  };
} // namespace coalesce
