#include "discretization/uniform/wide_stencils.h"

#include <coalesce/base/exceptions.h>

#include "kernels/arrays.h"

#include <deal.II/lac/full_matrix.h>

namespace coalesce
{
  namespace
  {
    constexpr int stencil_reach = WideStencil::reach;

    /// What a rule is to make of x^k, with x measured from its place.
    using Moments = std::function<double(int k)>;

    double
    mean_of_power(const int k, const double center, const double width)
    {
      return width == 0 ? std::pow(center, k) :
                          (std::pow(center + width / 2, k + 1) -
                           std::pow(center - width / 2, k + 1)) /
                            ((k + 1) * width);
    }

    /// Add @p factor times the rule that is exact for polynomials, from the
    /// means over @p width around @p count centres, the first of which is at @p
    /// offset.
    void
    add_exact_rule(const Moments &wanted,
                   const double   width,
                   const double   offset,
                   const int      count,
                   const double   factor,
                   double *const  weights)
    {
      dealii::FullMatrix<double> matrix(count);
      for (int k = 0; k < count; ++k)
        for (int j = 0; j < count; ++j)
          matrix(k, j) = mean_of_power(k, offset + j, width);
      matrix.gauss_jordan();
      for (int j = 0; j < count; ++j)
        for (int k = 0; k < count; ++k)
          weights[j] += factor * matrix(j, k) * wanted(k);
    }

    void
    fold_at_mirror(WideStencil &stencil)
    {
      for (int cell = 0; cell < stencil_reach; ++cell)
        for (int k = 0; k <= 2 * stencil_reach; ++k)
          {
            const int other = cell + k - stencil_reach;
            stencil.at_end[cell][other < 0 ? -1 - other : other] +=
              stencil.interior[k];
          }
    }

    WideStencil
    exact_stencil(const Moments           &wanted,
                  const double             width,
                  const double             parity,
                  const SmoothScheme::Ends ends,
                  const int                first)
    {
      WideStencil stencil;
      stencil.parity = parity;
      stencil.is_cut = ends == SmoothScheme::Ends::cut;
      add_exact_rule(wanted, width, -3, 7, 1, &stencil.interior[1]);

      // Rounding must not prefer a direction.
      for (int k = 0; k <= stencil_reach; ++k)
        {
          double &other       = stencil.interior[2 * stencil_reach - k];
          stencil.interior[k] = (stencil.interior[k] + parity * other) / 2;
          other               = parity * stencil.interior[k];
        }

      if (ends == SmoothScheme::Ends::mirror)
        fold_at_mirror(stencil);
      else
        for (int cell = 0; cell < stencil_reach; ++cell)
          add_exact_rule(wanted,
                         width,
                         first - cell,
                         cell - first < 3 ? 6 : 7,
                         1,
                         &stencil.at_end[cell][first]);
      return stencil;
    }
  } // namespace

  WideStencil
  WideStencil::conversion(const double             width,
                          const double             result_width,
                          const SmoothScheme::Ends ends,
                          const std::size_t        first)
  {
    return exact_stencil(
      [=](const int k) { return mean_of_power(k, 0, result_width); },
      width,
      1,
      ends,
      first);
  }

  WideStencil
  WideStencil::derivative(const SmoothScheme::Ends ends)
  {
    return exact_stencil(
      [](const int k) { return k == 1 ? 1. : 0.; }, 0, -1, ends, 0);
  }

  /// Nothing passes the wall. But a drift into it is balanced by a slope of the
  /// density, which the Laplacian's mirror turns into a kink. What the
  /// Laplacian thus misses on the next two faces is a multiple of the drift's
  /// flux at the wall.
  WideStencil
  WideStencil::flux_difference()
  {
    constexpr std::array<double, 6> on_face = {
      3. / 256, -25. / 256, 150. / 256, 150. / 256, -25. / 256, 3. / 256};
    constexpr std::array<double, 3> kink = {0, 19. / 180, -2. / 180};
    const Moments value = [](const int k) { return k == 0 ? 1. : 0.; };

    std::array<Rule, reach + 1> faces = {};
    for (std::size_t face = 1; face <= reach; ++face)
      if (face < kink.size())
        {
          add_exact_rule(value, 0, 0.5 - face, 6, 1, faces[face].data());
          add_exact_rule(value, 0, 0.5, 4, kink[face], faces[face].data());
        }
      else
        std::copy(on_face.begin(), on_face.end(), &faces[face][face - 3]);

    WideStencil stencil;
    stencil.parity = -1;
    for (std::size_t k = 0; k < on_face.size(); ++k)
      {
        stencil.interior[k + 1] -= on_face[k];
        stencil.interior[k + 2] += on_face[k];
      }
    for (std::size_t cell = 0; cell < reach; ++cell)
      for (std::size_t k = 0; k < 2 * reach; ++k)
        stencil.at_end[cell][k] = faces[cell + 1][k] - faces[cell][k];
    return stencil;
  }

  WideStencil
  WideStencil::in_second_differences(const std::vector<double> &factors)
  {
    WideStencil stencil;
    for (auto factor = factors.rbegin(); factor != factors.rend(); ++factor)
      {
        const auto last = stencil.interior;
        for (std::size_t k = 0; k < last.size(); ++k)
          stencil.interior[k] =
            ((k > 0 ? last[k - 1] : 0) + (k < 2 * reach ? last[k + 1] : 0)) -
            2 * last[k];
        stencil.interior[reach] += *factor;
      }
    fold_at_mirror(stencil);
    return stencil;
  }

  template <int dim>
  BoxStencils<dim>::BoxStencils(const Partition<dim> &partition)
    : partition(partition)
    , between(dim > 1 ? partition.n_local_cells() : 0)
  {
    ghosts.fill(AlignedArray(WideStencil::reach * partition.layer_size()));
    for (int d = 0; d < dim; ++d)
      if (partition.neighbors(d).least_layers < 2 * WideStencil::reach)
        throw InputError(
          "Mesh/Cells",
          "high order needs 8 cells along each axis, and along the last for "
          "each rank; use more cells, or second order");
  }

  template <int dim>
  void
  BoxStencils<dim>::apply(const WideStencil  &stencil,
                          const int           axis,
                          const double        factor,
                          const double *const values,
                          const double *const addend,
                          double *const       result)
  {
    constexpr std::ptrdiff_t reach    = WideStencil::reach;
    const std::ptrdiff_t     n        = partition.n_local_cells();
    const std::ptrdiff_t     stride   = partition.stride(axis);
    const Axis              &along    = partition.axes[axis];
    const std::ptrdiff_t     count    = along.count;
    const auto               apply_at = [&](const kernels::Stencil &sum,
                              const std::ptrdiff_t    first,
                              const std::ptrdiff_t    size) {
      kernels::apply_stencil(sum,
                             addend != nullptr ? addend + first : nullptr,
                             size,
                             result + first);
    };

    // One sweep crosses all lines; their ends are then done again.
    kernels::Stencil inner = {};
    for (std::ptrdiff_t k = 0; k <= 2 * reach; ++k)
      {
        inner.entries[k] = values + k * stride;
        inner.weights[k] = factor * stencil.interior[k];
      }
    apply_at(inner, reach * stride, n - 2 * reach * stride);

    const Neighbors neighbors = partition.neighbors(axis);
    if (axis == dim - 1)
      neighbors.exchange({values, values + n - reach * stride},
                         {ghosts[0].data(), ghosts[1].data()},
                         reach * stride);

    for (int side = 0; side < 2; ++side)
      for (std::ptrdiff_t depth = 0; depth < reach; ++depth)
        {
          const bool is_end =
            neighbors.is_wall(side) ||
            (stencil.is_cut &&
             (side == 0 ? along.first == 0 :
                          along.first + count == along.cells));
          const std::ptrdiff_t own = side == 0 ? depth : count - 1 - depth;
          kernels::Stencil     sum = inner;
          for (std::ptrdiff_t k = 0; k <= 2 * reach; ++k)
            {
              std::ptrdiff_t other = own + k - reach;
              if (is_end)
                {
                  // The last cell of a rule is the least used, and so takes the
                  // outer entry.
                  const std::ptrdiff_t j = (k + 2 * reach - 1) % (2 * reach);
                  other                  = side == 0 ? j : count - 1 - j;
                  sum.weights[k]         = k == 2 * reach ?
                                             0 :
                                             factor * (side == 0 ? 1 : stencil.parity) *
                                       stencil.at_end[depth][j];
                }
              sum.entries[k] = axis == dim - 1 && other < 0 ?
                                 &ghosts[0][(other + reach) * stride] :
                               axis == dim - 1 && other >= count ?
                                 &ghosts[1][(other - count) * stride] :
                                 values + (other + count) % count * stride;
            }

          for (std::ptrdiff_t line = 0; line < n && stride == 1; line += count)
            {
              double total = addend != nullptr ? addend[line + own] : 0;
              for (std::ptrdiff_t k = 0; k <= 2 * reach; ++k)
                total += sum.weights[k] * sum.entries[k][line];
              result[line + own] = total;
            }
          for (std::ptrdiff_t line = 0; line < n && stride > 1;
               line += count * stride)
            {
              kernels::Stencil shifted = sum;
              for (const double *&entry : shifted.entries)
                entry += line;
              apply_at(shifted, line + own * stride, stride);
            }
        }
  }

  template <int dim>
  void
  BoxStencils<dim>::apply_along_all(const WideStencil &stencil,
                                    const double      *values,
                                    double *const      result)
  {
    for (int d = 0; d < dim; ++d)
      {
        double *const next = (dim - d) % 2 == 1 ? result : between.data();
        apply(stencil, d, 1, values, nullptr, next);
        values = next;
      }
  }

  template class BoxStencils<1>;
  template class BoxStencils<2>;
  template class BoxStencils<3>;
} // namespace coalesce
