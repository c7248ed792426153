#include "discretization/general/stencil_interaction.h"

#include "discretization/general/multipole_field.h"
#include "discretization/general/poisson_solver.h"

namespace coalesce
{
  namespace
  {
    /// u = grad S for -diffusivity Laplace S + decay S = rho.
    template <int dim>
    class PoissonField final : public InteractionScheme
    {
    public:
      PoissonField(const Stencil<dim>     &stencil,
                   const EllipticEquation &equation)
        : stencil(stencil)
        , equation(equation)
        , range(std::sqrt(equation.diffusivity / equation.decay))
        , solver(stencil,
                 equation.decay / equation.diffusivity,
                 is_neumann() ? std::numeric_limits<double>::infinity() :
                 equation.condition == Condition::dirichlet ? 0 :
                                                              range,
                 1e-8)
        , source(stencil.n_owned)
      {
        // All the flux of a unit mass passes each sphere around it, up to the
        // range of S.
        typical_field =
          std::min(range, longest_length(stencil.extent.box) / 4) /
          (equation.diffusivity * stencil.extent.volume);
        nearby_field = 1 / (2 * dim * equation.diffusivity *
                            std::pow(stencil.extent.least_width, dim - 1));
      }

      void
      compute(const double *const density,
              const Support & /*support*/,
              FaceVector &field) override
      {
        // Under Neumann's condition the mean density adds a constant to S.
        const double mean =
          is_neumann() ? stencil.integral(density) / stencil.extent.volume : 0;
        for (std::size_t cell = 0; cell < source.size(); ++cell)
          source[cell] = (density[cell] - mean) / equation.diffusivity;

        solver.solve(source.data(), StencilField<dim>::of(field));
      }

      double
      energy(const double *const density,
             const FaceVector & /*field*/) const override
      {
        double sum = stencil.integral(density, solver.potential.data());
        if (is_neumann())
          {
            // The mean of S is that of rho over the decay, or zero without one.
            const double mass = stencil.integral(density);
            sum += mass *
                   ((equation.decay > 0 ? mass / equation.decay : 0) -
                    stencil.integral(solver.potential.data())) /
                   stencil.extent.volume;
          }
        return -sum / 2;
      }

      /// No more than all of the source flows through a face, but for the part
      /// of the flux that is not of two points.
      double
      bound() const override
      {
        return (dim == 1 ? 1 + 1e-6 : 4) /
               (equation.diffusivity * stencil.extent.least_area);
      }

      std::string
      method() const override
      {
        return "finite volumes and multigrid";
      }



      void
      serialize(Archive &archive) override
      {
        solver.serialize(archive);
      }

    private:
      using Condition = EllipticEquation::Condition;

      bool
      is_neumann() const
      {
        return equation.condition == Condition::neumann;
      }

      const Stencil<dim> &stencil;
      EllipticEquation    equation;
      double              range;
      PoissonSolver<dim>  solver;
      std::vector<double> source;
    };

    bool
    vanishes(const std::optional<ExponentialSum> &sum)
    {
      return sum && sum->newtonian == 0 &&
             std::all_of(sum->terms.begin(),
                         sum->terms.end(),
                         [](const auto &term) { return term.weight == 0; });
    }
  } // namespace

  template <int dim>
  std::unique_ptr<InteractionScheme>
  make_stencil_interaction(const Stencil<dim> &stencil,
                           const Potential    &potential)
  {
    const std::optional<EllipticEquation> equation =
      potential.elliptic_equation();
    if (vanishes(potential.exponential_sum()))
      return std::make_unique<NoInteraction>();
    if (!equation)
      return make_multipole_field(stencil, potential);

    // Without decay S grows at infinity: it is the Newtonian potential.
    require_condition_for(*equation, dim);
    if (equation->condition == EllipticEquation::Condition::transparent &&
        equation->decay == 0)
      return make_multipole_field(
        stencil, *Potentials::newtonian(1 / equation->diffusivity));
    return std::make_unique<PoissonField<dim>>(stencil, *equation);
  }

  template std::unique_ptr<InteractionScheme>
  make_stencil_interaction(const Stencil<1> &, const Potential &);
  template std::unique_ptr<InteractionScheme>
  make_stencil_interaction(const Stencil<2> &, const Potential &);
  template std::unique_ptr<InteractionScheme>
  make_stencil_interaction(const Stencil<3> &, const Potential &);
} // namespace coalesce
