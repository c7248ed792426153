#include "geometry/box.h"

#include <coalesce/base/exceptions.h>

#include "base/limits.h"

namespace coalesce
{
  double
  value_for_axis(const unsigned int         axis,
                 const unsigned int         dimension,
                 const std::vector<double> &values,
                 const std::string         &parameter)
  {
    if (values.size() != 1 && values.size() != dimension)
      throw InputError(
        parameter,
        std::to_string(values.size()) + " values for Dimension = " +
          std::to_string(dimension) + "; give one, or one for each axis" +
          (values.empty() ? "" : ". If that is a decimal comma, type a point"));
    return values[values.size() == 1 ? 0 : axis];
  }

  std::vector<Axis>
  box_axes(const Sections::Mesh &mesh, const unsigned int dimension)
  {
    std::vector<Axis> axes;
    double            n_cells = 1;
    for (unsigned int d = 0; d < dimension; ++d)
      {
        const double lower =
          value_for_axis(d, dimension, mesh.lower_corner, "Mesh/Lower corner");
        const double upper =
          value_for_axis(d, dimension, mesh.upper_corner, "Mesh/Upper corner");
        const double cells =
          std::ldexp(value_for_axis(d,
                                    dimension,
                                    {mesh.cells.begin(), mesh.cells.end()},
                                    "Mesh/Cells"),
                     mesh.refinements);

        n_cells *= cells;
        if (n_cells > limits::cells)
          throw InputError(
            mesh.refinements > 0 ? "Mesh/Refinements" : "Mesh/Cells",
            "more than " + to_text(limits::cells) + " cells in all; use fewer");

        const Axis &axis = axes.emplace_back(Axis::whole(lower, upper, cells));
        if (!(lower < upper))
          throw InputError("Mesh/Upper corner",
                           rounded(upper) + " is not above the lower corner " +
                             rounded(lower) + "; raise it" +
                             (mesh.upper_corner.size() > 1 ?
                                ". If that is a decimal comma, type a point" :
                                ""));
        if (!(axis.length() < 1e100 &&
              axis.spacing() > (dimension < 3 ? 1e-100 : 1e-60) &&
              axis.spacing() >
                1e-12 * std::max(std::abs(lower), std::abs(upper))))
          throw InputError("Mesh/Upper corner",
                           "double precision cannot hold cells of width " +
                             rounded(axis.spacing()) +
                             " there; shift or rescale the domain");
      }
    return axes;
  }
} // namespace coalesce
