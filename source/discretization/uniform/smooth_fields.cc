#include "discretization/uniform/smooth_fields.h"

#include "discretization/uniform/box_interaction.h"
#include "discretization/uniform/convolution_field.h"
#include "discretization/uniform/smooth_helmholtz.h"
#include "kernels/blocks.h"

namespace coalesce
{
  namespace
  {
    /// u = grad S with -D Laplace S + k S = rho.
    template <int dim>
    class SmoothEllipticField final : public SmoothField
    {
    public:
      SmoothEllipticField(SmoothBox<dim> &box, const EllipticEquation &equation)
        : box(box)
        , solver(box, true)
        , diffusivity(equation.diffusivity)
        , potential(box.partition.n_local_cells())
        , component(potential)
      {
        solver.set_coefficient(equation.decay / diffusivity);
      }

      void
      add(const double *const averages, Components &field) override
      {
        std::copy_n(averages, potential.size(), potential.begin());
        solver.solve_up_to_constant(1 / diffusivity,
                                    potential.data(),
                                    potential.data());
        for (int d = 0; d < dim; ++d)
          {
            box.differentiate(d,
                              potential.data(),
                              SmoothScheme::Ends::mirror,
                              component.data());
            kernels::combine(1,
                             field[d].data(),
                             1,
                             component.data(),
                             component.size(),
                             field[d].data());
          }
      }

    private:
      SmoothBox<dim>      &box;
      SmoothHelmholtz<dim> solver;
      double               diffusivity;
      AlignedArray         potential;
      AlignedArray         component;
    };

    /// The means of W over the cells give the exact potential of a density that
    /// is constant in each. That is of fourth order, kinks and poles of W
    /// included, once the smoothing by both averages has been undone.
    template <int dim>
    class SmoothKernelField final : public SmoothField
    {
    public:
      SmoothKernelField(SmoothBox<dim> &box, const Potential &potential)
        : box(box)
        , faces(box.partition)
        , all_cells(box.partition.n_local_cells())
        , sharpened(box.partition.n_local_cells())
        , means(sharpened)
        , sum(sharpened)
      {
        if constexpr (dim > 1)
          convolution =
            make_layered_field(box.partition, potential, KernelSamples::means);
        else if (!use_running_sums(potential.exponential_sum()))
          convolution =
            make_line_field(box.partition, potential, KernelSamples::means);
      }

      void
      add(const double *const averages, Components &field) override
      {
        box.stencils.apply_along_all(sharpening, averages, sharpened.data());
        convolution->compute(sharpened.data(), all_cells, faces);
        for (int d = 0; d < dim; ++d)
          {
            faces.cell_means(d, means.data());
            box.stencils.apply(
              sampling, d, 1, means.data(), field[d].data(), sum.data());
            field[d].swap(sum);
          }
        if (tip == 0)
          return;
        box.differentiate(0, averages, SmoothScheme::Ends::open, sum.data());
        kernels::combine(
          1, field[0].data(), tip, sum.data(), sum.size(), field[0].data());
      }

    private:
      /// The means of an exponential are its values times a factor, except in
      /// the cell at its tip.
      bool
      use_running_sums(std::optional<ExponentialSum> kernel)
      {
        if (!kernel)
          return false;
        const double dx     = box.partition.cell_volume();
        double       excess = -kernel->newtonian * dx / 8;
        for (auto &[weight, length] : kernel->terms)
          {
            const double s = dx / (2 * length);
            if (s > 0.25)
              return false;
            excess -= weight * 2 * std::pow(std::sinh(s / 2), 2) / s;
            weight *= std::sinh(s) / s;
          }
        tip = excess * dx;
        if constexpr (dim == 1)
          convolution = make_running_field(box.partition, *kernel);
        return true;
      }

      const WideStencil sharpening =
        WideStencil::in_second_differences({1, -1. / 12, 1. / 90});

      /// A cell's mean of its faces spans two cells; at a wall, across a kink.
      const WideStencil sampling =
        WideStencil::conversion(2, 0, SmoothScheme::Ends::open, 1);

      SmoothBox<dim>                    &box;
      std::unique_ptr<InteractionScheme> convolution;

      /// The multiple of the density that its potential lacks.
      double tip = 0;

      FaceValues<dim> faces;
      Support         all_cells;
      AlignedArray    sharpened;
      AlignedArray    means;
      AlignedArray    sum;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<SmoothField>
  make_smooth_field(SmoothBox<dim> &box, const Potential &potential)
  {
    const std::optional<EllipticEquation> equation =
      potential.elliptic_equation();
    if (!equation)
      return std::make_unique<SmoothKernelField<dim>>(box, potential);
    if (equation->condition != EllipticEquation::Condition::neumann)
      throw InputError("Potential/Elliptic/Boundary condition",
                       "high order takes neumann only; choose that, a kernel, "
                       "or Macroscopic/Scheme = second order");
    return std::make_unique<SmoothEllipticField<dim>>(box, *equation);
  }

  template std::unique_ptr<SmoothField>
  make_smooth_field(SmoothBox<1> &, const Potential &);
  template std::unique_ptr<SmoothField>
  make_smooth_field(SmoothBox<2> &, const Potential &);
  template std::unique_ptr<SmoothField>
  make_smooth_field(SmoothBox<3> &, const Potential &);
} // namespace coalesce
