#pragma once

#include <coalesce/base/exceptions.h>

#include <cmath>
#include <cstdio>

namespace client
{
  using namespace coalesce;

  inline const double pi = std::acos(-1.);

  inline int n_failures = 0;

  inline void
  expect(const char  *what,
         const double value,
         const double exact,
         const double tolerance = 1e-10)
  {
    if (std::abs(value - exact) <= tolerance)
      return;
    std::printf("%s is %.17g, not %.17g\n", what, value, exact);
    ++n_failures;
  }

  inline void
  expect_true(const char *what, const bool is_true)
  {
    expect(what, is_true, 1);
  }

  template <typename Error, typename Action>
  void
  expect_error(const char *what, const Action &action)
  {
    bool was_thrown = false;
    try
      {
        action();
      }
    catch (const Error &)
      {
        was_thrown = true;
      }
    expect_true(what, was_thrown);
  }
} // namespace client
