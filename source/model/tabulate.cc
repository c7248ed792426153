#include <coalesce/base/exceptions.h>
#include <coalesce/model/velocity_law.h>

#include "model/piece_fitter.h"

#include <cmath>
#include <limits>

// The range of u is covered from zero outwards, each time with the longest
// piece that fits. A piece ends before a kink or a jump, so the pieces close in
// on those by themselves.

namespace coalesce
{
  namespace
  {
    using Fit = PieceFitter::Fit;

    constexpr std::size_t most_pieces = 5000;

    /// The side of u = 0 with this @p sign, on which places are given by their
    /// distance from zero.
    struct HalfRange
    {
      int    sign;
      double bound;

      std::pair<double, double>
      interval(const double near, const double far) const
      {
        return sign > 0 ? std::pair(near, far) : std::pair(-far, -near);
      }
    };

    /// The longest fit from the distance @p start outwards, to a sixteenth, and
    /// where it ends. The length is doubled from @p first_length until a fit
    /// fails, and then bisected. Right at a jump none may succeed; a constant
    /// then bridges a few units of rounding.
    std::pair<Fit, double>
    longest_fit(PieceFitter     &fitter,
                const HalfRange &side,
                const double     start,
                const double     first_length)
    {
      const double shortest =
        std::max(8 * std::numeric_limits<double>::epsilon() * start,
                 1e-30 * side.bound);
      double good_end = std::min(start + shortest, side.bound);
      double bad_end  = std::numeric_limits<double>::infinity();

      const auto bridge = side.interval(start, good_end);
      Fit        best =
        fitter.constant_fit(bridge.first, bridge.second, side.sign * good_end);

      while (good_end < side.bound &&
             bad_end - good_end > std::max((good_end - start) / 16, shortest))
        {
          const double doubled =
            std::max(start + first_length, good_end + (good_end - start));
          const double end = std::isinf(bad_end) ?
                               std::min(doubled, side.bound) :
                               (good_end + bad_end) / 2;

          const auto [lower, upper] = side.interval(start, end);
          if (std::optional<Fit> fit = fitter.try_fit(lower, upper))
            {
              best     = std::move(*fit);
              good_end = end;
            }
          else
            bad_end = end;
        }
      return {best, good_end};
    }

    /// The fits of one side, from zero outwards.
    std::vector<Fit>
    cover(PieceFitter &fitter, const HalfRange &side)
    {
      std::vector<Fit> fits;
      for (double start = 0, length = side.bound; start < side.bound;)
        {
          if (fits.size() > most_pieces)
            fitter.refuse_as_rough(side.sign * start);
          auto [fit, end] = longest_fit(fitter, side, start, length);
          fits.push_back(std::move(fit));
          length = end - start;
          start  = end;
        }
      return fits;
    }

    /// The fits of both sides, ascending. A value at zero that is not the limit
    /// from both, such as sign(0), gets a tiny piece of its own.
    std::vector<Fit>
    cover_both_sides(PieceFitter &fitter, const double bound)
    {
      std::vector<Fit> fits = cover(fitter, {-1, bound});
      std::reverse(fits.begin(), fits.end());
      const std::vector<Fit> positive = cover(fitter, {1, bound});

      if (!fitter.is_continued_by(fits.back(), 0) ||
          !fitter.is_continued_by(positive.front(), 0))
        fits.push_back(fitter.constant_fit(-1e-200, 1e-200, 0));
      fits.insert(fits.end(), positive.begin(), positive.end());
      return fits;
    }

    /// The pieces of one @p component. Those beside a piece at zero make room
    /// for it.
    std::vector<kernels::Piece>
    tiling(const std::vector<Fit> &fits, const std::size_t component)
    {
      std::vector<kernels::Piece> pieces;
      for (const Fit &fit : fits)
        {
          kernels::Piece piece = fit[component];
          if (!pieces.empty() && piece.lower < 0)
            pieces.back().upper = piece.lower;
          else if (!pieces.empty())
            piece.lower = pieces.back().upper;
          pieces.push_back(piece);
        }
      return pieces;
    }
  } // namespace

  std::vector<FunctionTable>
  tabulate(const VectorFunction &function,
           const std::size_t     n_components,
           const double          bound,
           const std::string    &parameter)
  {
    if (!(bound < 1e150))
      throw InputError("Potential",
                       "the field is too strong for double precision; rescale "
                       "the mass or the potential");

    // Without any field the table still needs a range.
    const double           range = std::max(bound, 1e-100);
    PieceFitter            fitter(function, n_components, range, parameter);
    const std::vector<Fit> fits = cover_both_sides(fitter, range);

    std::vector<FunctionTable> tables;
    for (std::size_t component = 0; component < n_components; ++component)
      tables.emplace_back(tiling(fits, component),
                          fitter.scale(),
                          fitter.noise());
    return tables;
  }

  FunctionTable
  tabulate(const VelocityLaw &law, const double bound)
  {
    const VectorFunction function = [&](const double         u,
                                        std::vector<double> &values) {
      values[0] = law.value(u);
    };
    return tabulate(function, 1, bound, "Velocity law").front();
  }
} // namespace coalesce
