#pragma once

#include <coalesce/base/exceptions.h>
#include <coalesce/model/sections.h>

#include "base/reductions.h"
#include "base/text.h"
#include "discretization/discretization.h"

#include <limits>

// For the arguments of the public operators, which no parameter file has
// checked.
namespace coalesce
{
  /// Returns the @p scheme, if it is one that operators have.
  inline Scheme
  checked_flux(const Scheme scheme)
  {
    if (scheme == Scheme::high_order)
      throw InputError("",
                       "high order is a method for whole steps, and no flux; "
                       "use a Simulation, or Scheme::second_order");
    return scheme;
  }

  inline void
  require_axis(const unsigned int axis, const unsigned int dimension)
  {
    if (axis >= dimension)
      throw InputError(
        "", "there is no axis " + std::to_string(axis) + "; they count from 0");
  }

  /// @p what names the @p value in the message.
  inline void
  require_within(const char *const what,
                 const double      value,
                 const double      lowest,
                 const double      highest = std::numeric_limits<double>::max())
  {
    if (!(lowest <= value && value <= highest))
      throw InputError("",
                       std::string(what) + " is " + rounded(value) +
                         "; choose a value of at least " + rounded(lowest) +
                         (highest < std::numeric_limits<double>::max() ?
                            " and at most " + rounded(highest) :
                            ""));
  }

  inline void
  require_non_negative(const char *const   what,
                       const double *const values,
                       const std::size_t   count)
  {
    for (std::size_t i = 0; i < count; ++i)
      if (!(values[i] >= 0 && std::isfinite(values[i])))
        throw InputError("",
                         std::string(what) + " has the entry " +
                           rounded(values[i]) +
                           "; all must be finite and not negative");
  }

  /// The range of a @p field. Throws a RunError if it is not finite, or past a
  /// finite @p bound. Collective.
  inline FieldRange
  checked_range(const FaceVector     &field,
                const Discretization &mesh,
                const double          bound)
  {
    if (MPI::logical_or(!field.is_finite(), mesh.communicator.get()))
      throw RunError("the field is not finite");
    const FieldRange range = field.range(mesh.all_cells);
    if (const double strongest = largest_magnitude(range);
        strongest > bound * (1 + step_slack))
      throw RunError(
        "the field reaches " + rounded(strongest) + ", past the bound " +
        rounded(bound) +
        " that the operator was made for; make one with a higher bound");
    return range;
  }

  inline InputError
  step_past_limit(const double time_step, const double limit)
  {
    return {"",
            "the time step " + rounded(time_step) +
              " is not between 0 and the positivity limit " + rounded(limit) +
              "; see step_limit()"};
  }

} // namespace coalesce
