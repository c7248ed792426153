#include "model/exponential_potential.h"

namespace coalesce
{
  namespace
  {
    struct NoPotential : ExponentialSumPotential
    {
      std::optional<ExponentialSum>
      exponential_sum() const override
      {
        return ExponentialSum{};
      }
    };

    const Registration<NoPotential> registration("none", "W = 0.");
  } // namespace

  std::shared_ptr<Potential>
  Potentials::none()
  {
    return std::make_shared<NoPotential>();
  }
} // namespace coalesce
