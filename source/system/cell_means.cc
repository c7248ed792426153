#include "system/cell_means.h"

#include "discretization/ranges.h"
#include "model/cell_averages.h"
#include "terms/variables.h"

#include <coalesce/base/exceptions.h>

namespace coalesce
{
  namespace
  {

    std::vector<Position>
    vertices_of(const Discretization &mesh, const std::size_t cell)
    {
      std::vector<Position> vertices(mesh.n_vertices(cell));
      for (unsigned int v = 0; v < vertices.size(); ++v)
        vertices[v] = mesh.cell_vertex(cell, v);
      return vertices;
    }

    /// The point that is this @p share of the way from one to another.
    Position
    between(const Position &from, Position to, const double share)
    {
      for (unsigned int d = 0; d < to.dimension; ++d)
        coordinate(to, d) +=
          (share - 1) * (coordinate(to, d) - coordinate(from, d));
      return to;
    }

    /// A formula in the place, with its other variables held.
    class FunctionOfPlace
    {
    public:
      using Box = std::array<kernels::Extrema, 3>;

      FunctionOfPlace(const FormulaGraph &formula,
                      const std::size_t   n_variables)
        : variables(n_variables)
        , formula(formula)
        , first_coordinate(n_variables - term_variables().size())
      {}

      double
      operator()(const Position &place)
      {
        for (int d = 0; d < 3; ++d)
          variables[first_coordinate + d] = coordinate(place, d);
        variables[first_coordinate + 3] = place.norm();
        formula.evaluate(variables, values);
        return values.back();
      }

      static Box
      box_around(const std::vector<Position> &points)
      {
        Box box;
        for (int d = 0; d < 3; ++d)
          for (const Position &point : points)
            box[d] = {std::min(box[d].lowest, coordinate(point, d)),
                      std::max(box[d].highest, coordinate(point, d))};
        return box;
      }

      kernels::Extrema
      bound(const Box &box)
      {
        inputs.clear();
        for (const double value : variables)
          inputs.push_back({value, value});
        double nearest  = 0;
        double furthest = 0;
        for (int d = 0; d < 3; ++d)
          {
            inputs[first_coordinate + d] = box[d];
            nearest +=
              std::pow(std::clamp(0., box[d].lowest, box[d].highest), 2);
            furthest += std::pow(largest_magnitude(box[d]), 2);
          }
        inputs[first_coordinate + 3] = {std::sqrt(nearest),
                                        std::sqrt(furthest)};
        formula.bound(inputs, ranges);
        return ranges.back();
      }

      /// Whether it has a value outside a @p range in the box around some @p
      /// vertices. The bounds may be too wide. So they guide a bisection, until
      /// a value decides or they have failed to get tight.
      bool
      leaves(const kernels::Extrema      &range,
             const std::vector<Position> &vertices)
      {
        // Initial data that are a millionth of a cell wide are not found
        // either.
        constexpr unsigned int most_bisections = 20;

        const auto excess = [&](const kernels::Extrema &found) {
          return std::max(range.lowest - found.lowest,
                          found.highest - range.highest);
        };
        const unsigned int dim = vertices[0].dimension;
        Box                box = box_around(vertices);
        if (!(excess(bound(box)) > 0))
          return false;
        for (unsigned int cut = 0; cut < dim * most_bisections; ++cut)
          {
            Position middle = {0, 0, dim};
            for (unsigned int d = 0; d < dim; ++d)
              coordinate(middle, d) = (box[d].lowest + box[d].highest) / 2;
            if (const double value = (*this)(middle);
                excess({value, value}) > 0)
              return true;

            Box upper               = box;
            upper[cut % dim].lowest = box[cut % dim].highest =
              coordinate(middle, cut % dim);
            const double below = excess(bound(box));
            const double above = excess(bound(upper));
            if (!(std::max(below, above) > 0))
              return false;
            box = above > below ? upper : box;
          }
        return std::isfinite(excess(bound(box)));
      }

      std::vector<double> variables;

    private:
      const FormulaGraph           &formula;
      const std::size_t             first_coordinate;
      std::vector<double>           values;
      std::vector<kernels::Extrema> inputs;
      std::vector<kernels::Extrema> ranges;
    };

    /// The mean of a function of either sign over the cell with some vertices,
    /// by the quadrature of initial data; NaN if there is none.
    using MeanOverCell = std::function<double(const std::vector<Position> &)>;

    /// The quadrature does not resolve what is far below the @p floor, such as
    /// rounding errors.
    template <int dim>
    MeanOverCell
    make_quadrature(FunctionOfPlace      &function,
                    const Discretization &mesh,
                    const double          floor)
    {
      Axes<dim> domain;
      std::copy_n(mesh.bounding_box.begin(), dim, domain.begin());
      const auto part_with = [&](const double sign) {
        return DensityQuadrature<dim>(
          [&function, sign, floor](const Position &place) {
            return std::max(sign * function(place), 0.) + floor;
          },
          domain,
          "");
      };
      return
        [&function, floor, parts = std::array{part_with(1), part_with(-1)}](
          const std::vector<Position> &vertices) -> double {
          const auto [lowest, highest] =
            function.bound(FunctionOfPlace::box_around(vertices));
          std::array<double, 2> means = {};
          try
            {
              for (std::size_t k = 0; k < parts.size(); ++k)
                if (k == 0 ? highest > 0 : lowest < 0)
                  {
                    parts[k].add_cell_averages(
                      1,
                      [&](std::size_t /*cell*/) { return vertices; },
                      &means[k]);

                    // A function that is zero in a cell must stay so.
                    constexpr double rounding = 1e-9;
                    means[k] =
                      means[k] > (1 + rounding) * floor ? means[k] - floor : 0;
                  }
            }
          catch (const InputError &)
            {
              return NAN;
            }
          return means[0] - means[1];
        };
    }

    /// That of the finite @p values, over all ranks.
    kernels::Extrema
    finite_range(const std::vector<double> &values, const Discretization &mesh)
    {
      kernels::Extrema range;
      for (const double value : values)
        if (std::isfinite(value))
          range = {std::min(range.lowest, value),
                   std::max(range.highest, value)};
      range = global_range(range, mesh.communicator);
      return range.lowest <= range.highest ? range : kernels::Extrema{0, 0};
    }
  } // namespace

  CellMeans
  find_cell_means(const FormulaGraph   &formula,
                  const Discretization &mesh,
                  const std::size_t     n_variables)
  {
    // Of the formula's range. Simpson's rule serves a Gaussian whose standard
    // deviation is over 1.6 cells. From 0.7 cells on, the sum of its values at
    // the centroids is its integral to 1e-4, and that rule misses less than the
    // second share.
    constexpr double smooth_share = 0.05;
    constexpr double narrow_share = 0.004;

    // Of its largest value: what is not looked for, and see make_quadrature().
    constexpr double negligible_share = 1e-7;
    constexpr double floor_share      = 1e-3;

    FunctionOfPlace function(formula, n_variables);
    CellMeans       result = {std::vector<double>(mesh.n_local_cells)};
    for (std::size_t cell = 0; cell < mesh.n_local_cells; ++cell)
      result.means[cell] = function(mesh.cell_center(cell));
    if (!formula.is_sharp_in(FormulaGraph::on_place))
      return result;

    const kernels::Extrema range = finite_range(result.means, mesh);
    const double           floor = floor_share * largest_magnitude(range);
    const double margin     = smooth_share * (range.highest - range.lowest);
    const double negligible = negligible_share * largest_magnitude(range);
    MeanOverCell quadrature;
    double       largest_misfit = 0;
    for (std::size_t cell = 0; cell < mesh.n_local_cells; ++cell)
      {
        const std::vector<Position> vertices      = vertices_of(mesh, cell);
        const double                at_centroid   = result.means[cell];
        kernels::Extrema            seen          = {at_centroid, at_centroid};
        double                      rise          = 0;
        double                      half_way_rise = 0;
        for (const Position &vertex : vertices)
          {
            half_way_rise +=
              (function(between(mesh.cell_center(cell), vertex, 0.5)) -
               at_centroid) /
              vertices.size();
            const double value = function(vertex);
            rise += (value - at_centroid) / vertices.size();
            seen = {std::min(seen.lowest, value),
                    std::max(seen.highest, value)};
          }

        // This is exact for a quadratic function.
        const unsigned int dim = mesh.dimension;
        const double       by_simpson =
          at_centroid + rise / (vertices.size() == dim + 1 ? dim + 2 : 3);
        const double leeway = negligible + seen.highest - seen.lowest;
        result.means[cell]  = by_simpson;
        if (std::abs(rise) <= margin + negligible &&
            std::abs(rise - 4 * half_way_rise) <=
              std::abs(rise) / 2 + leeway / 100 + negligible &&
            !function.leaves({seen.lowest - leeway, seen.highest + leeway},
                             vertices))
          continue;

        if (!quadrature)
          quadrature = dim == 1 ? make_quadrature<1>(function, mesh, floor) :
                       dim == 2 ? make_quadrature<2>(function, mesh, floor) :
                                  make_quadrature<3>(function, mesh, floor);
        const double mean  = quadrature(vertices);
        result.means[cell] = std::isfinite(mean) ? mean : at_centroid;
        largest_misfit     = std::fmax(largest_misfit,
                                   std::fmin(std::abs(mean - at_centroid),
                                             std::abs(mean - by_simpson)));
      }
    const kernels::Extrema of_means = finite_range(result.means, mesh);
    result.is_narrow = MPI::max(largest_misfit, mesh.communicator.get()) >
                       narrow_share * (of_means.highest - of_means.lowest);

    // The differences between neighbors of a peak in a cell or two are at least
    // half as large as itself.
    result.is_point =
      result.is_narrow && mesh.variation(result.means.data()) >
                            0.4 * mesh.norm(result.means.data());
    return result;
  }

  bool
  has_peak_within_a_cell(const FormulaGraph                   &formula,
                         const Discretization                 &mesh,
                         const std::vector<DistributedVector> &unknowns,
                         const double                          time)
  {
    FunctionOfPlace function(formula,
                             unknowns.size() + term_variables().size());
    function.variables.back() = time;
    const auto go_to          = [&](const std::size_t cell) {
      for (std::size_t k = 0; k < unknowns.size(); ++k)
        function.variables[k] = unknowns[k].local_element(cell);
    };

    std::vector<double> at_centroids(mesh.n_local_cells);
    for (std::size_t cell = 0; cell < mesh.n_local_cells; ++cell)
      {
        go_to(cell);
        at_centroids[cell] = function(mesh.cell_center(cell));
      }
    const double largest = largest_magnitude(finite_range(at_centroids, mesh));

    bool has_peak = false;
    for (std::size_t cell = 0; cell < mesh.n_local_cells && !has_peak; ++cell)
      {
        go_to(cell);
        const std::vector<Position> vertices    = vertices_of(mesh, cell);
        double                      at_vertices = 0;
        double                      around      = std::abs(at_centroids[cell]);
        for (const Position &vertex : vertices)
          {
            at_vertices = std::max(at_vertices, std::abs(function(vertex)));
            around      = std::max(around,
                              std::abs(function(
                                between(mesh.cell_center(cell), vertex, 2))));
          }
        const double height = std::max(2 * at_vertices, largest / 2);
        has_peak            = at_vertices > std::max(2 * around, largest / 2) ||
                   function.leaves({-height, height}, vertices);
      }
    return MPI::logical_or(has_peak, mesh.communicator.get());
  }
} // namespace coalesce
