// The members of CoefficientValues that look for what is narrow in a formula:
// in space, or in time.

#include "base/separation.h"
#include "system/cell_means.h"
#include "system/coefficient_values.h"

namespace coalesce
{
  void
  CoefficientValues::average_narrow_factors()
  {
    if (!formula.is_sharp_in(FormulaGraph::on_place))
      return;

    FormulaGraph expanded  = formula;
    bool         is_narrow = false;
    for (const auto &[in_place, rest] : separate_place(expanded))
      {
        const CellMeans factor = find_cell_means(expanded.part(in_place),
                                                 context.mesh,
                                                 arguments.size());
        averaged_terms.push_back(
          {BlockExpression::fixed(factor.means), expanded.part(rest)});
        is_narrow        = is_narrow || factor.is_narrow;
        has_point_factor = has_point_factor || factor.is_point;
        if (averaged_terms.back().rest.is_sharp_in(FormulaGraph::on_place))
          sharp_rests.push_back(averaged_terms.back().rest);
      }
    if (!is_narrow)
      averaged_terms.clear();
  }

  bool
  CoefficientValues::has_narrow_peak(const Unknowns &unknowns,
                                     const double    time) const
  {
    return std::any_of(
      sharp_rests.begin(), sharp_rests.end(), [&](const FormulaGraph &rest) {
        return has_peak_within_a_cell(rest, context.mesh, unknowns, time);
      });
  }

  bool
  CoefficientValues::hides_time() const
  {
    return std::any_of(formula.nodes.begin(),
                       formula.nodes.end(),
                       [](const FormulaGraph::Node &node) {
                         return node.function && node.name.empty() &&
                                (node.dependence & FormulaGraph::on_time) != 0;
                       });
  }

  void
  CoefficientValues::add_sample(const std::vector<double> &scores)
  {
    // Places break ties, so that the choice is the same on any number of ranks.
    using Candidate        = std::array<double, 4>;
    Candidate   best       = {HUGE_VAL, 0, 0, 0};
    std::size_t best_point = 0;
    for (std::size_t point = 0; point < scores.size(); ++point)
      if (scores[point] <= best[0])
        if (const Position x = place_of(point);
            Candidate{scores[point], x.x, x.y, x.z} < best)
          std::tie(best, best_point) =
            std::pair(Candidate{scores[point], x.x, x.y, x.z}, point);

    const Communicator          &ranks = context.mesh.communicator;
    const std::vector<Candidate> all   = ranks.concatenate<Candidate>({best});
    const auto least            = std::min_element(all.begin(), all.end());
    const auto [score, x, y, z] = *least;
    std::vector<double> sample(context.unknowns.size());
    sample.insert(sample.end(), {x, y, z, std::hypot(x, y, z), 0});

    std::vector<std::vector<double>> &samples = course.value().samples;
    if (score == HUGE_VAL ||
        std::find(samples.begin(), samples.end(), sample) != samples.end())
      return;
    samples.push_back(sample);
    sample_points.push_back(least - all.begin() == ranks.rank() ?
                              std::optional(best_point) :
                              std::nullopt);
  }

  /// They are the points nearest to a Kronecker sequence in the bounding box,
  /// and those at which the argument of a function is extreme. A pulse such as
  /// exp(-x^2 - t^2) has its center there.
  void
  CoefficientValues::choose_samples()
  {
    constexpr unsigned int n_spread_samples = 12;
    constexpr unsigned int most_arguments   = 8;

    const Discretization     &mesh   = context.mesh;
    const std::vector<double> origin = course.value().samples[0];
    course.value().samples.clear();
    for (unsigned int k = 0; k < n_spread_samples; ++k)
      {
        std::vector<double> squares(values.size());
        for (unsigned int d = 0; d < mesh.dimension; ++d)
          {
            const Axis  &axis   = mesh.bounding_box[d];
            const double target = std::fmod((k + 1) * std::sqrt(d * d + 2.), 1);
            for (std::size_t point = 0; point < values.size(); ++point)
              squares[point] +=
                std::pow((coordinate(place_of(point), d) - axis.lower) /
                             axis.length() -
                           target,
                         2);
          }
        add_sample(squares);
      }

    constexpr unsigned int mixed =
      FormulaGraph::on_place | FormulaGraph::on_time;
    std::map<std::size_t, std::vector<double>> scores;
    for (const FormulaGraph::Node &node : formula.nodes)
      for (const std::size_t input : node.inputs)
        if (node.is_sharp && formula.nodes[input].dependence == mixed &&
            scores.size() < most_arguments)
          scores[input].resize(values.size());

    std::vector<double> point = origin;
    std::vector<double> nodes;
    for (std::size_t i = 0; i < values.size() && !scores.empty(); ++i)
      {
        const Position x = place_of(i);
        for (unsigned int d = 0; d < 4; ++d)
          point[context.unknowns.size() + d] =
            d < 3 ? coordinate(x, d) : x.norm();
        formula.evaluate(point, nodes, mixed);
        for (auto &[node, column] : scores)
          column[i] = nodes[node];
      }
    for (auto &[node, column] : scores)
      {
        add_sample(column);
        kernels::scale(-1, column.data(), column.size(), column.data());
        add_sample(column);
      }

    // There is no point at all.
    if (course.value().samples.empty())
      course.value().samples = {origin};
  }

  const TimeCourse *
  CoefficientValues::time_course(const Unknowns &state)
  {
    if (!course)
      return nullptr;
    std::vector<double> found(sample_points.size());
    for (std::size_t k = 0; k < state.size() && !found.empty(); ++k)
      if (uses(k))
        {
          for (std::size_t s = 0; s < found.size(); ++s)
            if (const std::optional<std::size_t> point = sample_points[s];
                point)
              found[s] = state[k].local_element(*point);
            else
              found[s] = 0;
          MPI::sum(found, context.mesh.communicator.get(), found);
          for (std::size_t s = 0; s < found.size(); ++s)
            course->samples[s][k] = found[s];
        }
    return &*course;
  }
} // namespace coalesce
