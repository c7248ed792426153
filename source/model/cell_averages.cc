#include "model/cell_averages.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  namespace
  {
    /// Adaptive Simpson quadrature with Boole's correction. Gauss rules leave
    /// out the ends of a panel and overlook a jump near them; this one sees a
    /// jump anywhere.
    template <typename Function>
    class Integrator
    {
    public:
      Integrator(const Function &function,
                 const double    scale,
                 const double    tolerance)
        : function(function)
        , scale(scale)
        , tolerance(tolerance)
      {}

      /// The mean over @p cell of @p axis.
      double
      mean(const Axis &axis, const std::size_t cell, const std::size_t panels)
      {
        // Arguments are rounded to the size of the mesh's coordinates.
        shortest =
          0x1p-50 * std::max(std::abs(axis.lower), std::abs(axis.upper));
        double sum = 0;
        for (std::size_t k = 0; k < panels; ++k)
          {
            const double a = axis.face(cell + static_cast<double>(k) / panels);
            const double b =
              axis.face(cell + static_cast<double>(k + 1) / panels);
            panel_width = b - a;
            sum += integrate(a,
                             b,
                             function(a + shortest),
                             function((a + b) / 2),
                             function(b - shortest));
          }
        return sum / axis.spacing();
      }

      /// The largest mass in a panel that could not be halved again.
      double unresolved = 0;

    private:
      double
      integrate(const double a,
                const double b,
                const double left,
                const double middle,
                const double right)
      {
        const double width = b - a;
        const double first = function(a + width / 4);
        const double third = function(b - width / 4);
        const double mean =
          (7 * (left + right) + 32 * (first + third) + 12 * middle) / 90;
        const double error =
          std::abs(left + right - 4 * (first + third) + 6 * middle) / 12;
        if (!(error * width >
              tolerance * std::max(scale * panel_width, mean * width)))
          return mean * width;
        if (width <= 4 * shortest)
          {
            unresolved = std::max(unresolved, mean * width);
            return mean * width;
          }
        return integrate(a, a + width / 2, left, first, middle) +
               integrate(a + width / 2, b, middle, third, right);
      }

      const Function &function;
      double          scale;
      double          tolerance;
      double          shortest    = 0;
      double          panel_width = 0;
    };

    /// The mean of |density| from samples that are the same on every rank.
    template <int dim>
    double
    typical_value(const std::function<double(const Position &)> &density,
                  const Axes<dim>                               &axes)
    {
      constexpr int samples = 4096;
      double        sum     = 0;
      for (int k = 1; k <= samples; ++k)
        {
          Position position = {0, 0, dim};
          for (int d = 0; d < dim; ++d)
            coordinate(position, d) =
              axes[d].lower +
              axes[d].length() * std::fmod(k * std::sqrt(2. + d), 1.);
          if (const double value = density(position); std::isfinite(value))
            sum += std::abs(value) / samples;
        }
      return sum;
    }
  } // namespace

  std::string
  place_text(const Position &position)
  {
    return position.dimension == 1 ? "x = " + rounded(position.x) :
                                     "(x, y) = (" + rounded(position.x) + ", " +
                                       rounded(position.y) + ")";
  }

  template <int dim>
  void
  add_cell_averages(const std::function<double(const Position &)> &density,
                    const Axes<dim>                               &domain,
                    const Axes<dim>                               &axes,
                    const std::string                             &parameter,
                    double *const                                  averages)
  {
    constexpr std::size_t panels_per_axis = dim == 1 ? 1 << 15 : 1 << 8;
    constexpr double      tolerance       = dim == 1 ? 1e-11 : 1e-6;
    const double          scale           = typical_value<dim>(density, domain);

    const auto checked = [&](const Position &position) {
      double value = density(position);
      // A single point carries no mass: sin(x)/x and 1/sqrt|x| are densities.
      if (!std::isfinite(value))
        value = density({position.x + 0x1p-48 * std::max(std::abs(position.x),
                                                         axes[0].length()),
                         position.y + 0x1p-48 * std::abs(position.y),
                         dim});
      if (!std::isfinite(value))
        throw InputError(parameter,
                         "the density is not finite at " +
                           place_text(position) +
                           "; define it on the whole mesh, for example with "
                           "if(condition, value, 0)");
      if (value < -1e-13 * scale)
        throw InputError(
          parameter,
          "the density is negative (" + rounded(value) + ") at " +
            place_text(position) +
            "; use max(..., 0) if that part is meant to be empty");
      return std::max(value, 0.);
    };

    const auto mean_along =
      [&](const int d, const std::size_t cell, const auto &function) {
        const Axis  &axis = axes[d];
        Integrator   integrator(function, scale, tolerance);
        const double mean =
          integrator.mean(axis,
                          cell,
                          std::ceil(panels_per_axis *
                                    (axis.length() / domain[d].length()) /
                                    axis.cells));
        if (!std::isfinite(mean) ||
            (d == dim - 1 && integrator.unresolved >
                               1e-3 * std::max(mean * axis.spacing(),
                                               scale * domain[d].length())))
          throw InputError(parameter,
                           "the density's mass is not finite near " +
                             std::string(d == 0 ? "x" : "y") + " = " +
                             rounded(axis.center(cell)) +
                             "; use 'Dirac masses' for mass in a point");
        return mean;
      };

    const Axis &x_axis = axes[0];
    for (std::size_t i = 0; i < x_axis.count; ++i)
      {
        const auto row_mean = [&](const double y) {
          return mean_along(0, x_axis.first + i, [&](const double x) {
            return checked({x, y, dim});
          });
        };
        if constexpr (dim == 1)
          averages[i] += row_mean(0);
        else
          for (std::size_t j = 0; j < axes[1].count; ++j)
            averages[j * x_axis.count + i] +=
              mean_along(1, axes[1].first + j, row_mean);
      }
  }

  template void
  add_cell_averages<1>(const std::function<double(const Position &)> &,
                       const Axes<1> &,
                       const Axes<1> &,
                       const std::string &,
                       double *);
  template void
  add_cell_averages<2>(const std::function<double(const Position &)> &,
                       const Axes<2> &,
                       const Axes<2> &,
                       const std::string &,
                       double *);
} // namespace coalesce
