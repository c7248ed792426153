#include "system/given_field.h"

namespace coalesce
{
  namespace
  {
    /// The @p probes, moved along their @p axis by so many of their @p reaches.
    std::vector<Position>
    places_of(const std::vector<DriftScheme::Probe> &probes,
              const unsigned int                     axis,
              const double                           reaches)
    {
      std::vector<Position> places;
      for (const auto &[place, reach] : probes)
        coordinate(places.emplace_back(place), axis) += reaches * reach;
      return places;
    }
  } // namespace

  GivenField::GivenField(const std::vector<Coefficient> &components,
                         CoefficientContext             &context,
                         const DriftScheme              &scheme)
    : context(context)
    , mesh(context.mesh)
    , scheme(scheme)
    , field(mesh.make_face_vector())
    , changes(false)
  {
    for (unsigned int axis = 0; axis < components.size(); ++axis)
      changes = terms
                  .emplace_back(components[axis],
                                context,
                                places_of(scheme.probes(axis), axis, 0))
                  .uses_time() ||
                changes;
  }

  GivenField::GivenField(const Coefficient  &potential,
                         CoefficientContext &context,
                         const DriftScheme  &scheme)
    : potential(std::in_place, potential, context)
    , context(context)
    , mesh(context.mesh)
    , scheme(scheme)
    , reaches(mesh.dimension)
    , field(mesh.make_face_vector())
    , changes(this->potential->uses_time())
  {
    for (unsigned int axis = 0; axis < mesh.dimension; ++axis)
      {
        const std::vector<DriftScheme::Probe> probes = scheme.probes(axis);
        for (const double side : {-1, 1})
          terms.emplace_back(potential, context, places_of(probes, axis, side));
        for (const DriftScheme::Probe &probe : probes)
          reaches[axis].push_back(probe.reach);
      }
  }

  void
  GivenField::add_difference_quotients(const unsigned int axis,
                                       const double       time)
  {
    AlignedArray &below = terms[2 * axis].values;
    AlignedArray &above = terms[2 * axis + 1].values;
    terms[2 * axis].evaluate_into({}, time, below.data());
    terms[2 * axis + 1].evaluate_into({}, time, above.data());
    for (std::size_t k = 0; k < above.size(); ++k)
      {
        const double quotient = (above[k] - below[k]) / (2 * reaches[axis][k]);
        above[k]              = std::isfinite(quotient) ? quotient : 0;
      }
    scheme.add_component(axis, above.data(), *field);
  }

  const FaceVector &
  GivenField::at(const double time)
  {
    if (time_of_field && revision_of_field == context.revision &&
        (!changes || time == *time_of_field))
      return *field;

    time_of_field.reset();
    field->scale_and_add(0, 0, *field, mesh.all_cells);
    if (potential)
      potential->evaluate({}, time);
    for (unsigned int axis = 0; axis < mesh.dimension; ++axis)
      if (potential)
        add_difference_quotients(axis, time);
      else
        scheme.add_component(axis, terms[axis].evaluate({}, time), *field);
    time_of_field     = time;
    revision_of_field = context.revision;
    return *field;
  }
} // namespace coalesce
