#pragma once

#include "discretization/schemes.h"
#include "discretization/uniform/dirac_indicator.h"
#include "kernels/kinetic.h"

namespace coalesce
{
  /// Streaming on a line. It applies a pending
  /// relaxation on the way, and sums the new density, so that f is read once.
  ///
  /// The line is swept block by block. The cells on both sides of a face see
  /// the same bits, across blocks and ranks too, so the mass is conserved.
  class LineStreaming final : public StreamingScheme
  {
  public:
    LineStreaming(const Partition<1> &partition,
                  VelocityNodes       nodes,
                  Scheme              scheme);

    double
    step_limit(const Kind kind) const override
    {
      return (kind != Kind::whole_step && scheme == Scheme::second_order ? 0.5 :
                                                                           1) *
             partition.cell_volume() / nodes.maximum_speed;
    }

    void
    apply(const Move &move) override;

  private:
    /// The cells that the new value of a cell depends on, on each side.
    static constexpr std::ptrdiff_t reach = 3;

    /// The entries below a block in the work space: a whole cache line.
    static constexpr std::ptrdiff_t lead       = 8;
    static constexpr std::size_t    block_size = 1024;

    void
    set_motions(double dt);

    /// Relax the cells near the ends of each interval into `edges`, for their
    /// mirror images and for other ranks.
    void
    gather_edges(const Support &support, const DistributionArrays &f);

    void
    sweep(Interval interval, const Move &move);

    /// Move the `relaxed` values of one node in some @p cells, and add them to
    /// the new density.
    void
    stream_block(std::size_t node, Interval cells, const Move &move);

    /// The same in a stage.
    void
    advect_block(std::size_t node, Interval cells, const Move &move);

    /// Set `relaxed` for one node on @p cells and within reach of them.
    void
    relax_block(std::size_t               node,
                const DistributionArrays &f,
                Interval                  cells,
                Interval                  interval);

    /// The increments of `relaxed` in @p cells and in the cell upwind of them.
    const double *
    increments_of_block(std::size_t node, Interval cells, const Drift *drift);

    /// The direction in which a node moves.
    std::ptrdiff_t
    direction(const std::size_t node) const
    {
      return 2 * node < nodes.size() ? -1 : 1;
    }

    const Partition<1>          &partition;
    VelocityNodes                nodes;
    Scheme                       scheme;
    std::vector<kernels::Motion> motions;

    DiracIndicator indicator;
    GhostedLine    density_line;
    GhostedLine    field_line;

    /// A shortened line, with a layer of all nodes for each cell that it keeps.
    std::vector<double>   edges;
    std::vector<Interval> edge_intervals;
    GhostedLine           edge_line;

    /// Such layers for the cells just below the block, whose old values are
    /// gone, and for those beyond the end of the interval.
    std::vector<double> below;
    std::vector<double> beyond;

    AlignedArray relaxed;
    AlignedArray increments;
    AlignedArray zeros;
    AlignedArray new_density;
  };
} // namespace coalesce
