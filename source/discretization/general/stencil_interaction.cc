#include "discretization/general/stencil_interaction.h"

#include "discretization/elliptic_field.h"
#include "discretization/general/multipole_field.h"

namespace coalesce
{
  namespace
  {
    template <int dim>
    std::unique_ptr<InteractionScheme>
    make_elliptic_field(const Discretization   &mesh,
                        const Stencil<dim>     &stencil,
                        const EllipticEquation &equation)
    {
      // No more than all of the source flows through a face, but for the part
      // of the flux that is not of two points.
      constexpr double skew_margin = dim == 1 ? 1 + 1e-6 : 4;
      auto             field       = std::make_unique<EllipticField>(
        mesh, equation, skew_margin / stencil.extent.least_area);

      // All the flux of a unit mass passes each sphere around it, up to the
      // range of S.
      const double range = std::sqrt(equation.diffusivity / equation.decay);
      field->typical_field =
        std::min(range, longest_length(stencil.extent.box) / 4) /
        (equation.diffusivity * stencil.extent.volume);
      field->nearby_field = 1 / (2 * dim * equation.diffusivity *
                                 std::pow(stencil.extent.least_width, dim - 1));
      return field;
    }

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
  make_stencil_interaction(const Discretization &mesh,
                           const Stencil<dim>   &stencil,
                           const Potential      &potential)
  {
    const std::optional<EllipticEquation> equation =
      potential.elliptic_equation();
    if (vanishes(potential.exponential_sum()))
      return std::make_unique<NoInteraction>();
    if (!equation)
      return make_multipole_field(mesh, stencil, potential);

    // Without decay S grows at infinity: it is the Newtonian potential.
    require_condition_for(*equation, dim);
    if (equation->condition == EllipticEquation::Condition::transparent &&
        equation->decay == 0)
      return make_multipole_field(
        mesh, stencil, *Potentials::newtonian(1 / equation->diffusivity));
    return make_elliptic_field(mesh, stencil, *equation);
  }

  template std::unique_ptr<InteractionScheme>
  make_stencil_interaction(const Discretization &,
                           const Stencil<1> &,
                           const Potential &);
  template std::unique_ptr<InteractionScheme>
  make_stencil_interaction(const Discretization &,
                           const Stencil<2> &,
                           const Potential &);
  template std::unique_ptr<InteractionScheme>
  make_stencil_interaction(const Discretization &,
                           const Stencil<3> &,
                           const Potential &);
} // namespace coalesce
