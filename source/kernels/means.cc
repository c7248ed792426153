#include "kernels/means.h"

#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/means.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  using Tag    = hn::ScalableTag<double>;
  using Vector = hn::Vec<Tag>;

  /// Piece::mean() for all lanes.
  template <int degree>
  HWY_INLINE Vector
  mean_in(const Piece &piece, const Vector p, const Vector q)
  {
    const Tag d;
    if constexpr (degree == 1)
      {
        const double half_slope = piece.weights[1] * piece.scale;
        return hn::MulAdd(
          hn::Add(p, q),
          hn::Set(d, half_slope),
          hn::Set(d, piece.weights[0] - 2 * half_slope * piece.center));
      }
    const Vector s =
      hn::Mul(hn::Sub(p, hn::Set(d, piece.center)), hn::Set(d, piece.scale));
    const Vector t =
      hn::Mul(hn::Sub(q, hn::Set(d, piece.center)), hn::Set(d, piece.scale));
    Vector inner = hn::Set(d, piece.weights[degree]);
    Vector outer = inner;
    for (int n = degree - 1; n >= 0; --n)
      {
        inner = hn::MulAdd(inner, s, hn::Set(d, piece.weights[n]));
        outer = hn::MulAdd(outer, t, inner);
      }
    return outer;
  }

  /// @p factor times the polynomial itself, for all lanes.
  template <int degree>
  HWY_INLINE Vector
  value_in(const Piece &piece, const Vector u, const double factor)
  {
    const Tag d;
    if constexpr (degree == 1)
      {
        const double slope = 2 * piece.weights[1] * piece.scale;
        return hn::MulAdd(
          u,
          hn::Set(d, factor * slope),
          hn::Set(d, factor * (piece.weights[0] - slope * piece.center)));
      }
    const Vector t =
      hn::Mul(hn::Sub(u, hn::Set(d, piece.center)), hn::Set(d, piece.scale));
    Vector sum = hn::Set(d, factor * (degree + 1) * piece.weights[degree]);
    for (int n = degree - 1; n >= 0; --n)
      sum = hn::MulAdd(sum, t, hn::Set(d, factor * (n + 1) * piece.weights[n]));
    return sum;
  }

  /// Call for_vector(degree, i, piece, p, q) for the vectors that lie in one
  /// piece, and for_scalar(i, split mean) for all other entries.
  ///
  /// Neighbouring cells nearly always share a piece, so its coefficients stay
  /// in registers and nothing is gathered.
  template <typename ForVector, typename ForScalar>
  HWY_INLINE void
  for_each_piece(const PiecewisePolynomial &g,
                 const double *const        p,
                 const double *const        q,
                 const std::size_t          n,
                 const ForVector           &for_vector,
                 const ForScalar           &for_scalar)
  {
    const auto walk = [&](const auto degree) HWY_ATTR {
      const Tag         d;
      const std::size_t lanes   = hn::Lanes(d);
      const Piece      *current = n > 0 ? g.find(p[0]) : nullptr;
      for (std::size_t i = 0; i < n;)
        {
          const Piece piece = *current;
          for (; i + lanes <= n; i += lanes)
            {
              const Vector from = hn::LoadU(d, p + i);
              const Vector to   = hn::LoadU(d, q + i);
              if (!hn::AllTrue(d,
                               hn::And(hn::Ge(hn::Min(from, to),
                                              hn::Set(d, piece.lower)),
                                       hn::Le(hn::Max(from, to),
                                              hn::Set(d, piece.upper)))))
                break;
              for_vector(degree, i, piece, from, to);
            }
          for (const std::size_t end = std::min(i + lanes, n); i < end; ++i)
            for_scalar(i, split_mean(current, p[i], q[i]));
        }
    };
    if (g.is_piecewise_linear)
      walk(std::integral_constant<int, 1>());
    else
      walk(std::integral_constant<int, Piece::degree>());
  }

  void
  means(const PiecewisePolynomial &g,
        const double *const        p,
        const double *const        q,
        const std::size_t          n,
        double *const              result)
  {
    for_each_piece(
      g,
      p,
      q,
      n,
      [=](const auto        degree,
          const std::size_t i,
          const Piece      &piece,
          const Vector      from,
          const Vector      to) HWY_ATTR {
        hn::StoreU(mean_in<degree()>(piece, from, to), Tag(), result + i);
      },
      [=](const std::size_t i, const SplitMean mean) {
        result[i] = mean.positive - mean.negative;
      });
  }

  void
  values(const PiecewisePolynomial &g,
         const double *const        u,
         const double               factor,
         const std::size_t          n,
         double *const              result)
  {
    for_each_piece(
      g,
      u,
      u,
      n,
      [=](const auto        degree,
          const std::size_t i,
          const Piece      &piece,
          const Vector      at,
          const Vector /*same*/) HWY_ATTR {
        hn::StoreU(value_in<degree()>(piece, at, factor), Tag(), result + i);
      },
      [=](const std::size_t i, const SplitMean value) {
        result[i] = factor * (value.positive - value.negative);
      });
  }

  void
  split_fluxes(const PiecewisePolynomial &g,
               const double *const        p,
               const double *const        q,
               const double *const        density,
               const double               lambda,
               const std::size_t          n,
               double *const              rightward,
               double *const              leftward)
  {
    for_each_piece(
      g,
      p,
      q,
      n,
      [=](const auto        degree,
          const std::size_t i,
          const Piece      &piece,
          const Vector      from,
          const Vector      to) HWY_ATTR {
        const Tag    d;
        const Vector flux = hn::Mul(hn::Mul(mean_in<degree()>(piece, from, to),
                                            hn::Set(d, lambda)),
                                    hn::LoadU(d, density + i));
        const Vector positive = hn::Max(flux, hn::Zero(d));
        hn::StoreU(positive, d, rightward + i);
        hn::StoreU(hn::Sub(positive, flux), d, leftward + i);
      },
      [=](const std::size_t i, const SplitMean mean) {
        rightward[i] = mean.positive * lambda * density[i];
        leftward[i]  = mean.negative * lambda * density[i];
      });
  }
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  COALESCE_EXPORT_KERNEL(means);
  COALESCE_EXPORT_KERNEL(values);
  COALESCE_EXPORT_KERNEL(split_fluxes);
} // namespace coalesce::kernels
#endif
