#pragma once

#include "discretization/general/forest.h"
#include "discretization/general/reconstruction.h"
#include "discretization/general/stencil.h"

#include <numeric>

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
                 const std::vector<double>  &values)
    {
      Reconstruction<dim> linear(stencil);
      linear.fit(values.data());
      for (std::size_t cell = 0; cell < keys.size(); ++cell)
        {
          old_cells.push_back({keys[cell],
                               stencil.volumes[cell],
                               values[cell],
                               linear.range_around(cell),
                               {}});
          for (int d = 0; d < dim; ++d)
            old_cells.back().gradient[d] = linear.gradient(cell)[d];
        }
    }

    /// The values on the mesh after it.
    std::vector<double>
    values_on(const Stencil<dim>         &stencil,
              const std::vector<CellKey> &keys) const
    {
      const std::vector<OldCell> old = fetch(stencil.communicator, keys);
      std::vector<double>        values(keys.size());

      // Both lists start each turn at one key. If the next old key is the
      // later, the old cell was halved.
      for (std::size_t source = 0, cell = 0; cell < keys.size();)
        {
          std::size_t end = cell + 1;
          while (end < keys.size() &&
                 (source + 1 == old.size() || keys[end] < old[source + 1].key))
            ++end;

          if (end > cell + 1)
            share_out(old[source++], stencil, {cell, end}, values);
          else
            for (; source < old.size() &&
                   (end == keys.size() || old[source].key < keys[end]);
                 ++source)
              values[cell] += old[source].value *
                              (old[source].volume / stencil.volumes[cell]);
          cell = end;
        }
      return values;
    }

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
          const std::vector<CellKey> &keys) const
    {
      constexpr CellKey none = {std::numeric_limits<std::uint64_t>::max(), 0};
      const int         n_ranks = communicator.size();
      std::vector<CellKey> first_keys(n_ranks);
      MPI_Allgather(keys.empty() ? &none : keys.data(),
                    2,
                    MPI_UINT64_T,
                    first_keys.data(),
                    2,
                    MPI_UINT64_T,
                    communicator.get());

      std::vector<int> sent_counts(n_ranks);
      std::vector<int> sent_starts(n_ranks);
      for (int rank = n_ranks - 1, end = old_cells.size(); rank >= 0;
           end = sent_starts[rank--])
        {
          sent_starts[rank] =
            std::partition_point(old_cells.begin(),
                                 old_cells.begin() + end,
                                 [&](const OldCell &cell) {
                                   return cell.key < first_keys[rank];
                                 }) -
            old_cells.begin();
          sent_counts[rank] = end - sent_starts[rank];
        }

      std::vector<int> counts(n_ranks);
      std::vector<int> starts(n_ranks);
      MPI_Alltoall(sent_counts.data(),
                   1,
                   MPI_INT,
                   counts.data(),
                   1,
                   MPI_INT,
                   communicator.get());
      std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);

      std::vector<OldCell> received(starts.back() + counts.back());
      MPI_Datatype         type = MPI_DATATYPE_NULL;
      MPI_Type_contiguous(sizeof(OldCell), MPI_BYTE, &type);
      MPI_Type_commit(&type);
      MPI_Alltoallv(old_cells.data(),
                    sent_counts.data(),
                    sent_starts.data(),
                    type,
                    received.data(),
                    counts.data(),
                    starts.data(),
                    type,
                    communicator.get());
      MPI_Type_free(&type);
      return received;
    }

    static void
    share_out(const OldCell       &parent,
              const Stencil<dim>  &stencil,
              const Interval       children,
              std::vector<double> &values)
    {
      double volume    = 0;
      double mean_rise = 0;
      for (std::size_t cell = children.begin; cell < children.end; ++cell)
        {
          for (int d = 0; d < dim; ++d)
            values[cell] +=
              parent.gradient[d] *
              (stencil.centers[cell][d] - stencil.centers[children.begin][d]);
          volume += stencil.volumes[cell];
          mean_rise += stencil.volumes[cell] * values[cell];
        }

      double share = 1;
      for (std::size_t cell = children.begin; cell < children.end; ++cell)
        if (values[cell] -= mean_rise / volume; values[cell] != 0)
          share = std::min(share,
                           below_limit *
                             ((values[cell] > 0 ? parent.range.highest :
                                                  parent.range.lowest) -
                              parent.value) /
                             values[cell]);

      // At a curved wall the children have another volume than their parent.
      for (std::size_t cell = children.begin; cell < children.end; ++cell)
        values[cell] =
          (parent.value + share * values[cell]) * (parent.volume / volume);
    }

    std::vector<OldCell> old_cells;
  };
} // namespace coalesce
