#include "discretization/uniform/mesh_kernel.h"

#include "base/ramp.h"
#include "model/kernel_means.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  namespace
  {
    template <int dim>
    std::array<double, dim>
    cell_sides(const Axes<dim> &axes)
    {
      std::array<double, dim> sides;
      for (int d = 0; d < dim; ++d)
        sides[d] = axes[d].spacing();
      return sides;
    }
  } // namespace



  template <int dim>
  MeshKernel<dim>::MeshKernel(const Partition<dim>     &partition,
                              const KernelFunction     &function,
                              const KernelSamples       samples,
                              std::vector<std::string> &warnings)
    : axes(partition.axes)
    , sides(cell_sides<dim>(axes))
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



  template <int dim>
  double
  MeshKernel<dim>::choose_share_of_means(
    std::vector<std::string> &warnings) const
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
          [this](const Position &offset) { return profile.unchecked(offset); },
          step);
        warn_if_unresolved(error, warnings);
        share = std::max(share, share_of_means(error));
      }
    return share;
  }



  template <int dim>
  void
  MeshKernel<dim>::find_details()
  {
    // Further out, a detail that is narrower than a cell holds next to nothing
    // of W.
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



  template <int dim>
  double
  MeshKernel<dim>::value_for_cell(const Position &offset) const
  {
    // The cells at the origin keep the tip of W.
    const double longest = *std::max_element(sides.begin(), sides.end());
    if (const double r = offset.norm(); r > 1.2 * longest)
      if (const auto detail =
            std::lower_bound(details.begin(), details.end(), r - 2.5 * longest);
          detail != details.end() && *detail < r + 2.5 * longest)
        return fine_box_mean<dim>(profile, offset, sides);

    return (means_share < 1 ? (1 - means_share) * profile(offset) : 0) +
           (means_share > 0 ?
              means_share * box_mean<dim>(profile, offset, sides) :
              0);
  }



  template <int dim>
  double
  MeshKernel<dim>::operator()(const long i, const long j, const long k) const
  {
    Position offset = {0, 0, dim};
    for (int d = 0; d < dim; ++d)
      {
        const auto n   = static_cast<long>(axes[d].cells);
        const long lag = d == 0 ? i : d == 1 ? j : k;
        coordinate(offset, d) =
          (images ? ((lag + n / 2) % n + n) % n - n / 2 : lag) * sides[d];
      }
    return images ? (*images)(offset) : value_for_cell(offset);
  }



  template class MeshKernel<1>;
  template class MeshKernel<2>;
  template class MeshKernel<3>;
} // namespace coalesce
