#include "accuracy/problems.h"
#include "unit/box_field.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace problems;
using Condition = EllipticEquation::Condition;

namespace
{
  template <int dim>
  Partition<dim>
  box(const std::vector<unsigned int> &cells,
      const Boundary                   boundary,
      const std::vector<double>       &upper = {2})
  {
    return {{{0}, upper, cells, boundary}, Communicator(MPI_COMM_SELF)};
  }

  /// The largest difference between @p field and exact(face centre, axis).
  template <int dim>
  double
  largest_error(const Partition<dim>                       &partition,
                FaceValues<dim>                             field,
                const std::function<double(Position, int)> &exact)
  {
    double error = 0;
    for (int d = 0; d < dim; ++d)
      for (std::size_t cell = 0; cell < partition.n_cells(); ++cell)
        for (int side = 0; side < 2; ++side)
          {
            Position face = partition.cell_center(cell);
            coordinate(face, d) += (side - 0.5) * partition.axes[d].spacing();
            error =
              std::max(std::abs(field.of_cell(d, cell, side) - exact(face, d)),
                       error);
          }
    return error;
  }

  /// Compare the field and the energy of random data with sums over all pairs.
  template <int dim>
  void
  expect_direct_sum(const Partition<dim>                  &partition,
                    const Potential                       &potential,
                    const std::function<double(Position)> &kernel)
  {
    std::mt19937        random(7);
    std::vector<double> density(partition.n_cells());
    std::generate(density.begin(), density.end(), [&] {
      return uniform(random, 0, 1);
    });
    const auto sum_at = [&](const Position &point) {
      long double sum = 0;
      for (std::size_t k = 0; k < density.size(); ++k)
        sum += kernel({point.x - partition.cell_center(k).x,
                       point.y - partition.cell_center(k).y,
                       dim}) *
               density[k];
      return sum * partition.cell_volume();
    };

    BoxField<dim> field(partition, potential);
    field.compute(density);
    double strongest = 0;
    EXPECT_LT(largest_error<dim>(partition,
                                 field.faces(),
                                 [&](Position face, const int d) {
                                   const double h = partition.axes[d].spacing();
                                   coordinate(face, d) += h / 2;
                                   const long double above = sum_at(face);
                                   coordinate(face, d) -= h;
                                   const double u = (above - sum_at(face)) / h;
                                   strongest = std::max(strongest, std::abs(u));
                                   return u;
                                 }),
              1e-12);
    EXPECT_LE(strongest,
              field.bound(partition.integral(density.data())) + 1e-12);

    double energy = 0;
    for (std::size_t k = 0; k < density.size(); ++k)
      energy -= sum_at(partition.cell_center(k)) * density[k] *
                partition.cell_volume() / 2;
    EXPECT_NEAR(field.energy(density.data()), energy, 1e-11);
  }

  template <int dim>
  void
  expect_direct_sum(const Partition<dim>             &partition,
                    const std::shared_ptr<Potential> &potential)
  {
    const int images = partition.is_periodic() ? 16 : 0;
    expect_direct_sum<dim>(partition, *potential, [&](const Position &offset) {
      double sum = 0;
      for (int k = -images; k <= images; ++k)
        for (int l = dim == 1 ? 0 : -images; l <= (dim == 1 ? 0 : images); ++l)
          sum +=
            potential->value({offset.x + k * partition.axes[0].length(),
                              offset.y + l * partition.axes[dim - 1].length(),
                              dim});
      return sum;
    });
  }

  /// The error of the field of a smooth density, which is given at cell
  /// centres.
  template <int dim>
  double
  smooth_error(const Partition<dim>                       &partition,
               const std::shared_ptr<Potential>           &potential,
               const std::function<double(Position)>      &density,
               const std::function<double(Position, int)> &exact)
  {
    std::vector<double> values(partition.n_cells());
    for (std::size_t cell = 0; cell < values.size(); ++cell)
      values[cell] = density(partition.cell_center(cell));
    BoxField<dim> field(partition, *potential);
    field.compute(values);
    return largest_error(partition, field.faces(), exact);
  }

  /// A product of cosines, or for Dirichlet conditions of sines, is an
  /// eigenfunction, so its field is a multiple of its gradient.
  template <int dim>
  void
  expect_second_order_for_a_mode(const Boundary                    boundary,
                                 const std::shared_ptr<Potential> &potential,
                                 const bool                        is_sine,
                                 const double                      diffusivity,
                                 const double                      decay)
  {
    const std::array<double, 2> k = {M_PI, dim == 1 ? 0 : 2 * M_PI};
    const auto                  factor =
      [&](const Position &p, const int d, const bool derivative) {
        return d >= dim ?
                 1 :
                 (derivative ? k[d] : 1) *
                   std::cos(k[d] * coordinate(p, d) +
                            (derivative ? M_PI_2 : 0) - (is_sine ? M_PI_2 : 0));
      };
    const auto error = [&](const unsigned int cells) {
      return smooth_error<dim>(
        box<dim>({cells}, boundary),
        potential,
        [&](const Position &p) {
          return (is_sine ? 0 : 2) + factor(p, 0, false) * factor(p, 1, false);
        },
        [&](const Position &p, const int d) {
          return factor(p, 0, d == 0) * factor(p, 1, d == 1) /
                 (decay + diffusivity * (k[0] * k[0] + k[1] * k[1]));
        });
    };
    EXPECT_LT(error(64), 1e-3);
    EXPECT_NEAR(std::log2(error(32) / error(64)), 2, 0.1);
  }
} // namespace

TEST(Field, EqualsTheDirectSumOnALine)
{
  // The meshes resolve their kernels, which then have their point values.
  for (const auto &potential : {Potentials::newtonian(-2),
                                Potentials::exponential(2, 3),
                                Potentials::function("x^3 - r")})
    expect_direct_sum(box<1>({2}, Boundary::walls), potential);
  for (const unsigned int cells : {37, 200})
    {
      for (const auto &potential : {Potentials::newtonian(-2),
                                    Potentials::exponential(2, 0.3),
                                    Potentials::morse(),
                                    Potentials::function("sin(x) - r^1.5")})
        expect_direct_sum(box<1>({cells}, Boundary::walls), potential);
      for (const auto &potential :
           {Potentials::exponential(2, 0.8),
            Potentials::morse(1, 0.7, 2, 0.2),
            Potentials::function("(1 + sin(x))*exp(-2*r)")})
        expect_direct_sum(box<1>({cells}, Boundary::periodic), potential);
    }
}

TEST(Field, ByFFTEqualsRunningSumsOnALargeMesh)
{
  const Partition<1>  partition = box<1>({600000}, Boundary::walls);
  std::vector<double> density(partition.n_cells(), 0.25);
  density[123456] = 1e5;
  BoxField<1> by_fft(partition, *Potentials::function("exp(-r)/2"));
  BoxField<1> by_sums(partition, *Potentials::exponential());
  by_fft.compute(density);
  by_sums.compute(density);
  // Differences of W over a cell of 3e-6 have lost that many digits.
  for (std::size_t face = 0; face <= density.size(); face += 1000)
    ASSERT_NEAR(by_fft.faces().line(0)[face],
                by_sums.faces().line(0)[face],
                1e-10);
}

TEST(Field, PeriodicKernelsThatDoNotDecay)
{
  const Partition<1> partition = box<1>({51}, Boundary::periodic);
  const auto         nearest   = [](const Position &offset) {
    return std::abs(std::remainder(offset.x, 2));
  };
  expect_direct_sum<1>(partition,
                       *Potentials::function("-r^1.5"),
                       [&](const Position &offset) {
                         return -std::pow(nearest(offset), 1.5);
                       });
  expect_direct_sum<1>(
    partition, *Potentials::newtonian(), [&](const Position &offset) {
      return -nearest(offset) / 2 + std::pow(nearest(offset), 2) / 4 + 1. / 6;
    });
}

TEST(Field, EqualsTheDirectSumInThePlane)
{
  for (const auto &potential :
       {Potentials::morse(), Potentials::function("sin(x + 2*y) - r")})
    for (const std::vector<unsigned int> &cells :
         {std::vector{16U, 8U}, {11U, 15U}})
      expect_direct_sum(box<2>(cells, Boundary::walls, {2, 1.5}), potential);
  expect_direct_sum(box<2>({11, 8}, Boundary::periodic, {2, 1.5}),
                    Potentials::function("(1 + sin(x))*exp(-2*r)"));
}

TEST(Field, OfALogarithmConverges)
{
  // The semicircle's Hilbert transform is linear; a Gaussian's field in the
  // plane is the mass within r over 2 pi r.
  const Partition<1> line = box<1>({2000}, Boundary::walls);
  EXPECT_LT(smooth_error<1>(
              line,
              Potentials::function("ln(r)"),
              [](const Position &p) { return std::pow(p.x * (2 - p.x), 1.5); },
              [](const Position &p, int /*axis*/) {
                return M_PI * (p.x - 1) * (1.5 - std::pow(p.x - 1, 2));
              }),
            1e-3);

  const auto error = [](const unsigned int cells) {
    const auto square = [](const Position &p) {
      return std::pow(p.x - 1, 2) + std::pow(p.y - 1, 2);
    };
    return smooth_error<2>(
      box<2>({cells}, Boundary::walls),
      Potentials::newtonian(),
      [&](const Position &p) { return std::exp(-20 * square(p)); },
      [&](const Position &p, const int d) {
        return (coordinate(p, d) - 1) * std::expm1(-20 * square(p)) /
               (40 * square(p));
      });
  };
  EXPECT_NEAR(std::log2(error(40) / error(80)), 2, 0.15);
  EXPECT_TRUE(
    mentions(refusal([&] { BoxField<1>(line, *Potentials::function("1/r")); }),
             "not integrable"));
}

TEST(EllipticField, MatchesClosedForms)
{
  for (const double decay : {0., 3.})
    for (const auto &[boundary, condition] :
         {std::pair(Boundary::walls, Condition::neumann),
          {Boundary::walls, Condition::dirichlet},
          {Boundary::periodic, Condition::neumann}})
      {
        const auto potential = Potentials::elliptic({0.5, decay, condition});
        expect_second_order_for_a_mode<1>(
          boundary, potential, condition == Condition::dirichlet, 0.5, decay);
        expect_second_order_for_a_mode<2>(
          boundary, potential, condition == Condition::dirichlet, 0.5, decay);
      }
  expect_second_order_for_a_mode<2>(
    Boundary::periodic, Potentials::newtonian(2), false, 0.5, 0);
}

TEST(EllipticField, TransparentTendsToTheExponentialKernelAtSecondOrder)
{
  // The field of density 1 on [0, 2], for the range l = sqrt(D/k) = 1/2.
  const auto error = [](const unsigned int cells) {
    return smooth_error<1>(
      box<1>({cells}, Boundary::free_space),
      Potentials::elliptic({0.5, 2, Condition::transparent}),
      [](const Position & /*p*/) { return 1.; },
      [](const Position &p, int /*axis*/) {
        return (std::exp(-2 * p.x) - std::exp(2 * (p.x - 2))) / 2;
      });
  };
  EXPECT_LT(error(400), 1e-5);
  EXPECT_NEAR(std::log2(error(200) / error(400)), 2, 0.02);
}
