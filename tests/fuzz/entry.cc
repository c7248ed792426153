#include "fuzz/readers.h"

#include <cstdint>
#include <cstdlib>
#include <map>

/// libFuzzer's entry point, for the reader that COALESCE_READER names.
extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *const data, const std::size_t size)
{
  static const std::map<std::string, void (*)(const std::string &)> readers = {
    {"prm", fuzz::parameter_file},
    {"csv", fuzz::density_table},
    {"msh", fuzz::mesh_file},
    {"checkpoint", fuzz::checkpoint}};
  const char *const name = std::getenv("COALESCE_READER");
  readers.at(name != nullptr ? name : "prm")(std::string(data, data + size));
  return 0;
}
