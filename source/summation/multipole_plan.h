#pragma once

#include "base/interval.h"
#include "base/points.h"
#include "model/point_kernel.h"
#include "summation/cube_lattice.h"

#include <map>

namespace coalesce
{
  /// A tree of cubes over sources and targets, and how each pair of cubes is
  /// summed: point by point, or through the lattices in the two. It depends on
  /// the sources and the kernel, but not on which targets a rank has.
  ///
  /// Lattices serve where their error has been measured to be small. So any
  /// kernel will do, also one with kinks.
  template <int dim>
  class MultipolePlan
  {
  public:
    using Point   = dealii::Point<dim>;
    using Lattice = CubeLattice<dim>;

    /// The @p least_slope is the |grad W| below which relative errors do not
    /// matter.
    MultipolePlan(const PointKernel<dim>   &kernel,
                  const Axes<dim>          &box,
                  double                    least_slope,
                  const std::vector<Point> &sources,
                  const std::vector<Point> &targets);

    /// A point, and its index among those that were given.
    struct Member
    {
      Point       place;
      std::size_t index;
    };

    struct Cube
    {
      Point    center;
      double   side;
      Interval sources;
      Interval targets;

      /// The first of 2^dim, which follow their parent; zero if there are none.
      std::size_t first_child = 0;

      /// The sources that all its targets sum directly.
      std::vector<Interval> near = {};
    };

    /// The pairs of cubes that have one size and one offset.
    struct Translation
    {
      bool is_accurate = false;

      /// The components of grad W, and then W, at each offset of the lattices.
      std::vector<std::array<double, dim + 1>> samples;

      /// The targets' cube, and the sources'.
      std::vector<std::pair<std::size_t, std::size_t>> pairs;

      /// From masses at the nodes to @p n_components of the samples, from the
      /// @p first on, at the other nodes. It is stored by columns, each
      /// component by component.
      void
      fill_matrix(unsigned int         first,
                  unsigned int         n_components,
                  std::vector<double> &matrix) const;
    };

    /// So ordered that each cube has a range of them.
    std::vector<Member> sources;
    std::vector<Member> targets;

    std::vector<Cube> cubes;

    /// By the side, and the offset in sides.
    std::map<std::array<double, dim + 1>, Translation> translations;

  private:
    void
    plan_pair(const PointKernel<dim> &kernel,
              std::size_t             target,
              std::size_t             source);

    void
    split(std::size_t cube);

    Translation
    sample(const PointKernel<dim>       &kernel,
           double                        side,
           const dealii::Tensor<1, dim> &offset) const;

    double least_slope;

    /// The pairs of points that take as long as one pair of lattices.
    double lattice_cost;
  };
} // namespace coalesce
