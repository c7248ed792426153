#pragma once

#include <cstddef>

// Running sums in which a term shrinks by exp(-rate) with every entry passed.
namespace coalesce::kernels
{
  /// What a running sum does to the array that it writes.
  enum class Write
  {
    assign,
    add
  };

  /// s = exp(-rate) s + weight x[i] for i = 0 ... n - 1, starting from
  /// @p carry. Each s goes to result[i]; the last is returned.
  extern double (*const scan_forward)(const double *x,
                                      std::size_t   n,
                                      double        rate,
                                      double        weight,
                                      double        carry,
                                      Write         write,
                                      double       *result);

  /// The same for i = n - 1 ... 0, always adding to the result.
  extern double (*const scan_backward)(const double *x,
                                       std::size_t   n,
                                       double        rate,
                                       double        weight,
                                       double        carry,
                                       double       *result);

  /// What the two scans return for weight one and no carry, at a fraction of
  /// their cost.
  struct ScanTotals
  {
    double forward;
    double backward;
  };

  extern ScanTotals (*const scan_totals)(const double *x,
                                         std::size_t   n,
                                         double        rate);
} // namespace coalesce::kernels
