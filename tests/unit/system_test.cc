// Systems that a user builds in C++, on a mesh of their own.

#include <coalesce/evolution.h>
#include <coalesce/terms/fields.h>

#include "accuracy/problems.h"
#include "simulator/models.h"
#include "unit/users_mesh.h"

#include <deal.II/base/function_parser.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/numerics/vector_tools.h>

#include <gtest/gtest.h>

using namespace problems;

namespace
{
  using PlaneMesh = UsersMesh<2>;

  double
  centered_bump(const dealii::Point<2> &p)
  {
    return std::exp(-p.square());
  }

  /// The density at t = 0.3, from a bump with these @p terms.
  PlaneMesh::Vector
  evolved(const PlaneMesh                    &users,
          const std::vector<Terms::Pointer>  &terms,
          const Evolution<2>::AdditionalData &methods = {})
  {
    System system;
    system.add_species("n", terms);
    Evolution<2>      evolution(FiniteVolumeMesh<2>(users.dof_handler),
                           system,
                           methods);
    PlaneMesh::Vector density = users.sample(centered_bump);
    evolution.set("n", density);
    evolution.advance_to(0.3);
    evolution.get("n", density);
    return density;
  }

  /// Explicit, implicit, of high order, and kinetic.
  std::vector<Evolution<2>::AdditionalData>
  all_methods()
  {
    std::vector<Evolution<2>::AdditionalData> methods(4);
    methods[1].time.integrator    = Integrator::implicit_steps;
    methods[2].macroscopic.scheme = Scheme::high_order;
    methods[3].kinetic            = Sections::Kinetic{0.01, 8, 4};
    return methods;
  }
} // namespace

TEST(Systems, EveryKindOfCoefficientGivesWhatAFormulaGives)
{
  const PlaneMesh                              users(5);
  dealii::FunctionParser<2>                    changing("1 + t*x/5");
  const dealii::Functions::ConstantFunction<2> constant(
    std::vector<double>{7, 0.5});

  // The field is on a coarser mesh, which holds it exactly.
  UsersMesh<2> coarse(2);
  coarse.dof_handler.distribute_dofs(
    dealii::FESystem<2>(dealii::FE_Q<2>(2), 2));
  dealii::IndexSet relevant;
  dealii::DoFTools::extract_locally_relevant_dofs(coarse.dof_handler, relevant);
  PlaneMesh::Vector field(coarse.dof_handler.locally_owned_dofs(),
                          relevant,
                          MPI_COMM_WORLD);
  dealii::VectorTools::interpolate(coarse.dof_handler,
                                   dealii::FunctionParser<2>("-y/3; x^2/5"),
                                   field);
  field.update_ghost_values();

  for (const auto &methods : all_methods())
    {
      const auto expected = evolved(users,
                                    {Terms::flow({"-y/3", "x^2/5"}),
                                     Terms::mobility("(1 + t*x/5)*0.5"),
                                     Terms::source("n*(1 - n) + x^2/5")},
                                    methods);
      const auto result =
        evolved(users,
                {Terms::flow({as_coefficient(coarse.dof_handler, field, 0),
                              as_coefficient(coarse.dof_handler, field, 1)}),
                 Terms::mobility(as_coefficient(changing)),
                 Terms::mobility(as_coefficient(constant, 1)),
                 Terms::source(Coefficient(
                   {"n"}, [](const double n) { return n * (1 - n); })),
                 Terms::source(as_coefficient(coarse.dof_handler, field, 1))},
                methods);
      EXPECT_GT(PlaneMesh::distance(expected, users.sample(centered_bump)),
                0.1);
      EXPECT_LT(PlaneMesh::distance(result, expected), 1e-7);
    }
}

TEST(Systems, CoefficientsAndUnknownsMayChangeBetweenCalls)
{
  const PlaneMesh users(5);
  const auto      uniform = [&](const double value) {
    return users.sample([=](const dealii::Point<2>      &/*p*/) { return value; });
  };
  for (auto methods : all_methods())
    {
      double supply = 1;
      System system;
      system.add_signal("S",
                        0,
                        {Terms::diffusion(1),
                         Terms::decay(2),
                         Terms::source("a + b"),
                         Terms::source(Coefficient({"x"}, [&](double /*x*/) {
                           return supply - 1;
                         }))});
      system.add_species("a", {Terms::response("S"), Terms::decay(1)});
      system.add_species("b",
                         {Terms::source(Coefficient({"x"}, [&](double /*x*/) {
                           return supply;
                         }))});
      methods.time.time_step = 0.01;
      Evolution<2> evolution(FiniteVolumeMesh<2>(users.dof_handler),
                             system,
                             methods);
      const auto   error = [&](const std::string &name, const double expected) {
        PlaneMesh::Vector values = uniform(0);
        evolution.get(name, values);
        return PlaneMesh::distance(values, uniform(expected));
      };

      evolution.set("a", uniform(4));
      EXPECT_LT(error("S", 2), 1e-9);
      evolution.advance_to(0.5);
      EXPECT_LT(error("a", 4 * std::exp(-0.5)), 1e-3);

      evolution.set("a", uniform(1));
      EXPECT_LT(error("S", 0.75), 1e-7);
      supply = 3;
      EXPECT_LT(error("S", 1.75), 1e-7);
      evolution.advance_to(1);
      EXPECT_EQ(evolution.time(), 1);
      EXPECT_LT(error("a", std::exp(-0.5)), 1e-3);
      EXPECT_LT(error("b", 2), 1e-7);
    }
}

TEST(Systems, OneSpeciesFollowsAChangeOfItsMass)
{
  const PlaneMesh users(5);
  for (const auto &methods : all_methods())
    {
      const std::vector<Terms::Pointer> terms = {
        Terms::interaction("n", Potentials::exponential()),
        Terms::velocity_law(VelocityLaws::arctan(1, 1))};
      System system;
      system.add_species("n", terms);
      Evolution<2>      evolution(FiniteVolumeMesh<2>(users.dof_handler),
                             system,
                             methods);
      PlaneMesh::Vector density = users.sample(centered_bump);
      evolution.set("n", density *= 1e-3);
      evolution.advance_to(1e-9);
      evolution.set("n", users.sample(centered_bump));
      evolution.advance_to(0.3);
      evolution.get("n", density);
      EXPECT_LT(PlaneMesh::distance(density, evolved(users, terms, methods)),
                1e-3);
    }
}

TEST(Systems, WhatHasNoMeaningIsRefusedByName)
{
  const PlaneMesh users(2);
  const auto      with = [&](const Terms::Pointer &term) {
    return refusal([&] { evolved(users, {term}); });
  };
  EXPECT_PRED2(mentions,
               with(Terms::response("S")),
               "no species or signal 'S'");
  EXPECT_PRED2(mentions, with(Terms::response("n")), "is a species");
  EXPECT_PRED2(mentions, with(Terms::flow({1})), "one component for each axis");
  EXPECT_PRED2(mentions, with(Terms::diffusion(-1)), "negative");
  EXPECT_PRED2(mentions, with(Terms::boundary_value(1)), "is a species");
  EXPECT_PRED2(mentions, with(Terms::source("m")), "a term of n");
  EXPECT_PRED2(mentions,
               with(Terms::source(
                 Coefficient({"m"}, [](const double m) { return m; }))),
               "no variable 'm'");
  EXPECT_PRED2(mentions, with(nullptr), "null");
  EXPECT_PRED2(mentions, with(Terms::source("")), "a term of n");
  EXPECT_PRED2(mentions,
               with(Terms::from_function(
                 [](Equation &equation) { equation.name = "m"; })),
               "rename");
  const auto fails_in_a_corner = [](const double x, const double y) {
    return x + y > 3 ? throw std::domain_error("no data") : 0.;
  };
  EXPECT_PRED2(mentions,
               with(Terms::source(Coefficient({"x", "y"}, fails_in_a_corner))),
               "it has thrown: no data");

  System system;
  system.add_species("n");
  EXPECT_PRED2(mentions,
               refusal([&] { system.add_signal("n", 1); }),
               "names two");
  EXPECT_PRED2(mentions,
               refusal(
                 [&] { system.add_signal("S", 1, {Terms::pressure("n")}); }),
               "is a signal");
  EXPECT_EQ(system.describe(), std::vector<std::string>{"d_t n = 0"});

  Evolution<2>      evolution(FiniteVolumeMesh<2>(users.dof_handler), system);
  PlaneMesh::Vector density = users.sample(centered_bump);
  evolution.set("n", density);
  EXPECT_PRED2(mentions,
               refusal([&] { evolution.set("n", density *= -1); }),
               "not negative");
  evolution.get("n", density);
  EXPECT_EQ(PlaneMesh::distance(density, users.sample(centered_bump)), 0);
}

TEST(Systems, EquationsArePrintedFromTheirTerms)
{
  System system;
  system.add_species("n",
                     {Terms::interaction("n", Potentials::newtonian()),
                      Terms::response("S", "1/S"),
                      Terms::mobility("1 - n"),
                      Terms::diffusion(2, 3),
                      Terms::source("n"),
                      Terms::source("-n^2")});
  system.add_signal("S",
                    0,
                    {Terms::diffusion(1), Terms::decay(4), Terms::source("n")});
  EXPECT_EQ(system.describe(),
            (std::vector<std::string>{
              "d_t n + div(n (1 - n) [linear(grad(newtonian * n)) + (1/S) "
              "linear(grad(S))]) = 2 Laplace(n^3) + (n + -n^2)",
              "0 = Laplace(S) + (n) - 4 S"}));
}

TEST(FusedPath, AgreesWithTheGeneralPathToRoundOff)
{
  // With a step that is so long, the general path takes the diffusion
  // implicitly too.
  std::vector<Settings> cases(6, chemotaxis(three_bumps, 400));
  cases[1].diffusion = {0.05, 1};
  cases[2].model = cases[3].model     = Model::kinetic;
  cases[3].kinetic.splitting          = Splitting::none;
  cases[4].external_potential         = "-x^2/10";
  cases[5].dimension                  = 2;
  cases[5].mesh.cells                 = {40};
  cases[5].initial_density.expression = "exp(-4*(x - 0.3)^2 - 2*y^2)";
  for (Settings &settings : cases)
    {
      settings.time.time_step       = 0.002;
      const auto               mesh = make_discretization(settings.mesh,
                                            settings.dimension,
                                            Communicator(MPI_COMM_SELF));
      std::vector<std::string> warnings;
      std::vector<std::unique_ptr<SystemStepper>> steppers;
      for (const bool is_fused : {true, false})
        {
          Methods data           = methods_of(settings);
          data.allows_fused_path = is_fused;
          SystemStepper &stepper = *steppers.emplace_back(
            make_system_stepper(make_system(settings), *mesh, data));
          stepper.start(initial_densities(settings, *mesh, {}, warnings));
          ASSERT_EQ(stepper.system.is_fused, is_fused);
          for (int step = 0; step < 500; ++step)
            ASSERT_EQ(stepper.advance(step * 0.002, 1), 0.002);
        }
      EXPECT_LT(mesh->distance(steppers[0]->density(), steppers[1]->density()),
                1e-10)
        << &settings - cases.data();
    }
}
