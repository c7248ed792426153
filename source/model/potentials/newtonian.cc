#include "model/exponential_potential.h"

namespace coalesce
{
  namespace
  {
    struct Newtonian : ExponentialSumPotential
    {
      double strength = 1;

      void
      add_parameters(const ParameterSection &section) override
      {
        section.add_parameter(
          "Strength",
          strength,
          "Positive attracts, with an increasing velocity law.");
      }

      std::optional<ExponentialSum>
      exponential_sum() const override
      {
        return ExponentialSum{strength, {}};
      }
    };

    const Registration<Newtonian>
      registration("newtonian",
                   "W = -Strength |x|/2; in 2D -Strength ln|x|/(2 pi); in 3D "
                   "Strength/(4 pi |x|).");
  } // namespace

  std::shared_ptr<Potential>
  Potentials::newtonian(const double strength)
  {
    const auto potential = std::make_shared<Newtonian>();
    potential->strength  = strength;
    return potential;
  }
} // namespace coalesce
