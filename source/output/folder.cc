#include "output/folder.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

namespace coalesce
{
  namespace
  {
    namespace fs = std::filesystem;

    const char *const parameter = "Output/Directory";
    const char *const marker    = ".coalesce";

    // Of one length, so that changing the state needs no room on the disk.
    const char *const running  = "running \n";
    const char *const finished = "finished\n";

    bool
    is_number(const std::string &text)
    {
      return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
    }

    /// The index in a name such as `solution-00012.csv` or
    /// `solution-00012.3.vtu`.
    std::optional<std::size_t>
    frame_index(const std::string &name)
    {
      const std::vector<std::string> parts = split(name, "-.");
      if (parts.size() < 3 || parts.size() > 4 || parts[1].size() != 5 ||
          !is_number(parts[1]) ||
          !starts_with(name, parts[0] + "-" + parts[1] + "."))
        return {};
      const bool is_table = parts.size() == 3 && parts[2] == "csv" &&
                            (parts[0] == "solution" || parts[0] == "particles");
      const bool is_picture =
        (parts[0] == "solution" || parts[0] == "distribution") &&
        (parts.size() == 3 ? parts[2] == "vtu" || parts[2] == "pvtu" :
                             is_number(parts[2]) && parts[3] == "vtu");
      return is_table || is_picture ?
               std::optional<std::size_t>(std::stoul(parts[1])) :
               std::nullopt;
    }

    bool
    is_ours(const std::string &name)
    {
      constexpr std::array<std::string_view, 10> names = {
        {"solution.pvd",
         "distribution.pvd",
         "spacetime.vtu",
         "statistics.csv",
         "aggregates.csv",
         "study.csv",
         "parameters.prm",
         "parameters-density.csv",
         "checkpoint.bin",
         "checkpoint-previous.bin"}};
      return frame_index(name) || starts_with(name, temporary_prefix) ||
             name == study_record_name ||
             (starts_with(name, "parameters-density-") &&
              Path(name).extension() == ".csv") ||
             std::find(names.begin(), names.end(), name) != names.end();
    }

    std::vector<std::string>
    names_in(const Path &folder)
    {
      std::vector<std::string> names;
      for (const fs::directory_entry &entry : fs::directory_iterator(folder))
        names.push_back(entry.path().filename().string());
      // Checkpoints and collections go before the frames that they refer to.
      std::sort(names.begin(),
                names.end(),
                [](const std::string &a, const std::string &b) {
                  return std::pair(frame_index(a).has_value(), a) <
                         std::pair(frame_index(b).has_value(), b);
                });
      return names;
    }

    void
    remove_file(const Path &file)
    {
      if (unlink(file.c_str()) != 0 && errno != ENOENT)
        throw RunError("cannot remove " + in_quotes(file.string()) + " (" +
                       std::strerror(errno) +
                       "); remove it, or choose another folder");
    }

    InputError
    unwritable(const Path &path, const std::string &cause)
    {
      return {parameter,
              "cannot write to the folder " + in_quotes(path.string()) + " (" +
                cause + "); choose another, here or with --output"};
    }
  } // namespace

  std::string
  frame_name(const std::string &series, const std::size_t index)
  {
    const std::string digits = std::to_string(index);
    return series + "-" +
           std::string(5 - std::min<std::size_t>(digits.size(), 5), '0') +
           digits;
  }

  std::vector<Path>
  frames_before(const Path &folder, const std::size_t end)
  {
    std::vector<Path> frames;
    for (const std::string &name : names_in(folder))
      if (const auto index = frame_index(name); index && *index < end)
        frames.push_back(folder / name);
    return frames;
  }



  void
  OutputFolder::check_writable(const Path &path)
  {
    std::error_code error;
    Path            existing = fs::absolute(path, error);
    while (!fs::exists(existing, error) && existing.has_relative_path())
      existing = existing.parent_path();
    if (!fs::is_directory(existing, error))
      throw unwritable(path, in_quotes(existing.string()) + " is a file");
    if (access(existing.c_str(), W_OK | X_OK) != 0)
      throw unwritable(path, std::strerror(errno));
  }

  OutputFolder::OutputFolder(Path folder)
    : path(std::move(folder))
  {
    check_writable(path);
    std::error_code   error;
    std::vector<Path> new_folders;
    for (Path level = fs::absolute(path, error);
         !fs::exists(level, error) && level.has_relative_path();
         level = level.parent_path())
      new_folders.push_back(level);
    fs::create_directories(path, error);
    for (std::size_t k = 0; k < new_folders.size() && !error; ++k)
      synchronize(new_folders[k].parent_path());
    if (!error)
      descriptor =
        open((path / marker).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    const int cause = error ? error.value() : errno;
    if (descriptor < 0 && (cause == ENOSPC || cause == EDQUOT))
      throw RunError(unwritable(path, std::strerror(cause)).reason());
    if (descriptor < 0)
      throw unwritable(path, std::strerror(cause));

    // The system releases the lock however the process ends. A file system
    // without locks reports another error, and goes unprotected.
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      {
        close(descriptor);
        throw InputError(parameter,
                         "another run is using the folder " +
                           in_quotes(path.string()) +
                           "; wait for it, or choose another with --output");
      }
    std::array<char, 16> text;
    state.assign(
      text.data(),
      std::max<ssize_t>(pread(descriptor, text.data(), text.size(), 0), 0));
  }

  OutputFolder::~OutputFolder()
  {
    if (state.empty())
      unlink((path / marker).c_str());
    close(descriptor);
  }

  void
  OutputFolder::protect_unfinished() const
  {
    if (!state.empty() && state != finished)
      throw InputError(parameter,
                       "the folder " + in_quotes(path.string()) +
                         " holds an unfinished run; continue it with --resume, "
                         "or replace it with --overwrite");
  }

  void
  OutputFolder::protect_foreign() const
  {
    if (state.empty())
      for (const std::string &name : names_in(path))
        if (is_ours(name))
          throw InputError(parameter,
                           "the run would replace " +
                             in_quotes((path / name).string()) +
                             ", which no run is known to have written; choose "
                             "another folder, or pass --overwrite");
  }

  bool
  OutputFolder::holds_run() const
  {
    std::error_code error;
    return fs::exists(path / "statistics.csv", error) ||
           fs::exists(path / "checkpoint.bin", error);
  }

  std::vector<std::string>
  OutputFolder::study_runs() const
  {
    std::error_code          error;
    std::vector<std::string> runs;
    for (const std::string &name : names_in(path))
      if (const auto parts = split(name, "-");
          parts.size() > 2 && parts[0] == "run" && is_number(parts[1]) &&
          !fs::is_symlink(path / name, error) &&
          fs::exists(path / name / marker, error))
        runs.push_back(name);
    return runs;
  }

  void
  OutputFolder::clear() const
  {
    for (const std::string &name : names_in(path))
      if (is_ours(name))
        remove_file(path / name);
    for (const std::string &name : study_runs())
      remove_run(name);

    // An old checkpoint must not come back beside new frames.
    synchronize(path);
  }

  void
  OutputFolder::remove_run(const std::string &name) const
  {
    OutputFolder(path / name).clear();
    remove_file(path / name / marker);
    rmdir((path / name).c_str());
  }

  void
  OutputFolder::clear_frames_from(const std::size_t first) const
  {
    for (const std::string &name : names_in(path))
      if (const auto index = frame_index(name);
          (index && *index >= first) || starts_with(name, temporary_prefix))
        remove_file(path / name);
  }

  void
  OutputFolder::mark_running()
  {
    mark(running);
  }

  void
  OutputFolder::mark_finished()
  {
    mark(finished);
  }

  void
  OutputFolder::mark(const std::string &new_state)
  {
    if (pwrite(descriptor, new_state.data(), new_state.size(), 0) !=
        static_cast<ssize_t>(new_state.size()))
      throw RunError(unwritable(path, std::strerror(errno)).reason());
    state = new_state;
    synchronize(path / marker);
  }
} // namespace coalesce
