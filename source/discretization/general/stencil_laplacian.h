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
    explicit StencilLaplacian(const Stencil<dim> &stencil,
                              const double        wall_length = HUGE_VAL)
      : stencil(stencil)
      , linear(stencil)
      , sums(stencil.centers.size() + 1)
    {
      std::vector<bool> is_skew(stencil.centers.size());
      for (const auto &[inner, outer, area, normal, center] : stencil.faces)
        {
          const bool                   is_wall = inner == outer;
          const dealii::Tensor<1, dim> offset =
            (is_wall ? center : stencil.centers[outer]) -
            stencil.centers[inner];
          const double distance = offset * normal;
          const double weight = area / (distance + (is_wall ? wall_length : 0));
          const double shift =
            is_wall ? 0 :
                      (center - stencil.centers[inner]) * normal - distance / 2;
          if (const auto skew = distance * normal - offset;
              skew.norm() + std::abs(shift) > 1e-9 * distance)
            {
              skew_links.push_back({static_cast<unsigned int>(links.size()),
                                    inner,
                                    outer,
                                    weight * (skew / 2 - shift * normal),
                                    weight * (skew / 2 + shift * normal)});
              is_skew[inner] = is_skew[outer] = true;
            }
          links.push_back({inner, outer, weight});
        }
      for (unsigned int cell = 0; cell < stencil.n_owned; ++cell)
        if (is_skew[cell])
          skew_cells.push_back(cell);
    }

    /// Set the flux area d_n x through each face.
    void
    fluxes(const double *const x, double *const on_faces)
    {
      linear.fit(x, skew_cells);
      std::fill_n(on_faces, links.size(), 0.);
      for_each_flux([=](const std::size_t face,
                        std::size_t /*inner*/,
                        std::size_t /*outer*/,
                        const double flux) { on_faces[face] += flux; });
    }

    /// The sum of the fluxes out of each cell: its volume times the Laplacian.
    void
    apply(const double *const x, double *const result)
    {
      linear.fit(x, skew_cells);
      std::fill(sums.begin(), sums.end(), 0.);
      for_each_flux([sum = sums.data()](std::size_t /*face*/,
                                        const std::size_t inner,
                                        const std::size_t outer,
                                        const double      flux) {
        sum[inner] += flux;
        sum[outer] -= flux;
      });
      std::copy_n(sums.begin(), stencil.n_owned, result);
    }

    void
    gradient(const double *const x, StencilField<dim> &field)
    {
      fluxes(x, field.on_faces.data());
      for (std::size_t f = 0; f < links.size(); ++f)
        field.on_faces[f] /= stencil.faces[f].area;
      if (dim == 1)
        return field.average_faces();
      linear.fit(x);
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        field.in_cells[cell] = linear.gradient(cell);
    }

    /// The two-point part of the flux through a face is this times x_outer -
    /// x_inner, with x_outer = 0 on a wall.
    double
    weight(const std::size_t face) const
    {
      return links[face].weight;
    }

    /// The sum of the weights of each cell's faces.
    std::vector<double>
    diagonal() const
    {
      std::vector<double> result(stencil.n_owned);
      for (std::size_t cell = 0; cell < result.size(); ++cell)
        for (const auto &side : stencil.sides[cell])
          result[cell] += weight(side.face);
      return result;
    }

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
    for_each_flux(const Add &add)
    {
      const std::size_t outside = stencil.centers.size();
      for (std::size_t f = 0; f < stencil.first_wall; ++f)
        add(f,
            links[f].inner,
            links[f].outer,
            links[f].weight *
              (linear.value(links[f].outer) - linear.value(links[f].inner)));
      for (std::size_t f = stencil.first_wall; f < links.size(); ++f)
        add(f,
            links[f].inner,
            outside,
            -links[f].weight * linear.value(links[f].inner));

      linear.fetch_ghost_gradients();
      for (const auto &[face, inner, outer, of_inner, of_outer] : skew_links)
        add(face,
            inner,
            inner == outer ? outside : outer,
            of_inner * linear.gradient(inner) +
              of_outer * linear.gradient(outer));
    }

    std::vector<Link> links;

    /// Only where that is not zero; and this rank's cells at those faces.
    std::vector<SkewLink>     skew_links;
    std::vector<unsigned int> skew_cells;

    Reconstruction<dim> linear;

    /// Also for the ghosts and the walls, which spares a test for each face.
    std::vector<double> sums;
  };
} // namespace coalesce
