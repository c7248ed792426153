#include "discretization/uniform/separable_solver.h"

#include "base/reductions.h"
#include "kernels/arrays.h"
#include "kernels/diffusion.h"

namespace coalesce
{
  namespace
  {
    /// The first and the last value of a run of cells, each as a function of
    /// the values just below and above the run.
    struct Slab
    {
      struct End
      {
        double alone;
        double per_below;
        double per_above;

        double
        operator()(const double below, const double above) const
        {
          return alone + per_below * below + per_above * above;
        }
      };

      /// This run with the @p upper one on top.
      Slab
      joined(const Slab &upper) const
      {
        const double echo   = 1 / (1 - last.per_above * upper.first.per_below);
        const End    top    = {echo *
                                 (last.alone + last.per_above * upper.first.alone),
                               echo * last.per_below,
                               echo * last.per_above * upper.first.per_above};
        const End    bottom = {upper.first(top.alone, 0),
                               upper.first.per_below * top.per_below,
                               upper.first.per_below * top.per_above +
                                 upper.first.per_above};
        return {{first(0, bottom.alone),
                 first.per_below + first.per_above * bottom.per_below,
                 first.per_above * bottom.per_above},
                {upper.last(top.alone, 0),
                 upper.last.per_below * top.per_below,
                 upper.last.per_below * top.per_above + upper.last.per_above}};
      }

      /// The values below and above this run, if the @p others close it to a
      /// ring. Nothing passes a wall, so a line is a ring too.
      std::pair<double, double>
      surroundings(const Slab &others) const
      {
        const auto through = [&](const End &end) {
          return End{
            end(last.alone, first.alone),
            end.per_below * last.per_below + end.per_above * first.per_below,
            end.per_below * last.per_above + end.per_above * first.per_above};
        };
        const End    below = through(others.last);
        const End    above = through(others.first);
        const double determinant =
          (1 - below.per_below) * (1 - above.per_above) -
          below.per_above * above.per_below;
        return {(below.alone * (1 - above.per_above) +
                 below.per_above * above.alone) /
                  determinant,
                (above.alone * (1 - below.per_below) +
                 above.per_below * below.alone) /
                  determinant};
      }

      /// By default the run is empty.
      End first = {0, 0, 1};
      End last  = {0, 1, 0};
    };
  } // namespace

  template <int dim>
  SeparableSolver<dim>::SeparableSolver(const Partition<dim> &partition,
                                        const double          wall_drop)
    : partition(partition)
    , neighbors(partition.neighbors(dim - 1))
    , wall_drop(wall_drop)
    , n_modes(partition.layer_size())
    , scale(std::pow(partition.axes[dim - 1].spacing(), 2))
    , eigenvalues(n_modes)
    , inverse_pivots(partition.n_local_cells())
  {
    const bool is_dirichlet = wall_drop > 0;

    std::vector<fftw_iodim64> shape;
    for (int d = dim - 2; d >= 0; --d)
      {
        const Axis  &axis = partition.axes[d];
        const double period =
          partition.is_periodic() ? axis.cells : 2 * axis.cells;
        const auto stride = static_cast<std::ptrdiff_t>(partition.stride(d));
        shape.push_back(
          {static_cast<std::ptrdiff_t>(axis.cells), stride, stride});
        gain *= period;
        for (std::size_t mode = 0; mode < n_modes; ++mode)
          eigenvalues[mode] += std::pow(2 / axis.spacing() *
                                          std::sin(M_PI *
                                                   (partition.index(mode, d) +
                                                    (is_dirichlet ? 1 : 0)) /
                                                   period),
                                        2);
      }
    if (dim == 1)
      return;

    const auto plan = [&](const fftw_r2r_kind periodic,
                          const fftw_r2r_kind odd,
                          const fftw_r2r_kind even) {
      const std::vector<fftw_r2r_kind> kinds(shape.size(),
                                             partition.is_periodic() ?
                                               periodic :
                                             is_dirichlet ? odd :
                                                            even);
      const auto         size   = static_cast<std::ptrdiff_t>(n_modes);
      const fftw_iodim64 layers = {
        static_cast<std::ptrdiff_t>(partition.axes[dim - 1].count), size, size};
      return fftw::checked(
        fftw_plan_guru64_r2r(dim - 1,
                             shape.data(),
                             1,
                             &layers,
                             inverse_pivots.data(),
                             inverse_pivots.data(),
                             kinds.data(),
                             fftw::planning | FFTW_UNALIGNED));
    };
    forward  = plan(FFTW_R2HC, FFTW_RODFT10, FFTW_REDFT10);
    backward = plan(FFTW_HC2R, FFTW_RODFT01, FFTW_REDFT01);
  }

  template <int dim>
  void
  SeparableSolver<dim>::set_coefficient(const double *const coefficient)
  {
    const std::size_t n_layers = partition.axes[dim - 1].count;
    const bool        is_singular =
      wall_drop == 0 &&
      MPI::max(kernels::extrema(coefficient, n_layers).highest,
               partition.communicator.get()) == 0;

    // A pivot is kept as its excess over the coupling to the next cell, which
    // has no cancellation however small c is.
    const auto coupling = [&](const int side) {
      return !neighbors.is_wall(side) ? 1 : wall_drop;
    };
    std::vector<double> passed_on(n_modes, coupling(0));

    // A source of mean zero forces x = 0 in a layer that leaks, so the leak
    // changes nothing else.
    if (is_singular && partition.communicator.is_root())
      passed_on[0] += 1;
    const auto eliminate =
      [&](const std::size_t layer, const std::size_t mode, double &passed) {
        const double excess =
          scale * (coefficient[layer] + eigenvalues[mode]) + passed;
        const double pivot = excess + (layer + 1 < n_layers ? 1 : coupling(1));
        inverse_pivots[layer * n_modes + mode] = 1 / pivot;
        passed                                 = excess / pivot;
      };
    // On a line each division waits for the last, so keep that in a register.
    double on_line = passed_on[0];
    for (std::size_t layer = 0; layer < n_layers; ++layer)
      if constexpr (dim == 1)
        eliminate(layer, 0, on_line);
      else
        for (std::size_t mode = 0; mode < n_modes; ++mode)
          eliminate(layer, mode, passed_on[mode]);


    for (int side = 0;
         side < 2 && !(neighbors.is_wall(0) && neighbors.is_wall(1));
         ++side)
      {
        const std::size_t n = inverse_pivots.size();
        spikes[side].assign(n, 0);
        if (neighbors.is_wall(side))
          continue;
        std::fill_n(&spikes[side][side * (n - n_modes)], n_modes, 1.);
        kernels::solve_tridiagonal(inverse_pivots.data(),
                                   n_modes,
                                   n,
                                   1,
                                   spikes[side].data(),
                                   spikes[side].data());
      }
  }

  template <int dim>
  void
  SeparableSolver<dim>::couple_ranks(double *const x)
  {
    const std::size_t   n = inverse_pivots.size();
    std::vector<double> numbers;
    for (std::size_t mode = 0; mode < n_modes; ++mode)
      for (const std::size_t i : {mode, n - n_modes + mode})
        numbers.insert(numbers.end(), {x[i], spikes[0][i], spikes[1][i]});
    numbers = partition.communicator.concatenate(std::move(numbers));

    std::vector<double> below(n_modes);
    std::vector<double> above(n_modes);
    const int           n_ranks = partition.communicator.size();
    for (std::size_t mode = 0; mode < n_modes; ++mode)
      {
        const auto slab = [&](const int ranks_ahead) {
          const double *const six =
            &numbers[6 * ((partition.communicator.rank() + ranks_ahead) %
                            n_ranks * n_modes +
                          mode)];
          return Slab{{six[0], six[1], six[2]}, {six[3], six[4], six[5]}};
        };
        Slab others;
        for (int k = 1; k < n_ranks; ++k)
          others = others.joined(slab(k));
        std::tie(below[mode], above[mode]) = slab(0).surroundings(others);
      }

    for (int side = 0; side < 2 && dim == 1; ++side)
      if (!neighbors.is_wall(side))
        kernels::add_multiple(
          side == 0 ? below[0] : above[0], spikes[side].data(), n, x);
    for (std::size_t first = 0; first < n && dim > 1; first += n_modes)
      for (std::size_t mode = 0; mode < n_modes; ++mode)
        x[first + mode] += below[mode] * spikes[0][first + mode] +
                           above[mode] * spikes[1][first + mode];
  }

  template <int dim>
  void
  SeparableSolver<dim>::solve(const double *const right_hand_side,
                              double *const       solution)
  {
    const std::size_t n = inverse_pivots.size();
    if (forward)
      {
        if (solution != right_hand_side)
          std::copy_n(right_hand_side, n, solution);
        fftw_execute_r2r(forward.get(), solution, solution);
      }
    kernels::solve_tridiagonal(inverse_pivots.data(),
                               n_modes,
                               n,
                               scale / gain,
                               forward ? solution : right_hand_side,
                               solution);
    if (!spikes[0].empty())
      couple_ranks(solution);
    if (backward)
      fftw_execute_r2r(backward.get(), solution, solution);
  }

  template class SeparableSolver<1>;
  template class SeparableSolver<2>;
  template class SeparableSolver<3>;
} // namespace coalesce
