#pragma once

#include <coalesce/model/potential.h>

#include "base/aligned_array.h"
#include "discretization/face_vector.h"
#include "discretization/helmholtz.h"

// What steps of high order and implicit ones need of a mesh. Members that take
// arrays are collective.
namespace coalesce
{
  /// An array for each axis.
  using Components = std::vector<AlignedArray>;

  /// The field of a potential at the centres of the cells.
  class SmoothField
  {
  public:
    virtual ~SmoothField() = default;

    /// Add the field of a density with these cell @p averages.
    virtual void
    add(const double *averages, Components &field) = 0;
  };

  /// Calculus of sixth order, and of fourth at walls, on cell averages and on
  /// the values at the cells' centres, or points. No result may be an argument.
  class SmoothScheme
  {
  public:
    /// How a function goes on beyond the mesh.
    enum class Ends
    {
      /// It is periodic if the mesh is, and is extrapolated at walls.
      open,

      /// Likewise, but walls are mirrors.
      mirror,

      /// It is always extrapolated.
      cut
    };

    virtual ~SmoothScheme() = default;

    virtual void
    to_points(const double *averages, Ends ends, double *points) = 0;

    virtual void
    to_averages(const double *points, Ends ends, double *averages) = 0;

    /// From points to points.
    virtual void
    differentiate(unsigned int  axis,
                  const double *points,
                  Ends          ends,
                  double       *result) = 0;

    /// Set @p result to the averages of sources - div(fluxes), from their
    /// points. The @p sources may be null. What the fluxes carry into a wall is
    /// taken to diffuse back.
    virtual void
    balance(const Components &fluxes,
            const double     *sources,
            double           *result) = 0;

    /// The Laplacian of cell averages, with mirrors for walls.
    virtual std::unique_ptr<HelmholtzSolver>
    make_helmholtz() = 0;

    /// Those of minus that Laplacian, for this rank's share of its modes. The
    /// mode whose eigenvalue is zero is the mean, and comes first.
    virtual const AlignedArray &
    eigenvalues() const = 0;

    virtual void
    to_modes(const double *averages, double *modes) = 0;

    virtual void
    from_modes(const double *modes, double *averages) = 0;

    /// Above 1 if the mesh does not resolve these @p averages well enough for
    /// all that.
    virtual double
    roughness(const double *averages) = 0;

    /// Throws an InputError if its field has no such order.
    virtual std::unique_ptr<SmoothField>
    make_field(const Potential &potential) = 0;
  };

  /// A back end that has these schemes.
  class LongStepSchemes
  {
  public:
    virtual ~LongStepSchemes() = default;

    /// Throws an InputError if there are too few cells.
    virtual std::unique_ptr<SmoothScheme>
    make_smooth_scheme() const = 0;

    /// Correct the fluxes of a step, along the lines of cells, so that no cell
    /// has given more than it had. Returns the mass that cells lacked; infinite
    /// if their sum is negative.
    virtual double
    correct_fluxes(double *density) const = 0;
  };
} // namespace coalesce
