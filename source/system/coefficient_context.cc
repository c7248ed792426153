#include "system/coefficient_values.h"

namespace coalesce
{
  void
  CoefficientContext::blame_largest() const
  {
    const auto largest = std::max_element(
      coefficients.begin(),
      coefficients.end(),
      [](const CoefficientValues *const a, const CoefficientValues *const b) {
        return largest_magnitude(a->range) < largest_magnitude(b->range);
      });
    if (largest == coefficients.end())
      return;

    const CoefficientValues &term = **largest;
    const auto               peak = std::find_if(
      term.values.begin(), term.values.end(), [&](const double value) {
        return std::abs(value) == largest_magnitude(term.range);
      });
    if (peak == term.values.end())
      term.refuse_at({}, "");
    else
      term.refuse_at(
        peak - term.values.begin(),
        "the time step has collapsed, and this term is the largest: " +
          rounded(*peak));
  }

  bool
  CoefficientContext::has_time() const
  {
    return std::any_of(coefficients.begin(),
                       coefficients.end(),
                       [](const CoefficientValues *const term) {
                         return term->uses_time();
                       });
  }

  double
  CoefficientContext::next_stop(const Unknowns &state,
                                const double    start,
                                double          end,
                                const double    bend)
  {
    for (CoefficientValues *const coefficient : coefficients)
      if (const TimeCourse *const course = coefficient->time_course(state))
        end = course->next_stop(start, end, bend);
    return end;
  }

  bool
  CoefficientContext::is_undersampled(const Unknowns &state,
                                      const double    start,
                                      const double    end)
  {
    return std::any_of(coefficients.begin(),
                       coefficients.end(),
                       [&](CoefficientValues *const coefficient) {
                         const TimeCourse *const course =
                           coefficient->time_course(state);
                         return course != nullptr &&
                                course->is_undersampled(start, end);
                       });
  }

  bool
  CoefficientContext::can_change(const double start, const double end) const
  {
    return std::any_of(coefficients.begin(),
                       coefficients.end(),
                       [=](CoefficientValues *const coefficient) {
                         return coefficient->uses_time() &&
                                coefficient->time_course({})->can_change(start,
                                                                         end);
                       });
  }
} // namespace coalesce
