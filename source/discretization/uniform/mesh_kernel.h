#pragma once

#include "geometry/partition.h"
#include "model/periodic_kernel.h"

#include <optional>

namespace coalesce
{
  /// What stands for a kernel in each cell.
  enum class KernelSamples
  {
    /// Its values where they can, which give a Dirac mass its exact jump.
    values,
    means
  };



  /// A kernel W at the offsets between cell centres. Its values stand for it
  /// where they can. Its means over the cells take their place if W(0) is not
  /// finite, if W is shorter than a cell, or if the cells are long and thin;
  /// and in those cells where W jumps or has a narrow peak.
  template <int dim>
  class MeshKernel
  {
  public:
    MeshKernel(const Partition<dim>     &partition,
               const KernelFunction     &function,
               KernelSamples             samples,
               std::vector<std::string> &warnings);

    MeshKernel(const MeshKernel &) = delete;
    MeshKernel &
    operator=(const MeshKernel &) = delete;

    /// W at @p i cells along x, @p j along y and @p k along z. On a periodic
    /// mesh this is the periodic function of a PeriodicKernel.
    double
    operator()(long i, long j = 0, long k = 0) const;

    /// The slope along @p axis that W has besides.
    double
    mean_slope(const int axis) const
    {
      return images ? images->mean_slope(axis) : 0;
    }

    /// The constant that W has besides.
    double
    constant() const
    {
      return images ? images->constant() : 0;
    }

  private:
    double
    choose_share_of_means(std::vector<std::string> &warnings) const;

    void
    find_details();

    double
    value_for_cell(const Position &offset) const;

    Axes<dim>               axes;
    std::array<double, dim> sides;
    KernelProfile           profile;
    double                  means_share;

    /// The distances of the jumps and narrow peaks of W, ascending.
    std::vector<double> details;

    std::optional<PeriodicKernel<dim>> images;
  };
} // namespace coalesce
