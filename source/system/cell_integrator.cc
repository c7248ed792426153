#include "system/cell_integrator.h"

#include "terms/variables.h"

namespace coalesce
{
  CellIntegrator::CellIntegrator(const std::vector<BlockExpression *> &programs,
                                 const std::vector<std::size_t>       &species,
                                 const std::vector<double>            &sizes,
                                 const double tolerance,
                                 Unknowns    &unknowns)
    : programs(programs)
    , species(species)
    , tolerance(tolerance)
    , unknowns(unknowns)
    , arguments(unknowns.size() + term_variables().size())
    , times(BlockExpression::block_size)
    , time_left(times)
    , steps(times)
    , first_rates(species.size(), times)
    , second_rates(first_rates)
    , jacobian(species.size(), first_rates)
    , whole(first_rates)
    , half(first_rates)
    , matrix(species.size() * species.size())
  {
    const double largest = *std::max_element(sizes.begin(), sizes.end());
    for (const double size : sizes)
      negligible.push_back(1e-8 * std::max({size, 1e-6 * largest, 1e-280}));
    work.fill(std::vector<double>(species.size()));
  }

  std::optional<CellIntegrator::Fault>
  CellIntegrator::integrate(const double time, const double duration)
  {
    const std::size_t n_cells = unknowns[0].locally_owned_size();
    for (first = 0; first < n_cells && !fault; first += count)
      {
        count = std::min(BlockExpression::block_size, n_cells - first);
        integrate_block(time + duration, duration);
      }
    return fault;
  }

  void
  CellIntegrator::integrate_block(const double end, const double duration)
  {
    // Each round tries one step in each cell. A cell that needs more of them is
    // taken never to arrive.
    constexpr unsigned int most_rounds = 20000;

    std::fill_n(time_left.begin(), count, duration);
    std::fill_n(steps.begin(), count, duration);
    arguments.back() = times.data();

    for (unsigned int round = 0; !fault; ++round)
      {
        const std::size_t unfinished =
          std::find_if(&time_left[0],
                       &time_left[0] + count,
                       [](const double left) { return left > 0; }) -
          &time_left[0];
        if (unfinished == count)
          return;
        if (round == most_rounds)
          fault = {0,
                   first + unfinished,
                   "it is too rough to be integrated, or grows without bound,"};

        for (std::size_t k = 0; k < unknowns.size(); ++k)
          arguments[k] = unknowns[k].begin() + first;
        for (std::size_t cell = 0; cell < count; ++cell)
          times[cell] = end - time_left[cell];
        linearize();
        choose_steps();
        implicit_euler(0.5, end, half);
        implicit_euler(1, end, whole);

        for (std::size_t k = 0; k < species.size(); ++k)
          arguments[species[k]] = half[k].data();
        evaluate(second_rates);
        for (std::size_t cell = unfinished; cell < count && !fault; ++cell)
          if (time_left[cell] > 0)
            end_step(cell, duration);
      }
  }

  void
  CellIntegrator::evaluate(Blocks &rates)
  {
    for (std::size_t k = 0; k < programs.size(); ++k)
      programs[k]->evaluate(0, arguments.data(), first, count, rates[k].data());
  }

  void
  CellIntegrator::linearize()
  {
    // Near the square root of the rounding error, which balances that and the
    // truncation of a difference quotient.
    constexpr double relative_shift = 1e-7;

    evaluate(first_rates);
    for (std::size_t j = 0; j < species.size(); ++j)
      {
        // A density that is running out takes the secant to zero, along which
        // it stays positive.
        AlignedArray &shifted = half[j];
        for (std::size_t cell = 0; cell < count; ++cell)
          {
            const double y = density(j, cell);
            shifted[cell]  = y < negligible[j] && first_rates[j][cell] < 0 ?
                               0 :
                               y + relative_shift * (y + negligible[j]);
          }
        arguments[species[j]] = shifted.data();
        evaluate(jacobian[j]);
        arguments[species[j]] = &density(j, 0);

        for (std::size_t cell = 0; cell < count; ++cell)
          {
            if (const double rate = first_rates[j][cell]; !std::isfinite(rate))
              fault = {j,
                       first + cell,
                       std::isnan(rate) ? "it is NaN" : "it is infinite"};
            else if (shifted[cell] == 0 && jacobian[j][j][cell] < 0)
              fault = {j, first + cell, "it takes from an empty cell"};
            for (std::size_t i = 0; i < species.size(); ++i)
              {
                const double slope =
                  (jacobian[j][i][cell] - first_rates[i][cell]) /
                  (shifted[cell] - density(j, cell));
                jacobian[j][i][cell] = std::isfinite(slope) ? slope : 0;
              }
          }
      }
  }

  void
  CellIntegrator::solve(const std::size_t    cell,
                        const double         h,
                        std::vector<double> &x)
  {
    // Without pivoting a species at zero stays exactly there. Steps are short
    // enough for the diagonal to be positive.
    const std::size_t n = x.size();
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        matrix[i * n + j] = (i == j ? 1 : 0) - h * jacobian[j][i][cell];

    for (std::size_t k = 0; k < n; ++k)
      for (std::size_t i = k + 1; i < n; ++i)
        {
          const double factor = matrix[i * n + k] / matrix[k * n + k];
          for (std::size_t j = k + 1; j < n; ++j)
            matrix[i * n + j] -= factor * matrix[k * n + j];
          x[i] -= factor * x[k];
        }
    for (std::size_t i = n; i-- > 0;)
      {
        for (std::size_t j = i + 1; j < n; ++j)
          x[i] -= matrix[i * n + j] * x[j];
        x[i] /= matrix[i * n + i];
      }
  }

  void
  CellIntegrator::choose_steps()
  {
    // An implicit step that is too long would damp what should grow. This is
    // the
    // most for the step times the rate of growth.
    constexpr double greatest_growth = 0.25;
    for (std::size_t cell = 0; cell < count; ++cell)
      {
        double &h = steps[cell];
        h         = std::min(h, time_left[cell]);
        for (std::size_t k = 0; k < species.size(); ++k)
          if (first_rates[k][cell] != 0 &&
              h * jacobian[k][k][cell] > greatest_growth)
            h = greatest_growth / jacobian[k][k][cell];
      }
  }

  void
  CellIntegrator::implicit_euler(const double share,
                                 const double end,
                                 Blocks      &result)
  {
    for (std::size_t cell = 0; cell < count; ++cell)
      times[cell] = end - time_left[cell] + share * steps[cell];
    evaluate(result);
    for (std::size_t cell = 0; cell < count; ++cell)
      if (const double h = share * steps[cell]; time_left[cell] > 0)
        {
          for (std::size_t k = 0; k < species.size(); ++k)
            work[0][k] = h * result[k][cell];
          solve(cell, h, work[0]);
          for (std::size_t k = 0; k < species.size(); ++k)
            result[k][cell] = density(k, cell) + work[0][k];
        }
  }

  void
  CellIntegrator::end_step(const std::size_t cell, const double duration)
  {
    double &h                  = steps[cell];
    auto &[second, correction] = work;
    for (std::size_t k = 0; k < species.size(); ++k)
      second[k] = h / 2 * second_rates[k][cell];
    solve(cell, h / 2, second);

    double error = 0;
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        second[k] += half[k][cell];
        correction[k] = second[k] - whole[k][cell];

        // The first mass in an empty cell has no relative accuracy.
        if (density(k, cell) > 0 || h > 1e-6 * duration)
          error =
            std::max(error,
                     std::abs(correction[k]) /
                       (tolerance * (std::max(density(k, cell), second[k]) +
                                     negligible[k])));
        if (!(second[k] >= 0 && std::isfinite(correction[k])))
          error = std::max(error, 16.);
        if (!std::isfinite(second_rates[k][cell]) && h < 1e-15 * duration)
          fault = {k, first + cell, "it is about to be NaN or infinite"};
      }

    if (error <= 1)
      {
        solve(cell, h / 2, correction);
        const bool is_corrected =
          std::equal(second.begin(),
                     second.end(),
                     correction.begin(),
                     [](const double y, const double change) {
                       return y + change >= 0;
                     });
        for (std::size_t k = 0; k < species.size(); ++k)
          density(k, cell) = second[k] + (is_corrected ? correction[k] : 0);
        time_left[cell] -= h;
      }
    h *= std::clamp(0.8 / std::sqrt(error), 0.01, 5.);
  }
} // namespace coalesce
