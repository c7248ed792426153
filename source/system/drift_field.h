#pragma once

#include <coalesce/terms/term.h>

#include "operators/external_potential.h"
#include "system/given_field.h"

namespace coalesce
{
  /// For each unknown its gradient; null unless a drift follows it.
  using Gradients = std::vector<std::unique_ptr<FaceVector>>;

  /// The field u of an Equation::Drift, on the faces. All members are
  /// collective.
  class DriftField
  {
  public:
    /// It makes the one of the @p gradients that it needs, and others keep that
    /// up to date.
    DriftField(const Equation::Drift    &drift,
               CoefficientContext       &context,
               const DriftScheme        &scheme,
               Gradients                &gradients,
               std::vector<std::string> &warnings);

    /// Find the field on the faces of some @p cells, from the densities in
    /// those.
    const FaceVector &
    compute(const Unknowns &unknowns, double time, const Support &cells);

    /// The result of the last compute().
    const FaceVector &
    values() const
    {
      return *last;
    }

    /// The strongest field if all sources have this @p mass. Given parts must
    /// be steady.
    double
    bound(double mass) const;

    /// Likewise, the part that they typically make across the mesh.
    double
    typical(double mass) const;

    /// What a step must allow for beside the last field.
    struct Margins
    {
      /// By how much the field may grow when the heaviest cells move on. At an
      /// equilibrium, this is what limits a stable step.
      double growth = 0;

      /// The field to reckon with where there is none now. It keeps the step
      /// proportional to the cells.
      double least = 0;
    };

    /// The last field is that of the @p unknowns in some @p cells, and reaches
    /// @p strongest. The @p mass of the sources is found unless it is given.
    Margins
    margins(const Unknowns       &unknowns,
            const Support        &cells,
            double                strongest,
            std::optional<double> mass) const;

    bool
    has_interactions() const
    {
      return !interactions.empty();
    }

    /// -1/2 sum_j int rho (W_j * rho_j) - int U rho, for the density of the
    /// species with the index @p own. This spoils the values().
    double
    energy(std::size_t own, const Unknowns &unknowns, double time);

    /// Add those of its interactions, in words.
    void
    list_methods(std::set<std::string> &methods) const;

    /// If it @p names_sources, the records of each interaction are kept apart.
    void
    serialize(Archive &archive, bool names_sources);

  private:
    struct Interaction
    {
      std::size_t                        source;
      std::unique_ptr<InteractionScheme> scheme;

      /// That of the scheme, which takes a while to find.
      double unit_bound = scheme->bound();
    };

    const Discretization            &mesh;
    std::vector<Interaction>         interactions;
    std::optional<ExternalPotential> steady_potential;
    std::optional<GivenField>        potential;
    std::optional<GivenField>        components;
    const FaceVector                *signal_gradient = nullptr;

    /// The parts that are no interactions, as of the last compute().
    std::vector<const FaceVector *> other_parts;

    /// Each is null unless there are parts to add up.
    std::unique_ptr<FaceVector> sum;
    std::unique_ptr<FaceVector> part;
    const FaceVector           *last = nullptr;
  };

} // namespace coalesce
