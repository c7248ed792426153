#pragma once

#include <cstddef>

// The parts of a kinetic step, for one velocity.
namespace coalesce::kernels
{
  /// bias[i] = density[i] clamp(scale bias[i], -1, 1), in place. The clamp
  /// removes only the rounding of a speed that is at its limit.
  extern void (*const weigh_bias)(const double *density,
                                  double        scale,
                                  std::size_t   n,
                                  double       *bias);

  /// What one velocity relaxes to, but for a factor: base[i] plus direction
  /// times bias[i] for each axis. On the line the second bias is null.
  struct Target
  {
    const double *base;
    const double *bias[2];
    double        direction[2];
  };

  /// relaxed[i] = keep f[i] + gain target[i]. It may be done in place.
  extern void (*const relax)(const double *f,
                             const Target &target,
                             double        keep,
                             double        gain,
                             std::size_t   n,
                             double       *relaxed);

  /// The coefficients of mix_stages().
  struct Mixing
  {
    double keep;
    double gain;
    double weight;
    double alpha;
    double beta;
    double gamma;
  };

  /// Between the stages of a step without splitting. With P = keep f + gain
  /// first, G = P - weight first and D = weight second - stage, set
  ///
  ///     safe_stage = stage + alpha D,   stage <- safe_stage + alpha G,
  ///     safe_f = P,                     f <- P + beta G + gamma (D + G).
  /// Both targets have as many biases. Returns whether a new value is negative,
  /// which the safe ones never are.
  extern bool (*const mix_stages)(const Target &first,
                                  const Target &second,
                                  const Mixing &mixing,
                                  std::size_t   n,
                                  double       *f,
                                  double       *stage,
                                  double       *safe_f,
                                  double       *safe_stage);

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
  extern void (*const limited_increments)(const double  *relaxed,
                                          std::ptrdiff_t step,
                                          double         courant,
                                          std::size_t    n,
                                          double        *increments);

  /// Replace the share weight[i] of each increment by the telescoping one of
  /// that @p steepness.
  extern void (*const blend_increments)(const double  *weight,
                                        const double  *relaxed,
                                        std::ptrdiff_t step,
                                        double         steepness,
                                        std::size_t    n,
                                        double        *increments);

  /// Move @p relaxed towards i + step, into f; and set total[i] = partial[i] +
  /// f[i]. With @p increments the step is of second order, and nothing moves
  /// backward. Both are read one entry past each end. The lines of @p upcoming
  /// are fetched meanwhile, as f is too large for the cache.
  extern void (*const stream)(const double  *relaxed,
                              const double  *increments,
                              const Motion  &motion,
                              std::ptrdiff_t step,
                              std::size_t    n,
                              double        *f,
                              const double  *partial,
                              double        *total,
                              const double  *upcoming);

  /// A cell sends on courant (value + reach increment).
  struct Sending
  {
    double courant;

    /// 1 in a stage, and 1 - courant in a whole step.
    double reach;
  };

  /// What is sent with the increments of limited_increments().
  extern void (*const limited_sending)(const double  *values,
                                       std::ptrdiff_t step,
                                       const Sending &sending,
                                       std::size_t    n,
                                       double        *sent);

  /// Replace the share weight[i] of that as blend_increments() does.
  extern void (*const blend_sending)(const double  *weight,
                                     const double  *values,
                                     std::ptrdiff_t step,
                                     double         steepness,
                                     const Sending &sending,
                                     std::size_t    n,
                                     double        *sent);
} // namespace coalesce::kernels
