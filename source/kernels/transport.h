#pragma once

#include <cstddef>

// Transport along one axis, on which neighbours are `stride` entries apart.
// Entry i of an array on faces lies between the cells i and i + stride. A flux
// is the density that passes its face in a step, upwards.
namespace coalesce::kernels
{
  /// How the flux through a face is found from the cells upwind of it.
  struct Upwinding
  {
    enum class Order
    {
      /// The average of the cell upwind.
      first,
      /// The same, for a step of one stage: the velocity is taken where the
      /// path to the face starts, but no further back than the cell's centre.
      first_in_one_stage,
      /// The average and a limited increment.
      second
    };

    std::ptrdiff_t stride;
    Order          order;

    /// The most that the Courant numbers of the two faces of a cell may add up
    /// to if both carry mass out of it. None of them exceeds this by itself.
    double largest_outflow;

    /// The Courant number of a face is offset + slope speeds[i], so that a
    /// linear law needs no pass of its own.
    double offset;
    double slope;
  };

  /// flux[i] = the Courant number times the density on the face. @p speeds is
  /// read one face beyond each end, and @p density three cells beyond each
  /// face.
  extern void (*const upwind_fluxes)(const double    *speeds,
                                     const double    *density,
                                     const Upwinding &how,
                                     std::size_t      n,
                                     double          *flux);

  /// Replace the share weight[i] of what cell i sends in @p flux by
  /// @p rightward[i] and @p leftward[i], with the telescoping increments of
  /// that @p steepness. Those two are read two cells beyond each face.
  extern void (*const blend_fluxes)(const double  *weight,
                                    const double  *rightward,
                                    const double  *leftward,
                                    std::ptrdiff_t stride,
                                    double         steepness,
                                    std::size_t    n,
                                    double        *flux);

  /// flux[i] = lambda (b[i] (density[i] + density[i + 1]) - c (density[i + 1] -
  /// density[i]))/2, for velocities |b| <= c.
  extern void (*const lax_friedrichs_fluxes)(const double *b,
                                             const double *density,
                                             double        c,
                                             double        lambda,
                                             std::size_t   n,
                                             double       *flux);

  /// result[i] = (first[i] + second[i])/2 - flux[i] + flux[i - stride]. The
  /// result may be one of the first two arrays. It is added to @p total,
  /// unless that is null.
  extern void (*const apply_fluxes)(const double  *first,
                                    const double  *second,
                                    const double  *flux,
                                    std::ptrdiff_t stride,
                                    std::size_t    n,
                                    double        *result,
                                    double        *total);

  /// faces[i] *= the value that one of the face's two @p cells has on it, by
  /// its monotonised central slope: the lower cell if @p sign direction[i] is
  /// positive, and otherwise the upper. @p cells is read two cells beyond each
  /// face.
  extern void (*const multiply_from_one_side)(const double  *cells,
                                              const double  *direction,
                                              double         sign,
                                              std::ptrdiff_t stride,
                                              std::size_t    n,
                                              double        *faces);
} // namespace coalesce::kernels
