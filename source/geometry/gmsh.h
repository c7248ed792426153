#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace coalesce
{
  /// The cells of a Gmsh file, with the vertices that they use.
  struct GmshMesh
  {
    std::vector<std::array<double, 3>> vertices;

    /// The vertices of each, in deal.II's order and with a positive volume.
    std::vector<std::vector<unsigned int>> cells;
  };

  /// Read the text formats 2.2 and 4.1. Throws an InputError with the line of
  /// the first fault. deal.II's GridIn names no line, checks much only in its
  /// debug flavour, and keeps the lines and points between cells, which it then
  /// refuses as boundaries.
  GmshMesh
  parse_gmsh(std::string_view   bytes,
             const std::string &file,
             unsigned int       dimension);
} // namespace coalesce
