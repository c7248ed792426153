#pragma once

#include "base/aligned_array.h"
#include "base/fftw.h"
#include "discretization/uniform/partition.h"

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
    /// On the walls the solution vanishes, or else its normal derivative.
    SeparableSolver(const Partition<dim> &partition, bool is_dirichlet);

    /// One value for each of this rank's layers. If that makes the system
    /// singular, each b must have the mean zero.
    void
    set_coefficient(const double *coefficient);

    /// The two arrays may be the same.
    void
    solve(const double *right_hand_side, double *solution);

  private:
    /// The work space then has the solution for zeros beyond this rank's ends;
    /// add the effect of what is there.
    void
    couple_ranks();

    const Partition<dim> &partition;
    Neighbors             neighbors;
    bool                  is_dirichlet;
    std::size_t           n_modes;

    /// The square of the spacing along the last axis, by which the systems are
    /// multiplied.
    double scale;

    /// What the two transforms multiply by.
    double gain = 1;

    /// Of minus the Laplacian within a layer.
    std::vector<double> eigenvalues;

    std::vector<double> present_coefficient;
    AlignedArray        inverse_pivots;

    /// The solutions for b = 0 and a unit value beyond the lower, or the upper,
    /// end.
    std::array<AlignedArray, 2> spikes;

    AlignedArray work;
    fftw::Plan   forward;
    fftw::Plan   backward;
  };
} // namespace coalesce
