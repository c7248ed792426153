#include "model/image_sum.h"

#include <utility>

namespace coalesce
{
  namespace
  {
    /// The Chebyshev points of a box.
    constexpr std::size_t
    n_box_points(const int dim)
    {
      return dim == 0 ? 1 : chebyshev::n_points * n_box_points(dim - 1);
    }

    /// So many images cost about as much as the value of an interpolant.
    constexpr double
    few_images(const int dim)
    {
      return dim == 1 ? 8 : dim == 2 ? 32 : 128;
    }

    /// Call visit(line) for the values on each line of a box's points along the
    /// @p axis. It may change them.
    template <typename Visit>
    void
    for_each_line_of_points(std::vector<double> &values,
                            const int            axis,
                            const Visit         &visit)
    {
      const std::size_t stride = n_box_points(axis);
      for (std::size_t slab = 0; slab < values.size();
           slab += stride * chebyshev::n_points)
        for (std::size_t start = slab; start < slab + stride; ++start)
          {
            chebyshev::Values line = {};
            for (std::size_t k = 0; k < line.size(); ++k)
              line[k] = values[start + k * stride];
            visit(line);
            for (std::size_t k = 0; k < line.size(); ++k)
              values[start + k * stride] = line[k];
          }
    }
  } // namespace



  template <int dim>
  ImageSum<dim>::ImageSum(KernelFunction   function,
                          const Axes<dim> &axes,
                          const Turns     &inner,
                          const Turns     &outer,
                          const double     radius,
                          const double     tolerance)
    : function(std::move(function))
    , axes(axes)
    , radius(radius)
    , tolerance(tolerance)
    , whole{Box{{0, 0, dim}, {}}}
  {
    Block rest = {};
    for (int d = 0; d < dim; ++d)
      {
        whole.box.sides[d] = axes[d].length();
        rest.first[d]      = -outer[d];
        rest.last[d]       = outer[d];
      }

    // Take a slab off both ends of each axis in turn.
    for (int d = 0; d < dim; ++d)
      if (outer[d] > inner[d])
        {
          whole.blocks.emplace_back(rest).last[d]  = -inner[d] - 1;
          whole.blocks.emplace_back(rest).first[d] = inner[d] + 1;
          rest.first[d]                            = -inner[d];
          rest.last[d]                             = inner[d];
        }
  }



  template <int dim>
  double
  ImageSum<dim>::operator()(const Position &offset) const
  {
    double  total  = 0;
    Region *region = &whole;
    while (true)
      {
        if (!region->is_prepared)
          prepare(*region);
        total += interpolated_sum(*region, offset);
        if (region->parts.empty())
          break;
        const int  d     = region->axis;
        const long third = std::lround(
          3 * (coordinate(offset, d) - coordinate(region->box.center, d)) /
          region->box.sides[d]);
        region = &region->parts[1 + std::clamp(third, -1L, 1L)];
      }
    for (const Block &block : region->blocks)
      total += direct_sum(block, offset);
    return total;
  }



  template <int dim>
  double
  ImageSum<dim>::n_images(const std::vector<Block> &blocks)
  {
    double total = 0;
    for (const Block &block : blocks)
      {
        double count = 1;
        for (int d = 0; d < dim; ++d)
          count *= block.last[d] - block.first[d] + 1;
        total += count;
      }
    return total;
  }



  template <int dim>
  typename ImageSum<dim>::Box
  ImageSum<dim>::images_of(const Box &offsets, const Block &block) const
  {
    Box images = offsets;
    for (int d = 0; d < dim; ++d)
      {
        coordinate(images.center, d) +=
          (block.first[d] + block.last[d]) * axes[d].length() / 2;
        images.sides[d] += (block.last[d] - block.first[d]) * axes[d].length();
      }
    return images;
  }



  template <int dim>
  void
  ImageSum<dim>::prepare(Region &region) const
  {
    region.is_prepared = true;
    if (n_images(region.blocks) > few_images(dim))
      interpolate_blocks(region);
    if (n_images(region.blocks) <= few_images(dim))
      return;

    // In a smaller region, more of the images are far away for its size. That
    // ends at the size of the shortest period, or of a cell.
    const std::array<double, dim> &sides = region.box.sides;
    const int d = std::max_element(sides.begin(), sides.end()) - sides.begin();
    double    shortest_period = axes[0].length();
    for (const Axis &axis : axes)
      shortest_period = std::min(shortest_period, axis.length());
    if (sides[d] < 1.5 * std::max(shortest_period, axes[d].spacing()))
      return;

    region.axis = d;
    for (const int third : {-1, 0, 1})
      {
        Box part = region.box;
        part.sides[d] /= 3;
        coordinate(part.center, d) += third * part.sides[d];
        region.parts.push_back(Region{part, region.blocks});
      }
    region.blocks.clear();
  }



  template <int dim>
  void
  ImageSum<dim>::interpolate_blocks(Region &region) const
  {
    // Closer to the origin than this, for its size, a block is rarely smooth.
    constexpr double least_distance = 0.7;
    // In periods. A larger block could hide a narrow peak between its points,
    // but in 3D there are too many periods to sample each.
    constexpr double widest_block = dim < 3 ? 1 : 8;
    // Lengths that differ by rounding count as equal.
    constexpr double slack = 1.001;

    const std::array<double, dim> &sides = region.box.sides;
    const double region_length = *std::max_element(sides.begin(), sides.end());
    double       n_offsets     = 1;
    double       cell_length   = 0;
    for (int d = 0; d < dim; ++d)
      {
        n_offsets *= std::max(sides[d] / axes[d].spacing(), 1.);
        cell_length = std::max(cell_length, axes[d].spacing());
      }

    std::vector<Block> pending;
    pending.swap(region.blocks);
    while (!pending.empty())
      {
        const Block block = pending.back();
        pending.pop_back();

        const Box images  = images_of(region.box, block);
        Position  nearest = {0, 0, dim};
        for (int d = 0; d < dim; ++d)
          coordinate(nearest, d) = std::max(
            std::abs(coordinate(images.center, d)) - images.sides[d] / 2, 0.);
        const double distance = nearest.norm();
        const double length =
          *std::max_element(images.sides.begin(), images.sides.end());
        if (distance >= radius)
          continue;

        // The function may be a mean over a cell, which must not hold the
        // origin.
        const bool is_worthwhile =
          n_offsets * n_images({block}) > 2. * n_box_points(dim);
        if (is_worthwhile &&
            length <= slack * widest_block * longest_length(axes) &&
            distance > std::max(least_distance * length, cell_length) &&
            interpolate_block(block, region))
          continue;

        if (is_worthwhile && length > slack * region_length)
          for (const Block &part : split(
                 block, images, std::max(slack * region_length, length / 2)))
            pending.push_back(part);
        else
          region.blocks.push_back(block);
      }
  }



  template <int dim>
  bool
  ImageSum<dim>::interpolate_block(const Block &block, Region &region) const
  {
    // Of the largest value; it covers the rounding errors of a formula.
    constexpr double rounding = 1e-13;

    const Box           images = images_of(region.box, block);
    std::vector<double> values(n_box_points(dim));
    double              largest = 0;
    for (std::size_t k = 0; k < values.size(); ++k)
      {
        Position    place = images.center;
        std::size_t rest  = k;
        for (int d = 0; d < dim; ++d, rest /= chebyshev::n_points)
          coordinate(place, d) +=
            chebyshev::points()[rest % chebyshev::n_points] * images.sides[d] /
            2;
        values[k] = function(place);
        largest   = std::max(largest, std::abs(values[k]));
      }

    // The errors of many periods add up, so large blocks get less.
    constexpr double periods_per_tolerance = 8;
    double           volume                = 1;
    for (const double side : images.sides)
      volume *= side / longest_length(axes);
    const double allowed =
      tolerance * std::min(periods_per_tolerance / volume, 1.) +
      rounding * largest;

    bool is_smooth = true;
    for (int d = 0; d < dim && is_smooth; ++d)
      for_each_line_of_points(values, d, [&](const chebyshev::Values &line) {
        is_smooth = is_smooth && chebyshev::error_estimate(line) <= allowed;
      });
    if (!is_smooth)
      return false;

    for (int d = 0; d < dim; ++d)
      {
        const Transfer &matrix =
          transfer(block.last[d] - block.first[d] + 1,
                   region.box.sides[d] / axes[d].length());
        for_each_line_of_points(values, d, [&](chebyshev::Values &line) {
          const chebyshev::Values samples = line;
          for (std::size_t k = 0; k < line.size(); ++k)
            line[k] = chebyshev::evaluate(matrix[k], samples.data());
        });
      }
    region.values.resize(values.size());
    for (std::size_t k = 0; k < values.size(); ++k)
      region.values[k] += values[k];
    return true;
  }



  template <int dim>
  std::vector<typename ImageSum<dim>::Block>
  ImageSum<dim>::split(const Block &block,
                       const Box   &images,
                       const double length) const
  {
    std::vector<Block> parts(1, block);
    for (int d = 0; d < dim; ++d)
      if (images.sides[d] > length)
        {
          // The first image of each part, and one past the last. Division
          // rounds towards zero.
          const long        first  = block.first[d];
          const long        last   = block.last[d];
          std::vector<long> starts = {first};
          if (first < 0 && last > 0)
            {
              starts.push_back(first / 3);
              starts.push_back(last / 3 + 1);
            }
          else
            starts.push_back((first + last) / 2 + (last > 0 ? 1 : 0));
          starts.push_back(last + 1);

          std::vector<Block> finer;
          for (Block part : parts)
            for (std::size_t k = 1; k < starts.size(); ++k)
              {
                part.first[d] = starts[k - 1];
                part.last[d]  = starts[k] - 1;
                finer.push_back(part);
              }
          parts.swap(finer);
        }
    return parts;
  }



  template <int dim>
  const typename ImageSum<dim>::Transfer &
  ImageSum<dim>::transfer(const long count, const double fraction) const
  {
    const auto [entry, is_new] =
      transfers.try_emplace(std::make_pair(count, fraction));
    Transfer &matrix = entry->second;
    for (long n = 0; is_new && n < count; ++n)
      for (int k = 0; k < chebyshev::n_points; ++k)
        {
          const chebyshev::Values weights = chebyshev::lagrange_weights(
            (2 * n - (count - 1) + chebyshev::points()[k] * fraction) /
            (count - 1 + fraction));
          for (int j = 0; j < chebyshev::n_points; ++j)
            matrix[k][j] += weights[j];
        }
    return matrix;
  }



  template <int dim>
  double
  ImageSum<dim>::interpolated_sum(const Region   &region,
                                  const Position &offset) const
  {
    if (region.values.empty())
      return 0;

    constexpr std::size_t            n     = chebyshev::n_points;
    std::array<chebyshev::Values, 3> along = {{{1}, {1}, {1}}};
    for (int d = 0; d < dim; ++d)
      along[d] = chebyshev::lagrange_weights(
        2 * (coordinate(offset, d) - coordinate(region.box.center, d)) /
        region.box.sides[d]);

    double total = 0;
    for (std::size_t row = 0; row < region.values.size() / n; ++row)
      total += along[1][row % n] * along[2][row / n] *
               chebyshev::evaluate(along[0], &region.values[row * n]);
    return total;
  }



  template <int dim>
  double
  ImageSum<dim>::direct_sum(const Block &block, const Position &offset) const
  {
    double total = 0;
    Turns  turns = block.first;
    while (turns[dim - 1] <= block.last[dim - 1])
      {
        Position image = offset;
        for (int d = 0; d < dim; ++d)
          coordinate(image, d) += turns[d] * axes[d].length();
        if (image.norm() < radius)
          total += function(image);

        ++turns[0];
        for (int d = 0; d + 1 < dim && turns[d] > block.last[d]; ++d)
          {
            turns[d] = block.first[d];
            ++turns[d + 1];
          }
      }
    return total;
  }



  template class ImageSum<1>;
  template class ImageSum<2>;
  template class ImageSum<3>;
} // namespace coalesce
