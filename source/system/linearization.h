#pragma once

#include "system/finite_volume_system.h"

namespace coalesce
{
  /// The derivative of the right-hand side F of a macroscopic system by its
  /// unknowns.
  /// All members are collective.
  class Linearization
  {
  public:
    explicit Linearization(FiniteVolumeSystem &system);

    /// @p result = F'(@p state) @p direction, with all terms. This changes the
    /// velocities of the system.
    void
    apply(const Unknowns &state,
          double          time,
          const Unknowns &direction,
          Unknowns       &result);

    /// The derivative of one F by one unknown x, as a sparse matrix: the
    /// `diagonal` times x, less the divergence of the flux by_inner x_inner +
    /// by_outer x_outer along each edge of the `graph`.
    ///
    /// It has all local terms, with upwind and two-point fluxes. The fields of
    /// interactions are held fixed.
    struct Block
    {
      std::vector<double> diagonal;
      std::vector<double> by_inner;
      std::vector<double> by_outer;
    };

    /// The velocities of the system must be those of the @p state. The result
    /// lasts until the next call.
    const Block &
    find_block(std::size_t     row,
               std::size_t     column,
               const Unknowns &state,
               double          time);

    const CellGraph graph;

  private:
    using Edge = CellGraph::Edge;

    /// The unknown by which a block differentiates, and where it does.
    struct Variable
    {
      std::size_t     column;
      const Unknowns &state;
      double          time;
    };

    /// Copy the @p values of this rank's cells into an @p array that has ghosts
    /// too.
    const double *
    with_ghosts(const double *values, std::vector<double> &array) const;

    /// The slope of a @p coefficient in a @p variable, with ghosts.
    const double *
    slopes_of(CoefficientValues &coefficient, const Variable &variable);

    void
    add_diffusion(std::size_t row, const Unknowns &state);

    /// Set the `carried` density, and add the flux of a change of it if the
    /// block @p is_diagonal.
    void
    add_advection(std::size_t row, bool is_diagonal, const Unknowns &state);

    /// Add the flux from the change of the drift with this @p index.
    void
    add_drift(FaceVelocity   &velocity,
              std::size_t     index,
              const Variable &variable);

    /// Add the flux from the change of the mobility, and multiply `carried` by
    /// that.
    void
    add_mobility(FaceVelocity &velocity, const Variable &variable);

    /// On each edge, the mean of a @p coefficient's last values.
    std::vector<double>
    edge_means(const CoefficientValues &coefficient);

    /// On each edge, the derivative of a drift's law along the normal.
    std::vector<double>
    law_slopes(FaceVelocity &velocity, std::size_t index);

    FiniteVolumeSystem   &system;
    const Discretization &mesh;
    Block                 block;

    /// On each edge, the density that the velocity carries.
    std::vector<double> carried;

    /// Work space for the cells and their ghosts.
    std::vector<double> cells;
  };
} // namespace coalesce
