// These tests need nothing but the kernels, so that they can be built for
// other processors too.
#include "kernels/arrays.h"
#include "kernels/diffusion.h"
#include "kernels/kinetic.h"
#include "kernels/means.h"
#include "kernels/pair_sums.h"
#include "kernels/peaks.h"
#include "kernels/processor.h"
#include "kernels/scans.h"
#include "kernels/transport.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cmath>
#include <functional>
#include <numeric>
#include <random>
#include <set>

using namespace coalesce;
using Array = std::vector<double>;

namespace
{
  /// Call check(n, random array maker) for every instruction set that this
  /// machine has, with lengths around the vector widths.
  void
  for_every_target(
    const std::function<
      void(std::size_t, const std::function<Array(double, double)> &)> &check)
  {
    std::set<std::string>           names;
    const std::vector<std::int64_t> targets =
      hwy::SupportedAndGeneratedTargets();
    for (const std::int64_t target : targets)
      {
        hwy::SetSupportedTargetsForTest(target);
        names.insert(kernels::instruction_set());
        for (const std::size_t n : {1, 3, 8, 31, 32, 77, 500})
          {
            SCOPED_TRACE(std::string(hwy::TargetName(target)) +
                         ", n = " + std::to_string(n));
            std::mt19937 random(n);
            check(n, [&](const double lower, const double upper) {
              Array values(n + 16);
              std::generate(values.begin(), values.end(), [&] {
                return random() % 5 == 0 ?
                         0 :
                         lower + (upper - lower) * (random() / 0x1p32);
              });
              return values;
            });
          }
      }
    hwy::SetSupportedTargetsForTest(0);
    // The two kinds of AVX-512 have one name.
    EXPECT_GE(names.size() + 1, targets.size());
  }


  /// u + cubic u^3, in pieces that end at 0 and 0.3.
  std::vector<kernels::Piece>
  odd_polynomial(const double cubic)
  {
    const double infinity = std::numeric_limits<double>::infinity();
    std::vector<kernels::Piece> pieces;
    for (const auto &[lower, upper, c] : {std::array{-infinity, 0., -0.1},
                                          {0., 0.3, 0.2},
                                          {0.3, infinity, 0.5}})
      pieces.push_back({lower,
                        upper,
                        c,
                        2,
                        {c + cubic * c * c * c,
                         (1 + 3 * cubic * c * c) / 4,
                         cubic * c / 4,
                         cubic / 32}});
    return pieces;
  }

  double
  minmod(const double a, const double b)
  {
    return a * b <= 0 ? 0 : std::abs(a) < std::abs(b) ? a : b;
  }

  double
  limited_increment(const double *const x, const int step, const double courant)
  {
    const auto rise = [=](const int k) {
      return x[(k + 1) * step] - x[k * step];
    };
    const auto   bend   = [=](const int k) { return rise(k) - rise(k - 1); };
    const double bound  = minmod(rise(-1), rise(0));
    const auto   agreed = [=](const int k) {
      return minmod(1.5 * bend(k) - bend(0), 1.5 * bend(0) - bend(k));
    };
    const double slack = std::abs(minmod(agreed(-1), agreed(1)));
    return std::clamp(
      std::clamp(((1 + courant) * rise(-1) + (2 - courant) * rise(0)) / 6,
                 std::min(bound, 0.) - slack,
                 std::max(bound, 0.) + slack),
      -*x,
      *x);
  }

  /// Half the difference between the monotonised central slopes of the running
  /// sum on two faces, or between the minmod ones.
  double
  telescoping_increment(const double *const x,
                        const int           step,
                        const bool          is_steep)
  {
    const auto slope = [=](const double a, const double b) {
      return is_steep ? minmod(2 * minmod(a, b), (a + b) / 2) : minmod(a, b);
    };
    return (slope(*x, x[step]) - slope(*x, x[-step])) / 2;
  }

  /// Smooth extrema, on which the limiter's slack counts, and then @p rough.
  Array
  partly_smooth(Array rough)
  {
    for (std::size_t i = 0; i < rough.size() / 2; ++i)
      rough[i] = 0.5 + 0.5 * std::sin(0.2 * i);
    return rough;
  }
} // namespace



TEST(Kernels, MeansAndSplitFluxes)
{
  for_every_target([&](const std::size_t n, const auto &random) {
    for (const double cubic : {0., 2.})
      {
        const std::vector<kernels::Piece>  pieces = odd_polynomial(cubic);
        const kernels::PiecewisePolynomial g      = {pieces.data(),
                                                     pieces.size(),
                                                     cubic == 0};

        // Small steps keep most vectors in one piece; a few jumps do not.
        Array u = random(0.001, 0.008);
        for (std::size_t i = 0; i < u.size(); ++i)
          u[i] = i % 97 == 0 ? -0.2 : u[i - 1] + u[i] + 1e-3;
        const auto antiderivative = [=](const long double x) {
          return x * x / 2 + cubic * x * x * x * x / 4;
        };

        const Array density = random(0, 2);
        Array       value(n);
        Array       mean(n);
        Array       rightward(n);
        Array       leftward(n);
        kernels::values(g, u.data(), 0.7, n, value.data());
        kernels::means(g, u.data(), &u[1], n, mean.data());
        kernels::split_fluxes(g,
                              u.data(),
                              &u[1],
                              density.data(),
                              0.3,
                              n,
                              rightward.data(),
                              leftward.data());
        for (std::size_t i = 0; i < n; ++i)
          {
            const double positive = (antiderivative(std::max(u[i + 1], 0.)) -
                                     antiderivative(std::max(u[i], 0.))) /
                                    (u[i + 1] - u[i]);
            const double negative = (antiderivative(std::min(u[i + 1], 0.)) -
                                     antiderivative(std::min(u[i], 0.))) /
                                    (u[i + 1] - u[i]);
            EXPECT_NEAR(value[i],
                        0.7 * (u[i] + cubic * std::pow(u[i], 3)),
                        1e-14);
            EXPECT_NEAR(mean[i], positive + negative, 1e-12);
            EXPECT_NEAR(rightward[i], 0.3 * density[i] * positive, 1e-12);
            EXPECT_NEAR(leftward[i], -0.3 * density[i] * negative, 1e-12);
          }
      }
  });
}



TEST(Kernels, UpwindFluxes)
{
  using Order = kernels::Upwinding::Order;
  for_every_target([](const std::size_t n, const auto &random) {
    const Array density = partly_smooth(random(0, 1));
    for (const Array &courant :
         {random(0, 0.5), random(-0.5, 0), random(-0.5, 0.5)})
      for (const int stride : {1, 2})
        for (const auto order :
             {Order::first, Order::first_in_one_stage, Order::second})
          {
            Array flux(n);
            Array speeds = courant;
            for (double &speed : speeds)
              speed = (speed - 0.25) / 2;
            kernels::upwind_fluxes(&speeds[6],
                                   &density[6],
                                   {stride, order, 0.5, 0.25, 2},
                                   n,
                                   flux.data());
            for (std::size_t i = 0, k = 6; i < n; ++i, ++k)
              {
                const int           sign = courant[k] > 0 ? 1 : -1;
                const double *const sender =
                  &density[sign > 0 ? k : k + stride];
                const double other_outflow = -sign * courant[k - sign * stride];
                const double nu            = sign * courant[k];
                const double slowing =
                  order == Order::first_in_one_stage ? nu + other_outflow : 0;
                const double share =
                  std::min(std::max(nu * (1 - slowing), 0.),
                           std::max(0.5 - other_outflow, 0.25));
                EXPECT_NEAR(flux[i],
                            sign * share *
                              (*sender +
                               (order == Order::second ?
                                  limited_increment(sender, sign * stride, 0) :
                                  0)),
                            2e-14);
              }
          }
  });
}



TEST(Kernels, BlendedAndLaxFriedrichsFluxes)
{
  for_every_target([](const std::size_t n, const auto &random) {
    const Array p      = random(0, 1);
    const Array q      = random(0, 1);
    const Array weight = random(0, 1);
    const Array net    = random(-1, 1);
    for (const int stride : {1, 2})
      for (const bool is_steep : {false, true})
        {
          Array flux = net;
          Array result(n);
          kernels::blend_fluxes(
            &weight[4], &p[4], &q[4], stride, is_steep ? 1 : 0.5, n, &flux[4]);
          kernels::apply_fluxes(
            p.data(), q.data(), &flux[4], stride, n, result.data(), nullptr);
          for (std::size_t i = 0, k = 4; i < n; ++i, ++k)
            {
              const std::size_t l = k + stride;
              const double      up =
                p[k] + telescoping_increment(&p[k], stride, is_steep);
              const double down =
                q[l] + telescoping_increment(&q[l], -stride, is_steep);
              EXPECT_NEAR(flux[k],
                          net[k] + weight[k] * (up - std::max(net[k], 0.)) -
                            weight[l] * (down + std::min(net[k], 0.)),
                          2e-15);
              EXPECT_NEAR(result[i],
                          (p[i] + q[i]) / 2 - flux[k] + flux[k - stride],
                          2e-15);
            }
        }

    Array flux(n);
    kernels::lax_friedrichs_fluxes(
      net.data(), p.data(), 1.5, 0.3, n, flux.data());
    for (std::size_t i = 0; i < n; ++i)
      EXPECT_NEAR(flux[i],
                  0.3 * (net[i] * (p[i] + p[i + 1]) - 1.5 * (p[i + 1] - p[i])) /
                    2,
                  1e-15);
  });
}



TEST(Kernels, Kinetic)
{
  for_every_target([](const std::size_t n, const auto &random) {
    const Array g       = partly_smooth(random(0, 1));
    const Array density = random(0, 2);
    const Array speed   = random(-2, 2);
    const Array weight  = random(0, 1);

    Array bias = speed;
    Array relaxed(n);
    kernels::weigh_bias(density.data(), 0.5, n, bias.data());
    kernels::relax(g.data(),
                   {density.data(), {bias.data()}, {-0.6}},
                   0.7,
                   0.1,
                   n,
                   relaxed.data());
    for (std::size_t i = 0; i < n; ++i)
      EXPECT_NEAR(relaxed[i],
                  0.7 * g[i] + 0.1 * density[i] * (1 - 0.6 * 0.5 * speed[i]),
                  1e-15);

    for (const int step : {1, -1})
      for (const bool second_order : {false, true})
        {
          Array increments(n + 8);
          kernels::limited_increments(&g[3], step, 0.75, n + 2, &increments[3]);
          kernels::blend_increments(
            &weight[3], &g[3], step, 1, n + 2, &increments[3]);

          Array f(n);
          Array total(n);
          kernels::stream(
            &g[4],
            second_order ? &increments[4] : nullptr,
            {0.25, second_order ? 0.75 : 0.5, second_order ? 0 : 0.25},
            step,
            n,
            f.data(),
            density.data(),
            total.data(),
            g.data());
          const auto flux = [&](const std::size_t k) {
            const double increment =
              weight[k] * telescoping_increment(&g[k], step, true) +
              (1 - weight[k]) * limited_increment(&g[k], step, 0.75);
            return second_order ? 0.75 * (g[k] + 0.25 * increment) :
                                  0.5 * g[k] - 0.25 * g[k + step];
          };
          for (std::size_t i = 0, k = 4; i < n; ++i, ++k)
            {
              EXPECT_NEAR(f[i], g[k] - flux(k) + flux(k - step), 1e-15);
              EXPECT_EQ(total[i], density[i] + f[i]);
            }
        }
  });
}



TEST(Kernels, FindPeaks)
{
  for_every_target([](const std::size_t n, const auto &random) {
    Array x = random(0, 0.5);
    for (double &value : x)
      value += 1;
    EXPECT_EQ(kernels::find_peak(&x[8], {1, {2, 8}}, n), n);
    for (std::size_t k = n; k-- > 0; k -= std::min<std::size_t>(k, 4))
      {
        x[8 + k] = 3.1;
        EXPECT_EQ(kernels::find_peak(&x[8], {1, {2, 8}}, n), k);
      }
  });
}



TEST(Kernels, SubnormalNumbersAreFlushedForAWhile)
{
  const volatile double smallest = std::numeric_limits<double>::min();
  volatile double       quarter  = 1;
  {
    const kernels::FlushSubnormals flush;
    quarter = smallest / 4;
  }
  EXPECT_EQ(quarter, 0);
  quarter = smallest / 4;
  EXPECT_GT(quarter, 0);
}



TEST(Kernels, Scans)
{
  for_every_target([](const std::size_t n, const auto &random) {
    for (const double rate : {0., 0.01, 30.})
      {
        const Array  x = random(0, 1);
        Array        forward(n, 9.);
        Array        both(n, 1.);
        const double last = kernels::scan_forward(
          x.data(), n, rate, 0.5, 2, kernels::Write::assign, forward.data());
        kernels::scan_forward(
          x.data(), n, rate, 0.5, 2, kernels::Write::add, both.data());
        const double first =
          kernels::scan_backward(x.data(), n, rate, -1, 3, both.data());

        Array up(n + 1, 2.);
        Array down(n + 1, 3.);
        for (std::size_t i = 0; i < n; ++i)
          {
            up[i + 1]       = std::exp(-rate) * up[i] + 0.5 * x[i];
            down[n - 1 - i] = std::exp(-rate) * down[n - i] - x[n - 1 - i];
          }
        for (std::size_t i = 0; i < n; ++i)
          {
            EXPECT_NEAR(forward[i], up[i + 1], 1e-12);
            EXPECT_NEAR(both[i], 1 + up[i + 1] + down[i], 1e-12);
          }
        EXPECT_NEAR(last, up[n], 1e-12);
        EXPECT_NEAR(first, down[0], 1e-12);
        const kernels::ScanTotals totals =
          kernels::scan_totals(x.data(), n, rate);
        EXPECT_NEAR(totals.forward,
                    2 * (up[n] - 2 * std::exp(-rate * n)),
                    1e-12);
        EXPECT_NEAR(totals.backward, 3 * std::exp(-rate * n) - down[0], 1e-12);
      }
  });
}

TEST(Kernels, Arrays)
{
  for_every_target([](const std::size_t n, const auto &random) {
    const Array x = random(-1, 1);
    const Array y = random(-1, 1);
    EXPECT_EQ(kernels::extrema(x.data(), n).lowest,
              *std::min_element(x.begin(), x.begin() + n));
    EXPECT_EQ(kernels::extrema(x.data(), n).highest,
              *std::max_element(x.begin(), x.begin() + n));

    Array sum(n);
    Array product = x;
    kernels::combine(2, x.data(), -3, y.data(), n, sum.data());
    kernels::multiply_complex(y.data(), n / 2, product.data());
    for (std::size_t i = 0; i < n; ++i)
      EXPECT_NEAR(sum[i], 2 * x[i] - 3 * y[i], 1e-15);
    for (std::size_t i = 0; i + 1 < n; i += 2)
      {
        EXPECT_NEAR(product[i], x[i] * y[i] - x[i + 1] * y[i + 1], 1e-15);
        EXPECT_NEAR(product[i + 1], x[i] * y[i + 1] + x[i + 1] * y[i], 1e-15);
      }
  });
}

TEST(Kernels, PowersAndSums)
{
  for_every_target([](const std::size_t n, const auto &random) {
    const Array x = random(0, 3);
    Array       result(n);
    for (const double exponent : {0., 0.3, 1., 2., 2.5, 7.7})
      {
        kernels::power(x.data(), exponent, 2, 1, n, result.data());
        for (std::size_t i = 0; i < n; ++i)
          EXPECT_NEAR(result[i] / (2 * std::pow(x[i], exponent) + 1), 1, 1e-14);
      }

    // The large terms cancel, and would swallow the others.
    Array terms(n, -0.25);
    terms.insert(terms.begin(), 1e17);
    terms.push_back(-1e17);
    EXPECT_EQ(kernels::compensated_sum(terms.data(), nullptr, n + 2),
              -0.25 * n);
    EXPECT_EQ(kernels::compensated_sum(&terms[1], &terms[1], n), n / 16.);
    EXPECT_EQ(kernels::magnitude(&terms[1], n), 0.25 * n);
  });
}



TEST(Kernels, LaplaciansAndStencils)
{
  for_every_target([](const std::size_t n, const auto &random) {
    const Array        x   = random(-1, 1);
    const Array        y   = random(-1, 1);
    const Array        c   = random(1, 2);
    const kernels::Row row = {
      &x[1], n + 1, {x[0], x[n + 2]}, 2, {y.data(), c.data()}, {2, 3}};
    Array        sum(n + 1);
    Array        other  = y;
    const double lowest = kernels::add_laplacian(row, c.data(), sum.data());
    kernels::chebyshev_update(
      row, y.data(), c.data(), c.data(), 1.5, other.data());
    EXPECT_EQ(lowest, *std::min_element(sum.begin(), sum.end()));
    for (std::size_t i = 0; i <= n; ++i)
      {
        EXPECT_NEAR(sum[i],
                    2 * (x[i] + x[i + 2]) + 3 * y[i] + 4 * c[i] - 10 * x[i + 1],
                    1e-14);
        EXPECT_NEAR(other[i],
                    1.5 * (x[i + 1] + c[i] * (sum[i] - y[i] * x[i + 1])) -
                      0.5 * y[i],
                    1e-13);
      }

    for (const double outer : {0., 0.5})
      {
        kernels::Stencil stencil = {{}, {outer, 1, 2, 3, 4, 5, 6, 7, outer}};
        for (std::size_t k = 0; k < 9; ++k)
          stencil.entries[k] = &x[k];
        kernels::apply_stencil(stencil, y.data(), n, sum.data());
        for (std::size_t i = 0; i < n; ++i)
          EXPECT_NEAR(
            sum[i],
            std::inner_product(&x[i], &x[i + 9], stencil.weights.begin(), y[i]),
            1e-13);
      }
  });
}



TEST(Kernels, TridiagonalSystems)
{
  for_every_target([](const std::size_t n, const auto &random) {
    const Array b = random(-1, 1);
    for (const std::size_t stride : {1, 5})
      {
        const std::size_t size = (n + stride - 1) / stride * stride;
        Array             inverse_pivots(size);
        Array             x(size + stride);
        for (std::size_t i = 0; i < size; ++i)
          inverse_pivots[i] =
            1 / (2.1 - (i < stride ? 0 : inverse_pivots[i - stride]));
        kernels::solve_tridiagonal(
          inverse_pivots.data(), stride, size, 3, b.data(), x.data());
        for (std::size_t i = 0; i < size; ++i)
          EXPECT_NEAR(2.1 * x[i] - x[i + stride] -
                        (i < stride ? 0 : x[i - stride]),
                      3 * b[i],
                      1e-13);
      }
  });
}



TEST(Kernels, MixStagesAndAdvect)
{
  for_every_target([](const std::size_t n, const auto &random) {
    const Array density   = random(1, 2);
    const Array bias      = random(-0.5, 0.5);
    const Array old_f     = random(0, 1);
    const Array old_stage = random(0, 1);

    Array      f     = old_f;
    Array      stage = old_stage;
    Array      safe_f(n);
    Array      safe_stage(n);
    const bool has_negative = kernels::mix_stages(
      {density.data(), {bias.data(), old_f.data()}, {0.6, -0.3}},
      {density.data(), {bias.data(), bias.data()}, {-0.5, -0.5}},
      {0.7, 0.1, 0.25, 0.4, -1.5, 0.3},
      n,
      f.data(),
      stage.data(),
      safe_f.data(),
      safe_stage.data());
    bool expects_negative = false;
    for (std::size_t i = 0; i < n; ++i)
      {
        const double target  = density[i] + 0.6 * bias[i] - 0.3 * old_f[i];
        const double relaxed = 0.7 * old_f[i] + 0.1 * target;
        const double excess  = relaxed - 0.25 * target;
        const double deficit = 0.25 * (density[i] - bias[i]) - old_stage[i];
        EXPECT_NEAR(safe_f[i], relaxed, 1e-15);
        EXPECT_NEAR(safe_stage[i], old_stage[i] + 0.4 * deficit, 1e-15);
        EXPECT_NEAR(stage[i], old_stage[i] + 0.4 * (deficit + excess), 1e-15);
        EXPECT_NEAR(f[i],
                    relaxed - 1.5 * excess + 0.3 * (deficit + excess),
                    1e-15);
        expects_negative = expects_negative || f[i] < 0 || stage[i] < 0;
      }
    EXPECT_EQ(has_negative, expects_negative);

    Array increments(n);
    Array sent(n + 1);
    kernels::limited_increments(&density[2], -1, 0.3, n, increments.data());
    kernels::limited_sending(&density[2], -1, {0.3, 0.7}, n, sent.data());
    kernels::blend_increments(
      old_f.data(), &density[2], -1, 1, n, increments.data());
    kernels::blend_sending(
      old_f.data(), &density[2], -1, 1, {0.3, 0.7}, n, sent.data());

    Array result(n);
    Array total = old_f;
    kernels::apply_fluxes(old_f.data(),
                          old_stage.data(),
                          sent.data(),
                          -1,
                          n,
                          result.data(),
                          total.data());
    for (std::size_t i = 0; i < n; ++i)
      {
        EXPECT_NEAR(sent[i],
                    0.3 * (density[i + 2] + 0.7 * increments[i]),
                    1e-15);
        EXPECT_NEAR(result[i],
                    (old_f[i] + old_stage[i]) / 2 - sent[i] + sent[i + 1],
                    1e-15);
        EXPECT_EQ(total[i], old_f[i] + result[i]);
      }
  });
}

TEST(Kernels, PairSumsMatchPlainLoops)
{
  for_every_target([](const std::size_t n, const auto &random) {
    const Array x = random(-1, 1), y = random(-1, 1), z = random(-1, 1),
                m = random(0, 1);

    // A matrix of n/7 rows and 7 columns.
    Array product = z;
    kernels::add_product(x.data(), n / 7, 7, y.data(), product.data());
    for (std::size_t i = 0; i <= n / 7; ++i)
      {
        double sum = z[i];
        for (std::size_t j = 0; j < 7 && i < n / 7; ++j)
          sum += x[j * (n / 7) + i] * y[j];
        EXPECT_NEAR(product[i], sum, 1e-14);
      }

    // The target is one of the sources.
    const std::size_t count     = (n + 7) / 8 * 8;
    const double      target[3] = {x[0], y[0], z[0]};
    for (const int dimension : {2, 3})
      {
        double field[3] = {};
        kernels::newtonian_field(
          dimension,
          {{x.data(), y.data(), z.data()}, m.data(), count},
          target,
          field);
        const Array &last = dimension == 2 ? y : z;
        double       sum  = 0;
        for (std::size_t j = 0; j < count; ++j)
          if (const double r = std::hypot(
                x[0] - x[j], y[0] - y[j], (dimension - 2) * (z[0] - z[j]));
              r > 0)
            sum += m[j] * (last[0] - last[j]) / std::pow(r, dimension);
        EXPECT_NEAR(field[dimension - 1], sum, 1e-11);
      }
  });
}
