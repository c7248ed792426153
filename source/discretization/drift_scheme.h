#pragma once

#include "discretization/face_vector.h"

// The loops over a mesh from which velocities are made. Members that take
// arrays are collective.
namespace coalesce
{
  /// How far a field reaches to both sides of its value @p on_face, within the
  /// means of the two cells. Beside a Dirac mass that is next to nothing.
  inline double
  half_spread(const double first_cell,
              const double on_face,
              const double second_cell)
  {
    return std::max({std::min(on_face - first_cell, second_cell - on_face),
                     std::min(first_cell - on_face, on_face - second_cell),
                     0.});
  }

  /// Arithmetic on FaceVectors, from which a velocity is put together.
  class DriftScheme
  {
  public:
    /// Which of a face's cells gives it its value, when mass moves in some
    /// direction.
    enum class Side
    {
      sender,
      receiver
    };

    /// A place at which a component is kept, and the length over which to take
    /// differences there.
    struct Probe
    {
      Position place;
      double   reach;
    };

    virtual ~DriftScheme() = default;

    /// @p result = law(@p field); in 2D and 3D, law(|u|) u/|u|. On the line
    /// a face gets the law's mean over the half_spread() of the field, and so
    /// sees where between two cells a law such as sign(u) switches.
    virtual void
    apply_law(const FunctionTable &law,
              const FaceVector    &field,
              FaceVector          &result) = 0;

    /// As FaceVector::set_gradient(), without its set-up.
    virtual void
    gradient(const double *values, FaceVector &result) = 0;

    /// Multiply the @p velocity by the @p factors of the cells, interpolated.
    virtual void
    multiply(const double *factors, FaceVector &velocity) = 0;

    /// The same with the factor from one @p side, as seen in that @p direction.
    /// It is of second order, within the range of the cell's neighbours, and no
    /// further from the cell's than the nearer end of that range.
    virtual void
    multiply(const double     *factors,
             Side              side,
             const FaceVector &direction,
             FaceVector       &velocity) = 0;

    virtual std::vector<Probe>
    probes(unsigned int axis) const = 0;

    /// Add a component along @p axis, with one of the @p values for each of its
    /// probes().
    virtual void
    add_component(unsigned int  axis,
                  const double *values,
                  FaceVector   &vector) const = 0;
  };

} // namespace coalesce
