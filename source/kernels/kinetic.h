#pragma once

#include <cstddef>

// The two halves of a kinetic step, for one velocity. Every result is a sum of
// non-negative terms, so rounding cannot make it negative.
namespace coalesce::kernels
{
  /// bias[i] = density[i] clamp(scale bias[i], -1, 1), in place. The clamp
  /// removes only the rounding of a speed that is at its limit.
  void
  weigh_bias(const double *density, double scale, std::size_t n, double *bias);

  /// relaxed[i] = keep f[i] + gain (density[i] + direction bias[i]), with
  /// |direction| <= 1. It may be done in place.
  void
  relax(const double *f,
        const double *density,
        const double *bias,
        double        keep,
        double        gain,
        double        direction,
        std::size_t   n,
        double       *relaxed);

  /// How one velocity moves in a step.
  struct Motion
  {
    /// The fractions of a cell that stay, move with the velocity, and move
    /// against it. They add up to exactly one.
    double stay;
    double forward;
    double backward;
  };

  /// The limited increments of @p relaxed, which reaches two entries past each
  /// end, towards i + step. Unlimited, they make a step with this @p courant
  /// number exact for a parabola.
  void
  limited_increments(const double  *relaxed,
                     std::ptrdiff_t step,
                     double         courant,
                     std::size_t    n,
                     double        *increments);

  /// Replace the share weight[i] of each increment by the telescoping one of
  /// that @p steepness.
  void
  blend_increments(const double  *weight,
                   const double  *relaxed,
                   std::ptrdiff_t step,
                   double         steepness,
                   std::size_t    n,
                   double        *increments);

  /// Move @p relaxed towards i + step, into f; and set total[i] = partial[i] +
  /// f[i]. With @p increments the step is of second order, and nothing moves
  /// backward. Both are read one entry past each end. The lines of @p upcoming
  /// are fetched meanwhile, as f is too large for the cache.
  void
  stream(const double  *relaxed,
         const double  *increments,
         const Motion  &motion,
         std::ptrdiff_t step,
         std::size_t    n,
         double        *f,
         const double  *partial,
         double        *total,
         const double  *upcoming);
} // namespace coalesce::kernels
