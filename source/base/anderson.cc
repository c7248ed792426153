#include "base/anderson.h"

#include "base/reductions.h"

namespace coalesce
{
  double
  Anderson::product(const Vector &a, const Vector &b) const
  {
    return MPI::sum(a * b, communicator.get());
  }

  void
  Anderson::accelerate(const Vector &residual, Vector &image)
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
} // namespace coalesce
