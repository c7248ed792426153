#pragma once

#include <coalesce/base/position.h>

#include "base/text.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace coalesce
{
  /// Equal cells between two points, and those of them that this rank holds.
  struct Axis
  {
    double      lower;
    double      upper;
    std::size_t cells;
    std::size_t first;
    std::size_t count;

    static Axis
    whole(const double lower, const double upper, const std::size_t cells)
    {
      return {lower, upper, cells, 0, cells};
    }

    double
    length() const
    {
      return upper - lower;
    }

    double
    spacing() const
    {
      return length() / cells;
    }

    /// The lower face of cell @p i. It is measured from the middle, so that
    /// mirror images agree to the last bit.
    double
    face(const double i) const
    {
      return (lower + upper) / 2 + (2 * i - cells) * length() / (2. * cells);
    }

    double
    center(const double i) const
    {
      return face(i + 0.5);
    }

    /// The place @p x for people: to 1e-5 of the length, wherever the axis
    /// lies.
    std::string
    text_of(const double x) const
    {
      const double unit = std::pow(10., std::floor(std::log10(length())) - 5);
      return rounded(std::round(x / unit) * unit, 15);
    }
  };

  template <int dim>
  using Axes = std::array<Axis, static_cast<std::size_t>(dim)>;

  inline double
  coordinate(const Position &position, const int axis)
  {
    return axis == 0 ? position.x : axis == 1 ? position.y : position.z;
  }

  inline double &
  coordinate(Position &position, const int axis)
  {
    return axis == 0 ? position.x : axis == 1 ? position.y : position.z;
  }

  inline Position
  scaled(const Position &position, const double factor)
  {
    return {factor * position.x,
            factor * position.y,
            position.dimension,
            factor * position.z};
  }

  /// The longest of the @p axes.
  template <typename AxisList>
  double
  longest_length(const AxisList &axes)
  {
    double longest = 0;
    for (const Axis &axis : axes)
      longest = std::max(longest, axis.length());
    return longest;
  }

  /// The first @p dimension of x, y and z.
  inline std::vector<std::string>
  axis_names(const unsigned int dimension)
  {
    std::vector<std::string> names = {"x", "y", "z"};
    names.resize(dimension);
    return names;
  }
} // namespace coalesce
