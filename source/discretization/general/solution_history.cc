#include "discretization/general/solution_history.h"

#include "base/reductions.h"
#include "kernels/arrays.h"

namespace coalesce
{
  namespace
  {
    /// Solve normal equations, whose right-hand side is the last column. A
    /// direction that the earlier ones nearly span gets no share.
    template <std::size_t n>
    std::array<double, n>
    solve_normal_equations(double (&rows)[n][n + 1])
    {
      std::array<double, n> squares;
      for (std::size_t i = 0; i < n; ++i)
        squares[i] = rows[i][i];

      for (std::size_t i = 0; i < n; ++i)
        if (rows[i][i] > 1e-12 * squares[i] && std::isnormal(rows[i][i]))
          for (std::size_t j = i + 1; j < n; ++j)
            for (std::size_t k = j; k <= n; ++k)
              rows[j][k] -= rows[i][j] / rows[i][i] * rows[i][k];
        else
          rows[i][i] = 0;

      std::array<double, n> shares = {};
      for (std::size_t i = n; i-- > 0;)
        if (rows[i][i] > 0)
          {
            for (std::size_t j = i + 1; j < n; ++j)
              rows[i][n] -= rows[i][j] * shares[j];
            shares[i] = rows[i][n] / rows[i][i];
          }
      return shares;
    }
  } // namespace

  SolutionHistory::SolutionHistory(const std::size_t n_cells)
  {
    solutions.fill(std::vector<double>(n_cells));
    images = solutions;
  }

  void
  SolutionHistory::add(const double *const solution)
  {
    std::rotate(solutions.rbegin(), solutions.rbegin() + 1, solutions.rend());
    std::rotate(images.rbegin(), images.rbegin() + 1, images.rend());
    std::copy_n(solution, solutions[0].size(), solutions[0].begin());
    n_without_image = std::min(n_without_image + 1, length);
  }

  void
  SolutionHistory::guess(const Operator     &laplacian,
                         const double *const inertia,
                         const double *const b,
                         const Communicator &communicator,
                         double *const       x)
  {
    for (; n_without_image > 0; --n_without_image)
      laplacian(solutions[n_without_image - 1].data(),
                images[n_without_image - 1].data());

    // The solutions are too nearly parallel for normal equations. So the basis
    // has each less the one two before it, which belongs to the same stage of a
    // step.
    const std::size_t n_cells                  = solutions[0].size();
    double            rows[length][length + 1] = {};
    for (std::size_t cell = 0; cell < n_cells; ++cell)
      {
        double columns[length + 1];
        for (std::size_t j = 0; j < length; ++j)
          columns[j] = inertia[cell] * solutions[j][cell] - images[j][cell];
        for (std::size_t j = length - 1; j > 0; --j)
          columns[j] -= columns[j > 1 ? j - 2 : 0];
        columns[length] = b[cell];
#pragma GCC unroll 8
        for (std::size_t i = 0; i < length; ++i)
#pragma GCC unroll 8
          for (std::size_t j = i; j <= length; ++j)
            rows[i][j] += columns[i] * columns[j];
      }
    const dealii::ArrayView<double> all_rows(&rows[0][0],
                                             length * (length + 1));
    MPI::sum(dealii::ArrayView<const double>(all_rows),
             communicator.get(),
             all_rows);

    std::array<double, length> shares = solve_normal_equations(rows);
    for (std::size_t j = 1; j < length; ++j)
      shares[j > 1 ? j - 2 : 0] -= shares[j];
    std::fill_n(x, n_cells, 0.);
    for (std::size_t j = 0; j < length; ++j)
      if (std::isfinite(shares[j]))
        kernels::add_multiple(shares[j], solutions[j].data(), n_cells, x);
  }

  void
  SolutionHistory::serialize(Archive &archive, const std::string &name)
  {
    for (std::size_t j = 0; j < length; ++j)
      archive.cell_values(name + " " + std::to_string(j), solutions[j]);
    if (archive.is_loading())
      n_without_image = length;
  }
} // namespace coalesce
