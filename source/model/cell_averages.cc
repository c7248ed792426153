#include "model/cell_averages.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"
#include "model/cell_map.h"
#include "model/thin_cells.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  namespace
  {
    /// The panels into which the domain is cut along each axis, at least.
    constexpr std::size_t
    panels_per_axis(const int dim)
    {
      return dim == 1 ? 1 << 15 : dim == 2 ? 1 << 8 : 1 << 5;
    }

    /// A jump costs the product of the refinements along all axes.
    constexpr double
    quadrature_tolerance(const int dim)
    {
      return dim == 1 ? 1e-11 : dim == 2 ? 1e-6 : 1e-3;
    }

    /// If more of a mass than this lies in the shortest panel, the density is
    /// taken not to be integrable.
    constexpr double unresolved_share = 1e-3;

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


    /// The mean of function(place) over a cell of the @p axes, by nested
    /// integrals over the first @p n_axes coordinates of the place. @p accept
    /// sees the mean along the last axis, and the mass that it could not
    /// resolve.
    template <int n_axes, typename Function, typename AxisList, typename Accept>
    double
    nested_mean(const Function                   &function,
                Position                         &place,
                const AxisList                   &axes,
                const std::array<std::size_t, 3> &cell,
                const std::array<std::size_t, 3> &panels,
                const double                      scale,
                const Accept                     &accept)
    {
      constexpr int dim     = std::tuple_size_v<AxisList>;
      constexpr int d       = n_axes - 1;
      const auto    section = [&](const double value) {
        coordinate(place, d) = value;
        if constexpr (d == 0)
          return function(place);
        else
          return nested_mean<d>(
            function, place, axes, cell, panels, scale, accept);
      };

      Integrator   integrator(section, scale, quadrature_tolerance(dim));
      const double mean = integrator.mean(axes[d], cell[d], panels[d]);
      accept(d, mean, integrator.unresolved);
      return mean;
    }
  } // namespace

  std::string
  place_text(const Position &position)
  {
    if (position.dimension == 1)
      return "x = " + rounded(position.x);
    std::vector<std::string> values;
    for (unsigned int d = 0; d < position.dimension; ++d)
      values.push_back(rounded(coordinate(position, d)));
    return "(" + join(axis_names(position.dimension), ", ") + ") = (" +
           join(values, ", ") + ")";
  }

  template <int dim>
  DensityQuadrature<dim>::DensityQuadrature(
    std::function<double(const Position &)> function,
    const Axes<dim>                        &domain,
    std::string                             parameter)
    : density(std::move(function))
    , domain(domain)
    , parameter(std::move(parameter))
  {
    constexpr int samples = 4096;
    for (int k = 1; k <= samples; ++k)
      {
        Position position = {0, 0, dim};
        for (int d = 0; d < dim; ++d)
          coordinate(position, d) =
            domain[d].lower +
            domain[d].length() *
              std::fmod(k * std::sqrt(d < 2 ? 2. + d : 5.), 1.);
        if (const double value = density(position); std::isfinite(value))
          scale += std::abs(value) / samples;
      }
  }

  template <int dim>
  double
  DensityQuadrature<dim>::checked_value(const Position &position) const
  {
    double value = density(position);

    // A single point carries no mass: sin(x)/x and 1/sqrt|x| are densities.
    if (!std::isfinite(value))
      value = density({position.x + 0x1p-48 * std::max(std::abs(position.x),
                                                       domain[0].length()),
                       position.y + 0x1p-48 * std::abs(position.y),
                       dim,
                       position.z + 0x1p-48 * std::abs(position.z)});
    if (!std::isfinite(value))
      throw InputError(parameter,
                       "the density is not finite at " + place_text(position) +
                         "; define it on the whole mesh, for example with "
                         "if(condition, value, 0)");
    if (value < -1e-13 * scale)
      throw InputError(parameter,
                       "the density is negative (" + rounded(value) + ") at " +
                         place_text(position) +
                         "; use max(..., 0) if that part is meant to be empty");
    return std::max(value, 0.);
  }

  template <int dim>
  std::size_t
  DensityQuadrature<dim>::panels_for(const double width, const int d) const
  {
    return std::max(1.,
                    std::ceil(panels_per_axis(dim) *
                              (width / domain[d].length()) * (1 - 1e-12)));
  }

  template <int dim>
  void
  DensityQuadrature<dim>::require_integrable(const int    d,
                                             const double width,
                                             const double mean,
                                             const double unresolved,
                                             const double place) const
  {
    if (!std::isfinite(mean) ||
        (d == dim - 1 &&
         unresolved > unresolved_share *
                        std::max(mean * width, scale * domain[d].length())))
      throw InputError(parameter,
                       "the density's mass is not finite near " +
                         axis_names(dim)[d] + " = " + rounded(place) +
                         "; use 'Dirac masses' for mass in a point");
  }

  template <int dim>
  double
  DensityQuadrature<dim>::cell_mean(
    const Axes<dim>                  &axes,
    const std::array<std::size_t, 3> &cell) const
  {
    std::array<std::size_t, 3> panels = {};
    for (int d = 0; d < dim; ++d)
      panels[d] = panels_for(axes[d].spacing(), d);

    Position place = {0, 0, dim};
    return nested_mean<dim>(
      [&](const Position &position) { return checked_value(position); },
      place,
      axes,
      cell,
      panels,
      scale,
      [&](const int d, const double mean, const double unresolved) {
        require_integrable(
          d, axes[d].spacing(), mean, unresolved, axes[d].center(cell[d]));
      });
  }

  template <int dim>
  std::vector<double>
  DensityQuadrature<dim>::stack_means(const Axes<dim>                  &axes,
                                      const std::array<std::size_t, 3> &cell,
                                      const int thin) const
  {
    // The thin axis changes places with the last, so that a section spans the
    // first ones.
    constexpr int              last     = dim - 1;
    Axes<dim>                  box      = axes;
    std::array<std::size_t, 3> box_cell = cell;
    std::array<std::size_t, 3> panels   = {};
    for (int d = 0; d < dim; ++d)
      panels[d] = panels_for(axes[d].spacing(), d);
    std::swap(box[thin], box[last]);
    std::swap(box_cell[thin], box_cell[last]);
    std::swap(panels[thin], panels[last]);
    const auto value = [&](Position place) {
      std::swap(coordinate(place, thin), coordinate(place, last));
      return checked_value(place);
    };

    // A section that may not be integrable is left to cell_mean().
    const auto section_mean = [&](const double height) {
      Position place           = {0, 0, dim};
      coordinate(place, last)  = height;
      bool         is_resolved = true;
      const double result      = nested_mean<(dim > 1 ? dim - 1 : 1)>(
        value,
        place,
        box,
        box_cell,
        panels,
        scale,
        [&](const int d, const double mean, const double unresolved) {
          is_resolved = is_resolved && unresolved <= unresolved_share * mean *
                                                       box[d].spacing();
        });
      return is_resolved ? result : std::nan("");
    };
    const auto on_line = [&](const std::size_t line, const double height) {
      Position place          = {0, 0, dim};
      coordinate(place, last) = height;
      for (int d = 0; d < last; ++d)
        {
          const double turns = (line + 1) * std::sqrt(2. + d);
          coordinate(place, d) =
            box[d].face(box_cell[d] + (turns - std::floor(turns)));
        }
      return value(place);
    };
    const auto mean_of_one = [&](const std::size_t index) {
      std::array<std::size_t, 3> other = cell;
      other[thin]                      = index;
      return cell_mean(axes, other);
    };

    // An interpolant over two panels has more points than their quadrature.
    const std::size_t n_groups = panels_per_axis(dim) / 2;
    const ThinCells   stack    = {axes[thin],
                                  (axes[thin].cells + n_groups - 1) / n_groups,
                                  quadrature_tolerance(dim),
                                  section_mean,
                                  on_line,
                                  mean_of_one};
    return stack.means();
  }

  template <int dim>
  void
  DensityQuadrature<dim>::add_cell_averages(const Axes<dim> &axes,
                                            double *const    averages) const
  {
    // Cells are thin if this many share a panel along one axis, while each has
    // as many panels across it.
    constexpr std::size_t many = 4;

    std::size_t                n_cells  = 1;
    std::size_t                n_panels = 1;
    std::array<std::size_t, 3> strides  = {};
    int                        thin     = 0;
    for (int d = 0; d < dim; ++d)
      {
        strides[d] = n_cells;
        n_cells *= axes[d].count;
        n_panels *= panels_for(axes[d].spacing(), d);
        thin = axes[d].cells > axes[thin].cells ? d : thin;
      }
    const bool is_thin = dim > 1 && n_panels >= many &&
                         axes[thin].cells >= many * panels_per_axis(dim);

    for (std::size_t k = 0; k < n_cells; ++k)
      {
        std::array<std::size_t, 3> cell = {};
        for (int d = 0; d < dim; ++d)
          cell[d] = axes[d].first + k / strides[d] % axes[d].count;

        if (!is_thin)
          averages[k] += cell_mean(axes, cell);
        else if (cell[thin] == axes[thin].first)
          {
            const std::vector<double> means = stack_means(axes, cell, thin);
            for (std::size_t i = 0; i < means.size(); ++i)
              averages[k + i * strides[thin]] += means[i];
          }
      }
  }

  template <int dim>
  void
  DensityQuadrature<dim>::add_cell_averages(const std::size_t   n_cells,
                                            const CellVertices &vertices,
                                            double *const       averages) const
  {
    Axes<dim> cube;
    cube.fill(Axis::whole(0, 1, 1));

    for (std::size_t k = 0; k < n_cells; ++k)
      {
        const CellMap<dim> map(vertices(k));
        const double       per_volume = 1 / map.centroid_and_volume().second;
        const auto         weighted   = [&](const Position &unit) {
          const auto [place, determinant] = map(unit);
          return checked_value(place) * (determinant * per_volume);
        };

        // A simplex fills only a part of the box of its edges.
        double emptiness = per_volume;
        for (int d = 0; d < dim; ++d)
          emptiness *= map.edge(d);
        std::array<std::size_t, 3> panels = {};
        for (int d = 0; d < dim; ++d)
          panels[d] =
            panels_for(map.edge(d) / std::pow(emptiness, 1. / dim), d);

        Position unit = {0, 0, dim};
        averages[k] += nested_mean<dim>(
          weighted,
          unit,
          cube,
          {},
          panels,
          scale,
          [&](const int d, const double mean, const double unresolved) {
            if (d == dim - 1)
              require_integrable(d,
                                 map.edge(d),
                                 mean,
                                 unresolved * map.edge(d),
                                 coordinate(map(unit).first, d));
          });
      }
  }

  template class DensityQuadrature<1>;
  template class DensityQuadrature<2>;
  template class DensityQuadrature<3>;
} // namespace coalesce
