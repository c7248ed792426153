#pragma once

#include "base/communicator.h"
#include "base/reductions.h"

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
    accelerate(const Vector &residual, Vector &image)
    {
      if (std::exchange(has_last, true))
        {
          n_known %= depth;
          Vector &direction = residuals[n_known] = residual;
          Vector &effect = images[n_known] = image;
          direction -= last_residual;
          effect -= last_image;
          const double size = std::sqrt(product(direction, direction));
          for (std::size_t k = 0; k < n_known; ++k)
            {
              const double share = product(direction, residuals[k]);
              direction.add(-share, residuals[k]);
              effect.add(-share, images[k]);
            }
          if (const double rest = std::sqrt(product(direction, direction));
              rest > 1e-7 * size)
            {
              direction /= rest;
              effect /= rest;
              ++n_known;
            }
        }

      last_residual = residual;
      last_image    = image;
      for (std::size_t k = 0; k < n_known; ++k)
        image.add(-product(residual, residuals[k]), images[k]);
    }

  private:
    static constexpr std::size_t depth = 16;

    double
    product(const Vector &a, const Vector &b) const
    {
      return MPI::sum(a * b, communicator.get());
    }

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
