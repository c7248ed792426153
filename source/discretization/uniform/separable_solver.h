#pragma once

#include "base/aligned_array.h"
#include "base/fftw.h"
#include "geometry/partition.h"

namespace coalesce
{
  /// Solves (c - Laplace) x = b on a box without iterating, for a c that
  /// depends on the last coordinate alone. Each layer is transformed into the
  /// Laplacian's modes, and each mode then has a tridiagonal system along the
  /// last axis. Ranks exchange six numbers for each mode. All members are
  /// collective.
  template <int dim>
  class SeparableSolver
  {
  public:
    /// Beyond a wall the solution is 1 - @p wall_drop times that inside. So 0
    /// is Neumann's condition and 2 Dirichlet's; only a line may have another.
    SeparableSolver(const Partition<dim> &partition, double wall_drop);

    /// One value for each of this rank's layers. If that makes the system
    /// singular, each b must have the mean zero.
    void
    set_coefficient(const double *coefficient);

    /// The two arrays may be the same.
    void
    solve(const double *right_hand_side, double *solution);

  private:
    /// To the solution @p x for zeros beyond this rank's ends, add the effect
    /// of what is there.
    void
    couple_ranks(double *x);

    const Partition<dim> &partition;
    Neighbors             neighbors;
    double                wall_drop;
    std::size_t           n_modes;

    /// The square of the spacing along the last axis, by which the systems are
    /// multiplied.
    double scale;

    /// What the two transforms multiply by.
    double gain = 1;

    /// Of minus the Laplacian within a layer.
    std::vector<double> eigenvalues;


    AlignedArray inverse_pivots;

    /// The solutions for b = 0 and a unit value beyond the lower, or the upper,
    /// end.
    std::array<AlignedArray, 2> spikes;


    fftw::Plan forward;
    fftw::Plan backward;
  };
} // namespace coalesce
