#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <vector>

namespace coalesce
{
  /// A function of the distance r, looked up by r^2 with no square root and no
  /// search: the leading bits of r^2 choose one of 32 cubics to an octave.
  /// Powers of r and exponentials are right to about 1e-8.
  class RadialTable
  {
  public:
    RadialTable(const std::function<double(double)> &function,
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

    /// Zero outside the table, and so between a point and itself.
    double
    operator()(const double square) const
    {
      const std::uint64_t bits  = bits_of(square);
      const std::uint64_t piece = (bits >> n_trailing_bits) - first_piece;
      if (piece >= cubics.size())
        return 0;
      const auto &c = cubics[piece];
      const auto  t = static_cast<double>(
        static_cast<std::int64_t>(bits & (piece_length - 1)));
      return c[0] + t * (c[1] + t * (c[2] + t * c[3]));
    }

  private:
    static constexpr int           n_trailing_bits = 52 - 5;
    static constexpr std::uint64_t piece_length    = std::uint64_t{1}
                                                  << n_trailing_bits;

    static std::uint64_t
    bits_of(const double value)
    {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof(bits));
      return bits;
    }

    std::uint64_t                      first_piece;
    std::vector<std::array<double, 4>> cubics;
  };
} // namespace coalesce
