#include "system/drift_field.h"

#include "base/prefixed_archive.h"
#include "base/reductions.h"

namespace coalesce
{
  SpeciesField::SpeciesField(const Species            &species,
                             CoefficientContext       &context,
                             const DriftScheme        &scheme,
                             std::vector<std::string> &warnings)
    : mesh(context.mesh)
    , field(mesh.make_face_vector())
    , part(mesh.make_face_vector())
  {
    for (std::size_t source = 0; source < context.n_species; ++source)
      if (const auto entry =
            species.interactions.find(context.unknowns[source]);
          entry != species.interactions.end())
        {
          const std::string path = species.interaction_path(entry->first);
          interactions.push_back({source, with_path("Potential", path, [&] {
                                    return mesh.make_interaction(
                                      *entry->second);
                                  })});
          for (const std::string &warning :
               interactions.back().scheme->warnings)
            warnings.push_back(path + ": " + warning);
        }

    const Expression &potential = species.external_potential;
    if (potential.compiled(term_variables()).uses("t"))
      changing_potential.emplace(potential,
                                 species.path +
                                   "External potential/Function expression",
                                 context,
                                 scheme);
    else if (is_present(potential))
      with_path("External potential", species.path + "External potential", [&] {
        steady_potential.emplace(mesh, potential);
      });
  }

  const FaceVector *
  SpeciesField::external_field(const double time)
  {
    return changing_potential ? &changing_potential->at(time) :
           steady_potential   ? steady_potential->field.get() :
                                nullptr;
  }

  const FaceVector &
  SpeciesField::compute(const Unknowns &unknowns, const double time)
  {
    const FaceVector *const external = external_field(time);
    if (interactions.empty())
      return external != nullptr ? *external : *field;

    for (const auto &[source, scheme] : interactions)
      {
        const bool is_first = source == interactions[0].source;
        scheme->compute(unknowns[source].begin(),
                        mesh.all_cells,
                        is_first ? *field : *part);
        if (!is_first)
          field->scale_and_add(1, 1, *part, mesh.all_cells);
      }
    if (external != nullptr)
      field->scale_and_add(1, 1, *external, mesh.all_cells);
    return *field;
  }

  SpeciesField::Margins
  SpeciesField::margins(const Unknowns &unknowns, const double time)
  {
    if (interactions.empty())
      return {};

    const FaceVector *const external = external_field(time);
    double                  bound    = external != nullptr ?
                                         largest_magnitude(external->range(mesh.all_cells)) :
                                         0;
    double                  nearby   = 0;
    double                  typical  = 0;

    for (const auto &[source, scheme] : interactions)
      {
        const double *const density = unknowns[source].begin();
        const double        mass    = mesh.norm(density);
        bound += mass * scheme->bound();
        typical += mass * scheme->typical_field;
        nearby += 2 * scheme->nearby_field *
                  MPI::max(mesh.largest_cell_mass(density, mesh.all_cells),
                           mesh.communicator.get());
      }
    const double strongest = largest_magnitude(field->range(mesh.all_cells));
    return {std::clamp(bound - strongest, 0., nearby),
            std::min(std::max(nearby, typical), bound),
            strongest};
  }

  double
  SpeciesField::energy(const std::size_t own,
                       const Unknowns   &unknowns,
                       const double      time)
  {
    const double *const density = unknowns[own].begin();
    double              sum =
      changing_potential ?
                     -mesh.integral(density,
                       changing_potential->potential->evaluate({}, time)) :
                   steady_potential ?
                     -mesh.integral(density, steady_potential->values.data()) :
                     0;

    for (const Interaction &interaction : interactions)
      {
        const auto quadratic = [&](const double *const values) {
          interaction.scheme->compute(values, mesh.all_cells, *part);
          return interaction.scheme->energy(values, *part);
        };
        if (interaction.source == own)
          {
            sum += quadratic(density);
            continue;
          }

        // The mixed term of the quadratic form, which sees the even part of W.
        const double *const other = unknowns[interaction.source].begin();
        std::vector<double> both(mesh.n_local_cells);
        kernels::combine(1, density, 1, other, both.size(), both.data());
        sum += quadratic(both.data()) / 2;
        sum -= quadratic(density) / 2;
        sum -= quadratic(other) / 2;
      }
    return sum;
  }

  std::vector<std::string>
  SpeciesField::methods() const
  {
    std::vector<std::string> words(interactions.size());
    std::transform(interactions.begin(),
                   interactions.end(),
                   words.begin(),
                   [](const Interaction &interaction) {
                     return interaction.scheme->method();
                   });
    return words;
  }

  void
  SpeciesField::serialize(Archive &archive)
  {
    for (const auto &[source, scheme] : interactions)
      {
        PrefixedArchive own_records(archive,
                                    "field " + std::to_string(source) + ": ");
        scheme->serialize(own_records);
      }
  }
} // namespace coalesce
