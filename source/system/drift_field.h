#pragma once

#include "model/species.h"
#include "operators/external_potential.h"
#include "system/given_field.h"

namespace coalesce
{
  /// u = grad(sum_j W_j * rho_j + U), as one species feels it. All members are
  /// collective.
  class SpeciesField
  {
  public:
    SpeciesField(const Species            &species,
                 CoefficientContext       &context,
                 const DriftScheme        &scheme,
                 std::vector<std::string> &warnings);

    /// The result lasts until the next call.
    const FaceVector &
    compute(const Unknowns &unknowns, double time);

    /// What a step must allow for beside the last field, as for a single
    /// species.
    struct Margins
    {
      /// By how much the field may grow when the heaviest cells move on.
      double growth = 0;

      /// The field to reckon with where there is none now.
      double least = 0;

      /// The strongest that it is now.
      double strongest = 0;
    };

    Margins
    margins(const Unknowns &unknowns, double time);

    /// -1/2 sum_j int rho (W_j * rho_j) - int U rho, for the density of the
    /// species with the index @p own.
    double
    energy(std::size_t own, const Unknowns &unknowns, double time);

    /// Those of its interactions, in words.
    std::vector<std::string>
    methods() const;

    void
    serialize(Archive &archive);

  private:
    struct Interaction
    {
      std::size_t                        source;
      std::unique_ptr<InteractionScheme> scheme;
    };

    /// Null if there is no U.
    const FaceVector *
    external_field(double time);

    const Discretization            &mesh;
    std::vector<Interaction>         interactions;
    std::optional<ExternalPotential> steady_potential;
    std::optional<GivenField>        changing_potential;
    std::unique_ptr<FaceVector>      field;
    std::unique_ptr<FaceVector>      part;
  };
} // namespace coalesce
