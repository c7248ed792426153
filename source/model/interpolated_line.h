#pragma once

#include "model/chebyshev.h"

#include <functional>
#include <optional>
#include <vector>

namespace coalesce
{
  /// A costly function of the integers from 1 on, interpolated on the intervals
  /// where it is smooth.
  class InterpolatedLine
  {
  public:
    using Function = std::function<double(double)>;

    /// Up to @p last. Both functions must take real arguments. The @p witness
    /// is cheap, and has narrow peaks where the @p function has; it is sampled
    /// at each integer. Rounding errors in values of the size @p scale do not
    /// matter.
    InterpolatedLine(const Function &function,
                     const Function &witness,
                     long            last,
                     double          scale);

    /// Empty where the function itself must be evaluated.
    std::optional<double>
    operator()(long index) const;

  private:
    void
    add_pieces(const Function &function,
               const Function &witness,
               long            first,
               long            last);

    double
    allowed_error(const chebyshev::Interpolant &piece) const;

    double scale;

    /// Ascending, with gaps.
    std::vector<chebyshev::Interpolant> pieces;
  };
} // namespace coalesce
