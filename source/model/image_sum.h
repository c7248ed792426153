#pragma once

#include "base/axis.h"
#include "model/chebyshev.h"
#include "model/kernel_profile.h"

#include <map>
#include <vector>

namespace coalesce
{
  /// The sum of f(x + n periods) over a range of integer vectors n, for many x
  /// within half a period of the origin.
  ///
  /// Where f is smooth, one interpolant of it serves a whole block of images,
  /// and the sum over the block is a polynomial in x; this is the idea of the
  /// black-box multipole method. Other images are added one by one. A long box
  /// is cut into regions that shrink towards the origin, so the work grows only
  /// with the logarithm of its aspect ratio.
  template <int dim>
  class ImageSum
  {
  public:
    /// A number of periods along each axis.
    using Turns = std::array<long, dim>;

    /// The images have |n| <= @p outer along all axes, and |n| > @p inner along
    /// at least one. The @p function is negligible beyond the @p radius, and
    /// may be interpolated to the absolute @p tolerance. About one sum is
    /// expected for each cell of the @p axes.
    ImageSum(KernelFunction   function,
             const Axes<dim> &axes,
             const Turns     &inner,
             const Turns     &outer,
             double           radius,
             double           tolerance);

    double
    operator()(const Position &offset) const;

  private:
    /// The images from `first` to `last`, both included.
    struct Block
    {
      Turns first;
      Turns last;
    };

    struct Box
    {
      Position                center;
      std::array<double, dim> sides;
    };

    /// A box of offsets. It is prepared when a sum in it is first needed.
    struct Region
    {
      Box box;

      /// The images that neither this region nor a larger one interpolates.
      std::vector<Block> blocks = {};

      /// The sum of those that this one does, at its Chebyshev points.
      std::vector<double> values = {};

      /// Its thirds along the `axis`, if it is cut. They take over the blocks.
      std::vector<Region> parts = {};
      int                 axis  = 0;

      bool is_prepared = false;
    };

    /// From an interpolant's values to its sums at a region's points, along one
    /// axis.
    using Transfer = std::array<chebyshev::Values, chebyshev::n_points>;

    static double
    n_images(const std::vector<Block> &blocks);

    /// The box that the images of the @p offsets fill.
    Box
    images_of(const Box &offsets, const Block &block) const;

    void
    prepare(Region &region) const;

    /// Move the sum of each smooth block to the region's values.
    void
    interpolate_blocks(Region &region) const;

    /// The same for one. Returns false if the function is not smooth there.
    bool
    interpolate_block(const Block &block, Region &region) const;

    /// Cut a block along each axis on which its images are longer than @p
    /// length. Mirror images of a block are cut alike.
    std::vector<Block>
    split(const Block &block, const Box &images, double length) const;

    /// For @p count images of a region that is this @p fraction of the period.
    const Transfer &
    transfer(long count, double fraction) const;

    double
    interpolated_sum(const Region &region, const Position &offset) const;

    double
    direct_sum(const Block &block, const Position &offset) const;

    KernelFunction function;
    Axes<dim>      axes;
    double         radius;
    double         tolerance;

    mutable Region                                      whole;
    mutable std::map<std::pair<long, double>, Transfer> transfers;
  };
} // namespace coalesce
