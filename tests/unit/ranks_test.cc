// What must hold however many ranks there are. CTest also runs these on three.
#include "accuracy/problems.h"
#include "base/communicator.h"
#include "base/memory.h"

#include <gtest/gtest.h>

#include <unistd.h>

#include <fstream>

using namespace problems;

TEST(Ranks, AnObserversErrorOnOneIsThrownOnAll)
{
  const Communicator world(MPI_COMM_WORLD);
  for (const bool others_go_on : {false, true})
    {
      Settings settings         = chemotaxis(two_bumps, 60);
      settings.output.observers = {at_every_step([&](const Solution &solution) {
        if (solution.step() == 2 && world.rank() == world.size() - 1)
          throw std::runtime_error("seen enough");
        if (others_go_on)
          solution.statistics();
      })};
      Simulation<1> simulation(settings);
      try
        {
          simulation.advance_to(1);
          ADD_FAILURE() << "nothing was thrown";
        }
      catch (const std::runtime_error &error)
        {
          EXPECT_TRUE(mentions(error.what(), "seen enough"));
        }
      EXPECT_EQ(simulation.step(), 2U);
      EXPECT_NEAR(simulation.statistics().mass, two_bumps_mass, 1e-6);
    }
}



TEST(Ranks, AFailedAllocationStaysOne)
{
  const Communicator world(MPI_COMM_WORLD);
  EXPECT_THROW(world.on_root([] { throw std::bad_alloc(); }), std::bad_alloc);
}



TEST(Ranks, TheUsersMessagesAreLeftAlone)
{
  // This receive would take the first of our messages.
  double      received = 0;
  MPI_Request request  = MPI_REQUEST_NULL;
  MPI_Irecv(&received,
            1,
            MPI_DOUBLE,
            MPI_ANY_SOURCE,
            MPI_ANY_TAG,
            MPI_COMM_WORLD,
            &request);
  Simulation<1>(chemotaxis(two_bumps, 60)).advance_to(0.1);

  const double mine = 7;
  MPI_Send(&mine,
           1,
           MPI_DOUBLE,
           Communicator(MPI_COMM_WORLD).rank(),
           0,
           MPI_COMM_WORLD);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(received, mine);
}



TEST(Ranks, StencilsReachAcrossSeveral)
{
  // With two or three cells a rank, every ghost is passed on many times.
  for (unsigned int seed = 0; seed < 36; ++seed)
    {
      std::mt19937 random(seed);
      Settings     settings = random_problem(random);
      settings.mesh.cells   = {
          static_cast<unsigned int>(6 + random() % (seed < 18 ? 4 : 200))};
      settings.mesh.boundary =
        seed % 2 == 0 ? Boundary::walls : Boundary::periodic;
      settings.model = seed % 3 == 0 ? Model::kinetic : Model::macroscopic;
      settings.macroscopic.scheme = settings.kinetic.transport =
        all_schemes[random() % 3];
      settings.kinetic.velocities    = 2 + random() % 3;
      settings.kinetic.maximum_speed = 12;
      settings.time.time_step        = 1e-3;

      Simulation<1> alone(settings, MPI_COMM_SELF);
      Simulation<1> shared(settings);
      alone.advance_to(0.3);
      shared.advance_to(0.3);
      EXPECT_LT(wasserstein_1(alone.measure(), shared.measure()), 1e-10)
        << "seed " << seed;
      EXPECT_NEAR(shared.statistics().mass,
                  settings.initial_density.total_mass,
                  1e-12)
        << "seed " << seed;
    }
}



TEST(Ranks, AgreeOnWhatIsShortNarrowOrRough)
{
  Settings settings              = without_interaction(0, 1, 30, "x < 0.2");
  settings.diffusion.coefficient = 0.01;
  settings.mobility              = "1 + exp(-rho*S)";
  settings.flow                  = "0.1*exp(-((t - 0.3 - x/10)/0.02)^2)";
  settings.reaction =
    "12*rho*(1 - rho) + (abs(x - 0.81) < 0.002)*(t > 0.1 + rho/100)";
  Settings::Signal &signal =
    (settings.signals = {signal_with("rho - 40*(S > 0)")})[0];
  signal.condition      = Settings::Signal::Condition::dirichlet;
  signal.boundary_value = "t > 0.2 + x/10";
  for (const unsigned int levels : {0, 1})
    {
      settings.mesh.adaptivity.levels = levels;
      Simulation<1> alone(settings, MPI_COMM_SELF);
      Simulation<1> shared(settings);
      alone.advance_to(0.45);
      shared.advance_to(0.45);
      EXPECT_EQ(alone.warnings(), shared.warnings());
      EXPECT_LT(wasserstein_1(alone.measure(), shared.measure()), 1e-8);
    }
}

TEST(Memory, TheLimitMayStandInAnyParentGroup)
{
  const std::filesystem::path root =
    std::filesystem::temp_directory_path() /
    ("coalesce-groups-" + std::to_string(getpid()));
  const auto write = [&](const std::string &name, const std::string &text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  EXPECT_TRUE(std::isinf(control_group_limit(root)));

  write("proc/self/cgroup", "0::/slurm/job/step\n");
  write("sys/fs/cgroup/slurm/job/step/memory.max", "max\n");
  write("sys/fs/cgroup/slurm/job/memory.max", "4000\n");
  write("sys/fs/cgroup/slurm/memory.max", "9000\n");
  EXPECT_EQ(control_group_limit(root), 4000);

  write("proc/self/cgroup", "5:cpu:/other\n4:blkio,memory:/slurm/job/step\n");
  write("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1\n");
  write("sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes", "3000\n");
  EXPECT_EQ(control_group_limit(root), 3000);
  std::filesystem::remove_all(root);
}
