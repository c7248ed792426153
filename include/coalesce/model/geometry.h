#pragma once

#include <coalesce/base/plugin.h>

#include <deal.II/grid/tria.h>

#include <memory>
#include <string>
#include <vector>

namespace coalesce
{
  /// A domain, as a coarse mesh with the manifolds that guide its refinement.
  /// Override the members for the dimensions in which yours exists.
  ///
  /// Each gets an empty triangulation. It may be called more than once, on
  /// every rank, and must make the same mesh each time.
  class Geometry : public Plugin
  {
  public:
    using Interface = Geometry; ///< The kind of plugin.

    /// Intervals that join up.
    virtual void
    make_1d(dealii::Triangulation<1> &triangulation) const;

    /// Triangles or quadrilaterals.
    virtual void
    make_2d(dealii::Triangulation<2> &triangulation) const;

    /// Tetrahedra or hexahedra.
    virtual void
    make_3d(dealii::Triangulation<3> &triangulation) const;
  };

  /// The built-in geometries. A centre has one value for all axes or one for
  /// each.
  namespace Geometries
  {
    /// An interval, a disc or a ball, of 1, 5 or 7 cells.
    std::shared_ptr<Geometry>
    ball(const std::vector<double> &center = {0}, double radius = 1);

    /// What lies between two circles or spheres.
    std::shared_ptr<Geometry>
    shell(const std::vector<double> &center       = {0},
          double                     inner_radius = 0.5,
          double                     outer_radius = 1);

    /// The mesh in a `.msh`, `.vtk`, `.inp`, `.unv` or `.ucd` file.
    std::shared_ptr<Geometry>
    file(const std::string &name);
  } // namespace Geometries
} // namespace coalesce
