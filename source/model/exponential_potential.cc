#include "model/exponential_potential.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  double
  ExponentialSum::value(const Position &offset) const
  {
    return value_without_long_tops(*this, HUGE_VAL, offset);
  }

  double
  ExponentialSumPotential::value(const Position &offset) const
  {
    return exponential_sum()->value(offset);
  }

  double
  slope(const ExponentialSum &kernel, const double distance)
  {
    double sum = -kernel.newtonian / 2;
    for (const ExponentialSum::Term &term : kernel.terms)
      sum -= term.weight / term.length * std::exp(-distance / term.length);
    return sum;
  }

  double
  long_tops(const ExponentialSum &kernel, const double length)
  {
    double sum = 0;
    for (const ExponentialSum::Term &term : kernel.terms)
      sum += term.length > length ? term.weight : 0;
    return sum;
  }



  double
  value_without_long_tops(const ExponentialSum &kernel,
                          const double          length,
                          const Position       &offset)
  {
    const double r   = offset.norm();
    double       sum = 0;
    if (kernel.newtonian != 0)
      sum =
        -kernel.newtonian * (offset.dimension == 1 ? r / 2 :
                             offset.dimension == 2 ? std::log(r) / (2 * M_PI) :
                                                     -1 / (4 * M_PI * r));
    for (const ExponentialSum::Term &term : kernel.terms)
      sum +=
        term.weight * (term.length > length ? std::expm1(-r / term.length) :
                                              std::exp(-r / term.length));
    return sum;
  }



  double
  largest_slope(const ExponentialSum &kernel, const double length)
  {
    // Steps of 0.5% resolve every range, and miss a maximum in between by
    // less than the margin.
    constexpr double margin   = 1.0001;
    double           largest  = 0;
    double           shortest = length;
    for (const ExponentialSum::Term &term : kernel.terms)
      shortest = std::min(shortest, term.length);
    for (double x = length; x > 1e-6 * shortest; x *= 0.995)
      largest = std::max(largest, std::abs(slope(kernel, x)));
    const double at_origin = std::abs(slope(kernel, 0));
    return largest <= at_origin ? at_origin : margin * largest;
  }
} // namespace coalesce
