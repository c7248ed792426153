#include "model/radial_table.h"

#include <cmath>

namespace coalesce
{
  RadialTable::RadialTable(const std::function<double(double)> &function,
                           const double                         smallest,
                           const double                         largest)
    : first_piece(bits_of(smallest * smallest) >> n_trailing_bits)
  {
    for (std::uint64_t piece = first_piece;
         piece <= bits_of(largest * largest) >> n_trailing_bits;
         ++piece)
      {
        // Newton's divided differences at Chebyshev's nodes, then multiplied
        // out.
        std::array<double, 4>  nodes;
        std::array<double, 4> &c = cubics.emplace_back();
        for (int k = 0; k < 4; ++k)
          {
            nodes[k] = std::round((1 - std::cos(M_PI * (k + 0.5) / 4)) / 2 *
                                  piece_length);
            const std::uint64_t bits =
              piece * piece_length + static_cast<std::uint64_t>(nodes[k]);
            double square = 0;
            std::memcpy(&square, &bits, sizeof(square));
            c[k] = function(std::sqrt(square));
          }
        for (int order = 1; order < 4; ++order)
          for (int k = 3; k >= order; --k)
            c[k] = (c[k] - c[k - 1]) / (nodes[k] - nodes[k - order]);
        for (int node = 2; node >= 0; --node)
          for (int k = node; k < 3; ++k)
            c[k] -= nodes[node] * c[k + 1];
      }
  }
} // namespace coalesce
