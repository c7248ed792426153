#include <coalesce/model/velocity_law.h>

namespace coalesce
{
  namespace
  {
    struct NoLaw : VelocityLaw
    {
      double
      value(double /*u*/) const override
      {
        return 0;
      }
    };

    const Registration<NoLaw> registration("none", "a = 0.");
  } // namespace

  std::shared_ptr<VelocityLaw>
  VelocityLaws::none()
  {
    return std::make_shared<NoLaw>();
  }
} // namespace coalesce
