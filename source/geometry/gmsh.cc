#include "geometry/gmsh.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <unordered_map>

namespace coalesce
{
  namespace
  {
    using Vertex = std::array<double, 3>;

    struct Shape
    {
      unsigned int dimension;

      /// Gmsh's index of each of deal.II's vertices, for the cell and for its
      /// mirror image.
      std::vector<unsigned int> order;
      std::vector<unsigned int> mirrored;
    };

    /// By Gmsh's number of the type.
    const std::map<std::size_t, Shape> shapes = {
      {15, {0, {0}, {0}}},
      {1, {1, {0, 1}, {1, 0}}},
      {2, {2, {0, 1, 2}, {0, 2, 1}}},
      {3, {2, {0, 1, 3, 2}, {0, 3, 1, 2}}},
      {4, {3, {0, 1, 2, 3}, {0, 2, 1, 3}}},
      {5, {3, {0, 1, 3, 2, 4, 5, 7, 6}, {0, 3, 1, 2, 4, 7, 5, 6}}}};

    struct Element
    {
      const Shape *shape;

      /// The curve, surface or volume that it belongs to.
      std::size_t              entity;
      std::size_t              line;
      std::vector<std::size_t> nodes;
    };

    class Reader
    {
    public:
      Reader(const std::string_view bytes,
             const std::string     &file,
             const unsigned int     dimension)
        : rest(bytes)
        , file(file)
        , dimension(dimension)
      {}

      GmshMesh
      read()
      {
        read_format();
        while (rest.find_first_not_of(" \t\r\n") != std::string_view::npos)
          {
            const std::string section = next_line();
            if (!starts_with(section, "$"))
              refuse(line,
                     "a section such as $Nodes should begin here; " + remedy);
            if (section == "$Nodes")
              read_nodes();
            else if (section == "$Elements")
              read_elements();
            while (next_line() != "$End" + section.substr(1))
              if (section == "$Nodes" || section == "$Elements")
                refuse(line,
                       "the section has more lines than it announced; " +
                         remedy);
          }
        require_dimension();
        return oriented_cells();
      }

    private:
      [[noreturn]] void
      refuse(const std::size_t where, const std::string &reason) const
      {
        throw InputError("Mesh/File/Name",
                         file + ":" + std::to_string(where) + ": " + reason);
      }

      /// The next that is not blank.
      std::string
      next_line()
      {
        while (!rest.empty())
          {
            const std::size_t length =
              std::min(rest.find('\n'), rest.size() - 1) + 1;
            std::string text(rest.substr(0, length));
            rest.remove_prefix(length);
            ++line;
            std::replace_if(
              text.begin(),
              text.end(),
              [](const char c) { return c == '\t' || c == '\r' || c == '\n'; },
              ' ');
            if (text = trimmed(text); !text.empty())
              return text;
          }
        refuse(std::max<std::size_t>(line, 1),
               "the file is cut short; " + remedy);
      }

      /// A line of at least @p count numbers.
      std::vector<double>
      next_numbers(const std::size_t count)
      {
        std::vector<double> numbers;
        for (const std::string &word : split(next_line(), " "))
          if (const std::optional<double> number = to_number(word))
            numbers.push_back(*number);
          else if (!word.empty())
            refuse(line,
                   in_quotes(word) + " stands where a number should; " +
                     remedy);
        if (numbers.size() < count)
          refuse(line, "the line is cut short; " + remedy);
        return numbers;
      }

      std::size_t
      as_index(const double number) const
      {
        if (!(number >= 0 && number < 1e15 && number == std::floor(number)))
          refuse(line, rounded(number) + " is no count or tag; " + remedy);
        return static_cast<std::size_t>(number);
      }

      void
      read_format()
      {
        if (next_line().find("$MeshFormat") == std::string::npos)
          refuse(line,
                 "this is no Gmsh mesh; make one with gmsh -" +
                   std::to_string(dimension) + " FILE.geo");
        const std::vector<double> format = next_numbers(2);
        has_blocks                       = format[0] == 4.1;
        if (!has_blocks && std::floor(format[0]) != 2)
          refuse(line,
                 "the format is " + rounded(format[0]) +
                   "; save with -format msh41 or msh22");
        if (format[1] != 0)
          refuse(line, "the file is binary; save it as text, without -bin");
        next_line();
      }

      void
      read_nodes()
      {
        for (std::size_t n_left = as_index(next_numbers(1)[0]); n_left > 0;
             --n_left)
          if (has_blocks)
            {
              std::vector<std::size_t> tags;
              for (const std::size_t count = as_index(next_numbers(4)[3]);
                   tags.size() < count;)
                tags.push_back(as_index(next_numbers(1)[0]));
              for (const std::size_t tag : tags)
                std::copy_n(next_numbers(3).begin(), 3, nodes[tag].begin());
            }
          else
            {
              const std::vector<double> numbers = next_numbers(4);
              nodes[as_index(numbers[0])]       = {numbers[1],
                                                   numbers[2],
                                                   numbers[3]};
            }
      }

      void
      read_elements()
      {
        for (std::size_t n_left = as_index(next_numbers(1)[0]); n_left > 0;
             --n_left)
          if (has_blocks)
            {
              const std::vector<double> block = next_numbers(4);
              for (std::size_t k = 0; k < as_index(block[3]); ++k)
                add_element(block[2], block[1], next_numbers(1), 1);
            }
          else
            {
              const std::vector<double> numbers = next_numbers(4);
              const std::size_t         n_tags  = as_index(numbers[2]);
              add_element(numbers[1],
                          n_tags > 1 && numbers.size() > 4 ? numbers[4] : 0,
                          numbers,
                          3 + n_tags);
            }
      }

      /// Its nodes are the @p numbers from the index @p first on.
      void
      add_element(const double               type,
                  const double               entity,
                  const std::vector<double> &numbers,
                  const std::size_t          first)
      {
        const auto shape = shapes.find(as_index(type));
        if (shape == shapes.end())
          refuse(
            line,
            "the element has the type " + rounded(type) +
              "; use straight lines, triangles, quadrilaterals, tetrahedra or "
              "hexahedra, with -order 1");
        if (numbers.size() != first + shape->second.order.size())
          refuse(line, "the element has too few or too many nodes; " + remedy);

        Element &element = elements.emplace_back(
          Element{&shape->second, as_index(entity), line, {}});
        for (std::size_t k = first; k < numbers.size(); ++k)
          if (nodes.count(element.nodes.emplace_back(as_index(numbers[k]))) ==
              0)
            refuse(line,
                   "there is no node " + rounded(numbers[k], 15) + "; " +
                     remedy);
      }

      void
      require_dimension() const
      {
        const auto highest =
          std::max_element(elements.begin(),
                           elements.end(),
                           [](const Element &a, const Element &b) {
                             return a.shape->dimension < b.shape->dimension;
                           });
        if (highest == elements.end() || highest->shape->dimension == 0)
          refuse(line, "the file has no cells, or is cut short; " + remedy);

        const std::string found = std::to_string(highest->shape->dimension);
        if (highest->shape->dimension != dimension)
          refuse(highest->line,
                 "the cells have dimension " + found +
                   "; set Dimension = " + found +
                   (highest->shape->dimension > dimension ?
                      "" :
                      ", or mesh with gmsh -" + std::to_string(dimension) +
                        " and give the domain a physical group"));
      }

      /// The sign of the volume at each corner: 1 or -1 if all agree, and
      /// otherwise 0.
      int
      orientation(const Element &element) const
      {
        const std::vector<unsigned int> &order = element.shape->order;
        const bool    is_simplex               = order.size() == dimension + 1;
        std::set<int> signs;
        for (unsigned int corner = 0; corner < (is_simplex ? 1 : order.size());
             ++corner)
          {
            std::array<Vertex, 3> edges = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
            for (unsigned int d = 0; d < dimension; ++d)
              {
                const unsigned int from = corner & ~(1U << d);
                const unsigned int to   = is_simplex ? d + 1 : corner | 1U << d;
                for (unsigned int k = 0; k < dimension; ++k)
                  edges[d][k] = nodes.at(element.nodes[order[to]])[k] -
                                nodes.at(element.nodes[order[from]])[k];
              }
            double volume = 0;
            for (int k = 0; k < 3; ++k)
              volume +=
                edges[0][k] * (edges[1][(k + 1) % 3] * edges[2][(k + 2) % 3] -
                               edges[1][(k + 2) % 3] * edges[2][(k + 1) % 3]);

            // A quadrilateral may have a straight angle.
            if (volume != 0)
              signs.insert(volume > 0 ? 1 : -1);
          }
        return signs.size() == 1 ? *signs.begin() : 0;
      }

      void
      require_flat(const Element &element, const Vertex &first) const
      {
        const Vertex &a    = nodes.at(element.nodes[0]);
        const Vertex &b    = nodes.at(element.nodes[1]);
        const double  size = std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
        for (const std::size_t node : element.nodes)
          for (unsigned int d = dimension; d < 3; ++d)
            if (std::abs(nodes.at(node)[d] - first[d]) > 1e-6 * size)
              refuse(element.line,
                     dimension == 1 ? "the cell leaves the x axis; draw the "
                                      "domain along it, or mesh "
                                      "its inside with gmsh -2" :
                                      "the cell leaves the x-y plane; draw the "
                                      "domain in it, or mesh "
                                      "its inside with gmsh -3");
      }

      /// Gmsh orients all cells of an entity as that is drawn, which may be
      /// clockwise. One that differs from the rest is inverted.
      GmshMesh
      oriented_cells() const
      {
        std::map<std::size_t, long> votes;
        for (const Element &element : elements)
          if (element.shape->dimension == dimension)
            votes[element.entity] += orientation(element);

        GmshMesh                                      mesh;
        std::unordered_map<std::size_t, unsigned int> indices;
        std::set<std::vector<std::size_t>>            seen;
        for (const Element &element : elements)
          {
            // Format 2.2 repeats a cell for each of its physical groups.
            if (element.shape->dimension != dimension ||
                !seen.insert(element.nodes).second)
              continue;

            require_flat(element,
                         mesh.vertices.empty() ? nodes.at(element.nodes[0]) :
                                                 mesh.vertices[0]);
            const int sign = votes[element.entity] < 0 ? -1 : 1;
            if (orientation(element) != sign)
              refuse(
                element.line,
                "the cell is inverted or flat; correct its nodes, or mesh the "
                "domain again");

            std::vector<unsigned int> &cell = mesh.cells.emplace_back();
            for (const unsigned int v :
                 sign > 0 ? element.shape->order : element.shape->mirrored)
              {
                const auto [entry, is_new] =
                  indices.emplace(element.nodes[v], mesh.vertices.size());
                if (is_new)
                  mesh.vertices.push_back(nodes.at(element.nodes[v]));
                cell.push_back(entry->second);
              }
          }
        return mesh;
      }

      const std::string remedy = "copy it again, or save it anew from Gmsh";

      std::string_view                        rest;
      const std::string                      &file;
      unsigned int                            dimension;
      std::size_t                             line       = 0;
      bool                                    has_blocks = false;
      std::unordered_map<std::size_t, Vertex> nodes;
      std::vector<Element>                    elements;
    };
  } // namespace

  GmshMesh
  parse_gmsh(const std::string_view bytes,
             const std::string     &file,
             const unsigned int     dimension)
  {
    return Reader(bytes, file, dimension).read();
  }
} // namespace coalesce
