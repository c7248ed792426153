#include "output/checkpoint_format.h"

#include "base/text.h"

#include <boost/endian/conversion.hpp>

namespace coalesce
{
  namespace
  {
    constexpr std::string_view magic  = "COALESCE";
    constexpr auto             little = boost::endian::order::little;

    template <typename Number>
    std::string
    encode(const Number *const values, const std::size_t count)
    {
      std::string bytes(count * sizeof(Number), '\0');
      for (std::size_t i = 0; i < count; ++i)
        boost::endian::endian_store<Number, sizeof(Number), little>(
          reinterpret_cast<unsigned char *>(&bytes[i * sizeof(Number)]),
          values[i]);
      return bytes;
    }

    template <typename Number>
    std::string
    encode(const Number value)
    {
      return encode(&value, 1);
    }

    template <typename Number>
    Number
    decode(const std::string &bytes, const std::size_t index = 0)
    {
      return boost::endian::endian_load<Number, sizeof(Number), little>(
        reinterpret_cast<const unsigned char *>(
          &bytes[index * sizeof(Number)]));
    }

    /// Version 1 had no such column, and one mesh for the whole run.
    std::string
    with_column_of_cells(const std::string &table, const std::size_t n_cells)
    {
      std::string result;
      std::string entry = ",cells";
      for (const char c : table)
        {
          if (c == '\n')
            result += std::exchange(entry, "," + to_text(n_cells));
          result += c;
        }
      return result;
    }

    void
    require_size(const std::string &name,
                 const std::size_t  count,
                 const CellRange   &cells)
    {
      if (count != cells.count)
        throw RunError("the record '" + name + "' has " +
                       std::to_string(count) + " values for " +
                       std::to_string(cells.count) +
                       " cells; give one for each of this rank's cells");
    }
  } // namespace

  CheckpointWriter::CheckpointWriter(const Communicator &communicator,
                                     const CellRange    &cells,
                                     const Path         &path)
    : communicator(communicator)
    , cells(cells)
  {
    if (communicator.is_root())
      file.emplace(path);
    put(magic);
    put(encode(checkpoint_version));
  }

  void
  CheckpointWriter::put(const std::string_view bytes)
  {
    if (!file)
      return;
    checksum.process_bytes(bytes.data(), bytes.size());
    file->append(bytes);
  }

  void
  CheckpointWriter::put_header(const std::string  &name,
                               const std::uint64_t size)
  {
    put(encode(static_cast<std::uint32_t>(name.size())) + name + encode(size));
  }

  void
  CheckpointWriter::text(const std::string &name, std::string &value)
  {
    put_header(name, value.size());
    put(value);
  }

  void
  CheckpointWriter::numbers(const std::string   &name,
                            std::vector<double> &values)
  {
    put_header(name, values.size() * sizeof(double));
    put(encode(values.data(), values.size()));
  }

  void
  CheckpointWriter::cell_array(const std::string &name,
                               double *const      values,
                               const std::size_t  count)
  {
    require_size(name, count, cells);
    put_header(name, cells.total * sizeof(double));
    communicator.stream_to_root(encode(values, cells.count),
                                [&](const std::string_view bytes) {
                                  put(bytes);
                                });
  }

  AtomicFile &
  CheckpointWriter::finish()
  {
    put(encode<std::uint32_t>(checksum.checksum()));
    file->synchronize();
    return *file;
  }

  CheckpointReader::CheckpointReader(std::istream    &stream,
                                     const CellRange &cells,
                                     const bool       verify_checksum)
    : stream(stream)
    , cells(cells)
  {
    const std::streamoff size = stream.seekg(0, std::ios::end).tellg();
    if (size < 16 || get(0, magic.size()) != magic)
      throw DamagedCheckpoint("it does not start as a checkpoint does");
    const std::uint64_t end = size - 4;

    if (verify_checksum)
      {
        constexpr std::uint64_t chunk = 1 << 20;
        boost::crc_32_type      checksum;
        for (std::uint64_t offset = 0; offset < end; offset += chunk)
          {
            const std::string bytes =
              get(offset, std::min(chunk, end - offset));
            checksum.process_bytes(bytes.data(), bytes.size());
          }
        if (checksum.checksum() != decode<std::uint32_t>(get(end, 4)))
          throw DamagedCheckpoint("its checksum is wrong");
      }
    version = decode<std::uint32_t>(get(magic.size(), 4));
    if (version > checkpoint_version)
      throw InputError("Output/Directory",
                       "the checkpoint has format version " +
                         std::to_string(version) +
                         ", and this program reads up to " +
                         std::to_string(checkpoint_version) +
                         "; resume with a newer coalesce");

    std::uint64_t offset = magic.size() + 4;
    const auto    take   = [&](const std::uint64_t length) {
      if (length > end - offset)
        throw DamagedCheckpoint("a record runs past its end");
      return std::exchange(offset, offset + length);
    };
    while (offset < end)
      {
        const auto        name_length = decode<std::uint32_t>(get(take(4), 4));
        const std::string name        = get(take(name_length), name_length);
        const auto        length      = decode<std::uint64_t>(get(take(8), 8));
        index[name]                   = {take(length), length};
      }
  }

  std::string
  CheckpointReader::get(const std::uint64_t offset, const std::uint64_t size)
  {
    std::string bytes(size, '\0');
    if (!stream.seekg(offset).read(bytes.data(), size))
      throw DamagedCheckpoint("it cannot be read");
    return bytes;
  }

  const CheckpointReader::Record &
  CheckpointReader::find(const std::string &name) const
  {
    const auto record = index.find(name);
    if (record == index.end())
      throw DamagedCheckpoint("the checkpoint has no record '" + name + "'");
    return record->second;
  }

  void
  CheckpointReader::text(const std::string &name, std::string &value)
  {
    value = get(find(name).offset, find(name).size);
    if (version == 1 && name == "statistics.csv")
      value = with_column_of_cells(value, cells.total);
  }

  void
  CheckpointReader::numbers(const std::string   &name,
                            std::vector<double> &values)
  {
    const std::string bytes = get(find(name).offset, find(name).size);
    values.resize(bytes.size() / sizeof(double));
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = decode<double>(bytes, i);
  }

  void
  CheckpointReader::cell_array(const std::string &name,
                               double *const      values,
                               const std::size_t  count)
  {
    require_size(name, count, cells);
    if (find(name).size != cells.total * sizeof(double))
      throw DamagedCheckpoint("the checkpoint's record '" + name +
                              "' is not for this mesh");
    const std::string bytes =
      get(find(name).offset + cells.first * sizeof(double),
          cells.count * sizeof(double));
    for (std::size_t i = 0; i < cells.count; ++i)
      values[i] = decode<double>(bytes, i);
  }
} // namespace coalesce
