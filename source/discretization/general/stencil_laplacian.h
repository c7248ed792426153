#pragma once

#include "discretization/general/reconstruction.h"
#include "discretization/general/stencil_field.h"

namespace coalesce
{
  /// Normal derivatives that are exact for linear functions on any mesh, and
  /// the Laplacian as their sum. With the offset d between two centroids, the
  /// normal n, the cells' gradients g, and the distance s along n from halfway
  /// between the centroids to the face,
  ///
  ///   (d . n) d_n x = x_outer - x_inner + ((d . n) n - d) . (g_inner +
  ///   g_outer)/2
  ///                   + s n . (g_outer - g_inner).
  ///
  /// Between equal rectangles only the difference is left. Members that
  /// take arrays are collective.
  template <int dim>
  class StencilLaplacian
  {
  public:
    /// On the walls x + @p wall_length d_n x = 0. The default makes that
    /// Neumann's condition.
    explicit StencilLaplacian(
      const Stencil<dim> &stencil,
      double wall_length = std::numeric_limits<double>::infinity());

    /// Set the flux area d_n x through each face.
    void
    fluxes(const double *x, double *on_faces);

    /// The sum of the fluxes out of each cell: its volume times the Laplacian.
    void
    apply(const double *x, double *result);

    void
    gradient(const double *x, StencilField<dim> &field);

    /// The two-point part of the flux through a face is this times x_outer -
    /// x_inner, with x_outer = 0 on a wall.
    double
    weight(const std::size_t face) const
    {
      return links[face].weight;
    }

    /// The sum of the weights of each cell's faces.
    std::vector<double>
    diagonal() const;

    const Stencil<dim> &stencil;

  private:
    struct Link
    {
      unsigned int inner;
      unsigned int outer;
      double       weight;
    };

    /// The rest of the flux is of_inner . g_inner + of_outer . g_outer.
    struct SkewLink
    {
      unsigned int           face;
      unsigned int           inner;
      unsigned int           outer;
      dealii::Tensor<1, dim> of_inner;
      dealii::Tensor<1, dim> of_outer;
    };

    /// Call add(face, inner, outer, flux) for both parts, after `linear` has
    /// been fitted. On a wall, outer is one past the ghosts.
    template <typename Add>
    void
    for_each_flux(const Add &add);

    std::vector<Link> links;

    /// Only where that is not zero; and this rank's cells at those faces.
    std::vector<SkewLink>     skew_links;
    std::vector<unsigned int> skew_cells;

    Reconstruction<dim> linear;

    /// Also for the ghosts and the walls, which spares a test for each face.
    std::vector<double> sums;
  };
} // namespace coalesce
