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
        is_narrow = is_narrow || factor.is_narrow;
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

  /// They are the points nearest to a Kronecker sequence in the bounding box,
  /// and so the same on any number of ranks.
  void
  CoefficientValues::choose_samples()
  {
    // A pulse that passes none of so many points is narrow in space too.
    constexpr unsigned int n_samples = 16;

    const Discretization &mesh  = context.mesh;
    const MPI_Comm        ranks = mesh.communicator.get();
    TimeCourse           &study = course.value();
    study.samples.assign(n_samples, std::vector<double>(arguments.size()));
    for (unsigned int k = 0; k < n_samples; ++k)
      {
        double      least   = HUGE_VAL;
        std::size_t nearest = 0;
        for (std::size_t point = 0; point < values.size(); ++point)
          {
            double square = 0;
            for (unsigned int d = 0; d < mesh.dimension; ++d)
              {
                const Axis  &axis   = mesh.bounding_box[d];
                const double target = (k + 1) * std::sqrt(d * d + 2.);
                const double offset =
                  (coordinate(place_of(point), d) - axis.lower) /
                    axis.length() -
                  (target - std::floor(target));
                square += offset * offset;
              }
            if (square < least)
              std::tie(least, nearest) = std::pair(square, point);
          }

        const int rank = mesh.communicator.rank();
        const int owner =
          MPI::min(least == MPI::min(least, ranks) ? rank : INT_MAX, ranks);
        std::vector<double> &sample = study.samples[k];
        sample_points.emplace_back();
        if (owner == rank && !values.empty())
          {
            sample_points.back()  = nearest;
            double *const  x      = &sample[context.unknowns.size()];
            const Position centre = place_of(nearest);
            for (unsigned int d = 0; d < mesh.dimension; ++d)
              x[d] = coordinate(centre, d);
            x[3] = centre.norm();
          }
        MPI::sum(sample, ranks, sample);
      }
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
