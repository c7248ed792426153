#pragma once

#include <algorithm>
#include <vector>

namespace coalesce
{
  /// The mass below a @p place, which is counted in cells, by the polynomial
  /// through the @p count nearest of the values @p on_faces.
  inline double
  interpolate_cumulative(const std::vector<double> &on_faces,
                         const double               place,
                         const long                 count)
  {
    const auto size  = static_cast<long>(on_faces.size());
    const long n     = std::min(count, size);
    const long near  = std::min(static_cast<long>(place), size - 1);
    const long first = std::clamp(near + 1 - n / 2, 0L, size - n);
    double     rise  = 0;
    for (long j = first; j < first + n && place != near; ++j)
      {
        double term = on_faces[j] - on_faces[near];
        for (long k = first; k < first + n; ++k)
          term *= k == j ? 1 : (place - k) / (j - k);
        rise += term;
      }
    return on_faces[near] + rise;
  }
} // namespace coalesce
