// A term that a parameter file chooses by name.

#include <coalesce/simulation.h>

#include <deal.II/base/parameter_handler.h>

#include <gtest/gtest.h>

TEST(LogisticGrowth, FollowsTheLogisticCurveWithEveryMethod)
{
  for (const std::string method :
       {"",
        "set Model = kinetic",
        "subsection Time\n set Integrator = implicit\n end",
        "subsection Macroscopic\n set Scheme = high order\n end",
        "subsection Mesh\n subsection Adaptivity\n set Levels = 1\n end\n end"})
    {
      dealii::ParameterHandler prm;
      coalesce::Settings::declare_parameters(prm);
      prm.parse_input_from_string(method + R"(
        subsection Terms
          set Names = logistic growth
          subsection Logistic growth
            set Rate     = 2
            set Capacity = 3
          end
        end)");
      coalesce::Settings settings;
      settings.parse_parameters(prm);
      settings.mesh.cells                 = {256};
      settings.mesh.boundary              = coalesce::Boundary::walls;
      settings.potential                  = coalesce::Potentials::none();
      settings.initial_density.expression = "1";

      coalesce::Simulation<1> simulation(settings);
      simulation.advance_to(1);
      EXPECT_NEAR(simulation.get_vector("density").mean_value(),
                  3 / (1 + 2 * std::exp(-2.)),
                  1e-3)
        << method;
    }
}
