#include "discretization/uniform/dirac_indicator.h"

#include "base/ramp.h"
#include "kernels/peaks.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  namespace
  {


    /// The velocity on six faces around a cell: its own two, and those half a
    /// reach and
    /// a whole reach further out.
    class Velocities
    {
    public:
      Velocities(const FunctionTable &law, const std::array<double, 6> &u)
      {
        for (std::size_t k = 0; k < a.size(); ++k)
          a[k] = k > 0 && u[k] == u[k - 1] ? a[k - 1] : law.mean(u[k], u[k]);
        inner =
          std::abs(a[2] - a[1]) + std::abs(a[3] - a[2]) + std::abs(a[4] - a[3]);

        // One side may hold another mass.
        outer = 2 * std::min(std::abs(a[1] - a[0]), std::abs(a[5] - a[4]));

        // A law that is not monotone may have one value on both sides of a
        // mass.
        if (!law.never_falls() && !law.never_rises())
          inner += std::abs(2 * law.mean(u[2], u[3]) - a[2] - a[3]);
      }

      /// In a uniform velocity every flux has the right speed.
      double
      vary() const
      {
        return ramp(inner, std::abs(a[2] + a[3]) / 2, 5e-5, 1e-4);
      }

      /// A smooth velocity varies as much in the outer half of the reach as in
      /// the inner.
      double
      jump() const
      {
        return ramp(inner, outer, 1.25, 1.75);
      }

      /// Whether they point one way, with no stagnation point near.
      double
      drift() const
      {
        const auto [lowest, highest] = std::minmax_element(a.begin(), a.end());
        return ramp(
          std::max(*lowest, -*highest), std::max(-*lowest, *highest), 0.1, 0.2);
      }

    private:
      std::array<double, 6> a;
      double                inner;
      double                outer;
    };
  } // namespace



  double
  telescoping_steepness(const FunctionTable &law)
  {
    return law.never_falls() || law.never_rises() ? 1 : 0.5;
  }



  DiracIndicator::DiracIndicator(const std::size_t line_length,
                                 const std::size_t stride,
                                 const bool        second_order)
    : stride(stride)
    , scales{{{8, 2, false},
              second_order ? Scale{16, 4, true} : Scale{40, 13, true}}}
    , margin(depth() * stride)
    , all_weights(line_length + 2 * margin)
  {
    marked.reserve(all_weights.size() / stride / (2 * scales[0].reach));
  }



  void
  DiracIndicator::find(const FunctionTable &law,
                       GhostedLine         &density,
                       GhostedLine         &field,
                       const Interval       cells)
  {
    for (const Range &range : marked)
      std::fill_n(&all_weights[margin + range.first],
                  range.last - range.first,
                  0.);
    marked.clear();

    // A peak beyond an open end may spread its weight to this side. Behind a
    // wall there are only images of nearer peaks.
    const std::ptrdiff_t reach  = scales[1].reach * stride;
    const std::ptrdiff_t beyond = reach + 8 * stride;
    const auto           begin  = static_cast<std::ptrdiff_t>(cells.begin);
    const auto           end    = static_cast<std::ptrdiff_t>(cells.end);
    const Range          all    = {begin - (density.has_wall(0) ? 0 : beyond),
                                   end + (density.has_wall(1) ? 0 : beyond)};

    // The middle of a long line needs no ghosts, and is read in place.
    if (end - begin <= 6 * reach)
      search(law, density, field, all);
    else
      for (const Range part : {Range{all.first, begin + reach},
                               {begin + reach, end - reach},
                               {end - reach, all.last}})
        search(law, density, field, part);

    // What a wall reflects must be what reaches it.
    double *const origin = &all_weights[margin];
    if (density.has_wall(0) && !marked.empty() && marked.front().first <= begin)
      {
        std::copy_n(origin + begin, stride, origin + begin - stride);
        marked.front().first = std::min(marked.front().first, begin - stride);
      }
    if (density.has_wall(1) && !marked.empty() && marked.back().last >= end)
      {
        std::copy_n(origin + end - stride, stride, origin + end);
        marked.back().last = std::max(marked.back().last, end + stride);
      }
  }



  void
  DiracIndicator::search(const FunctionTable &law,
                         GhostedLine         &density,
                         GhostedLine         &field,
                         const Range          range)
  {
    const std::ptrdiff_t     far   = scales[1].reach * stride;
    const kernels::PeakShape shape = {stride, {scales[0].reach * stride, far}};
    const double *const      values =
      density.read(range.first - far, range.last + far) + far;

    const std::size_t n = range.last - range.first;
    for (std::size_t i = 0;
         (i += kernels::find_peak(values + i, shape, n - i)) < n;
         ++i)
      weigh(values + i, law, field, range.first + i);
  }



  void
  DiracIndicator::weigh(const double *const  density,
                        const FunctionTable &law,
                        GhostedLine         &field,
                        const std::ptrdiff_t cell)
  {
    using kernels::PeakShape;
    const auto flank = [&](const std::ptrdiff_t distance) {
      return std::max(density[-distance * stride], density[distance * stride]);
    };
    const double summit = ramp(*density, flank(1), PeakShape::near_summit, 1);
    if (summit == 0)
      return;

    const std::ptrdiff_t layer         = layer_of(cell);
    const auto           field_on_face = [&](const std::ptrdiff_t k) {
      return field.read(layer + k * stride,
                        layer + (k + 1) * stride)[cell - layer];
    };

    for (const Scale &scale : scales)
      {
        // Just before a merger, the nearer foot may be the other mass.
        const double foot =
          std::min(flank(scale.reach), flank(scales[1].reach));
        double weight = summit * ramp(*density, flank(scale.top), 1.08, 1.17) *
                        ramp(*density, foot, PeakShape::prominence, 4);

        // The finer scale covers all of a peak that falls this fast.
        if (scale.needs_drift)
          weight *= 1 - ramp(*density, flank(4), 50, 100);
        if (weight == 0)
          continue;

        // A smooth field too can press a mass into a cell or two, where the
        // classical
        // flux would pin it. The velocity further out then has no say.
        const double is_point =
          scale.needs_drift ? 0 : ramp(*density, flank(2), 4, 8);
        const double lower = field_on_face(0);
        const double upper = field_on_face(1);
        if (is_point < 1 ||
            Velocities(law, {lower, lower, lower, upper, upper, upper}).vary() <
              1)
          {
            const std::ptrdiff_t half = scale.reach / 2;
            const Velocities     velocities(law,
                                        {field_on_face(-scale.reach),
                                             field_on_face(-half),
                                             lower,
                                             upper,
                                             field_on_face(1 + half),
                                             field_on_face(1 + scale.reach)});
            weight *= velocities.vary() *
                      std::max(velocities.jump(), is_point) *
                      (scale.needs_drift ? velocities.drift() : 1);
          }
        if (weight > 0)
          spread(cell, scale.reach, weight);
      }
  }



  void
  DiracIndicator::spread(const std::ptrdiff_t cell,
                         const std::ptrdiff_t reach,
                         const double         weight)
  {
    double *const center = &all_weights[margin + cell];
    for (std::ptrdiff_t k = -reach; k <= reach; ++k)
      center[k * stride] = std::max(center[k * stride], weight);

    const std::ptrdiff_t layer = layer_of(cell);
    Range range = {layer - reach * stride, layer + (reach + 1) * stride};
    for (; !marked.empty() && marked.back().last >= range.first;
         marked.pop_back())
      range = {std::min(range.first, marked.back().first),
               std::max(range.last, marked.back().last)};
    marked.push_back(range);
  }
} // namespace coalesce
