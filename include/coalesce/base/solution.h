#pragma once

#include <coalesce/base/measure.h>
#include <coalesce/base/position.h>

#include <cstdint>
#include <vector>

namespace coalesce
{
  /// A row of `statistics.csv`.
  struct Statistics
  {
    double   mass = 0;        ///< The integral of the density.
    Position center;          ///< The centre of mass.
    double   variance    = 0; ///< Per unit mass, summed over the axes.
    double   energy      = 0; ///< Interaction, external and internal energy.
    double   min_density = 0; ///< The smallest cell average.
    double   max_density = 0; ///< The largest cell average.
  };

  /// The Dirac masses of the particle model.
  struct Clusters
  {
    std::vector<double> positions; ///< Along x, ascending.
    std::vector<double> masses;    ///< One for each position.
    double              grain =
      0; ///< The mass of the pieces into which the density was cut.

    /// The index of each particle's species; empty unless species have names.
    std::vector<unsigned int> species = {};

    std::vector<double> y = {}; ///< The second coordinates; empty on the line.
    std::vector<double> z = {}; ///< The third; empty unless in space.

    /// The coordinates along an @p axis, counted from 0.
    const std::vector<double> &
    along(const unsigned int axis) const
    {
      return axis == 0 ? positions : axis == 1 ? y : z;
    }
  };

  /// The present state of a simulation, whatever its model and dimension.
  class Solution
  {
  public:
    virtual ~Solution() = default;

    /// The time reached.
    virtual double
    time() const = 0;

    /// The number of steps taken.
    virtual std::uint64_t
    step() const = 0;

    /// The averages over this rank's cells; on a uniform box x ascends fastest.
    virtual std::vector<double>
    density() const = 0;

    /// The centroids of the same cells.
    virtual std::vector<Position>
    cell_centers() const = 0;

    /// Sums over the whole mesh. All ranks must call this together.
    virtual Statistics
    statistics() const = 0;

    /// The whole mass distribution of a 1D run, for wasserstein_1(): cell
    /// averages, or the particles themselves. All ranks must call this
    /// together, and each receives a copy.
    virtual Measure
    measure() const = 0;
  };
} // namespace coalesce
