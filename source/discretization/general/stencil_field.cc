#include "discretization/general/stencil_field.h"

#include "base/points.h"
#include "base/reductions.h"
#include "discretization/general/stencil_laplacian.h"
#include "model/cell_averages.h"

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// The difference quotient of @p function from @p place - @p step to @p
    /// place + @p step. If it is not finite at one end, a part of that stretch
    /// serves.
    template <int dim>
    double
    quotient(const std::function<double(const Position &)> &function,
             const Point<dim>                              &place,
             const Tensor<1, dim>                          &step)
    {
      const auto at = [&](const double share) {
        return function(to_position(place + share * step));
      };
      for (const auto &[from, to] :
           {std::pair{-1., 1.}, {-1., 0.}, {0., 1.}, {-1., -0.5}})
        if (const double rise = at(to) - at(from); std::isfinite(rise))
          return rise / ((to - from) * step.norm());

      throw InputError("External potential/Function expression",
                       "U is not finite near " +
                         place_text(to_position(place)) +
                         "; define it on the whole mesh");
    }
  } // namespace

  template <int dim>
  void
  StencilField<dim>::scale_and_add(const double      own_factor,
                                   const double      factor,
                                   const FaceVector &other,
                                   const Support & /*support*/)
  {
    kernels::combine(own_factor,
                     on_faces.data(),
                     factor,
                     of(other).on_faces.data(),
                     on_faces.size(),
                     on_faces.data());
    for (std::size_t cell = 0; cell < in_cells.size(); ++cell)
      in_cells[cell] =
        own_factor * in_cells[cell] + factor * of(other).in_cells[cell];
  }

  template <int dim>
  void
  StencilField<dim>::average_faces()
  {
    for (std::size_t cell = 0; cell < in_cells.size(); ++cell)
      in_cells[cell][0] = (along_line(stencil.sides[cell][0].face) +
                           along_line(stencil.sides[cell][1].face)) /
                          2;
  }

  template <int dim>
  void
  StencilField<dim>::interpolate(
    const std::function<double(const Position &, unsigned int)> &component)
  {
    const auto at = [&](const Point<dim> &place) {
      Vector vector;
      for (int d = 0; d < dim; ++d)
        vector[d] = component(to_position(place), d);
      return vector;
    };

    for (std::size_t f = 0; f < on_faces.size(); ++f)
      on_faces[f] = at(stencil.faces[f].center) * stencil.faces[f].normal;
    if (dim == 1)
      return average_faces();
    for (std::size_t cell = 0; cell < in_cells.size(); ++cell)
      in_cells[cell] = at(stencil.centers[cell]);
  }

  template <int dim>
  void
  StencilField<dim>::set_gradient(const double *const cell_values)
  {
    StencilLaplacian<dim>(stencil).gradient(cell_values, *this);
  }

  template <int dim>
  void
  StencilField<dim>::set_gradient(
    const std::function<double(const Position &)> &function,
    const double * /*cell_values*/)
  {
    for (std::size_t f = 0; f < on_faces.size(); ++f)
      {
        const auto &[inner, outer, area, normal, center] = stencil.faces[f];
        const double step =
          std::min((center - stencil.centers[inner]) * normal,
                   std::abs((stencil.centers[outer] - center) * normal));
        on_faces[f] = quotient<dim>(function, center, step * normal);
      }
    if (dim == 1)
      return average_faces();
    for (std::size_t cell = 0; cell < in_cells.size(); ++cell)
      for (int d = 0; d < dim; ++d)
        in_cells[cell][d] =
          quotient<dim>(function,
                        stencil.centers[cell],
                        Point<dim>::unit_vector(d) * stencil.size(cell) / 4);
  }

  template <int dim>
  void
  StencilField<dim>::cell_means(const unsigned int axis,
                                double *const      means) const
  {
    for (std::size_t cell = 0; cell < in_cells.size(); ++cell)
      means[cell] = in_cells[cell][axis];
  }

  template <int dim>
  void
  StencilField<dim>::volpert_means(const FunctionTable &law,
                                   const unsigned int   axis,
                                   double *const        means) const
  {
    for (std::size_t cell = 0; cell < in_cells.size(); ++cell)
      means[cell] =
        dim == 1 ?
          law.mean(along_line(stencil.sides[cell][0].face),
                   along_line(stencil.sides[cell][1].face)) :
          radial_factor(law, in_cells[cell].norm()) * in_cells[cell][axis];
  }

  template <int dim>
  std::array<const double *, 2>
  StencilField<dim>::at_cell_ends() const
  {
    throw std::logic_error("only a line of equal cells has such arrays");
  }

  template <int dim>
  FieldRange
  StencilField<dim>::range(const Support & /*support*/) const
  {
    const auto [lowest, highest] =
      kernels::extrema(on_faces.data(), on_faces.size(), {0, 0});
    double largest = std::max(-lowest, highest);
    for (const Vector &vector : in_cells)
      for (int d = 0; d < dim; ++d)
        largest = std::max(largest, std::abs(vector[d]));
    return symmetric_range(MPI::max(largest, stencil.communicator.get()));
  }

  template <int dim>
  bool
  StencilField<dim>::is_finite() const
  {
    return std::all_of(on_faces.begin(),
                       on_faces.end(),
                       [](const double u) { return std::isfinite(u); }) &&
           std::all_of(in_cells.begin(), in_cells.end(), [](const Vector &u) {
             return std::isfinite(u.norm());
           });
  }

  template class StencilField<1>;
  template class StencilField<2>;
  template class StencilField<3>;
} // namespace coalesce
