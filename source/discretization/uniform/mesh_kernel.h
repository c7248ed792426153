#pragma once

#include "base/ramp.h"
#include "geometry/partition.h"
#include "model/interpolated_line.h"
#include "model/kernel_means.h"
#include "model/periodic_kernel.h"

#include <algorithm>
#include <cmath>
#include <map>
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
               const KernelSamples       samples,
               std::vector<std::string> &warnings)
      : axes(partition.axes)
      , sides(cell_sides(axes))
      , profile(function,
                dim,
                *std::min_element(sides.begin(), sides.end()) / 2,
                longest_length(axes))
      , means_share(
          samples == KernelSamples::means ? 1 : choose_share_of_means(warnings))
    {
      if (profile.is_drowned() && means_share < 1)
        warnings.emplace_back(
          "W varies by less than 1e-10 of its size on this mesh, so the field "
          "loses "
          "its digits; subtract the constant from the formula");
      find_details();
      choose_thin_axis();
      if (!partition.is_periodic())
        return;

      images.emplace(
        profile,
        [this](const Position &offset) { return value_for_cell(offset); },
        axes);
      if (images->has_seam())
        warnings.emplace_back("W neither decays nor joins up at half a period, "
                              "and the field feels that "
                              "jump; type a periodic W, or one that decays");
    }

    MeshKernel(const MeshKernel &) = delete;
    MeshKernel &
    operator=(const MeshKernel &) = delete;

    /// W at @p i cells along x, @p j along y and @p k along z. On a periodic
    /// mesh this is the periodic function of a PeriodicKernel.
    double
    operator()(const long i, const long j = 0, const long k = 0) const
    {
      std::array<long, 3> lags   = {i, j, k};
      Position            offset = {0, 0, dim};
      for (int d = 0; d < dim; ++d)
        {
          const auto n = static_cast<long>(axes[d].cells);
          if (images)
            lags[d] = ((lags[d] + n / 2) % n + n) % n - n / 2;
          coordinate(offset, d) = lags[d] * sides[d];
        }
      if (thin_axis >= 0 && lags[thin_axis] != 0)
        if (const std::optional<double> value =
              line_through(lags, offset)(std::abs(lags[thin_axis])))
          return *value;
      return value_at(offset);
    }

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
    static std::array<double, dim>
    cell_sides(const Axes<dim> &box)
    {
      std::array<double, dim> result;
      for (int d = 0; d < dim; ++d)
        result[d] = box[d].spacing();
      return result;
    }

    double
    choose_share_of_means(std::vector<std::string> &warnings) const
    {
      if (!std::isfinite(profile.unchecked({0, 0, dim})))
        return 1;

      // Between close neighbours, the tip of W is lost along the cells' long
      // side.
      const auto [shortest, longest] =
        std::minmax_element(sides.begin(), sides.end());
      double share = ramp(*longest, *shortest, 2, 4);

      for (int d = 0; d < dim; ++d)
        {
          Position step       = {0, 0, dim};
          coordinate(step, d) = sides[d];
          const double error  = sampling_error(
            [this](const Position &offset) {
              return profile.unchecked(offset);
            },
            step);
          warn_if_unresolved(error, warnings);
          share = std::max(share, share_of_means(error));
        }
      return share;
    }

    void
    find_details()
    {
      // Further out, a detail that is narrower than a cell holds next to
      // nothing of W.
      constexpr double most_cells = 512;
      for (int d = 0; d < dim; ++d)
        for (const double sign : {-1, 1})
          {
            Position step       = {0, 0, dim};
            coordinate(step, d) = sign * sides[d];
            const double n_steps =
              std::min(profile.has_limit() ? profile.range() / sides[d] + 2 :
                                             axes[d].cells,
                       most_cells);
            for (const double distance : hidden_details(
                   [this](const Position &offset) {
                     return profile.unchecked(offset);
                   },
                   step,
                   n_steps))
              details.push_back(distance);
          }
      std::sort(details.begin(), details.end());
    }

    /// A mean over a thin cell costs hundreds of values, but changes little
    /// from one cell to the next along a short side.
    void
    choose_thin_axis()
    {
      const double longest = *std::max_element(sides.begin(), sides.end());
      for (int d = 0; d < dim; ++d)
        if (4 * sides[d] <= longest &&
            (thin_axis < 0 || axes[d].cells > axes[thin_axis].cells))
          thin_axis = d;
    }

    /// The kernel along the thin axis, on that side of 0 where this @p offset
    /// with these @p lags lies.
    const InterpolatedLine &
    line_through(std::array<long, 3> lags, const Position &offset) const
    {
      lags[thin_axis] = lags[thin_axis] > 0 ? 1 : -1;
      if (const auto known = lines.find(lags); known != lines.end())
        return known->second;

      const auto place = [&](const double steps) {
        Position result = offset;
        coordinate(result, thin_axis) =
          lags[thin_axis] * steps * sides[thin_axis];
        return result;
      };
      InterpolatedLine line(
        [&](const double steps) { return value_at(place(steps)); },
        [&](const double steps) { return profile.unchecked(place(steps)); },
        axes[thin_axis].cells / (images ? 2 : 1),
        profile.variation());
      return lines.emplace(lags, std::move(line)).first->second;
    }

    double
    value_at(const Position &offset) const
    {
      return images ? (*images)(offset) : value_for_cell(offset);
    }

    double
    value_for_cell(const Position &offset) const
    {
      // The cells at the origin keep the tip of W.
      const double longest = *std::max_element(sides.begin(), sides.end());
      if (const double r = offset.norm(); r > 1.2 * longest)
        if (const auto detail = std::lower_bound(
              details.begin(), details.end(), r - 2.5 * longest);
            detail != details.end() && *detail < r + 2.5 * longest)
          return fine_box_mean<dim>(profile, offset, sides);

      return (means_share < 1 ? (1 - means_share) * profile(offset) : 0) +
             (means_share > 0 ?
                means_share * box_mean<dim>(profile, offset, sides) :
                0);
    }

    Axes<dim>               axes;
    std::array<double, dim> sides;
    KernelProfile           profile;
    double                  means_share;

    /// The distances of the jumps and narrow peaks of W, ascending.
    std::vector<double> details;

    std::optional<PeriodicKernel<dim>> images;

    /// The axis along which the kernel is interpolated; -1 if there is none.
    int                                                     thin_axis = -1;
    mutable std::map<std::array<long, 3>, InterpolatedLine> lines;
  };
} // namespace coalesce
