#include "discretization/uniform/smooth_box.h"

#include "discretization/uniform/convolution_field.h"

namespace coalesce
{
  namespace
  {
    /// The Laplacian of sixth order, whose solves go mode by mode.
    template <int dim>
    class SmoothHelmholtz final : public HelmholtzSolver
    {
    public:
      /// A right-hand side has cell averages, and so has a solution unless the
      /// solver @p gives_points.
      SmoothHelmholtz(SmoothBox<dim> &box, const bool gives_points)
        : HelmholtzSolver(box.mesh, {})
        , box(box)
        , gives_points(gives_points)
      {}

      bool
      takes_varying_coefficient() const override
      {
        return false;
      }

      void
      add_laplacian(const double        factor,
                    const double *const values,
                    const double * /*on_walls*/,
                    double *const result) override
      {
        box.add_laplacian(factor, values, result);
      }

    private:
      void
      prepare(const double * /*values*/, const double coefficient) override
      {
        symbol = box.eigenvalues();
        modes.resize(symbol.size());
        for (double &factor : symbol)
          factor = coefficient + factor > 0 ? 1 / (coefficient + factor) : 0;

        // A wave's averages are sin(s)/s times its points.
        for (std::size_t mode = 0; mode < symbol.size() && gives_points; ++mode)
          for (int d = 0; d < dim; ++d)
            if (const double s = box.modes.phase_step(mode, d) / 2; s > 0)
              symbol[mode] *= s / std::sin(s);
      }

      void
      solve_prepared(const double *const right_hand_side,
                     double *const       solution) override
      {
        box.to_modes(right_hand_side, modes.data());
        kernels::multiply(
          modes.data(), symbol.data(), modes.size(), modes.data());
        box.from_modes(modes.data(), solution);
      }

      SmoothBox<dim> &box;
      const bool      gives_points;
      AlignedArray    symbol;
      AlignedArray    modes;
    };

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
            kernels::add(component.data(), component.size(), field[d].data());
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
        if (dim > 1 || !use_running_sums(potential.exponential_sum()))
          convolution = make_convolution_field(box.partition,
                                               potential,
                                               KernelSamples::means);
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
        kernels::add_multiple(tip, sum.data(), sum.size(), field[0].data());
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
  std::unique_ptr<HelmholtzSolver>
  SmoothBox<dim>::make_helmholtz()
  {
    return std::make_unique<SmoothHelmholtz<dim>>(*this, false);
  }

  template <int dim>
  std::unique_ptr<SmoothField>
  SmoothBox<dim>::make_field(const Potential &potential)
  {
    const std::optional<EllipticEquation> equation =
      potential.elliptic_equation();
    if (!equation)
      return std::make_unique<SmoothKernelField<dim>>(*this, potential);
    if (equation->condition != EllipticEquation::Condition::neumann)
      throw InputError("Potential/Elliptic/Boundary condition",
                       "high order takes neumann only; choose that, a kernel, "
                       "or Macroscopic/Scheme = second order");
    return std::make_unique<SmoothEllipticField<dim>>(*this, *equation);
  }

  template class SmoothBox<1>;
  template class SmoothBox<2>;
  template class SmoothBox<3>;
} // namespace coalesce
