#include "discretization/general/refinement.h"

#include "base/reductions.h"
#include "discretization/general/reconstruction.h"

namespace coalesce
{
  namespace
  {
    /// Raise @p wanted to the level, as a real number, at which each cell would
    /// just meet the tolerance. The mass that a linear density misplaces in a
    /// cell falls like its width to the power dim + 2.
    template <int dim>
    void
    raise_levels(const Stencil<dim>        &stencil,
                 const std::vector<double> &levels,
                 const Sections::Mesh      &settings,
                 const double *const        density,
                 DistributedVector         &wanted)
    {
      Reconstruction<dim> linear(stencil);
      linear.fit(density);
      std::vector<double> magnitudes(density, density + stencil.n_owned);
      for (double &value : magnitudes)
        value = std::abs(value);
      const double allowed =
        settings.adaptivity.tolerance * stencil.integral(magnitudes.data());

      for (std::size_t cell = 0; cell < stencil.n_owned && allowed > 0; ++cell)
        {
          double misplaced = 0;
          for (const auto &neighbor : stencil.neighbors[cell])
            misplaced +=
              std::abs(linear.misfit(cell, neighbor.cell)) *
              std::min(stencil.volumes[cell], stencil.volumes[neighbor.cell]) /
              stencil.neighbors[cell].size();
          wanted.local_element(cell) = std::clamp<double>(
            levels[cell] + std::log2(misplaced / allowed) / (dim + 2),
            wanted.local_element(cell),
            settings.refinements + settings.adaptivity.levels);
        }
    }
  } // namespace

  template <int dim>
  std::optional<std::vector<int>>
  choose_changes(const Stencil<dim>                &stencil,
                 const std::vector<double>         &levels,
                 const Sections::Mesh              &settings,
                 const std::vector<const double *> &densities,
                 const bool                         is_eager)
  {
    const MPI_Comm    communicator = stencil.communicator.get();
    DistributedVector wanted(stencil.partitioner);
    std::fill(wanted.begin(), wanted.end(), -HUGE_VAL);
    for (const double *const density : densities)
      raise_levels(stencil, levels, settings, density, wanted);

    // Mass moves half a cell in a step. A new mesh keeps further ahead of it
    // than it must, and so lasts for a while.
    stencil.dilate(wanted, 2);
    bool is_urgent = false;
    for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
      is_urgent = is_urgent || wanted.local_element(cell) > levels[cell] + 0.5;
    is_urgent = MPI::logical_or(is_urgent, communicator);
    if (!is_urgent && !is_eager)
      return {};
    stencil.dilate(wanted, 2);

    // Whether a cell beside a finer one could be joined would depend on the
    // partition.
    DistributedVector finest(stencil.partitioner);
    std::copy(levels.begin(), levels.end(), finest.begin());
    stencil.dilate(finest, dim);

    std::vector<int> changes(stencil.n_owned);
    double           n_changes = 0;
    for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
      {
        const double excess   = wanted.local_element(cell) - levels[cell];
        const bool   may_join = levels[cell] > settings.refinements &&
                              finest.local_element(cell) == levels[cell];
        changes[cell] = excess > 0 ? 1 : may_join && excess < -1.2 ? -1 : 0;
        n_changes += changes[cell] > 0 ? 1 : changes[cell] < 0 ? 0.1 : 0;
      }
    if (is_urgent ||
        MPI::sum(n_changes, communicator) > 0.02 * stencil.partitioner->size())
      return changes;
    return {};
  }

  template std::optional<std::vector<int>>
  choose_changes(const Stencil<1> &,
                 const std::vector<double> &,
                 const Sections::Mesh &,
                 const std::vector<const double *> &,
                 bool);
  template std::optional<std::vector<int>>
  choose_changes(const Stencil<2> &,
                 const std::vector<double> &,
                 const Sections::Mesh &,
                 const std::vector<const double *> &,
                 bool);
  template std::optional<std::vector<int>>
  choose_changes(const Stencil<3> &,
                 const std::vector<double> &,
                 const Sections::Mesh &,
                 const std::vector<const double *> &,
                 bool);
} // namespace coalesce
