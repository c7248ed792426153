#pragma once

#include "base/axis.h"

#include <utility>

namespace coalesce
{
  /// The multilinear map from the unit cube onto a cell. A simplex is a cube of
  /// which some vertices coincide.
  template <int dim>
  class CellMap
  {
  public:
    explicit CellMap(const std::vector<Position> &vertices)
    {
      for (unsigned int v = 0; v < n_terms; ++v)
        {
          const unsigned int of_simplex = v < 2 ? v : v < 4 ? 2 : 3;
          terms[v] = vertices[vertices.size() == n_terms ? v : of_simplex];
        }

      // From values at the corners to coefficients of 1, s, t, s t and so on.
      for (unsigned int bit = 1; bit < n_terms; bit *= 2)
        for (unsigned int v = 0; v < n_terms; ++v)
          for (int d = 0; d < dim && (v & bit) != 0; ++d)
            coordinate(terms[v], d) -= coordinate(terms[v - bit], d);
    }

    /// The image of a point of the cube, and the Jacobian's determinant there.
    std::pair<Position, double>
    operator()(const Position &unit) const
    {
      const double s = unit.x, t = unit.y, u = unit.z;
      Position     place        = {0, 0, dim};
      double       slopes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
      for (int d = 0; d < dim; ++d)
        {
          const auto c = [&](const unsigned int v) {
            return v < n_terms ? coordinate(terms[v % n_terms], d) : 0;
          };
          slopes[d][0] = c(1) + c(3) * t + (c(5) + c(7) * t) * u;
          slopes[d][1] = c(2) + c(3) * s + (c(6) + c(7) * s) * u;
          slopes[d][2] = c(4) + c(5) * s + (c(6) + c(7) * s) * t;
          coordinate(place, d) =
            c(0) + c(2) * t + (c(4) + c(6) * t) * u + slopes[d][0] * s;
        }

      double determinant = 0;
      for (int k = 0; k < 3; ++k)
        determinant +=
          slopes[0][k] * (slopes[1][(k + 1) % 3] * slopes[2][(k + 2) % 3] -
                          slopes[1][(k + 2) % 3] * slopes[2][(k + 1) % 3]);
      return {place, std::abs(determinant)};
    }

    /// The centroid and the volume. Gauss's rule with two points is exact.
    std::pair<Position, double>
    centroid_and_volume() const
    {
      Position centroid = {0, 0, dim};
      double   sum      = 0;
      for (unsigned int v = 0; v < n_terms; ++v)
        {
          Position unit = {0, 0, dim};
          for (int d = 0; d < dim; ++d)
            coordinate(unit, d) = 0.5 + ((v >> d & 1) - 0.5) / std::sqrt(3.);
          const auto [place, determinant] = (*this)(unit);
          sum += determinant;
          for (int d = 0; d < dim; ++d)
            coordinate(centroid, d) += determinant * coordinate(place, d);
        }
      return {scaled(centroid, 1 / sum), sum / n_terms};
    }

    /// The length of the first edge along the cube's axis @p d.
    double
    edge(const int d) const
    {
      return terms[1 << d].norm();
    }

  private:
    static constexpr unsigned int n_terms = 1 << dim;
    std::array<Position, n_terms> terms;
  };
} // namespace coalesce
