#pragma once

#include "summation/graded_samples.h"

#include <map>
#include <optional>

namespace coalesce
{
  /// The sums sum_j m_j g(x_i - x_j) over ordered particles in O(N), for any g
  /// and however the particles are spread: a fast multipole method with
  /// Chebyshev polynomials on boxes whose widths are powers of two.
  ///
  /// Two boxes interact as wholes if a polynomial matches g on the offsets
  /// between them. Otherwise both are halved, until few enough particles are
  /// left to be summed directly.
  class MultipoleSum
  {
  public:
    /// The @p kernel must outlive this object.
    explicit MultipoleSum(const GradedSamples &kernel);

    /// Add the sums to @p result.
    void
    add(const std::vector<double> &x,
        const std::vector<double> &masses,
        double                    *result);

    static constexpr std::size_t n_terms = 8;
    using Series                         = std::array<double, n_terms>;
    using Matrix                         = std::array<Series, n_terms>;

  private:
    /// The particles from `first` to before `last`, which lie in
    /// [index, index + 1) 2^level.
    struct Box
    {
      int         level;
      long        index;
      std::size_t first;
      std::size_t last;

      /// Where its two halves are stored; zero if it has none.
      std::size_t halves = 0;

      /// The sums of m_j T_k, and the series of the result.
      Series moments = {};
      Series result  = {};
    };

    struct Transfer
    {
      const Matrix *matrix;
      std::size_t   target;
      std::size_t   source;
    };

    struct Particles
    {
      const double *x;
      const double *masses;
      double       *result;
    };

    /// What the moments of a box add to the series of one that is @p shift
    /// boxes above it; nothing if no polynomial matches.
    const std::optional<Matrix> &
    transfer_matrix(int level, long shift);

    void
    halve(std::size_t box, const Particles &particles);

    void
    interact(std::size_t      target,
             std::size_t      source,
             const Particles &particles);

    void
    gather_moments(const Particles &particles);

    void
    spread_results(const Particles &particles);

    const GradedSamples &kernel;

    /// T_k of a box in the polynomials of its lower and its upper half.
    std::array<Matrix, 2> to_half;

    std::map<std::pair<int, long>, std::optional<Matrix>> matrices;

    /// A box comes before its halves.
    std::vector<Box>      boxes;
    std::vector<Transfer> transfers;

    /// Below this level, rounding does not tell the boxes apart.
    int finest_level = 0;
  };
} // namespace coalesce
