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
  CoefficientContext::next_stop(const double start, double end) const
  {
    for (const CoefficientValues *const coefficient : coefficients)
      if (coefficient->time_course)
        end = coefficient->time_course->next_stop(start, end);
    return end;
  }

  bool
  CoefficientContext::can_change(const double start, const double end) const
  {
    return std::any_of(coefficients.begin(),
                       coefficients.end(),
                       [=](const CoefficientValues *const coefficient) {
                         return coefficient->time_course &&
                                coefficient->time_course->can_change(start,
                                                                     end);
                       });
  }
} // namespace coalesce
