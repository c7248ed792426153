#pragma once

#include "discretization/general/forest.h"
#include "discretization/general/stencil.h"

namespace coalesce
{
  /// Carries cell averages over one Forest::change_levels(), and to the ranks
  /// that then have the cells. Joined cells add up their masses. A halved cell
  /// shares its mass by its gradient, limited to the range of its neighbours.
  /// So integrals and signs are kept. Both members are collective.
  template <int dim>
  class CellTransfer
  {
  public:
    /// Take the @p values from the mesh before the change.
    CellTransfer(const Stencil<dim>         &stencil,
                 const std::vector<CellKey> &keys,
                 const std::vector<double>  &values);

    /// The values on the mesh after it.
    std::vector<double>
    values_on(const Stencil<dim>         &stencil,
              const std::vector<CellKey> &keys) const;

  private:
    struct OldCell
    {
      CellKey                 key;
      double                  volume;
      double                  value;
      kernels::Extrema        range;
      std::array<double, dim> gradient;
    };

    /// Those that become this rank's cells, which have the @p keys.
    std::vector<OldCell>
    fetch(const Communicator         &communicator,
          const std::vector<CellKey> &keys) const;

    static void
    share_out(const OldCell       &parent,
              const Stencil<dim>  &stencil,
              Interval             children,
              std::vector<double> &values);

    std::vector<OldCell> old_cells;
  };
} // namespace coalesce
