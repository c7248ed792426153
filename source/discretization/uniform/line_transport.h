#pragma once

#include <coalesce/model/sections.h>

#include "discretization/uniform/dirac_indicator.h"

namespace coalesce
{
  /// The fluxes of a macroscopic scheme along one line of cells, and the update
  /// that they make. The line is swept block by block, so that what a block
  /// reads stays in the first-level cache. Each flux is computed once, by the
  /// rank below its face, so the mass is conserved.
  class LineTransport
  {
  public:
    /// result = (base + addend)/2 + dt L(density), where L is the transport in
    /// the field on the faces.
    struct Update
    {
      const double *density;
      const double *field;
      const double *base;
      const double *addend;

      /// May be `base` or `addend`; with a scheme of first order and a stride
      /// of one, also `density`.
      double *result;

      /// dt/dx.
      double lambda;

      /// The Courant number up to which the density stays non-negative.
      double largest_courant;

      /// Whether this update is a whole step.
      bool is_only_stage;

      /// As in TransportScheme::Step.
      bool          is_bounded      = false;
      const double *cell_velocities = nullptr;
    };

    /// The @p law must outlive this object. The viscosity speed in @p settings
    /// is taken as it is.
    LineTransport(const Neighbors             &neighbors,
                  std::size_t                  line_length,
                  std::size_t                  stride,
                  const FunctionTable         &law,
                  const Sections::Macroscopic &settings);

    /// Update the @p intervals. Their ends are walls, except at the open ends
    /// of the line, which they must include. Collective.
    void
    apply(const Update &update, const std::vector<Interval> &intervals);

  private:
    /// The upper faces of a range of cells. The arrays start at the first of
    /// those cells, and can be read from two layers below to three above.
    struct Block
    {
      std::ptrdiff_t first;
      std::ptrdiff_t size;
      const double  *density;
      const double  *field;
    };

    void
    sweep(const Update &update, Interval cells);

    std::size_t
    end_of_block(std::size_t first, Interval cells) const;

    Block
    read_block(std::ptrdiff_t first, std::ptrdiff_t last);

    /// Continue the density linearly beyond a wall, where a mirror would bend
    /// it.
    /// @p edge is the layer at the wall, and @p outward the step towards it.
    void
    extrapolate(double *edge, std::ptrdiff_t outward) const;

    void
    lax_friedrichs_fluxes(const Update &update,
                          const Block  &block,
                          double       *fluxes);

    void
    upwind_fluxes(const Update &update, const Block &block, double *fluxes);

    /// Set `lower_ends` and `upper_ends` for @p n cells from the entry @p first
    /// on: about as far apart as the velocities on their
    /// @p faces, and with the cell's velocity for their mean.
    void
    center_on_cell_velocities(const Update  &update,
                              std::ptrdiff_t first,
                              std::ptrdiff_t n,
                              const double  *faces);

    /// Let the @p fluxes around Dirac masses telescope.
    void
    blend_fluxes(const Update &update, const Block &block, double *fluxes);

    Neighbors             neighbors;
    std::ptrdiff_t        line_length;
    std::ptrdiff_t        stride;
    const FunctionTable  &law;
    Sections::Macroscopic settings;

    /// The entries that are read below a block: whole cache lines.
    std::ptrdiff_t lead;
    std::ptrdiff_t block_size;

    DiracIndicator indicator;
    GhostedLine    density;
    GhostedLine    field;
    GhostedLine    cell_velocities;

    /// Work space for a block and the layers around it.
    AlignedArray flux;
    AlignedArray extrapolated;
    AlignedArray speeds;
    AlignedArray rightward;
    AlignedArray leftward;
    AlignedArray lower_ends;
    AlignedArray upper_ends;

    /// The flux through the open upper end, and room to receive the lower one.
    std::vector<double>                last_flux;
    std::array<std::vector<double>, 2> received;
  };
} // namespace coalesce
