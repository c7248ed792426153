#include "accuracy/problems.h"
#include "unit/users_mesh.h"

#include <gtest/gtest.h>

using namespace dealii;
using namespace problems;

TEST(KineticOperators, MakeTheProgramsStepsThroughBlowUp)
{
  const UsersMesh<1>        user(8);
  const FiniteVolumeMesh<1> mesh(user.dof_handler);
  for (const Scheme scheme : all_schemes)
    for (const bool is_typed : {false, true})
      {
        Settings settings = chemotaxis(three_bumps, user.cells);
        settings.model    = Model::kinetic;
        settings.kinetic  = {0.004, is_typed ? 5U : 2U, 1.5, scheme};
        if (is_typed)
          settings.kinetic.equilibrium = Equilibria::function("exp(8*u*v)");
        settings.time.time_step    = 0.01;
        settings.kinetic.splitting = Splitting::strang;
        Simulation<1> simulation(settings, MPI_COMM_SELF);

        InteractionOperator<1> interaction(mesh, *settings.potential);
        const double           bound =
          interaction.field_bound(simulation.statistics().mass);
        Distribution<1>       f(mesh, settings.kinetic.velocities, 1.5);
        RelaxationOperator<1> relaxation =
          is_typed ?
            RelaxationOperator<1>(
              f, 0.004, *settings.kinetic.equilibrium, bound) :
            RelaxationOperator<1>(f, 0.004, *settings.velocity_law, bound);
        StreamingOperator<1> streaming(f, scheme);
        FaceField<1>         field(mesh);

        auto values = user.copy(simulation);
        f.set_density(values);
        const auto relax = [&] {
          f.get_density(values);
          interaction.apply(values, field);
          relaxation.apply(field, 0.005, f);
        };
        for (int step = 0; step < 150; ++step)
          {
            relax();
            streaming.step(0.01, f);
            relax();
          }

        simulation.advance_to(1.5);
        EXPECT_GT(values.linfty_norm(), 2);
        EXPECT_LT(user.distance(values, user.copy(simulation)), 1e-9);
        f.get_flux(0, values);
        EXPECT_LT(user.distance(values, user.copy(simulation, "flux")), 1e-9);
      }
}

TEST(KineticOperators, MakeTheProgramsUnsplitStepsInThePlane)
{
  const UsersMesh<2>        user(4);
  const FiniteVolumeMesh<2> mesh(user.dof_handler);
  Settings settings       = chemotaxis("exp(-(x - 1)^2 - 2*y^2)", user.cells);
  settings.model          = Model::kinetic;
  settings.kinetic        = {0.03, 7, 2, Scheme::second_order, Splitting::none};
  settings.time.time_step = 0.05;
  Simulation<2> simulation(settings, MPI_COMM_SELF);

  InteractionOperator<2> interaction(mesh, *settings.potential);
  Distribution<2>        f(mesh, 7, 2);
  RelaxationOperator<2>  relaxation(f,
                                   0.03,
                                   *settings.velocity_law,
                                   interaction.field_bound(
                                     simulation.statistics().mass));
  UnsplitOperator<2>     unsplit(f, relaxation);
  FaceField<2>           field(mesh);
  auto                   values = user.copy(simulation);
  f.set_density(values);
  const auto field_of =
    [&](const Distribution<2> &state) -> const FaceField<2> & {
    state.get_density(values);
    interaction.apply(values, field);
    return field;
  };

  EXPECT_TRUE(mentions(refusal([&] { unsplit.second_stage(field, f); }),
                       "first_stage()"));
  EXPECT_TRUE(mentions(refusal([&] { unsplit.first_stage(field, 1, f); }),
                       "positivity limit"));
  for (int step = 0; step < 40; ++step)
    {
      const Distribution<2> &stage = unsplit.first_stage(field_of(f), 0.05, f);
      unsplit.second_stage(field_of(stage), f);
      unsplit.finish(field_of(f), f);
    }
  simulation.advance_to(2);
  EXPECT_LT(user.distance(values, user.copy(simulation)), 1e-10);
  f.get_flux(1, values);
  EXPECT_LT(user.distance(values, user.copy(simulation, "flux_y")), 1e-10);
}

TEST(KineticOperators, RelaxExactly)
{
  const UsersMesh<1>          user(4);
  const FiniteVolumeMesh<1>   mesh(user.dof_handler);
  Distribution<1>             f(mesh, 3, 2);
  const std::array<double, 3> start = {1, 2, 5};
  for (unsigned int j = 0; j < 3; ++j)
    f.set_values(j, user.sample([&](const Point<1> &p) {
      return start[j] * (3 + p[0]);
    }));
  const Distribution<1> copy = f;

  FaceField<1> field(mesh);
  field.interpolate(
    [](const Point<1> & /*p*/, unsigned int /*axis*/) { return 0.2; });
  RelaxationOperator<1>(f, 0.5, *VelocityLaws::linear(3), 0.3)
    .apply(field, 0.25, f);

  // The weights are 1, 2, 1, so rho is 10 times the profile, and the mean of
  // v^2 is 2.
  auto values = user.sample([](const Point<1> &) { return 0.; });
  for (unsigned int j = 0; j < 3; ++j)
    {
      const double v           = 2. * j - 2;
      const double equilibrium = 10 * (1 + v * 0.6 / 2) / 4;
      const double expected =
        equilibrium + std::exp(-0.5) * (start[j] - equilibrium);
      EXPECT_EQ(f.velocity(j)[0], v);
      EXPECT_EQ(f.weight(j), j == 1 ? 2 : 1);
      f.get_values(j, values);
      EXPECT_LT(user.distance(values, user.sample([&](const Point<1> &p) {
        return expected * (3 + p[0]);
      })),
                1e-12);
      copy.get_values(j, values);
      EXPECT_LT(user.distance(values, user.sample([&](const Point<1> &p) {
        return start[j] * (3 + p[0]);
      })),
                1e-14);
    }
}

TEST(KineticOperators, StreamFreelyAndReflect)
{
  // At the step limit, each velocity moves one whole cell. After the length of
  // the box, all has been mirrored.
  const UsersMesh<1> user(5);
  const auto profile = [](const Point<1> &p) { return p[0] > 1 ? p[0] : 0; };
  std::vector<Distribution<1>> distributions(
    1, Distribution<1>(FiniteVolumeMesh<1>(user.dof_handler), 2, 4));
  distributions[0].set_density(
    user.sample(profile), [](const Point<1> & /*x*/, const Tensor<1, 1> &v) {
      return v[0] > 0 ? 7 : 0;
    });
  std::vector<StreamingOperator<1>> operators;
  operators.emplace_back(distributions[0]);
  operators.emplace_back(distributions[0], Scheme::upwind);

  for (StreamingOperator<1> &streaming : operators)
    {
      Distribution<1> f = distributions[0];
      for (unsigned int step = 0; step < user.cells; ++step)
        streaming.step(streaming.step_limit(), f);
      auto flux = user.sample(profile);
      f.get_flux(0, flux);
      EXPECT_LT(user.distance(flux, user.sample([&](const Point<1> &p) {
        return -4 * profile(Point<1>(-p[0]));
      })),
                1e-13);
    }
}

TEST(KineticOperators, RefuseWhatTheyCannotHandle)
{
  const UsersMesh<1>        user(4);
  const FiniteVolumeMesh<1> mesh(user.dof_handler);
  const auto                law = VelocityLaws::linear();
  Distribution<1>           f(mesh);
  Distribution<1>           other(mesh, 3);
  FaceField<1>              field(mesh);
  const auto                refuses = [](const std::function<void()> &work,
                          const std::string           &words) {
    EXPECT_TRUE(mentions(refusal(work), words)) << words;
  };

  refuses([&] { Distribution<1>(mesh, 1); }, "number of velocities");
  refuses(
    [&] { Distribution<2>(FiniteVolumeMesh<2>(UsersMesh<2>(3).dof_handler)); },
    "at least 4 directions");
  refuses([&] { f.weight(2); }, "no velocity 2");
  refuses(
    [&] {
      f.set_density(user.sample([](const Point<1> &p) { return 2 - p[0]; }));
    },
    "not negative");
  refuses([&] { RelaxationOperator<1>(f, -1, *law, 1); }, "relaxation time");
  refuses([&] { RelaxationOperator<1>(f, 1, *law, 2); }, "Maximum speed");
  refuses(
    [&] { RelaxationOperator<1>(f, 1, *Equilibria::linear_response(), 1); },
    "velocity law");
  refuses([&] { RelaxationOperator<1>(f, 1, *law, 1).apply(field, 1, other); },
          "other velocities");
  refuses([&] { StreamingOperator<1>(f).step(0.1, other); },
          "other velocities");
  refuses([&] { StreamingOperator<1>(f).step(1, f); }, "positivity limit");

  field.interpolate(
    [](const Point<1> &p, unsigned int /*axis*/) { return p[0]; });
  EXPECT_THROW(RelaxationOperator<1>(f, 1, *law, 1).apply(field, 1, f),
               RunError);
}
