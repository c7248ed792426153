#include "output/checkpoints.h"

#include "base/text.h"


#include <boost/algorithm/string/erase.hpp>

#include <fstream>
#include <sstream>

namespace coalesce
{
  namespace
  {
    namespace fs = std::filesystem;

    constexpr const char *newest_name   = "checkpoint.bin";
    constexpr const char *previous_name = "checkpoint-previous.bin";

    std::vector<std::pair<std::string, std::string>>
    parse_values(const std::string &text)
    {
      std::vector<std::pair<std::string, std::string>> values;
      std::istringstream                               lines(text);
      for (std::string line; std::getline(lines, line);)
        if (const std::size_t equals = line.find(" = ");
            equals != std::string::npos)
          values.emplace_back(line.substr(0, equals), line.substr(equals + 3));
      return values;
    }

    Checkpoints::Notes
    parse_notes(const std::string &lines)
    {
      Checkpoints::Notes notes;
      for (const auto &[path, value] : parse_values(lines))
        if (path == "Population")
          notes.is_population = true;
        else if (path == "Faulty section")
          notes.faulty_section = value;
        else if (path == "Nested cells")
          notes.has_nested_cells = true;
        else if (path == "Kinetic/Splitting")
          notes.splitting = value;
      return notes;
    }

    bool
    may_change(const std::string &path)
    {
      return path == "Plugins" || path == "Mesh/File/Name" ||
             path == "Mesh/Adaptivity/Tolerance" ||
             path == "Particles/Tolerance" || starts_with(path, "Time/") ||
             starts_with(path, "Checkpoint/") ||
             (starts_with(path, "Output/") && path != "Output/Formats");
    }

  } // namespace

  Checkpoints::Checkpoints(const Discretization &mesh,
                           const Path           &folder,
                           Parameters            parameters)
    : mesh(mesh)
    , communicator(mesh.communicator)
    , newest(folder / newest_name)
    , previous(folder / previous_name)
    , parameters(std::move(parameters))
  {}

  Checkpoints::Notes
  Checkpoints::notes_in(Archive &archive)
  {
    std::string lines;
    archive.text("parameters", lines);
    return parse_notes(lines);
  }

  std::optional<Checkpoints::Notes>
  Checkpoints::notes_in(const Path &folder, const Communicator &communicator)
  {
    // find() reports what is wrong with a file.
    std::string lines;
    for (const char *const name : {newest_name, previous_name})
      if (communicator.is_root() && lines.empty())
        exception_of([&] {
          std::ifstream stream(folder / name, std::ios::binary);
          CheckpointReader(stream, {}, true).text("parameters", lines);
        });
    communicator.broadcast(lines);
    return lines.empty() ? std::nullopt : std::optional(parse_notes(lines));
  }

  void
  Checkpoints::save(const Notes &notes, const Serialize &serialize) const
  {
    CheckpointWriter writer(communicator, cells(), newest);
    std::string      used_values = parameters.used_values;
    if (notes.is_population)
      used_values += "Population = yes\n";
    if (notes.has_nested_cells)
      used_values += "Nested cells = yes\n";
    if (!notes.faulty_section.empty())
      used_values += "Faulty section = " + notes.faulty_section + "\n";
    writer.text("parameters", used_values);
    serialize(writer);
    communicator.on_root([&] {
      AtomicFile     &file = writer.finish();
      std::error_code there_is_none;
      fs::rename(newest, previous, there_is_none);
      file.commit();
      synchronize(newest.parent_path());
    });
  }

  std::string
  Checkpoints::choose(const FindDamage         &find_damage,
                      std::vector<std::string> &warnings) const
  {
    std::string damage;
    std::string remedy;
    for (const Path &path : {newest, previous})
      try
        {
          if (!fs::exists(path))
            continue;
          std::ifstream    stream(path, std::ios::binary);
          CheckpointReader reader(stream, {}, true);
          std::string      saved_values;
          reader.text("parameters", saved_values);
          compare_parameters(saved_values, notes_in(reader).faulty_section);
          if (const Path frame = find_damage(reader); !frame.empty())
            {
              if (remedy.empty())
                damage += (damage.empty() ? "" : ", and ") +
                          in_quotes(frame.string()) + " is empty or cut short";
              remedy = "delete it to resume without that snapshot, or ";
              continue;
            }
          if (path == previous)
            warnings.push_back((damage.empty() ?
                                  in_quotes(newest.string()) + " is missing" :
                                  damage) +
                               "; resuming from the previous checkpoint");
          return path.string();
        }
      catch (const DamagedCheckpoint &error)
        {
          damage += (damage.empty() ? "" : ", and ") +
                    in_quotes(path.string()) + " is damaged (" + error.what() +
                    ")";
        }
    if (!damage.empty())
      throw InputError("Output/Directory",
                       damage + "; " + remedy + "start again with --overwrite");
    return "";
  }

  /// A parameter that the checkpoint does not mention is younger than it, and
  /// so had its default.
  void
  Checkpoints::compare_parameters(const std::string &saved_values,
                                  const std::string &faulty_section) const
  {
    std::map<std::string, std::string> saved;
    for (const auto &[path, value] :
         parse_values(parameters.default_values + saved_values))
      saved[path] = value;

    for (const auto &[path, value] : parse_values(parameters.used_values))
      if (const auto old = saved.find(path);
          old != saved.end() && !may_change(path) &&
          (faulty_section.empty() || !starts_with(path, faulty_section)) &&
          boost::erase_all_copy(old->second, " ") !=
            boost::erase_all_copy(value, " "))
        throw InputError(
          path,
          "the checkpoint was made with " + in_quotes(old->second) + ", not " +
            in_quotes(value) +
            "; restore that to resume, or start again with --overwrite");
  }

  std::string
  Checkpoints::find(const FindDamage         &find_damage,
                    std::vector<std::string> &warnings) const
  {
    std::string file;
    communicator.on_root([&] { file = choose(find_damage, warnings); });
    communicator.broadcast(file);
    return file;
  }

  void
  Checkpoints::read(const std::string &file, const Serialize &serialize) const
  {
    communicator.together([&] {
      std::ifstream stream(file, std::ios::binary);
      if (!stream)
        throw InputError("Output/Directory",
                         "rank " + std::to_string(communicator.rank()) +
                           " cannot read " + in_quotes(file) +
                           "; choose a folder that all ranks share");
      CheckpointReader reader(stream, cells(), false);
      serialize(reader);
    });
  }

  void
  Checkpoints::continue_from(const std::string &file) const
  {
    communicator.on_root([&] {
      if (file == previous.string())
        fs::remove(newest);
    });
  }
} // namespace coalesce
