// deal.II's own tools on a Simulation's mesh and vectors, and our parameters in
// its handler.
#include "accuracy/problems.h"
#include "input/settings_parameters.h"

#include <deal.II/base/function_parser.h>
#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/derivative_approximation.h>
#include <deal.II/numerics/error_estimator.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>
#include <deal.II/numerics/vector_tools_mean_value.h>

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

using namespace dealii;
using namespace problems;

namespace
{
  template <int dim>
  void
  expect_the_tools_to_work()
  {
    const std::string formula = dim == 1 ? "3 + x" : "3 + x + 2*y";
    Settings          settings =
      on_interval(newtonian(formula, 12), 0, 3, Boundary::walls);
    Simulation<dim>           simulation(settings);
    const Triangulation<dim> &triangulation = simulation.get_triangulation();
    const DoFHandler<dim>    &dof_handler   = simulation.get_dof_handler();
    const auto               &density       = simulation.get_vector("density");
    EXPECT_EQ(&dof_handler.get_triangulation(), &triangulation);
    EXPECT_EQ(triangulation.n_global_active_cells(), dim == 1 ? 12U : 144U);
    EXPECT_EQ(dof_handler.get_fe().get_name(),
              "FE_DGQ<" + std::to_string(dim) + ">(0)");

    // A slope s is off by s h/sqrt(12) in the mean square.
    Vector<float> errors(triangulation.n_active_cells());
    VectorTools::integrate_difference(dof_handler,
                                      density,
                                      FunctionParser<dim>(formula),
                                      errors,
                                      QGauss<dim>(2),
                                      VectorTools::L2_norm);
    EXPECT_NEAR(VectorTools::compute_global_error(
                  triangulation, errors, VectorTools::L2_norm),
                0.25 * std::sqrt((dim == 1 ? 3. : 5 * 9.) / 12),
                1e-6);

    // These two read the ghost cells. Constants have no gradient that could
    // jump.
    KellyErrorEstimator<dim>::estimate(
      dof_handler, QGauss<dim - 1>(1), {}, density, errors);
    EXPECT_EQ(errors.linfty_norm(), 0);
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          Tensor<1, dim> gradient;
          DerivativeApproximation::approximate_derivative_tensor(
            dof_handler, density, cell, gradient);
          EXPECT_NEAR(gradient.norm_square(), dim == 1 ? 1 : 5, 1e-10);
        }

    // The reference follows the simulation.
    simulation.advance_to(0.05);
    EXPECT_NEAR(
      VectorTools::compute_mean_value(dof_handler, QGauss<dim>(1), density, 0),
      dim == 1 ? 4.5 : 7.5,
      1e-12);
    EXPECT_EQ(density.linfty_norm(), simulation.statistics().max_density);
    EXPECT_EQ(std::vector<double>(density.begin(), density.end()),
              simulation.density());

    DataOut<dim> data_out;
    data_out.add_data_vector(dof_handler, density, "rho");
    data_out.add_data_vector(dof_handler,
                             simulation.get_vector(dim == 1 ? "velocity" :
                                                              "field_y"),
                             "other");
    data_out.build_patches();
    ASSERT_EQ(data_out.get_patches().size(), simulation.density().size());
    EXPECT_FLOAT_EQ(data_out.get_patches().back().data(0, 0),
                    simulation.density().back());

    EXPECT_TRUE(mentions(refusal([&] { simulation.get_vector("rho"); }),
                         "has density, field"));
  }

  /// A coupled program's handler, with our parameters in a subsection.
  struct CoupledHandler : ParameterHandler
  {
    CoupledHandler()
    {
      declare_entry("Viscosity", "1", Patterns::Double());
      enter_subsection("Cells");
      Settings::declare_parameters(*this);
      leave_subsection();
    }

    Settings
    parse(const std::string &text)
    {
      parse_input_from_string("set Viscosity = 2\nsubsection Cells\n" + text +
                              "\nend\n");
      enter_subsection("Cells");
      Settings settings;
      settings.parse_parameters(*this);
      leave_subsection();
      return settings;
    }
  };
} // namespace

TEST(DealII, ToolsWorkOnTheLine)
{
  expect_the_tools_to_work<1>();
}

TEST(DealII, ToolsWorkInThePlane)
{
  expect_the_tools_to_work<2>();
}

TEST(DealII, ParticlesAreSharedAmongTheCells)
{
  Settings settings                     = on_interval(newtonian("0", 4), 0, 4);
  settings.model                        = Model::particles;
  settings.initial_density.dirac_masses = {{{1.75}, 2}};
  const Simulation<1> simulation(settings, MPI_COMM_SELF);
  const auto         &density = simulation.get_vector("density");
  EXPECT_EQ(std::vector<double>(density.begin(), density.end()),
            std::vector<double>({0, 1.5, 0.5, 0}));
}

TEST(UsersHandler, ReadsTheExamplesAsWeDo)
{
  EXPECT_EQ(to_parameter_file(CoupledHandler().parse("")),
            to_parameter_file({}));

  const std::filesystem::path start  = std::filesystem::current_path();
  unsigned int                n_read = 0;
  for (const auto &entry :
       std::filesystem::recursive_directory_iterator(COALESCE_EXAMPLES))
    if (entry.path().extension() == ".prm")
      {
        std::ifstream     file(entry.path());
        const std::string text(std::istreambuf_iterator<char>(file), {});
        if (mentions(text, "subsection Study"))
          continue;
        // Only we know the folder in which a relative path starts.
        std::filesystem::current_path(entry.path().parent_path());
        EXPECT_EQ(to_parameter_file(CoupledHandler().parse(text)),
                  to_parameter_file(read_parameter_file(entry.path())))
          << entry.path();
        ++n_read;
      }
  std::filesystem::current_path(start);
  EXPECT_GT(n_read, 20U);
}

TEST(UsersHandler, HasPatternsAndDocumentation)
{
  for (const char *const text :
       {"set Model = kinematic",
        "set Dimension = 7",
        "subsection Time\nset CFL number = 1.5\nend",
        "subsection Time\nset End time = soon\nend",
        "subsection Mesh\nset Cells = 10, 1\nend",
        "subsection Output\nset Formats = csv, png\nend",
        ("subsection Potential\nsubsection Morse\nset Attraction length = "
         "0\nend\nend")})
    EXPECT_THROW(CoupledHandler().parse(text),
                 ParameterHandler::ExcInvalidEntryForPattern)
      << text;
  EXPECT_TRUE(CoupledHandler()
                .parse("subsection Output\nset Formats = none\nend")
                .output.formats.empty());

  std::ostringstream description;
  CoupledHandler().print_parameters(description, ParameterHandler::Description);
  for (const char *const words :
       {"Any one of macroscopic, kinetic, particles",
        "An integer n such that 2 <= n <= 4097",
        "A floating point number v such that 1 <= v <= 20",
        "gives the macroscopic limit"})
    EXPECT_TRUE(mentions(description.str(), words)) << words;
}

TEST(UsersHandler, GetsOurMessagesForWhatPatternsCannotSee)
{
  EXPECT_TRUE(mentions(
    refusal([] {
      CoupledHandler().parse(
        "subsection Initial density\nset Function expression = exp(\nend");
    }),
    "Initial density/Function expression"));
  EXPECT_TRUE(mentions(refusal([] {
                         CoupledHandler().parse("set Plugins = libmine.so");
                       }),
                       "link the plugins"));

  CoupledHandler handler;
  EXPECT_TRUE(mentions(refusal([&] { Settings().parse_parameters(handler); }),
                       "declare_parameters()"));
}
