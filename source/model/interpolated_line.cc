#include "model/interpolated_line.h"

namespace coalesce
{
  InterpolatedLine::InterpolatedLine(const Function &function,
                                     const Function &witness,
                                     const long      last,
                                     const double    scale)
    : scale(scale)
  {
    add_pieces(function, witness, 1, last);
  }

  std::optional<double>
  InterpolatedLine::operator()(const long index) const
  {
    const auto piece =
      std::partition_point(pieces.begin(),
                           pieces.end(),
                           [&](const chebyshev::Interpolant &candidate) {
                             return candidate.upper < index;
                           });
    if (piece == pieces.end() || piece->lower > index)
      return {};
    return (*piece)(index);
  }

  double
  InterpolatedLine::allowed_error(const chebyshev::Interpolant &piece) const
  {
    // Of the change over the piece, whose differences make a field.
    constexpr double tolerance = 1e-10;
    // Of the values. A mean over a cell jumps by this much where its rule of
    // quadrature changes.
    constexpr double noise    = 1e-12;
    constexpr double rounding = 1e-15;
    return tolerance * (piece.highest() - piece.lowest()) +
           noise * std::max(piece.highest(), -piece.lowest()) +
           rounding * scale;
  }

  void
  InterpolatedLine::add_pieces(const Function &function,
                               const Function &witness,
                               const long      first,
                               const long      last)
  {
    if (last - first < 2 * chebyshev::n_points)
      return;

    const chebyshev::Interpolant witnessed(witness, first, last);
    const double                 allowed = allowed_error(witnessed);
    bool is_smooth = chebyshev::error_estimate(witnessed.values) <= allowed;
    for (long index = first; is_smooth && index <= last; ++index)
      is_smooth = std::abs(witnessed(index) - witness(index)) <= allowed;

    if (is_smooth)
      if (const chebyshev::Interpolant piece(function, first, last);
          chebyshev::error_estimate(piece.values) <= allowed_error(piece))
        {
          pieces.push_back(piece);
          return;
        }
    const long middle = (first + last) / 2;
    add_pieces(function, witness, first, middle);
    add_pieces(function, witness, middle, last);
  }
} // namespace coalesce
