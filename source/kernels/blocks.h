#pragma once

#include "kernels/arrays.h"

// The steps of a typed formula, each on a block of values.
namespace coalesce::kernels
{
  /// Truth is 1 or 0, and all but 0 is true. A minimum or a maximum passes on a
  /// NaN.
  enum class Operation
  {
    add,
    subtract,
    multiply,
    divide,
    less,
    less_or_equal,
    equal,
    unequal,
    both,
    either,
    minimum,
    maximum,
    negate,
    absolute,
    square_root,
    /// b where a is true, and otherwise c.
    select
  };

  /// result[i] = operation(a[i], b[i], c[i]). Arrays that it does not need may
  /// be null.
  extern void (*const operate)(Operation     operation,
                               const double *a,
                               const double *b,
                               const double *c,
                               std::size_t   n,
                               double       *result);

  /// result[i] = a[i] b[i]. Here and in the next three, the result may be an
  /// operand.
  inline void
  multiply(const double *const a,
           const double *const b,
           const std::size_t   n,
           double *const       result)
  {
    operate(Operation::multiply, a, b, nullptr, n, result);
  }

  /// result[i] = a[i] / b[i].
  inline void
  divide(const double *const a,
         const double *const b,
         const std::size_t   n,
         double *const       result)
  {
    operate(Operation::divide, a, b, nullptr, n, result);
  }

  /// result[i] = |a[i]|.
  inline void
  absolute(const double *const a, const std::size_t n, double *const result)
  {
    operate(Operation::absolute, a, nullptr, nullptr, n, result);
  }

  /// result[i] = sqrt(a[i]).
  inline void
  square_root(const double *const a, const std::size_t n, double *const result)
  {
    operate(Operation::square_root, a, nullptr, nullptr, n, result);
  }

  /// The sum of |x[i] - y[i]|.
  extern double (*const distance)(const double *x,
                                  const double *y,
                                  std::size_t   n);
} // namespace coalesce::kernels
