#pragma once

#include "base/communicator.h"

#include <filesystem>
#include <string_view>

// Writing that never leaves half a file, and never fails in silence: a failure
// is a RunError that names the file.
namespace coalesce
{
  using Path = std::filesystem::path;

  /// How the message of a failed write starts. An error keeps no more than its
  /// message on its way to other ranks.
  constexpr const char *write_failure = "cannot write ";

  /// Temporary files start with this.
  constexpr std::string_view temporary_prefix = ".coalesce-tmp-";

  /// A file that appears under its name only when it is whole.
  class AtomicFile
  {
  public:
    explicit AtomicFile(Path path);
    ~AtomicFile();
    AtomicFile(const AtomicFile &) = delete;
    AtomicFile &
    operator=(const AtomicFile &) = delete;

    /// Does not throw, so that the root can go on receiving from other ranks.
    /// A failure is reported by the next of the other members.
    void
    append(std::string_view bytes);

    /// Wait until the bytes are on the disk.
    void
    synchronize();

    void
    commit();

  private:
    Path path;
    Path temporary;
    int  descriptor;
    int  error = 0;
  };

  /// Wait until a file's bytes, or a folder's names, are on the disk.
  void
  synchronize(const Path &path);

  void
  write_file(const Path &path, std::string_view bytes);

  /// Write the ranks' @p bytes one after another. Collective.
  void
  write_file(const Communicator &communicator,
             const Path         &path,
             std::string_view    bytes);

  /// Add all of @p bytes or none.
  void
  append_to_file(const Path &path, std::string_view bytes);
} // namespace coalesce
