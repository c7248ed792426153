#pragma once

#include <deal.II/base/tensor.h>
#include <deal.II/base/utilities.h>

#include <array>


namespace coalesce
{
  /// Polynomial interpolation on the cube [-1/2, 1/2]^dim. The nodes are
  /// equally spaced, so between two cubes they have few different offsets, at
  /// which alone a kernel has to be known.
  template <int dim>
  struct CubeLattice
  {
    using Vector = dealii::Tensor<1, dim>;

    static constexpr unsigned int n_along_axis = dim == 1 ? 10 :
                                                 dim == 2 ? 6 :
                                                            5;
    static constexpr unsigned int n_nodes =
      dealii::Utilities::pow(n_along_axis, dim);
    static constexpr unsigned int n_offsets =
      dealii::Utilities::pow(2 * n_along_axis - 1, dim);

    /// Ends a little inside the cube give the least mean error.
    static constexpr double spacing = 0.94 / (n_along_axis - 1);

    static Vector
    node(const unsigned int index)
    {
      return lattice_point(index, n_along_axis);
    }

    static Vector
    offset(const unsigned int index)
    {
      return lattice_point(index, 2 * n_along_axis - 1);
    }

    /// node(i) - node(j) is offset(n_offsets/2 + place(i) - place(j)).
    static unsigned int
    place(const unsigned int index)
    {
      return index == 0 ? 0 :
                          index % n_along_axis + (2 * n_along_axis - 1) *
                                                   place(index / n_along_axis);
    }

    /// The values of all Lagrange polynomials.
    static std::array<double, n_nodes>
    basis(const Vector &point)
    {
      std::array<double, n_nodes> values = {1};
      for (unsigned int d = 0, n_known = 1; d < dim;
           ++d, n_known *= n_along_axis)
        {
          const std::array<double, n_along_axis> factors =
            basis_along_axis(point[d] / spacing + (n_along_axis - 1) / 2.);
          for (unsigned int i = n_along_axis; i-- > 0;)
            for (unsigned int k = 0; k < n_known; ++k)
              values[i * n_known + k] = values[k] * factors[i];
        }
      return values;
    }

  private:
    static Vector
    lattice_point(unsigned int index, const unsigned int width)
    {
      Vector point;
      for (int d = 0; d < dim; ++d, index /= width)
        point[d] = spacing * (index % width - (width - 1) / 2.);
      return point;
    }

    /// For the nodes 0, 1, 2 and so on: the products of (t - j)/(i - j) over
    /// the j below i, and over those above.
    static std::array<double, n_along_axis>
    basis_along_axis(const double t)
    {
      std::array<double, n_along_axis> values = {1};
      for (unsigned int i = 1; i < n_along_axis; ++i)
        values[i] = values[i - 1] * ((t - (i - 1)) * (1. / i));
      double above = 1;
      for (unsigned int i = n_along_axis - 1; i-- > 0;)
        {
          above *= ((i + 1) - t) * (1. / (n_along_axis - 1 - i));
          values[i] *= above;
        }
      return values;
    }
  };
} // namespace coalesce
