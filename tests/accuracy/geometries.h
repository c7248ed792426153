#pragma once

#include <coalesce/model/geometry.h>
#include <coalesce/simulation.h>

/// Irregular meshes of the cube [-1/2, 1/2]^dim, and errors on any mesh.
namespace geometries
{
  using namespace coalesce;

  enum class Kind
  {
    /// Inner vertices are moved at random, by a quarter of a cell.
    distorted,
    /// The same, with each cell cut into simplices.
    simplices,
    /// The cells near a point off the middle are halved twice.
    hanging_nodes
  };

  constexpr std::array<Kind, 3> all_kinds = {Kind::distorted,
                                             Kind::simplices,
                                             Kind::hanging_nodes};

  std::string
  name(Kind kind);

  /// With @p n_cells along each axis at first, and walls.
  Settings
  on_cube(Kind kind, unsigned int n_cells);

  Settings
  on_ball(unsigned int refinements, double radius = 1);

  /// Call visit(centroid, volume, value) for this rank's cells, with a vector
  /// of the @p simulation.
  template <int dim>
  void
  for_each_cell(
    const Simulation<dim> &simulation,
    const std::string     &vector,
    const std::function<void(const dealii::Point<dim> &, double, double)>
      &visit);

  /// The L1 distance of that vector from @p exact at the centroids, relative to
  /// the norm of this.
  template <int dim>
  double
  l1_error(const Simulation<dim>                                   &simulation,
           const std::function<double(const dealii::Point<dim> &)> &exact,
           const std::string &vector = "density");

  /// That of the vector with this @p name.
  template <int dim>
  double
  integral_of(const coalesce::Simulation<dim> &simulation,
              const std::string               &name)
  {
    double sum = 0;
    for_each_cell<dim>(simulation,
                       name,
                       [&](const dealii::Point<dim> & /*place*/,
                           const double volume,
                           const double value) { sum += volume * value; });
    return sum;
  }

  template <int dim>
  double
  least_of(const coalesce::Simulation<dim> &simulation, const std::string &name)
  {
    const auto &values = simulation.get_vector(name);
    return *std::min_element(values.begin(), values.end());
  }
} // namespace geometries
