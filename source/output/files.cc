#include "output/files.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <optional>
#include <utility>

namespace coalesce
{
  namespace
  {
    /// Returns errno, or zero.
    int
    write_all(const int descriptor, std::string_view bytes)
    {
      while (!bytes.empty())
        if (const ssize_t written =
              write(descriptor, bytes.data(), bytes.size());
            written >= 0)
          bytes.remove_prefix(written);
        else if (errno != EINTR)
          return errno;
      return 0;
    }

    /// Returns errno, or zero. Some file systems cannot do it, and say so.
    int
    flush_to_disk(const int descriptor)
    {
#ifdef F_FULLFSYNC
      // On macOS, fsync() stops at the drive's cache.
      if (fcntl(descriptor, F_FULLFSYNC) == 0)
        return 0;
#endif
      return fsync(descriptor) != 0 && errno != EINVAL && errno != ENOTSUP ?
               errno :
               0;
    }

    void
    throw_if_failed(const int error, const Path &path)
    {
      if (error != 0)
        throw RunError(
          write_failure + in_quotes(path.string()) + " (" +
          std::strerror(error) +
          "); make room or mend the folder, then continue with --resume");
    }
  } // namespace

  AtomicFile::AtomicFile(Path final_path)
    : path(std::move(final_path))
    , temporary(path.parent_path() /
                (std::string(temporary_prefix) + path.filename().string()))
    , descriptor(
        open(temporary.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666))
    , error(descriptor < 0 ? errno : 0)
  {}

  AtomicFile::~AtomicFile()
  {
    if (descriptor >= 0)
      close(descriptor);
    if (!temporary.empty())
      unlink(temporary.c_str());
  }

  void
  AtomicFile::append(const std::string_view bytes)
  {
    if (error == 0)
      error = write_all(descriptor, bytes);
  }

  void
  AtomicFile::synchronize()
  {
    throw_if_failed(error, path);
    throw_if_failed(flush_to_disk(descriptor), path);
  }

  void
  AtomicFile::commit()
  {
    throw_if_failed(error, path);
    throw_if_failed(close(std::exchange(descriptor, -1)) != 0 ||
                        rename(temporary.c_str(), path.c_str()) != 0 ?
                      errno :
                      0,
                    path);
    temporary.clear();
  }

  void
  synchronize(const Path &path)
  {
    // What a user has removed meanwhile, or may not read, is left to the
    // system.
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
      return throw_if_failed(errno == ENOENT || errno == EACCES ? 0 : errno,
                             path);
    const int error = flush_to_disk(descriptor);
    close(descriptor);
    throw_if_failed(error, path);
  }



  void
  write_file(const Path &path, const std::string_view bytes)
  {
    AtomicFile file(path);
    file.append(bytes);
    file.commit();
  }

  void
  write_file(const Communicator    &communicator,
             const Path            &path,
             const std::string_view bytes)
  {
    std::optional<AtomicFile> file;
    if (communicator.is_root())
      file.emplace(path);
    communicator.stream_to_root(bytes, [&](const std::string_view part) {
      file->append(part);
    });
    communicator.on_root([&] { file->commit(); });
  }

  void
  append_to_file(const Path &path, const std::string_view bytes)
  {
    const int descriptor = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    throw_if_failed(descriptor < 0 ? errno : 0, path);
    const off_t size  = lseek(descriptor, 0, SEEK_END);
    int         error = write_all(descriptor, bytes);
    if (error != 0 && ftruncate(descriptor, size) != 0)
      error = errno;
    if (close(descriptor) != 0 && error == 0)
      error = errno;
    throw_if_failed(error, path);
  }
} // namespace coalesce
