#include "system/cell_means.h"

#include "discretization/ranges.h"
#include "model/cell_averages.h"

#include <coalesce/base/exceptions.h>

namespace coalesce
{
  namespace
  {
    using SeparatedTerms = std::vector<SeparatedTerm>;

    /// Expands the nodes of a formula by the distributive law.
    class Separation
    {
    public:
      explicit Separation(FormulaGraph &formula)
        : formula(formula)
        , n_given(formula.nodes.size())
        , zero(formula.add_constant(0))
        , one(formula.add_constant(1))
      {}

      SeparatedTerms
      result()
      {
        // A product of sums has many terms, and each costs a pass over the
        // cells.
        constexpr std::size_t most_terms = 32;
        for (std::size_t k = 0; k < n_given; ++k)
          if (terms.push_back(expand(k));
              terms.back().empty() || terms.back().size() > most_terms)
            terms.back() = {{one, k}};
        return terms.back();
      }

    private:
      using Operation = kernels::Operation;

      std::size_t
      apply(const Operation operation, std::vector<std::size_t> inputs)
      {
        if (inputs.back() == one && (operation == Operation::multiply ||
                                     operation == Operation::divide))
          return inputs[0];
        return formula.add({operation, std::move(inputs)});
      }

      SeparatedTerms
      combine(const Operation       operation,
              const SeparatedTerms &first,
              const SeparatedTerms &second)
      {
        SeparatedTerms products;
        for (const SeparatedTerm &a : first)
          for (const SeparatedTerm &b : second)
            products.push_back({apply(operation, {a.in_place, b.in_place}),
                                apply(operation, {a.rest, b.rest})});
        return products;
      }

      SeparatedTerms
      choose(const std::vector<std::size_t> &inputs)
      {
        const bool is_by_place =
          formula.nodes[inputs[0]].dependence == FormulaGraph::on_place;
        SeparatedTerms choices;
        for (const std::size_t branch : {1, 2})
          for (SeparatedTerm term : terms[inputs[branch]])
            {
              std::size_t &factor = is_by_place ? term.in_place : term.rest;
              factor              = apply(Operation::select,
                             {inputs[0],
                              branch == 1 ? factor : zero,
                              branch == 1 ? zero : factor});
              choices.push_back(term);
            }
        return choices;
      }

      /// Empty if there is no rule.
      SeparatedTerms
      expand(const std::size_t index)
      {
        const FormulaGraph::Node node = formula.nodes[index];
        if (node.dependence == FormulaGraph::on_place)
          return {{index, one}};
        if ((node.dependence & FormulaGraph::on_place) == 0 || node.function)
          return {};

        const SeparatedTerms &first = terms[node.inputs.front()];
        SeparatedTerms        last  = terms[node.inputs.back()];
        switch (node.operation)
          {
            case Operation::negate:
            case Operation::subtract:
              for (SeparatedTerm &term : last)
                term.rest = apply(Operation::negate, {term.rest});
              [[fallthrough]];
            case Operation::add:
              if (node.inputs.size() == 2)
                last.insert(last.begin(), first.begin(), first.end());
              return last;
            case Operation::divide:
              if (last.size() > 1)
                last = {{one, node.inputs.back()}};
              [[fallthrough]];
            case Operation::multiply:
              return combine(node.operation, first, last);
            case Operation::select:
              return choose(node.inputs);
            default:
              return {};
          }
      }

      FormulaGraph               &formula;
      const std::size_t           n_given;
      const std::size_t           zero;
      const std::size_t           one;
      std::vector<SeparatedTerms> terms;
    };

    /// A formula in the place, with its other variables held.
    class FunctionOfPlace
    {
    public:
      FunctionOfPlace(const FormulaGraph &formula,
                      const std::size_t   n_variables)
        : variables(n_variables)
        , formula(formula)
        , first_coordinate(n_variables - 5)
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

      /// Over the box around some @p points.
      kernels::Extrema
      bound(const std::vector<Position> &points)
      {
        box.clear();
        for (const double value : variables)
          box.push_back({value, value});
        double nearest  = 0;
        double furthest = 0;
        for (int d = 0; d < 3; ++d)
          {
            auto &[lowest, highest] = box[first_coordinate + d] = {};
            for (const Position &point : points)
              {
                lowest  = std::min(lowest, coordinate(point, d));
                highest = std::max(highest, coordinate(point, d));
              }
            nearest += std::pow(std::clamp(0., lowest, highest), 2);
            furthest += std::pow(std::max(-lowest, highest), 2);
          }
        box[first_coordinate + 3] = {std::sqrt(nearest), std::sqrt(furthest)};
        formula.bound(box, ranges);
        return ranges.back();
      }

      std::vector<double> variables;

    private:
      const FormulaGraph           &formula;
      const std::size_t             first_coordinate;
      std::vector<double>           values;
      std::vector<kernels::Extrema> box;
      std::vector<kernels::Extrema> ranges;
    };

    /// The mean of a @p function of either sign over the cell with some
    /// `vertices`, by the quadrature of initial data; NaN if there is none.
    using MeanOverCell = std::function<double(const std::vector<Position> &)>;

    template <int dim>
    MeanOverCell
    make_quadrature(FunctionOfPlace &function, const Discretization &mesh)
    {
      Axes<dim> domain;
      std::copy_n(mesh.bounding_box.begin(), dim, domain.begin());
      const auto part_with = [&](const double sign) {
        return DensityQuadrature<dim>(
          [&function, sign](const Position &place) {
            return std::max(sign * function(place), 0.);
          },
          domain,
          "");
      };
      return [&function, parts = std::array{part_with(1), part_with(-1)}](
               const std::vector<Position> &vertices) -> double {
        const auto [lowest, highest] = function.bound(vertices);
        std::array<double, 2> means  = {};
        try
          {
            for (std::size_t k = 0; k < parts.size(); ++k)
              if (k == 0 ? highest > 0 : lowest < 0)
                parts[k].add_cell_averages(
                  1, [&](std::size_t /*cell*/) { return vertices; }, &means[k]);
          }
        catch (const InputError &)
          {
            return NAN;
          }
        return means[0] - means[1];
      };
    }

    /// The mean over a cell by a rule that is exact for quadratic functions;
    /// nothing if the @p function is further from those than the @p margin.
    std::optional<double>
    smooth_mean(FunctionOfPlace             &function,
                const std::vector<Position> &vertices,
                const double                 at_centroid,
                const double                 margin)
    {
      kernels::Extrema seen = {at_centroid, at_centroid};
      double           rise = 0;
      for (const Position &vertex : vertices)
        {
          const double value = function(vertex);
          rise += (value - at_centroid) / vertices.size();
          seen = {std::min(seen.lowest, value), std::max(seen.highest, value)};
        }

      // Interval arithmetic overestimates a range by about its width.
      const auto [lowest, highest] = function.bound(vertices);
      if (!(std::abs(rise) <= margin &&
            std::max(highest - seen.highest, seen.lowest - lowest) <=
              margin + seen.highest - seen.lowest))
        return {};
      const unsigned int dim = vertices[0].dimension;
      return at_centroid + rise / (vertices.size() == dim + 1 ? dim + 2 : 3);
    }

    /// The width of the range of the finite @p values, over all ranks.
    double
    spread_of(const std::vector<double> &values, const Discretization &mesh)
    {
      kernels::Extrema range;
      for (const double value : values)
        if (std::isfinite(value))
          range = {std::min(range.lowest, value),
                   std::max(range.highest, value)};
      range = global_range(range, mesh.communicator);
      return std::max(range.highest - range.lowest, 0.);
    }
  } // namespace

  std::vector<SeparatedTerm>
  separate_place(FormulaGraph &formula)
  {
    return Separation(formula).result();
  }

  CellMeans
  find_cell_means(const FormulaGraph                   &formula,
                  const Discretization                 &mesh,
                  const std::size_t                     n_variables,
                  const std::vector<DistributedVector> &unknowns,
                  const double                          time)
  {
    // Of the formula's range. A Gaussian passes the first if its standard
    // deviation is 1.6 cells, and the second likewise. The sum of its values at
    // the centroids is then its integral.
    constexpr double smooth_share = 0.05;
    constexpr double narrow_share = smooth_share / 3;

    FunctionOfPlace function(formula, n_variables);
    function.variables.back() = time;
    const auto go_to          = [&](const std::size_t cell) {
      for (std::size_t k = 0; k < unknowns.size(); ++k)
        function.variables[k] = unknowns[k].local_element(cell);
    };

    const std::size_t n      = mesh.n_local_cells;
    CellMeans         result = {std::vector<double>(n), std::vector<double>(n)};
    for (std::size_t cell = 0; cell < n; ++cell)
      {
        go_to(cell);
        result.at_centroids[cell] = function(mesh.cell_center(cell));
      }
    if (!formula.is_sharp_in(FormulaGraph::on_place))
      return {result.at_centroids, result.at_centroids};

    const double margin = smooth_share * spread_of(result.at_centroids, mesh);
    MeanOverCell quadrature;
    std::vector<Position> vertices;
    double                largest_misfit = 0;
    for (std::size_t cell = 0; cell < n; ++cell)
      {
        vertices.resize(mesh.n_vertices(cell));
        for (unsigned int v = 0; v < vertices.size(); ++v)
          vertices[v] = mesh.cell_vertex(cell, v);
        go_to(cell);

        const double          at_centroid = result.at_centroids[cell];
        std::optional<double> mean =
          smooth_mean(function, vertices, at_centroid, margin);
        if (!mean && !quadrature)
          quadrature =
            mesh.dimension == 1 ? make_quadrature<1>(function, mesh) :
            mesh.dimension == 2 ? make_quadrature<2>(function, mesh) :
                                  make_quadrature<3>(function, mesh);
        if (!mean)
          mean = quadrature(vertices);
        result.means[cell] = std::isfinite(*mean) ? *mean : at_centroid;
        largest_misfit =
          std::fmax(largest_misfit, std::abs(result.means[cell] - at_centroid));
      }
    result.is_narrow = MPI::max(largest_misfit, mesh.communicator.get()) >
                       narrow_share * spread_of(result.means, mesh);
    return result;
  }
} // namespace coalesce
