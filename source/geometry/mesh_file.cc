#include "geometry/mesh_file.h"

#include "base/text.h"
#include "geometry/element_list.h"
#include "model/cell_averages.h"

#include <cmath>
#include <filesystem>
#include <limits>
#include <set>
#include <utility>

namespace coalesce::mesh_files
{
  namespace
  {
    /// Below this sine an angle is straight, up to the rounding of its nodes.
    constexpr double least_sine = 1e-10;

    /// How far a cell may leave the axis or the plane, for its size. Single
    /// precision leaves about this much.
    constexpr double largest_tilt = 1e-6;

    /// The first bytes tell the format, as `.inp` and `.msh` each name two.
    /// Only AVS has no such mark.
    void
    read_any_format(Scanner           &in,
                    ElementList       &list,
                    const std::string &file,
                    const unsigned int dimension)
    {
      const std::string extension =
        folded(std::filesystem::path(file).extension().string());
      const std::string_view start = in.peek();
      if (start.empty())
        in.refuse_damage("the file is empty");
      else if (starts_with(start, "$"))
        read_gmsh(in, list);
      else if (starts_with(start, "# vtk"))
        read_vtk(in, list);
      else if (starts_with(start, "*"))
        read_abaqus(in, list);
      else if (starts_with(start, "-1"))
        read_unv(in, list);
      else if (extension == ".ucd" || extension == ".avs" ||
               extension == ".inp")
        read_ucd(in, list);
      else if (starts_with(start, "("))
        in.refuse("this is an ANSYS mesh, which meshio writes by default for "
                  ".msh; choose its format gmsh22, or save as .vtk");
      else if (starts_with(start, "<"))
        in.refuse("XML formats such as .vtu are not supported; save the mesh "
                  "as .vtk or .msh");
      else
        in.refuse("this is no mesh in the format of Gmsh, VTK, Abaqus, I-DEAS "
                  "or AVS; make one with gmsh -" +
                  std::to_string(dimension) + " FILE.geo");
    }

    /// Picks the cells from a list of elements, and checks and orients them.
    class CellMaker
    {
    public:
      CellMaker(const Scanner     &in,
                const ElementList &list,
                const unsigned int dimension)
        : in(in)
        , list(list)
        , dimension(dimension)
      {}

      Cells
      make() const
      {
        require_dimension();

        Cells                               cells;
        std::vector<const Element *>        sources;
        std::vector<unsigned int>           indices(list.nodes.size(), none);
        std::set<std::vector<unsigned int>> seen;
        for (const Element &element : list.elements)
          {
            if (element.topology->dimension != dimension)
              continue;
            std::vector<unsigned int> sorted = element.corners;
            std::sort(sorted.begin(), sorted.end());
            // Gmsh may repeat a cell for each of its physical groups.
            if (!seen.insert(std::move(sorted)).second)
              continue;

            sources.push_back(&element);
            require_in_plane(element, corner(*sources[0], 0));
            std::vector<unsigned int> &cell = cells.corners.emplace_back();
            for (const unsigned int v : is_mirrored(element) ?
                                          element.topology->mirrored :
                                          element.topology->order)
              {
                unsigned int &index = indices[element.corners[v]];
                if (index == none)
                  {
                    index = cells.vertices.size();
                    cells.vertices.push_back(corner(element, v));
                  }
                cell.push_back(index);
              }
          }
        require_untangled(cells, sources);
        return cells;
      }

    private:
      static constexpr unsigned int none =
        std::numeric_limits<unsigned int>::max();

      const Vertex &
      corner(const Element &element, const unsigned int v) const
      {
        return list.nodes[element.corners[v]];
      }

      [[noreturn]] void
      refuse(const Element &element, const std::string &reason) const
      {
        Vertex center = {};
        for (const unsigned int node : element.corners)
          for (unsigned int d = 0; d < 3; ++d)
            center[d] += list.nodes[node][d] / element.corners.size();
        in.refuse_at(element.offset,
                     "the cell at " +
                       place_text(
                         {center[0], center[1], dimension, center[2]}) +
                       " " + reason);
      }

      void
      require_dimension() const
      {
        const auto highest =
          std::max_element(list.elements.begin(),
                           list.elements.end(),
                           [](const Element &a, const Element &b) {
                             return a.topology->dimension <
                                    b.topology->dimension;
                           });
        const std::string remedy = "mesh with gmsh -" +
                                   std::to_string(dimension) +
                                   " and give the domain a physical group";
        if (highest == list.elements.end() || highest->topology->dimension == 0)
          in.refuse("the file has no cells; check that it is whole, or " +
                    remedy);

        const unsigned int found = highest->topology->dimension;
        if (found != dimension)
          in.refuse_at(highest->offset,
                       "the cells have dimension " + std::to_string(found) +
                         "; set Dimension = " + std::to_string(found) +
                         (found > dimension ? "" : ", or " + remedy));
      }

      void
      require_in_plane(const Element &element, const Vertex &first) const
      {
        double size = 0;
        for (const unsigned int node : element.corners)
          size =
            std::max(size,
                     distance_between(list.nodes[node], corner(element, 0)));
        for (const unsigned int node : element.corners)
          for (unsigned int d = dimension; d < 3; ++d)
            if (std::abs(list.nodes[node][d] - first[d]) > largest_tilt * size)
              refuse(element,
                     dimension == 1 ?
                       "leaves the x axis; draw the domain along it, or mesh "
                       "its inside with gmsh -2" :
                       "leaves the x-y plane; draw the domain in it, or mesh "
                       "its inside with gmsh -3");
      }

      /// The determinant of the unit vectors along the edges at deal.II's
      /// vertex @p v.
      double
      sine_at(const Element &element, const unsigned int v) const
      {
        const std::vector<unsigned int> &order = element.topology->order;
        const bool            is_simplex       = order.size() == dimension + 1;
        std::array<Vertex, 3> edges = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
        for (unsigned int d = 0; d < dimension; ++d)
          {
            const Vertex &from = corner(element, order[v & ~(1U << d)]);
            const Vertex &to =
              corner(element, order[is_simplex ? d + 1 : (v | 1U << d)]);
            const double length = distance_between(from, to);
            if (!(length > 0))
              refuse(element,
                     "is flat, as two of its corners coincide; correct its "
                     "nodes, or mesh the domain again");
            for (unsigned int k = 0; k < dimension; ++k)
              edges[d][k] = (to[k] - from[k]) / length;
          }
        double sine = 0;
        for (unsigned int k = 0; k < 3; ++k)
          sine += edges[0][k] * (edges[1][(k + 1) % 3] * edges[2][(k + 2) % 3] -
                                 edges[1][(k + 2) % 3] * edges[2][(k + 1) % 3]);
        return sine;
      }

      /// Refuses a cell whose corners disagree on that. A quadrilateral may
      /// have a straight angle.
      bool
      is_mirrored(const Element &element) const
      {
        const std::size_t n_corners = element.corners.size();
        const std::size_t n_angles = n_corners == dimension + 1 ? 1 : n_corners;
        bool              has_positive = false;
        bool              has_negative = false;
        for (unsigned int v = 0; v < n_angles; ++v)
          {
            const double sine = sine_at(element, v);
            has_positive      = has_positive || sine > least_sine;
            has_negative      = has_negative || sine < -least_sine;
          }
        if (has_positive == has_negative)
          refuse(element,
                 std::string(has_positive ? "is tangled or not convex" :
                                            "is flat") +
                   "; correct its nodes, or mesh the domain again");
        return has_negative;
      }

      /// Two cells with positive volumes run around their common face in
      /// opposite directions, unless they lie on the same side of it. So no
      /// directed face may occur twice.
      void
      require_untangled(const Cells                        &cells,
                        const std::vector<const Element *> &sources) const
      {
        using Face = std::array<unsigned int, 4>;
        std::vector<std::pair<Face, std::size_t>> faces;
        for (std::size_t k = 0; k < sources.size(); ++k)
          for (const std::vector<unsigned int> &face :
               sources[k]->topology->faces)
            {
              std::vector<unsigned int> cycle;
              cycle.reserve(std::tuple_size_v<Face>);
              for (const unsigned int v : face)
                cycle.push_back(cells.corners[k][v]);
              // A point has no direction, so its side stands in for that.
              if (dimension == 1)
                cycle.push_back(face[0]);
              else if (dimension == 3)
                std::rotate(cycle.begin(),
                            std::min_element(cycle.begin(), cycle.end()),
                            cycle.end());
              cycle.resize(std::tuple_size_v<Face>, none);
              faces.emplace_back(Face{{cycle[0], cycle[1], cycle[2], cycle[3]}},
                                 k);
            }

        std::sort(faces.begin(), faces.end());
        for (std::size_t k = 1; k < faces.size(); ++k)
          if (faces[k].first == faces[k - 1].first)
            refuse(*sources[faces[k].second],
                   "overlaps a neighbour, so the mesh is tangled; correct its "
                   "nodes, or mesh the domain again");
      }

      const Scanner     &in;
      const ElementList &list;
      unsigned int       dimension;
    };
  } // namespace

  Cells
  parse(const std::string_view bytes,
        const std::string     &file,
        const unsigned int     dimension)
  {
    Scanner     in(bytes, file);
    ElementList list(in);
    read_any_format(in, list, file, dimension);
    return CellMaker(in, list, dimension).make();
  }
} // namespace coalesce::mesh_files
