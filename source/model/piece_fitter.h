#pragma once

#include "model/function_table.h"

namespace coalesce
{
  /// Fits polynomials to the components of a function of u on an interval
  /// within [-bound, bound], and accepts them only if they are right to
  /// rounding.
  class PieceFitter
  {
  public:
    /// One piece for each component, all on the same interval.
    using Fit = std::vector<kernels::Piece>;

    /// The @p function must outlive this object. Wherever it is not finite, an
    /// InputError is thrown for @p parameter.
    PieceFitter(const VectorFunction &function,
                std::size_t           n_components,
                double                bound,
                std::string           parameter);

    /// Nothing if the function has a kink or a jump on the interval, or bends
    /// too much for one polynomial.
    std::optional<Fit>
    try_fit(double lower, double upper);

    /// The value at @p u, on a whole interval.
    Fit
    constant_fit(double lower, double upper, double u) const;

    /// Whether the function has the value of @p fit at @p u, but for a jump too
    /// small to matter.
    bool
    is_continued_by(const Fit &fit, double u) const;

    /// The error for a function that needs too many pieces near @p u.
    [[noreturn]] void
    refuse_as_rough(double u) const;

    /// The largest magnitude of any component.
    double
    scale() const
    {
      return largest_value;
    }

    /// The largest error that an accepted fit was allowed because the formula
    /// cancels.
    double
    noise() const
    {
      return largest_noise;
    }

  private:
    struct Sample
    {
      double              u;
      std::vector<double> values;
    };

    Sample
    sample_at(double u) const;

    static bool
    matches(const Fit &fit, const Sample &sample, double tolerance);

    bool
    matches_throughout(const Fit &fit, double tolerance) const;

    double
    rounding_noise(double lower, double upper) const;

    std::string
    range_text() const;

    const VectorFunction &function;
    std::size_t           n_components;
    double                bound;
    std::string           parameter;

    /// Ascending in u, and both evenly and geometrically spaced. Every fit must
    /// match those on its interval, or a long one could pass over a narrow
    /// feature.
    std::vector<Sample> witnesses;

    double largest_value = 0;
    double largest_noise = 0;
  };
} // namespace coalesce
