#pragma once

#include "base/communicator.h"

#include <deal.II/lac/vector.h>

namespace coalesce
{
  /// Anderson's acceleration of an iteration x <- g(x). For a linear g it is
  /// GMRES, and it needs no derivative of one that is not smooth. Vectors hold
  /// this rank's entries.
  class Anderson
  {
  public:
    using Vector = dealii::Vector<double>;

    explicit Anderson(Communicator communicator)
      : communicator(std::move(communicator))
    {}

    /// Forget all iterates.
    void
    restart()
    {
      n_known  = 0;
      has_last = false;
    }

    /// Replace @p image = g(x) by the next iterate. The @p residual is g(x) -
    /// x, in any fixed scaling. Collective.
    void
    accelerate(const Vector &residual, Vector &image);

  private:
    static constexpr std::size_t depth = 16;

    double
    product(const Vector &a, const Vector &b) const;

    Communicator communicator;

    /// Orthonormal combinations of the residuals' differences, and the same of
    /// the images'.
    std::array<Vector, depth> residuals;
    std::array<Vector, depth> images;
    std::size_t               n_known = 0;

    Vector last_residual;
    Vector last_image;
    bool   has_last = false;
  };
} // namespace coalesce
