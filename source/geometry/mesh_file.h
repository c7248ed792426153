#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace coalesce::mesh_files
{
  /// The cells of a file, with the vertices that they use.
  struct Cells
  {
    std::vector<std::array<double, 3>> vertices;

    /// The vertices of each, in deal.II's order and with a positive volume.
    std::vector<std::vector<unsigned int>> corners;
  };

  /// Read a mesh in any supported format. Throws an InputError with the line
  /// of the first fault. deal.II's GridIn names no line, checks much only in
  /// its debug flavour, and reads neither binary files nor most of what Gmsh
  /// and meshio write in formats other than `.msh`.
  Cells
  parse(std::string_view   bytes,
        const std::string &file,
        unsigned int       dimension);
} // namespace coalesce::mesh_files
