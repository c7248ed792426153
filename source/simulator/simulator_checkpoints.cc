// The members of Simulator that find its checkpoint, and set up from it.
#include "input/settings_parameters.h"
#include "simulator/models.h"
#include "simulator/simulator.h"

#include <boost/crc.hpp>

namespace coalesce
{
  Settings
  Simulator::settings_with_tables(
    const std::function<std::string(std::size_t)> &name) const
  {
    Settings renamed = settings;
    for (std::size_t k = 0; k < initial_tables.size(); ++k)
      if (std::string &file =
            (renamed.species.empty() ? renamed.initial_density :
                                       renamed.species[k].initial_density)
              .file;
          !file.empty())
        file = name(k);
    return renamed;
  }

  Checkpoints
  Simulator::make_checkpoints() const
  {
    // A table counts by its content, so it may move.
    const Settings recorded = settings_with_tables([&](const std::size_t k) {
      boost::crc_32_type checksum;
      checksum.process_bytes(initial_tables[k].data(),
                             initial_tables[k].size());
      return "a table with checksum " + std::to_string(checksum.checksum());
    });
    return Checkpoints(*mesh,
                       settings.output.directory,
                       Checkpoints::Parameters{list_used_values(recorded),
                                               list_default_values()});
  }

  bool
  Simulator::read_stored_methods()
  {
    Sections::Adaptivity &adaptivity = settings.mesh.adaptivity;
    if (!is_splitting_open && adaptivity.levels == 0)
      return false;
    const std::optional<Checkpoints::Notes> notes =
      Checkpoints::notes_in(settings.output.directory, communicator);
    if (!notes)
      return false;

    const std::pair before(adaptivity.is_nested, settings.kinetic.splitting);
    if (adaptivity.levels > 0)
      adaptivity.is_nested = notes->has_nested_cells;
    if (const auto name = std::find(
          splitting_names.begin(), splitting_names.end(), notes->splitting);
        is_splitting_open && name != splitting_names.end())
      settings.kinetic.splitting =
        static_cast<Splitting>(name - splitting_names.begin());
    return before !=
           std::pair(adaptivity.is_nested, settings.kinetic.splitting);
  }

  void
  Simulator::follow_stored_methods()
  {
    if (!read_stored_methods())
      return;

    // All of these refer to the mesh.
    postprocessors.reset();
    snapshot.reset();
    stepper.reset();
    setup(/*will_resume=*/true);
  }

  bool
  Simulator::setup_from_checkpoint()
  {
    // Particles take their scales from the initial data. Coarse runs, and a
    // user's postprocessors, start from time zero.
    if (settings.model == Model::particles || settings.output.error_estimate ||
        !settings.postprocess.postprocessors.empty())
      return false;

    // The Run locks the folder, looks again, and reports what is wrong.
    const Checkpoints   checkpoints = make_checkpoints();
    std::string         file;
    std::vector<double> levels;
    Checkpoints::Notes  notes;
    bool                has_mass = false;
    const auto          look     = [&] {
      std::vector<std::string> repeated_warnings;
      file = checkpoints.find([](Archive              &/*archive*/) { return Path(); },
                              repeated_warnings);
      if (!file.empty())
        checkpoints.read(file, [&](Archive &archive) {
          levels   = read_mesh(archive);
          notes    = Checkpoints::notes_in(archive);
          has_mass = archive.holds("initial mass");
          if (has_mass)
            archive.number("initial mass", initial_mass);
        });
    };
    // A term that has been corrected is checked at time zero, like a new one.
    if (exception_of(look) || !has_mass || !notes.faulty_section.empty())
      return false;

    if (mesh->adaptive() != nullptr)
      mesh->adaptive()->restore(levels);
    require_memory(settings, *mesh, false);
    Methods methods           = methods_of(settings);
    methods.allows_fused_path = !notes.is_population;
    std::unique_ptr<SystemStepper> on_mesh =
      make_system_stepper(system, *mesh, methods);
    on_mesh->system.set_mass(initial_mass);
    stepper = std::move(on_mesh);
    if (!notes.is_population)
      balance_stepper();

    checkpoints.read(file,
                     [this](Archive &archive) { serialize_state(archive); });
    resumed_levels = std::move(levels);
    return true;
  }
} // namespace coalesce
