#include "accuracy/problems.h"
#include "simulator/hypotheses.h"

#include <gtest/gtest.h>

using namespace problems;

namespace
{
  std::string
  verdicts(const std::shared_ptr<Potential> &potential,
           const double                      length,
           const Boundary                    boundary = Boundary::free_space)
  {
    Settings settings;
    settings.potential             = potential;
    settings.mesh.boundary         = boundary;
    const Axis               axis  = Axis::whole(0, length, 1000);
    const FunctionTable      law   = tabulate(*settings.velocity_law, 1);
    std::vector<std::string> words = failed_hypotheses(settings, law, axis);
    words.insert(words.begin(), describe_interaction<1>(settings, law, {axis}));
    return join(words, "; ");
  }
} // namespace



TEST(Verdicts, AreTheSameInAnyUnitsAndOnAnyDomain)
{
  const std::vector<std::pair<std::string, std::string>> cases = {
    {"exp(-R)", "attractive"},
    {"-R", "attractive"},
    {"1000 + exp(-R)", "attractive"},
    {"exp(-R) - 1", "attractive"},
    {"exp(-R^2)", "attractive; W is not pointy at 0"},
    {"exp(R)/(1 + exp(R))^2", "attractive; W is not pointy at 0"},
    {"-max(R, 1)", "attractive; W is not pointy at 0"},
    {"-ln(R)", "attractive; W' is unbounded at 0"},
    {"-R - R^2", "attractive; W'' is not integrable"},
    {"exp(-R/2) - exp(-R)",
     "repulsive at short range, attractive at long range; the tip of W points "
     "down"}};
  for (const auto &[formula, expected] : cases)
    for (const double height : {1e-12, 1., 1e12})
      for (const double unit : {1e-9, 1., 1e7})
        for (const double length : {5., 1e5})
          {
            std::string typed = formula;
            for (std::size_t at = 0;
                 (at = typed.find('R')) != std::string::npos;)
              typed.replace(at, 1, "(r/" + to_text(unit) + ")");
            EXPECT_EQ(verdicts(Potentials::function(to_text(height) + "*(" +
                                                    typed + ")"),
                               length * unit),
                      expected)
              << height << " (" << typed << ") on " << length * unit;
          }

  for (const double length : {1e-9, 1., 1e12})
    EXPECT_EQ(verdicts(Potentials::exponential(1e-9, length), 5), "attractive")
      << length;
}



TEST(Verdicts, KnowTheCircleAndBothSides)
{
  EXPECT_EQ(
    verdicts(Potentials::function("cos(x)"), 2 * M_PI, Boundary::periodic),
    "attractive; W is not pointy at 0; the domain is bounded");
  EXPECT_TRUE(mentions(
    verdicts(Potentials::function("cos(2*x)"), 2 * M_PI, Boundary::periodic),
    "attractive at short range, repulsive at long range"));
  EXPECT_TRUE(mentions(verdicts(Potentials::function("min(max(x, -0.1), 0)"),
                                2,
                                Boundary::periodic),
                       "none on one side of a mass, attractive on the other"));

  // On a short circle the images of Morse's kernel leave its repulsive tip
  // alone.
  EXPECT_TRUE(mentions(verdicts(Potentials::morse(), 4, Boundary::periodic),
                       "repulsive;"));
}
