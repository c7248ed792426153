#include "model/function_table.h"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>

#include <cmath>
#include <limits>

namespace coalesce
{
  namespace
  {
    using kernels::Piece;

    double
    value(const Piece &piece, const double u)
    {
      return piece.mean(u, u);
    }

    double
    derivative(const Piece &piece, const double u)
    {
      const double t   = (u - piece.center) * piece.scale;
      double       sum = 0;
      for (int n = Piece::degree; n >= 1; --n)
        sum = sum * t + n * (n + 1) * piece.weights[n];
      return sum * piece.scale;
    }
  } // namespace

  FunctionTable::FunctionTable(const std::vector<Piece> &fitted,
                               const double              scale,
                               const double              noise)
  {
    const double least_change = 1e-11 * scale + 4 * noise;
    const double range        = fitted.back().upper - fitted.front().lower;
    for (const Piece &piece : fitted)
      {
        if (!pieces.empty())
          {
            const double jump =
              value(piece, piece.lower) - value(pieces.back(), piece.lower);
            const double kink = derivative(piece, piece.lower) -
                                derivative(pieces.back(), piece.lower);
            rises  = rises || jump > 10 * least_change;
            falls  = falls || jump < -10 * least_change;
            smooth = smooth && std::abs(jump) <= 10 * least_change &&
                     std::abs(kink) <=
                       1e-3 * scale / range +
                         200 * noise * (piece.scale + pieces.back().scale);
          }
        append(piece, scale, least_change);
      }
    for (const Peak &peak : peaks)
      largest_magnitude = std::max(largest_magnitude, peak.magnitude);
    const Piece &last = fitted.back();
    line              = {value(last, 0), derivative(last, 0)};
    if (std::abs(line->offset) <= 1e-15 * scale)
      line->offset = 0;
    for (const Piece &piece : fitted)
      for (const double u : {piece.lower, piece.upper})
        if (line &&
            !(piecewise_linear && std::abs(line->offset + line->slope * u -
                                           value(piece, u)) <= 1e-13 * scale))
          line.reset();

    // Rounding can carry the field a little past its bound.
    pieces.front().lower = -std::numeric_limits<double>::infinity();
    pieces.back().upper  = std::numeric_limits<double>::infinity();
  }

  /// Cut the piece where it changes sign, and note where |g| peaks.
  void
  FunctionTable::append(const Piece &piece,
                        const double scale,
                        const double least_change)
  {
    constexpr int intervals = 64;
    const auto    place     = [&](const int k) {
      return k == intervals ?
                      piece.upper :
                      piece.lower + (piece.upper - piece.lower) * k / intervals;
    };
    const auto g = [&](const double u) { return value(piece, u); };

    pieces.push_back(piece);
    piecewise_linear =
      piecewise_linear && std::all_of(piece.weights.begin() + 2,
                                      piece.weights.end(),
                                      [](const double w) { return w == 0; });
    peaks.push_back({piece.lower, std::abs(g(piece.lower))});
    peaks.push_back({piece.upper, std::abs(g(piece.upper))});

    const double noise       = 1e-14 * scale;
    int          last_signed = std::abs(g(piece.lower)) > noise ? 0 : -1;
    for (int k = 1; k <= intervals; ++k)
      {
        const double left  = place(k - 1);
        const double right = place(k);
        rises              = rises || g(right) - g(left) > least_change;
        falls              = falls || g(right) - g(left) < -least_change;

        if (derivative(piece, left) * derivative(piece, right) <= 0)
          {
            const auto [t, depth] = boost::math::tools::brent_find_minima(
              [&](const double s) {
                return -std::abs(g(left + s * (right - left)));
              },
              0.,
              1.,
              26);
            peaks.push_back({left + t * (right - left), -depth});
          }

        if (std::abs(g(right)) <= noise)
          continue;
        if (last_signed >= 0 && (g(place(last_signed)) > 0) != (g(right) > 0))
          {
            std::uintmax_t iterations = 70;
            const double   root       = boost::math::tools::bisect(
                                  g,
                                  place(last_signed),
                                  right,
                                  boost::math::tools::eps_tolerance<double>(),
                                  iterations)
                                  .first;
            pieces.back().upper = root;
            pieces.push_back(piece);
            pieces.back().lower = root;
          }
        last_signed = k;
      }
  }

  double
  FunctionTable::mean(const double p, const double q) const
  {
    if (line)
      return line->offset + line->slope * (p + q) / 2;
    const Piece             *piece = view().find(p);
    const kernels::SplitMean split = kernels::split_mean(piece, p, q);
    return split.positive - split.negative;
  }

  bool
  FunctionTable::is_odd() const
  {
    if (line)
      return std::abs(line->offset) <= 1e-10 * largest();

    // Means do not mind on which side of a jump a sample falls.
    const auto farthest =
      std::max_element(peaks.begin(),
                       peaks.end(),
                       [](const Peak &a, const Peak &b) { return a.u < b.u; });
    for (double u = farthest->u; u > 1e-7 * farthest->u; u *= 0.9)
      if (std::abs(mean(0, u) + mean(-u, 0)) >
          1e-5 * largest(-u, u) + 1e-10 * largest())
        return false;
    return true;
  }

  double
  FunctionTable::largest(const double lower, const double upper) const
  {
    double magnitude =
      std::max(std::abs(mean(lower, lower)), std::abs(mean(upper, upper)));
    for (const Peak &peak : peaks)
      if (lower <= peak.u && peak.u <= upper)
        magnitude = std::max(magnitude, peak.magnitude);
    return magnitude;
  }
} // namespace coalesce
