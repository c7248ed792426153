#pragma once

#include <coalesce/base/archive.h>

#include "base/communicator.h"

#include <array>

namespace coalesce
{
  /// The last solutions of systems (inertia - L) x = b that change little from
  /// one to the next. Their best combination leaves a solver only an iteration
  /// or two. Arrays have a value for each of this rank's cells.
  class SolutionHistory
  {
  public:
    using Operator = std::function<void(const double *x, double *result)>;

    explicit SolutionHistory(std::size_t n_cells);

    void
    add(const double *solution);

    /// Set @p x to the combination with the least residual. Collective.
    void
    guess(const Operator     &laplacian,
          const double       *inertia,
          const double       *b,
          const Communicator &communicator,
          double             *x);

    /// The records are called @p name and a number.
    void
    serialize(Archive &archive, const std::string &name);

  private:
    static constexpr std::size_t length = 6;

    /// The newest first; zero until there are so many.
    std::array<std::vector<double>, length> solutions;

    /// L of each, but for so many of the newest.
    std::array<std::vector<double>, length> images;
    std::size_t                             n_without_image = 0;
  };
} // namespace coalesce
