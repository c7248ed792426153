#include "accuracy/problems.h"
#include "postprocess/aggregate_tracker.h"

#include <gtest/gtest.h>

using namespace problems;

namespace
{
  std::vector<Aggregate>
  aggregates_of(const Settings &settings, const Solution &solution)
  {
    const auto                mesh    = make_discretization(settings.mesh,
                                          settings.dimension,
                                          Communicator(MPI_COMM_SELF));
    const std::vector<double> density = solution.density();
    return find_aggregates(*mesh,
                           density.data(),
                           mesh->integral(density.data()));
  }
} // namespace

TEST(Aggregates, AreToldFromSmoothBumpsAndJumps)
{
  Settings settings = newtonian(
    "exp(-100*(x + 1)^2) + 3*(abs(x - 1) < 0.3) + 0.5 + 0.01*sin(300*x)");
  EXPECT_TRUE(aggregates_of(settings, Simulation<1>(settings)).empty());

  settings.initial_density.expression   = "0.5";
  settings.initial_density.dirac_masses = {{{-2.5}, 0.3}, {{0.1234}, 0.2}};
  const std::vector<Aggregate> found =
    aggregates_of(settings, Simulation<1>(settings));
  ASSERT_EQ(found.size(), 2U);
  EXPECT_NEAR(found[0].mass, 0.3, 2e-3);
  EXPECT_NEAR(found[1].mass, 0.2, 1e-12);
  EXPECT_NEAR(found[1].position, 0.1234, 1e-12);
}

TEST(Aggregates, StayInSightThroughMergers)
{
  for (const Scheme scheme : all_schemes)
    {
      Settings settings           = chemotaxis(three_bumps);
      settings.macroscopic.scheme = scheme;
      const auto       mesh       = make_discretization(settings.mesh,
                                            settings.dimension,
                                            Communicator(MPI_COMM_SELF));
      AggregateTracker tracker;
      double           least_share = 1;
      settings.output.observers = {at_every_step([&](const Solution &solution) {
        tracker.update(solution.time(),
                       aggregates_of(settings, solution),
                       *mesh,
                       solution.statistics().mass);
        double mass = 0;
        for (const Aggregate &aggregate : tracker.aggregates())
          mass += aggregate.mass;
        // The three Dirac masses hold 98% of the mass from t = 1 on.
        if (solution.time() > 1)
          least_share = std::min(least_share, mass / three_bumps_mass);
      })};
      solve(settings, 3.2);
      EXPECT_GT(least_share, 0.95);
      EXPECT_TRUE(
        mentions(tracker.summary(), "Mergers: 2; aggregates at the end: 1"))
        << tracker.summary();
      EXPECT_EQ(tracker.aggregates().at(0).id, 4);
    }
}

TEST(Aggregates, RoundingDoesNotSplitAContractedCloud)
{
  Clusters cloud;
  cloud.positions  = {-1e-16, 0, 3e-16, 1e-9};
  cloud.masses     = {1, 2, 3, 4};
  cloud.grain      = 0.1;
  const auto found = find_aggregates(Axis::whole(-1, 1, 10), cloud, 10);
  ASSERT_EQ(found.size(), 2U);
  EXPECT_EQ(found[0].mass, 6);
  EXPECT_EQ(found[1].mass_before, 6);
}
