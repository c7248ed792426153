#include "system/finite_volume_system.h"

namespace coalesce
{
  PopulationTerms::PopulationTerms(const Settings           &settings,
                                   const Discretization     &mesh,
                                   std::vector<std::string> &warnings)
    : mesh(mesh)
    , time_settings(settings.time)
    , species(all_species(settings))
    , context{mesh, unknowns_of(settings), species.size()}
    , drift_scheme(mesh.make_drift())
    , reactions(species, context)
    , signals(settings, context)
    , gradients(settings.signals.size())
  {
    for (std::size_t k = 0; k < species.size(); ++k)
      drifts.emplace_back(
        species[k], k, settings, context, *drift_scheme, warnings);
    for (std::size_t k = 0; k < gradients.size(); ++k)
      if (std::any_of(species.begin(), species.end(), [&](const Species &one) {
            return one.responses.count(settings.signals[k].name) > 0;
          }))
        gradients[k] = mesh.make_face_vector();
  }



  void
  PopulationTerms::update_velocities(const Unknowns &unknowns,
                                     const double    time,
                                     const bool      limits_step)
  {
    for (std::size_t k = 0; k < gradients.size(); ++k)
      if (gradients[k])
        signals.gradient(k, unknowns, time, *gradients[k]);
    for (Drift &drift : drifts)
      drift.update(unknowns, gradients, time, limits_step);
  }

  void
  PopulationTerms::copy_signals(const Unknowns &source,
                                Unknowns       &destination) const
  {
    for (std::size_t k = species.size(); k < source.size(); ++k)
      destination[k].copy_locally_owned_data_from(source[k]);
  }
} // namespace coalesce
