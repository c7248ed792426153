#include "system/drift_field.h"

#include "base/prefixed_archive.h"
#include "terms/variables.h"

namespace coalesce
{
  DriftField::DriftField(const Equation::Drift    &drift,
                         CoefficientContext       &context,
                         const DriftScheme        &scheme,
                         Gradients                &gradients,
                         std::vector<std::string> &warnings)
    : mesh(context.mesh)
  {
    for (const Equation::Convolution &convolution : drift.convolutions)
      {
        const std::string &path = convolution.parameter;
        interactions.push_back(
          {context.index_of(convolution.source),
           with_path("Potential", path, [&] {
             return make_checked_interaction(mesh, *convolution.kernel);
           })});
        for (const std::string &warning : interactions.back().scheme->warnings)
          warnings.push_back((path == "Potential" ? "" : path + ": ") +
                             warning);
      }

    if (!is_steady_formula(drift.potential))
      potential.emplace(drift.potential, context, scheme);
    else if (drift.potential.value != 0.)
      with_path("External potential/Function expression",
                drift.potential.parameter,
                [&] {
                  steady_potential.emplace(mesh, drift.potential.formula);
                });
    if (!drift.components.empty())
      components.emplace(drift.components, context, scheme);
    if (!drift.signal.empty())
      {
        std::unique_ptr<FaceVector> &gradient =
          gradients[context.index_of(drift.signal)];
        if (!gradient)
          gradient = mesh.make_face_vector();
        signal_gradient = gradient.get();
      }
    if (!interactions.empty())
      sum = mesh.make_face_vector();
    if (interactions.size() > 1)
      part = mesh.make_face_vector();
  }

  const FaceVector &
  DriftField::compute(const Unknowns &unknowns,
                      const double    time,
                      const Support  &cells)
  {
    other_parts.clear();
    if (steady_potential)
      other_parts.push_back(steady_potential->field.get());
    for (std::optional<GivenField> *const given : {&potential, &components})
      if (*given)
        other_parts.push_back(&(*given)->at(time));
    if (signal_gradient != nullptr)
      other_parts.push_back(signal_gradient);
    if (interactions.empty() && other_parts.size() == 1)
      return *(last = other_parts[0]);

    if (!sum)
      sum = mesh.make_face_vector();
    bool is_first = true;
    for (const auto &[source, scheme, unit_bound] : interactions)
      {
        scheme->compute(unknowns[source].begin(),
                        cells,
                        is_first ? *sum : *part);
        if (!std::exchange(is_first, false))
          sum->scale_and_add(1, 1, *part, cells);
      }
    for (const FaceVector *const other : other_parts)
      sum->scale_and_add(
        std::exchange(is_first, false) ? 0 : 1, 1, *other, cells);
    return *(last = sum.get());
  }

  double
  DriftField::bound(const double mass) const
  {
    double strongest = steady_potential ? steady_potential->bound : 0;
    for (const Interaction &interaction : interactions)
      strongest += mass * interaction.unit_bound;
    return strongest;
  }

  double
  DriftField::typical(const double mass) const
  {
    double field = 0;
    for (const Interaction &interaction : interactions)
      field += mass * interaction.scheme->typical_field;
    return field;
  }

  DriftField::Margins
  DriftField::margins(const Unknowns             &unknowns,
                      const Support              &cells,
                      const double                strongest,
                      const std::optional<double> mass) const
  {
    double highest = bound(0);
    for (std::size_t k = steady_potential ? 1 : 0; k < other_parts.size(); ++k)
      highest += largest_magnitude(other_parts[k]->range(cells));

    double nearby = 0;
    double usual  = 0;
    for (const auto &[source, scheme, unit_bound] : interactions)
      {
        const double *const density  = unknowns[source].begin();
        const double        own_mass = mass ? *mass : mesh.norm(density);
        highest += own_mass * unit_bound;
        usual += own_mass * scheme->typical_field;
        nearby += 2 * scheme->nearby_field *
                  MPI::max(mesh.largest_cell_mass(density, cells),
                           mesh.communicator.get());
      }
    return {std::clamp(highest - strongest, 0., nearby),
            std::min(std::max(nearby, usual), highest)};
  }

  double
  DriftField::energy(const std::size_t own,
                     const Unknowns   &unknowns,
                     const double      time)
  {
    const double *const density = unknowns[own].begin();
    double              energy =
      potential ?
                     -mesh.integral(density, potential->potential->evaluate({}, time)) :
                   steady_potential ?
                     -mesh.integral(density, steady_potential->values.data()) :
                     0;

    for (const Interaction &interaction : interactions)
      {
        const auto quadratic = [&](const double *const values) {
          interaction.scheme->compute(values, mesh.all_cells, *sum);
          return interaction.scheme->energy(values, *sum);
        };
        if (interaction.source == own)
          {
            energy += quadratic(density);
            continue;
          }

        // The mixed term of the quadratic form, which sees the even part of W.
        const double *const other = unknowns[interaction.source].begin();
        std::vector<double> both(mesh.n_local_cells);
        kernels::combine(1, density, 1, other, both.size(), both.data());
        energy += quadratic(both.data()) / 2;
        energy -= quadratic(density) / 2;
        energy -= quadratic(other) / 2;
      }
    return energy;
  }

  void
  DriftField::list_methods(std::set<std::string> &methods) const
  {
    for (const Interaction &interaction : interactions)
      methods.insert(interaction.scheme->method());
  }

  void
  DriftField::serialize(Archive &archive, const bool names_sources)
  {
    std::map<std::size_t, std::string> repeats;
    for (const auto &[source, scheme, unit_bound] : interactions)
      {
        PrefixedArchive own_records(archive,
                                    names_sources ?
                                      "field " + std::to_string(source) +
                                        repeats[source] + ": " :
                                      "");
        scheme->serialize(own_records);
        repeats[source] += "'";
      }
  }
} // namespace coalesce
