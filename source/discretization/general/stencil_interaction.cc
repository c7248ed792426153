#include "discretization/general/stencil_interaction.h"

#include "base/memory.h"
#include "discretization/elliptic_field.h"
#include "discretization/general/reconstruction.h"
#include "discretization/general/stencil_field.h"
#include "model/kernel_means.h"
#include "summation/scattered_sum.h"

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// The field of a kernel, with each cell's mass at its centroid. Every rank
    /// gets all centroids and masses.
    template <int dim>
    class MultipoleField final : public InteractionScheme
    {
    public:
      MultipoleField(const Discretization &mesh,
                     const Stencil<dim>   &stencil,
                     const Potential      &potential)
        : stencil(stencil)
        , linear(stencil)
      {
        std::optional<PointKernel<dim>>   kernel;
        std::optional<MultipolePlan<dim>> plan;
        const std::vector<Point<dim>>     sources = all_centers();
        stencil.communicator.together([&] {
          survey(
            kernel.emplace(potential, shortest_distance(), longest_distance()),
            sources.size());
          plan.emplace(*kernel,
                       stencil.extent.box,
                       std::max(typical_field, 1e-300),
                       sources,
                       targets());
        });

        require_bytes(
          ScatteredSum<dim>::bytes_for(*plan, *kernel),
          stencil.communicator,
          "Potential",
          "use fewer cells, a uniform box, or a W that depends on r alone");
        stencil.communicator.together(
          [&] { sum.emplace(std::move(*plan), *kernel); });

        if (kernel->radial && kernel->radial->newtonian != 0)
          {
            strength = -kernel->radial->newtonian * (dim == 2 ? 2 : 4) * M_PI;
            steepest =
              std::max(steepest,
                       4 * std::abs(strength) / stencil.extent.least_area);
            correction =
              mesh.make_diffusion({/*wall_length=*/0, /*tolerance=*/1e-6});
            correction->set_coefficient(0.);
          }
      }

      void
      compute(const double *const density,
              const Support & /*support*/,
              FaceVector &faces) override
      {
        StencilField<dim>          &field = StencilField<dim>::of(faces);
        std::vector<Tensor<1, dim>> gradients =
          sum->gradients(all_masses(density));
        if (dim == 1)
          {
            for (std::size_t f = 0; f < gradients.size(); ++f)
              field.on_faces[f] = gradients[f] * stencil.faces[f].normal;
            return field.average_faces();
          }

        field.in_cells = std::move(gradients);
        interpolate_to_faces(field);
        if (correction)
          correct_divergence(density, field);
      }

      double
      energy(const double *const density,
             const FaceVector & /*field*/) const override
      {
        const std::vector<double> at_targets = sum->values(all_masses(density));
        std::vector<double>       potential(stencil.n_owned);
        for (std::size_t cell = 0; cell < potential.size(); ++cell)
          potential[cell] = dim == 1 ?
                              (at_targets[stencil.sides[cell][0].face] +
                               at_targets[stencil.sides[cell][1].face]) /
                                2 :
                              at_targets[cell];
        for (std::size_t cell = 0; cell < potential.size(); ++cell)
          potential[cell] +=
            own_values[cell] * density[cell] * stencil.volumes[cell];
        return -(stencil.integral(density, potential.data()) +
                 constant * std::pow(stencil.integral(density), 2)) /
               2;
      }

      double
      bound() const override
      {
        return steepest;
      }

      std::string
      method() const override
      {
        return "multipoles";
      }

      void
      serialize(Archive &archive) override
      {
        if (correction)
          correction->serialize(archive, "potential");
      }

    private:
      double
      shortest_distance() const
      {
        return stencil.extent.least_width / 4;
      }

      double
      longest_distance() const
      {
        return longest_length(stencil.extent.box) * std::sqrt(dim);
      }

      std::vector<Point<dim>>
      all_centers() const
      {
        std::vector<double> coordinates;
        for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
          for (int d = 0; d < dim; ++d)
            coordinates.push_back(stencil.centers[cell][d]);
        coordinates = stencil.communicator.concatenate(std::move(coordinates));

        std::vector<Point<dim>> centers(coordinates.size() / dim);
        for (std::size_t k = 0; k < coordinates.size(); ++k)
          centers[k / dim][k % dim] = coordinates[k];
        return centers;
      }

      std::vector<double>
      all_masses(const double *const density) const
      {
        std::vector<double> masses(stencil.n_owned);
        for (std::size_t cell = 0; cell < masses.size(); ++cell)
          masses[cell] = density[cell] * stencil.volumes[cell];
        masses = stencil.communicator.concatenate(std::move(masses));

        // After blow-up most cells hold so little that all of them together are
        // below rounding.
        const auto [lowest, highest] =
          kernels::extrema(masses.data(), masses.size());
        const double negligible =
          0x1p-53 * std::max(-lowest, highest) / masses.size();
        for (double &mass : masses)
          mass = std::abs(mass) < negligible ? 0 : mass;
        return masses;
      }

      /// On a line they are the faces, where a Dirac mass then has its exact
      /// jump.
      std::vector<Point<dim>>
      targets() const
      {
        if (dim > 1)
          return {stencil.centers.begin(),
                  stencil.centers.begin() + stencil.n_owned};
        std::vector<Point<dim>> places;
        for (const auto &face : stencil.faces)
          places.push_back(face.center);
        return places;
      }

      /// Take what is needed of the @p kernel besides its sums.
      void
      survey(const PointKernel<dim> &kernel, const std::size_t n_cells)
      {
        // In 2D and 3D, the faces are interpolated and may overshoot.
        for (double r = 2 * shortest_distance(); r < longest_distance();
             r *= 1.005)
          steepest =
            std::max(steepest, (dim == 1 ? 1.001 : 3) * kernel.steepness(r));
        nearby_field = kernel.steepness(2 * shortest_distance());

        // The mean over a ball that fills the box, by shells.
        const double radius = longest_length(stencil.extent.box) / 2;
        for (double r = radius; r > 2 * shortest_distance(); r /= 1.02)
          typical_field += kernel.steepness(r) * dim *
                           std::pow(r / radius, dim) * std::log(1.02);

        // On a line the two faces stand for the cell's own part.
        constant = kernel.constant();
        for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
          own_values.push_back(dim == 1 ? 0 :
                                          kernel.own_value(stencil.size(cell)));

        if (std::isfinite(kernel.profile.unchecked({0, 0, dim})))
          warn_if_unresolved(
            sampling_error(
              [&](const Position &offset) {
                return kernel.profile.unchecked(offset);
              },
              {std::pow(stencil.extent.volume / n_cells, 1. / dim), 0, dim}),
            warnings);
      }

      void
      interpolate_to_faces(StencilField<dim> &field)
      {
        std::fill(field.on_faces.begin(), field.on_faces.end(), 0.);
        std::vector<double> component(stencil.n_owned);
        for (int d = 0; d < dim; ++d)
          {
            field.cell_means(d, component.data());
            linear.fit(component.data());
            linear.fetch_ghost_gradients();
            for (std::size_t f = 0; f < stencil.faces.size(); ++f)
              {
                const auto &[inner, outer, area, normal, center] =
                  stencil.faces[f];
                field.on_faces[f] += normal[d] *
                                     (linear.value_at(inner, center) +
                                      linear.value_at(outer, center)) /
                                     2;
              }
          }
      }

      /// Between points in irregular places, a Newtonian sum has errors of the
      /// order of the cells, and so its divergence has errors of order one. But
      /// that is known: div u = -strength rho. A gradient is added that makes
      /// it so.
      void
      correct_divergence(const double *const density, StencilField<dim> &field)
      {
        std::vector<double> excess(stencil.n_owned);
        for (std::size_t cell = 0; cell < excess.size(); ++cell)
          {
            for (const auto &[face, neighbor, sign] : stencil.sides[cell])
              excess[cell] +=
                sign * field.on_faces[face] * stencil.faces[face].area;
            excess[cell] =
              excess[cell] / stencil.volumes[cell] + strength * density[cell];
          }
        StencilField<dim> gradient(stencil);
        correction->solve(excess.data(), excess.data());
        correction->gradient(excess.data(), nullptr, gradient);
        for (std::size_t f = 0; f < stencil.faces.size(); ++f)
          field.on_faces[f] += gradient.on_faces[f];
      }

      const Stencil<dim>              &stencil;
      Reconstruction<dim>              linear;
      std::optional<ScatteredSum<dim>> sum;
      std::vector<double>              own_values;
      double                           constant = 0;
      double                           steepest = 0;

      /// For a Newtonian kernel.
      double                           strength = 0;
      std::unique_ptr<DiffusionScheme> correction;
    };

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
      return std::make_unique<MultipoleField<dim>>(mesh, stencil, potential);

    // Without decay S grows at infinity: it is the Newtonian potential.
    require_condition_for(*equation, dim);
    if (equation->condition == EllipticEquation::Condition::transparent &&
        equation->decay == 0)
      return std::make_unique<MultipoleField<dim>>(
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
