#pragma once

#include "discretization/schemes.h"
#include "discretization/uniform/dirac_indicator.h"
#include "model/velocity_nodes.h"

namespace coalesce
{
  /// Streaming on a rectangle: one pass over f along x, and one along y. In a
  /// whole step the second moves what the first has left, which is exact for a
  /// constant velocity and allows the Courant number 1 on each axis. In a stage
  /// both move the source.
  class PlaneStreaming final : public StreamingScheme
  {
  public:
    PlaneStreaming(const Partition<2> &partition,
                   VelocityNodes       nodes,
                   Scheme              scheme);

    double
    step_limit(Kind kind) const override;

    void
    apply(const Move &given) override;

  private:
    /// The cells that the new value of a cell depends on, on each side.
    static constexpr std::ptrdiff_t reach = 3;

    /// The entries before a row in the work space: a whole cache line.
    static constexpr std::ptrdiff_t lead = 8;

    /// What finds the Dirac masses along one axis.
    struct Search
    {
      Search(const Partition<2> &partition, int axis);

      /// In the line with this @p index.
      void
      find(const Move &move, std::size_t index);

      int                   axis;
      std::vector<Interval> whole_line;
      DiracIndicator        indicator;
      GhostedLine           density;
      GhostedLine           field;
    };

    bool
    seeks_dirac_masses(const Move &move) const
    {
      return move.drift != nullptr && scheme == Scheme::second_order;
    }

    kernels::Sending
    sending(const Move &move, std::size_t node, int axis) const;



    double *
    row_of(const std::size_t node)
    {
      return &rows[node * row_size + lead];
    }

    /// Set `rows` to the relaxed values in a @p row, and beyond its ends.
    void
    load_row(const DistributionArrays &f, std::size_t row);

    void
    sweep_row(const Move &move, std::size_t row);

    /// Set `ghost_layers`. Collective.
    void
    fetch_ghost_rows(const DistributionArrays &f);

    /// Copy one node's rows from the `ghost_layers` on a @p side.
    void
    unpack_ghost_rows(std::size_t node, int side, double *destination) const;

    void
    sweep_columns(const Move &move, std::size_t node);

    const Partition<2> &partition;
    VelocityNodes       nodes;
    Scheme              scheme;
    std::ptrdiff_t      nx;
    std::ptrdiff_t      ny;

    /// The entries for one node in `rows`, and the rows that a pass along y
    /// takes at a time.
    std::ptrdiff_t row_size;
    std::ptrdiff_t band;

    std::array<Search, 2> searches;

    /// At the lower and the upper end of x. An odd number of directions has no
    /// mirror images there, so what leaves is put back afterwards.
    std::array<std::vector<Bounce>, 2> bounces;
    std::vector<double>                outflows;

    /// A shortened column. Each layer has a row of all nodes that move up, and
    /// then those of their mirror images backwards, so that reversing it is a
    /// reflection.
    std::ptrdiff_t                     layer_size;
    std::vector<double>                edges;
    std::vector<Interval>              edge_interval;
    GhostedLine                        edge_line;
    std::array<std::vector<double>, 2> ghost_layers;

    AlignedArray rows;
    AlignedArray columns;
    AlignedArray sendings;
  };
} // namespace coalesce
