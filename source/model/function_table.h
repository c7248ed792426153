#pragma once

#include "kernels/piecewise_polynomial.h"

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace coalesce
{
  class VelocityLaw;

  /// A function g of the field as polynomials, each of one sign, that are
  /// right to a few 1e-13 of max|g|, at kinks and jumps too.
  class FunctionTable
  {
  public:
    /// From @p fitted pieces that tile an interval, on which |g| <= @p scale.
    /// They may be off by the rounding @p noise of a formula that cancels.
    FunctionTable(const std::vector<kernels::Piece> &fitted,
                  double                             scale,
                  double                             noise);

    kernels::PiecewisePolynomial
    view() const
    {
      return {pieces.data(), pieces.size(), piecewise_linear};
    }

    /// The Vol'pert mean between @p p and @p q.
    double
    mean(double p, double q) const;

    /// The largest |g| between @p lower and @p upper.
    double
    largest(double lower, double upper) const;

    /// The largest |g| on the tabulated interval.
    double
    largest() const
    {
      return largest_magnitude;
    }

    bool
    never_falls() const
    {
      return !falls;
    }
    bool
    never_rises() const
    {
      return !rises;
    }

    struct Line
    {
      double offset;
      double slope;
    };

    /// g as offset + slope u, if it is that.
    const std::optional<Line> &
    as_line() const
    {
      return line;
    }

    /// Whether g(-u) = -g(u).
    bool
    is_odd() const;

    /// Whether g has a continuous derivative.
    bool
    is_smooth() const
    {
      return smooth;
    }

  private:
    /// A place where |g| may have a local maximum.
    struct Peak
    {
      double u;
      double magnitude;
    };

    void
    append(const kernels::Piece &piece, double scale, double least_change);

    std::vector<kernels::Piece> pieces;
    std::vector<Peak>           peaks;
    std::optional<Line>         line;
    double                      largest_magnitude = 0;
    bool                        piecewise_linear  = true;
    bool                        rises             = false;
    bool                        falls             = false;
    bool                        smooth            = true;
  };

  /// Sets all components of a function of u.
  using VectorFunction =
    std::function<void(double u, std::vector<double> &values)>;

  /// Tables of the components of @p function on [-bound, bound]. Throws an
  /// InputError for @p parameter if it is not finite there, or too rough.
  std::vector<FunctionTable>
  tabulate(const VectorFunction &function,
           std::size_t           n_components,
           double                bound,
           const std::string    &parameter);

  FunctionTable
  tabulate(const VelocityLaw &law, double bound);
} // namespace coalesce
