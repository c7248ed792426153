#pragma once

#include "geometry/mesh_scanner.h"

#include <unordered_map>
#include <vector>

// Every format of mesh files is read into one plain list.
namespace coalesce::mesh_files
{
  using Vertex = std::array<double, 3>;

  enum class Shape
  {
    point,
    line,
    triangle,
    quadrilateral,
    tetrahedron,
    hexahedron,
    wedge_or_pyramid
  };

  struct Topology
  {
    unsigned int dimension;

    /// Gmsh's index of each of deal.II's vertices, for the cell and for its
    /// mirror image.
    std::vector<unsigned int> order;
    std::vector<unsigned int> mirrored;

    /// By deal.II's indices, anticlockwise as seen from outside.
    std::vector<std::vector<unsigned int>> faces;
  };

  struct Element
  {
    const Topology *topology;

    /// Indices into the nodes, in Gmsh's order, which is also VTK's.
    std::vector<unsigned int> corners;

    /// Where it stands in the file.
    std::size_t offset;
  };

  /// The nodes of a file and its elements of all dimensions, in its order.
  class ElementList
  {
  public:
    /// Faults are reported through the @p scanner.
    explicit ElementList(const Scanner &scanner)
      : scanner(scanner)
    {}

    void
    add_node(std::size_t tag, const Vertex &vertex);

    /// The @p tags of its nodes begin with the corners; the others are ignored.
    void
    add_element(Shape                           shape,
                const std::vector<std::size_t> &tags,
                std::size_t                     offset);

    /// The index of the node with this @p tag, which is named at @p offset.
    unsigned int
    node_index(std::size_t tag, std::size_t offset) const;

    /// For the last thing read, an element @p type that the reader lacks.
    [[noreturn]] void
    refuse_type(const std::string &type) const;

    std::vector<Vertex>  nodes;
    std::vector<Element> elements;

  private:
    const Scanner                                &scanner;
    std::unordered_map<std::size_t, unsigned int> indices;
  };

  double
  distance_between(const Vertex &a, const Vertex &b);

  /// Gmsh's formats 1, 2 and 4.1.
  void
  read_gmsh(Scanner &in, ElementList &list);

  /// Unstructured grids in VTK's legacy format.
  void
  read_vtk(Scanner &in, ElementList &list);

  void
  read_abaqus(Scanner &in, ElementList &list);

  /// The universal format of I-DEAS.
  void
  read_unv(Scanner &in, ElementList &list);

  /// The unstructured cell data of AVS.
  void
  read_ucd(Scanner &in, ElementList &list);
} // namespace coalesce::mesh_files
