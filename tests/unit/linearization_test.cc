// Derivatives of formulas and of whole systems, against finite differences.

#include <coalesce/evolution.h>

#include "base/block_expression.h"
#include "unit/users_mesh.h"

#include <deal.II/grid/grid_tools.h>
#include <gtest/gtest.h>

using namespace coalesce;

namespace
{
  void
  check_derivative(const std::string &text, const double rho)
  {
    using Kind               = BlockExpression::Kind;
    const Expression formula = Expression(text).compiled({"rho", "x", "t"});
    BlockExpression  blocks(
      {{"rho", Kind::varying}, {"x", Kind::fixed, {0.7}}, {"t", Kind::uniform}},
      1);
    const std::size_t result =
      blocks.add_result(blocks.differentiate(blocks.parse(formula), 0));

    const double        time         = 0.4;
    const double *const arguments[3] = {&rho, nullptr, &time};
    double              slope        = 0;
    blocks.evaluate(result, arguments, 0, 1, &slope);
    const double expected =
      (formula({rho + 1e-6, 0.7, time}) - formula({rho - 1e-6, 0.7, time})) /
      2e-6;
    EXPECT_NEAR(slope, expected, 1e-7 * (1 + std::abs(expected))) << text;
  }

  /// It has every kind of term, and each unknown depends on all others.
  /// Two-point fluxes cannot give the wide terms: an interaction, and in 2D a
  /// nonlinear law.
  System
  coupled_system(const unsigned int dimension, const bool has_wide_terms)
  {
    System system;
    system.add_species("a",
                       {Terms::diffusion(0.3, 2),
                        Terms::response("S",
                                        "2/(1 + S + b)",
                                        dimension == 1 || has_wide_terms ?
                                          VelocityLaws::arctan(1, 2) :
                                          VelocityLaws::linear()),
                        Terms::mobility("1 - (a + b)/9"),
                        Terms::source("a*(1 - b) + sin(S)^2")});
    system.add_species(
      "b",
      {Terms::diffusion(0.1),
       Terms::pressure("(a + b)^2/5 + S*b/7"),
       Terms::flow(std::vector<Coefficient>(dimension, "0.4*cos(pi*x/5)")),
       Terms::source(
         Coefficient({"a", "b"}, [](const double a, const double b) {
           return a * std::sqrt(b);
         }))});
    system.add_signal("S",
                      2,
                      {Terms::diffusion(0.5),
                       Terms::decay(0.2),
                       Terms::source("a - b*S^2"),
                       Terms::boundary_value(1)});
    if (has_wide_terms)
      system.add_term("a", *Terms::interaction("b", Potentials::exponential()));
    return system;
  }

  template <int dim>
  class Linearized
  {
  public:
    using Vectors = std::vector<typename UsersMesh<dim>::Vector>;

    Linearized(const unsigned int refinements,
               const bool         has_wide_terms,
               const bool         is_graded = false)
      : users(refinements)
      , system(coupled_system(dim, has_wide_terms))
    {
      if (is_graded)
        dealii::GridTools::transform(
          [](dealii::Point<dim> p) {
            p[0] += 0.2 * std::sin(M_PI * p[0] / 2.5);
            return p;
          },
          users.triangulation);
      evolution.emplace(FiniteVolumeMesh<dim>(users.dof_handler), system);
      for (int k = 0; k < 3; ++k)
        {
          state.push_back(users.sample([&](const dealii::Point<dim> &p) {
            return 1 + 0.5 * std::sin(0.5 * p[0] + 0.3 * p[dim - 1] + k);
          }));
          direction.push_back(users.sample([&](const dealii::Point<dim> &p) {
            return std::exp(-1.5 * p.square()) * std::cos(p[0] + k);
          }));
        }
    }

    /// F at the state plus @p step times the direction.
    Vectors
    right_hand_side(const double step)
    {
      Vectors result = state;
      for (int k = 0; k < 3; ++k)
        {
          result[k].add(step, direction[k]);
          evolution->set(system.names()[k], result[k]);
        }
      evolution->right_hand_side(result);
      return result;
    }

    Vectors
    product()
    {
      Vectors result = right_hand_side(0);
      evolution->jacobian_times(direction, result);
      return result;
    }

    /// The largest relative L1 distance of the product from a central
    /// difference.
    double
    error_of_product()
    {
      const Vectors above      = right_hand_side(1e-4);
      Vectors       difference = right_hand_side(-1e-4);
      for (int k = 0; k < 3; ++k)
        difference[k].sadd(-1 / 2e-4, 1 / 2e-4, above[k]);
      return distance(difference, product());
    }

    /// The same for the matrices.
    double
    error_of_matrices()
    {
      const Vectors                          expected = product();
      Vectors                                result   = state;
      dealii::TrilinosWrappers::SparseMatrix matrix;
      for (int row = 0; row < 3; ++row)
        {
          result[row] = 0;
          for (int column = 0; column < 3; ++column)
            {
              evolution->local_jacobian(system.names()[row],
                                        system.names()[column],
                                        matrix);
              matrix.vmult_add(result[row], direction[column]);
            }
        }
      return distance(result, expected);
    }

  private:
    static double
    distance(Vectors values, const Vectors &expected)
    {
      double largest = 0;
      for (int k = 0; k < 3; ++k)
        largest = std::max(largest,
                           (values[k] -= expected[k]).l1_norm() /
                             expected[k].l1_norm());
      return largest;
    }

    UsersMesh<dim>                users;
    System                        system;
    std::optional<Evolution<dim>> evolution;
    Vectors                       state;
    Vectors                       direction;
  };
} // namespace

TEST(Derivatives, OfEveryFunctionAgreeWithDifferences)
{
  for (const auto &[name, function] : unary_functions())
    check_derivative(name + "(x*rho)", name == "acosh" ? 2 : 0.6);
  for (const auto &[name, function] : binary_functions())
    for (const char *const arguments :
         {"(2*rho, x)", "(x + 1, rho)", "(rho, rho^2)"})
      check_derivative(name + arguments, 0.6);
  for (const char *const text : {"3",
                                 "x*t",
                                 "rho",
                                 "-rho^3/(1 + t*rho)",
                                 "rho^2.5 - 2^rho",
                                 "rho > x ? rho^2 : sqrt(-rho)",
                                 "(rho < 2 && x < 1)*abs(1 - 2*rho)",
                                 "max(0, rho - x)^1.5"})
    check_derivative(text, 0.9);
}

TEST(Linearization, ProductsAgreeWithDifferences)
{
  for (const bool is_graded : {false, true})
    {
      EXPECT_LT(Linearized<1>(7, true, is_graded).error_of_product(), 1e-6);
      EXPECT_LT(Linearized<2>(4, true, is_graded).error_of_product(), 1e-6);
    }
}

TEST(Linearization, MatricesTendToTheProductsOfLocalTerms)
{
  for (const bool is_graded : {false, true})
    {
      const double in_1d =
        Linearized<1>(9, false, is_graded).error_of_matrices();
      EXPECT_LT(in_1d, 0.02);
      EXPECT_LT(in_1d,
                0.3 * Linearized<1>(7, false, is_graded).error_of_matrices());
      const double in_2d =
        Linearized<2>(6, false, is_graded).error_of_matrices();
      EXPECT_LT(in_2d, 0.15);
      EXPECT_LT(in_2d,
                0.7 * Linearized<2>(5, false, is_graded).error_of_matrices());
    }
}
