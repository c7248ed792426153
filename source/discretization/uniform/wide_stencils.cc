#include "discretization/uniform/wide_stencils.h"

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
} // namespace coalesce
