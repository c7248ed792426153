// Fields of kernels whose range is far from the size of a cell or of the
// period.
#include "accuracy/problems.h"
#include "model/image_sum.h"
#include "model/interpolated_line.h"
#include "particles/sampled_kernel.h"
#include "summation/multipole_sum.h"
#include "unit/box_field.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace problems;

namespace
{
  /// The field of a density that is given at the cell centres.
  template <int dim>
  struct SampledField
  {
    Partition<dim>      partition;
    BoxField<dim>       field;
    std::vector<double> density;

    SampledField(const Settings::Mesh                  &mesh,
                 const Potential                       &potential,
                 const std::function<double(Position)> &function)
      : partition(mesh, Communicator(MPI_COMM_SELF))
      , field(partition, potential)
    {
      for (std::size_t cell = 0; cell < partition.n_cells(); ++cell)
        density.push_back(function(partition.cell_center(cell)));
      field.compute(density);
    }

    /// On the lower faces along @p axis, as a fraction of the largest exact
    /// value.
    double
    error(const int axis, const std::function<double(Position)> &exact) const
    {
      FaceValues<dim> faces         = field.faces();
      double          largest_error = 0;
      double          largest       = 0;
      for (std::size_t cell = 0; cell < partition.n_cells(); ++cell)
        {
          Position face = partition.cell_center(cell);
          coordinate(face, axis) -= partition.axes[axis].spacing() / 2;
          largest = std::max(largest, std::abs(exact(face)));
          largest_error =
            std::max(largest_error,
                     std::abs(faces.of_cell(axis, cell, 0) - exact(face)));
        }
      return largest_error / largest;
    }
  };

  /// The error for the density 1 + cos(k x) on a periodic mesh from the origin
  /// to
  /// @p upper, whose field is -k @p transform sin(k x).
  template <int dim>
  double
  error_for_mode(const std::vector<double>        &upper,
                 const std::vector<unsigned int>  &cells,
                 const std::shared_ptr<Potential> &potential,
                 const double                      transform)
  {
    const double k = 2 * M_PI / upper[0];
    return SampledField<dim>({{0}, upper, cells, Boundary::periodic},
                             *potential,
                             [=](const Position &p) {
                               return 1 + std::cos(k * p.x);
                             })
      .error(0, [=](const Position &p) {
        return -k * transform * std::sin(k * p.x);
      });
  }

  /// Compare an ImageSum with the plain sum over all images within a @p radius.
  template <int dim>
  void
  expect_plain_sum(const Axes<dim>      &axes,
                   const KernelFunction &function,
                   const double          radius)
  {
    typename ImageSum<dim>::Turns outer = {};
    std::array<long, 3>           last  = {};
    for (int d = 0; d < dim; ++d)
      last[d] = outer[d] = std::lround(radius / axes[d].length());
    const ImageSum<dim> sum(function, axes, {}, outer, radius, 1e-9);

    for (const double share : {-0.5, -0.13, -0.002, 0., 0.03, 0.41})
      {
        Position offset = {0, 0, dim};
        for (int d = 0; d < dim; ++d)
          coordinate(offset, d) = share * axes[d].length() / (1 + 0.3 * d);
        double plain = 0;
        for (long i = -last[0]; i <= last[0]; ++i)
          for (long j = -last[1]; j <= last[1]; ++j)
            for (long k = -last[2]; k <= last[2]; ++k)
              {
                const std::array<long, 3> turns = {i, j, k};
                Position                  image = offset;
                for (int d = 0; d < dim; ++d)
                  coordinate(image, d) += turns[d] * axes[d].length();
                plain += i == 0 && j == 0 && k == 0 ? 0 : function(image);
              }
        EXPECT_NEAR(sum(offset), plain, 1e-9 * (1 + std::abs(plain))) << share;
      }
  }
} // namespace



TEST(KernelScales, AnExponentialOfAnyLength)
{
  // The transform of l exp(-r/l)/2 is l^2/(1 + k^2 l^2) on the line, and
  // pi l^3/(1 + k^2 l^2)^(3/2) in the plane.
  for (const double length :
       {1e-7, 1e-3, 0.03, 0.1, 0.15, 0.3, 1., 30., 1e3, 1e7, 1e13})
    {
      const double tolerance = 0.03 < length && length < 1 ? 0.04 : 0.01;
      const double factor    = length * length / (1 + length * length);
      for (const auto &potential :
           {Potentials::exponential(1, length),
            Potentials::function({"l*exp(-r/l)/2", "l = " + to_text(length)})})
        {
          EXPECT_LT(error_for_mode<1>({2 * M_PI}, {64}, potential, factor),
                    tolerance)
            << length;
          EXPECT_LT(error_for_mode<2>({2 * M_PI},
                                      {64},
                                      potential,
                                      M_PI * std::pow(factor, 1.5)),
                    tolerance)
            << length;

          // Typed, so long a kernel would drown in its own constant.
          if (length >= 1e7)
            break;
        }
    }
}



TEST(KernelScales, ShortKernelsBetweenWalls)
{
  // A short kernel acts as its integral times a Dirac mass.
  const auto bump = [](const Position &p) {
    return std::exp(-p.x * p.x - p.y * p.y);
  };
  const Settings::Mesh mesh = {{-5}, {5}, {100}};
  for (const auto &[formula, on_line, in_plane] :
       {std::tuple("exp(-(r/0.001)^2)", 1e-3 * std::sqrt(M_PI), 1e-6 * M_PI),
        {"r < 0.013", 0.026, 1.69e-4 * M_PI},
        {"r*exp(-r/0.001)", 2e-6, 4e-9 * M_PI}})
    {
      const SampledField<1> line(mesh, *Potentials::function(formula), bump);
      const SampledField<2> plane(mesh, *Potentials::function(formula), bump);
      EXPECT_LT(line.error(0,
                           [&, c = on_line](const Position &p) {
                             return -2 * c * p.x * bump(p);
                           }),
                0.01)
        << formula;
      EXPECT_LT(plane.error(1,
                            [&, c = in_plane](const Position &p) {
                              return -2 * c * p.y * bump(p);
                            }),
                0.01)
        << formula;
      EXPECT_TRUE(mentions(plane.field.warnings().at(0), "less than a cell"));
    }
}



TEST(KernelScales, NarrowShellsAwayFromTheOrigin)
{
  // A Gaussian shell of radius a and width w has the transform 2 sqrt(pi) w
  // cos(k a) on the line, and 2 pi^(3/2) a w J_0(k a) in the plane.
  for (const double width : {0.04, 0.01})
    for (const unsigned int cells : {40, 63, 64})
      {
        const auto shell = Potentials::function(
          {"exp(-((r - 0.4)/w)^2)", "w = " + to_text(width)});
        EXPECT_LT(error_for_mode<1>({2 * M_PI},
                                    {cells},
                                    shell,
                                    2 * std::sqrt(M_PI) * width *
                                      std::cos(0.4)),
                  0.04)
          << width << ", " << cells;
        EXPECT_LT(error_for_mode<2>({2 * M_PI},
                                    {cells},
                                    shell,
                                    2 * std::pow(M_PI, 1.5) * 0.4 * width *
                                      std::cyl_bessel_j(0., 0.4)),
                  0.04)
          << width << ", " << cells;
      }
}



TEST(KernelScales, AVeryLongKernelIsACone)
{
  const auto bump = [](const Position &p) {
    return std::exp(-p.x * p.x - p.y * p.y);
  };
  const Settings::Mesh  mesh = {{-3}, {3}, {32}};
  const SampledField<2> cone(mesh, *Potentials::function("-r/2"), bump);
  const SampledField<2> built_in(mesh, *Potentials::exponential(1, 1e14), bump);
  for (std::size_t face = 0; face < cone.field.faces().n_faces(0); ++face)
    ASSERT_NEAR(built_in.field.faces().line(0)[face],
                cone.field.faces().line(0)[face],
                1e-11);

  const SampledField<2> typed(mesh,
                              *Potentials::function("1e14*exp(-r/1e14)/2"),
                              bump);
  EXPECT_TRUE(mentions(typed.field.warnings().at(0), "subtract the constant"));
}



TEST(KernelScales, ThinChannels)
{
  // With density 1 between y = -h and h, u_y = F(y + h) - F(y - h), where F is
  // the integral of W along the channel.
  const auto along_channel =
    [](const bool is_cone, const double x, const double y) {
      const auto primitive = [=](const double s) {
        const double r = std::hypot(s, y);
        if (y == 0)
          return is_cone ? -s * r / 2 : -(s * std::log(r) - s) / (2 * M_PI);
        return is_cone ?
                 -(s * r + y * y * std::asinh(s / std::abs(y))) / 2 :
                 -(s * std::log(r) - s + y * std::atan(s / y)) / (2 * M_PI);
      };
      return primitive(x + 1) - primitive(x - 1);
    };
  for (const double h : {1e-2, 1e-3, 1e-4})
    for (const bool is_cone : {false, true})
      for (const int across : {0, 1})
        {
          const std::vector<double> upper = {across == 0 ? h : 1,
                                             across == 0 ? 1 : h};
          const SampledField<2> channel(
            {{-upper[0], -upper[1]}, upper, {32}},
            is_cone ? *Potentials::function("-r") : *Potentials::newtonian(),
            [](const Position & /*p*/) { return 1.; });
          EXPECT_LT(channel.error(across,
                                  [&](const Position &p) {
                                    const double x = coordinate(p, 1 - across);
                                    const double y = coordinate(p, across);
                                    return along_channel(is_cone, x, y + h) -
                                           along_channel(is_cone, x, y - h);
                                  }),
                    0.04)
            << h << ", " << is_cone;
        }
}



TEST(PeriodicKernels, KeepAllTheirImages)
{
  // The transform of the logistic kernel is pi k/sinh(pi k); its formula
  // overflows.
  for (const double period : {5., 40., 3000.})
    {
      const double k = 2 * M_PI / period;
      EXPECT_LT(error_for_mode<1>({period},
                                  {6000},
                                  Potentials::function("exp(x)/(1 + exp(x))^2"),
                                  M_PI * k / std::sinh(M_PI * k)),
                1e-6)
        << period;
    }

  // Slow decay, towards a constant.
  EXPECT_LT(error_for_mode<1>({2 * M_PI},
                              {1000},
                              Potentials::function("7 + 1/(1 + x^2)"),
                              M_PI / M_E),
            1e-5);
  EXPECT_LT(error_for_mode<2>({2 * M_PI},
                              {64},
                              Potentials::function("1/sqrt(1 + r^2)"),
                              2 * M_PI / M_E),
            1e-3);

  // A top hat that is several periods long.
  EXPECT_LT(error_for_mode<1>({2 * M_PI},
                              {10000},
                              Potentials::function("r < 20"),
                              2 * std::sin(20)),
            1e-3);
}



TEST(PeriodicKernels, OnThinStrips)
{
  const double k = M_PI / 5;
  for (const double width : {1., 0.25, 0.01})
    {
      EXPECT_LT(error_for_mode<2>({10, width},
                                  {64, 4},
                                  Potentials::exponential(),
                                  M_PI / std::pow(1 + k * k, 1.5)),
                3e-3)
        << width;
      EXPECT_LT(error_for_mode<2>(
                  {10, width}, {64, 4}, Potentials::newtonian(), 1 / (k * k)),
                3e-3)
        << width;
    }

  // A kernel that is far longer than the strip, along it and across it.
  const auto long_kernel = Potentials::exponential(1, 100);
  const auto transform   = [](const double wave_number) {
    return M_PI * 1e6 / std::pow(1 + 1e4 * wave_number * wave_number, 1.5);
  };
  EXPECT_LT(error_for_mode<2>({10, 0.01}, {64, 4}, long_kernel, transform(k)),
            3e-3);
  EXPECT_LT(
    error_for_mode<2>({1, 100}, {64, 4}, long_kernel, transform(2 * M_PI)),
    3e-3);
}



TEST(PeriodicKernels, InterpolateWhatThePlainSumGives)
{
  // One has no symmetry, and the other a kink.
  const KernelFunction skew = [](const Position &p) {
    return (2 + std::sin(p.x + 2 * p.y - p.z)) * std::exp(-3 * p.norm());
  };
  const KernelFunction tent = [](const Position &p) {
    return std::max(3.3 - p.norm(), 0.);
  };
  const Axis wide = Axis::whole(0, 1, 16);
  const Axis thin = Axis::whole(0, 0.002, 4);
  for (const auto &[function, radius] : {std::pair(skew, 12.), {tent, 4.}})
    {
      expect_plain_sum<1>({Axis::whole(0, 0.1, 100)}, function, radius);
      expect_plain_sum<2>({Axis::whole(0, 1, 2000), thin}, function, radius);
      expect_plain_sum<3>({wide, wide, wide}, function, radius);
      expect_plain_sum<3>(
        {Axis::whole(0, 0.3, 4), Axis::whole(0, 4, 64), Axis::whole(0, 0.4, 4)},
        function,
        radius);
    }
}



TEST(PeriodicKernels, OnManyCellsAlongAStrip)
{
  const double k = M_PI / 5;
  for (const double width : {0.01, 10.})
    EXPECT_LT(error_for_mode<2>({10, width},
                                {4000, 4},
                                Potentials::exponential(),
                                M_PI / std::pow(1 + k * k, 1.5)),
              1e-3)
      << width;
}



TEST(KernelScales, AnInterpolatedLineKeepsItsPeaks)
{
  const auto function = [](const double x) {
    return std::log(x) + std::exp(-std::pow(x - 7001, 2));
  };
  const InterpolatedLine line(function, function, 10000, 1);
  int                    n_interpolated = 0;
  for (long index = 1; index <= 10000; ++index)
    if (const std::optional<double> value = line(index))
      {
        ASSERT_NEAR(*value, function(index), 1e-11) << index;
        ++n_interpolated;
      }
  EXPECT_GT(n_interpolated, 9800);
}



TEST(PeriodicKernels, MayLookOneWay)
{
  const auto density = [](const Position &p) {
    return 0.5 + 0.3 * std::sin(M_PI * p.x);
  };
  const Settings::Mesh ring = {{-1}, {1}, {400}, Boundary::periodic};

  // The field is the mean density over the next d, which may exceed the period.
  for (const double d : {0.1, 1.5, 4.3})
    for (const unsigned int cells : {400, 401})
      EXPECT_LT(SampledField<1>({{-1}, {1}, {cells}, Boundary::periodic},
                                *Potentials::function({"min(max(x, -d), 0)/d",
                                                       "d = " + to_text(d)}),
                                density)
                  .error(0,
                         [=](const Position &p) {
                           return 0.5 + 0.3 *
                                          (std::cos(M_PI * p.x) -
                                           std::cos(M_PI * (p.x + d))) /
                                          (M_PI * d);
                         }),
                1e-4)
        << d;

  // W' = 1/(1 + x^2) has the integral pi, and the transform pi exp(-k).
  EXPECT_LT(SampledField<1>(ring, *Potentials::function("atan(x)"), density)
              .error(0,
                     [](const Position &p) {
                       return M_PI * (0.5 + 0.3 * std::exp(-M_PI) *
                                              std::sin(M_PI * p.x));
                     }),
            1e-6);

  // A constant W' gives the mass.
  EXPECT_LT(SampledField<1>(ring, *Potentials::function("3*x"), density)
              .error(0, [](const Position & /*p*/) { return 3.; }),
            1e-12);
  const Settings::Mesh torus = {{-1}, {1}, {16}, Boundary::periodic};
  EXPECT_LT(SampledField<2>(torus, *Potentials::function("3*x + y"), density)
              .error(1, [](const Position & /*p*/) { return 2.; }),
            1e-12);
  EXPECT_TRUE(mentions(
    SampledField<2>(torus, *Potentials::function("x/sqrt(1 + r^2)*y"), density)
      .field.warnings()
      .at(0),
    "joins up"));
}



TEST(PeriodicKernels, HaveTheEnergyOfAllTheirImages)
{
  // For density 1, the energy is -1/2 the volume times the integral of W.
  const auto energy = [](const auto &sampled) {
    return sampled.field.energy(sampled.density.data());
  };
  const auto           one  = [](const Position            &/*p*/) { return 1.; };
  const Settings::Mesh mesh = {{0}, {1}, {32}, Boundary::periodic};
  for (const double length : {1., 100., 1e6})
    {
      EXPECT_NEAR(energy(SampledField<1>(
                    mesh, *Potentials::exponential(1, length), one)) /
                    (length * length),
                  -0.5,
                  1e-4)
        << length;
      EXPECT_NEAR(energy(SampledField<2>(
                    mesh, *Potentials::exponential(1, length), one)) /
                    std::pow(length, 3),
                  -M_PI / 2,
                  1e-4)
        << length;
    }
  EXPECT_NEAR(
    energy(SampledField<1>(mesh, *Potentials::function("1/(1 + x^2)"), one)),
    -M_PI / 2,
    1e-6);
}



TEST(MultipoleSum, EqualsTheDirectSum)
{
  // Clusters at very different distances, and particles in one place.
  std::mt19937        random(3);
  std::vector<double> x(300, 0.25);
  for (const auto &[center, radius] :
       {std::pair(0., 1.), {2., 1e-4}, {-700., 3.}, {9000., 20.}})
    for (int k = 0; k < 400; ++k)
      x.push_back(center + uniform(random, -radius, radius));
  std::sort(x.begin(), x.end());
  const std::vector<double> masses(x.size(), 1. / x.size());

  for (const char *const formula : {"exp(-r)/2",
                                    "max(1 - r, 0)^2",
                                    "max(1 - r, 0)",
                                    "x*exp(-x^2) - sqrt(1 + x^2)",
                                    "ln(r)"})
    {
      const SampledKernel kernel(*Potentials::function(formula),
                                 {Axis::whole(-1e4, 1e4, 100), -1, 1, 1e-6});
      std::vector<double> sums(x.size());
      MultipoleSum(kernel.remainder_slope).add(x, masses, sums.data());
      for (std::size_t i = 0; i < x.size(); i += 7)
        {
          double direct = 0;
          for (std::size_t j = 0; j < x.size(); ++j)
            direct += masses[j] * kernel.remainder_slope(x[i] - x[j]);
          ASSERT_NEAR(sums[i], direct, 2e-7 * kernel.steepest) << formula;
        }
    }
}
