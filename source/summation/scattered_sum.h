#pragma once

#include "summation/multipole_plan.h"

namespace coalesce
{
  /// Sums of a kernel over scattered point masses in O(N): the fast multipole
  /// method with polynomial interpolation (Fong and Darve, 2009).
  template <int dim>
  class ScatteredSum
  {
  public:
    using Vector = dealii::Tensor<1, dim>;

    /// The memory that the @p plan takes with the @p kernel.
    static double
    bytes_for(const MultipolePlan<dim> &plan, const PointKernel<dim> &kernel);

    /// The @p kernel is not needed after.
    ScatteredSum(MultipolePlan<dim> plan, const PointKernel<dim> &kernel);

    /// The sum of m grad W(x - y) at each target x, for @p masses m at the
    /// sources y.
    std::vector<Vector>
    gradients(const std::vector<double> &masses) const;

    /// The same with W, but for y = x.
    std::vector<double>
    values(const std::vector<double> &masses) const;

  private:
    using Lattice = CubeLattice<dim>;
    using Cube    = typename MultipolePlan<dim>::Cube;

    /// The sums of @p n components of (grad W, W), from the @p first on.
    template <int first, int n>
    std::vector<dealii::Tensor<1, n>>
    sum(const std::vector<double> &masses) const;

    /// For each cube, the masses at its nodes that stand for its sources.
    std::vector<double>
    lump_masses(const std::vector<double> &masses) const;

    template <int first, int n>
    void
    add_far_part(const std::vector<double>         &masses,
                 std::vector<dealii::Tensor<1, n>> &sums) const;

    template <int first, int n>
    void
    add_near_part(const std::vector<double>         &masses,
                  std::vector<dealii::Tensor<1, n>> &sums) const;

    MultipolePlan<dim> plan;

    /// For each child: the parent's polynomials at its nodes, and the
    /// transpose.
    std::array<std::vector<double>, 1 << dim> to_child;
    std::array<std::vector<double>, 1 << dim> to_parent;

    std::optional<typename PointKernel<dim>::Radial> radial;

    /// Without that, (grad W, W) for each near pair, in the order of their use.
    std::vector<std::array<float, dim + 1>> near_samples;
  };
} // namespace coalesce
