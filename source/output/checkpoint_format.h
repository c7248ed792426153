#pragma once

#include "output/files.h"
#include <coalesce/base/archive.h>

#include <boost/crc.hpp>

#include <cstdint>
#include <istream>
#include <map>
#include <optional>

// The bytes of a checkpoint; doc/checkpoints.md describes them.
namespace coalesce
{
  constexpr std::uint32_t checkpoint_version = 2;

  /// The cells of a rank among all.
  struct CellRange
  {
    std::size_t first;
    std::size_t count;
    std::size_t total;
  };

  /// A file that is not a whole checkpoint.
  class DamagedCheckpoint : public RunError
  {
  public:
    using RunError::RunError;
  };

  class CheckpointWriter : public Archive
  {
  public:
    CheckpointWriter(const Communicator &communicator,
                     const CellRange    &cells,
                     const Path         &path);

    bool
    is_loading() const override
    {
      return false;
    }
    void
    text(const std::string &name, std::string &value) override;
    void
    numbers(const std::string &name, std::vector<double> &values) override;
    void
    cell_array(const std::string &name,
               double            *values,
               std::size_t        count) override;

    /// On the root: add the checksum, and return the file once it is on
    /// the disk.
    AtomicFile &
    finish();

  private:
    void
    put(std::string_view bytes);
    void
    put_header(const std::string &name, std::uint64_t size);

    Communicator              communicator;
    CellRange                 cells;
    std::optional<AtomicFile> file;
    boost::crc_32_type        checksum;
  };

  /// Every rank reads its own cells; loading does not communicate.
  class CheckpointReader : public Archive
  {
  public:
    /// Index the records of @p stream, which must outlive this object. Throws
    /// a DamagedCheckpoint, or an InputError for a later version of the format.
    CheckpointReader(std::istream    &stream,
                     const CellRange &cells,
                     bool             verify_checksum);

    bool
    is_loading() const override
    {
      return true;
    }

    bool
    holds(const std::string &name) const override
    {
      return index.count(name) > 0;
    }
    void
    text(const std::string &name, std::string &value) override;
    void
    numbers(const std::string &name, std::vector<double> &values) override;
    void
    cell_array(const std::string &name,
               double            *values,
               std::size_t        count) override;

  private:
    struct Record
    {
      std::uint64_t offset;
      std::uint64_t size;
    };

    std::string
    get(std::uint64_t offset, std::uint64_t size);
    const Record &
    find(const std::string &name) const;

    std::istream                 &stream;
    CellRange                     cells;
    std::uint32_t                 version = 0;
    std::map<std::string, Record> index;
  };
} // namespace coalesce
