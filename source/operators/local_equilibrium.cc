#include "operators/local_equilibrium.h"

#include "base/reductions.h"
#include "base/text.h"
#include "kernels/blocks.h"
#include "kernels/means.h"
#include "model/cell_averages.h"
#include "model/equilibria/linear_response.h"

namespace coalesce
{
  namespace
  {
    bool
    asks_for_pointwise(const Discretization        &mesh,
                       const VelocityDiscretization discretization)
    {
      if (discretization == VelocityDiscretization::volpert)
        return false;
      if (mesh.dimension > 1 || !mesh.is_uniform())
        throw InputError(
          "Kinetic/Velocity discretization",
          "pointwise needs a line of equal cells; choose volpert");
      return true;
    }

    void
    allocate(std::vector<AlignedArray> &arrays,
             const std::size_t          count,
             const Discretization      &mesh)
    {
      // One entry more gives a rank without cells an array too.
      if (arrays.size() != count)
        arrays.assign(count, AlignedArray(mesh.n_local_cells + 1));
    }
  } // namespace

  void
  set_linear_target(
    const Discretization                              &mesh,
    const std::function<void(unsigned int, double *)> &get_velocity,
    DistributionArrays                                &f)
  {
    f.target.parts.clear();

    for (unsigned int axis = 0; axis < mesh.dimension; ++axis)
      get_velocity(axis, f.target.bias[axis].data());

    // bias = rho a V/mean(v^2). At the limit of a, it is held just inside what
    // rounding could make negative.
    constexpr double inside         = 1 - 1e-14;
    const double     limit          = f.nodes.largest_mean_velocity();
    double *const    x              = f.target.bias.front().data();
    double *const    y              = f.target.bias.back().data();
    const double     in_plane       = mesh.dimension - 1;
    double           largest_square = 0;
    for (std::size_t i = 0; i < mesh.n_local_cells; ++i)
      {
        const double square  = x[i] * x[i] + in_plane * y[i] * y[i];
        const double factor  = f.density[i] * (square < inside * limit * limit ?
                                                 1 / limit :
                                                 inside / std::sqrt(square));
        std::tie(x[i], y[i]) = std::pair(factor * x[i], factor * y[i]);
        largest_square       = std::max(largest_square, square);
      }
    require_reachable(
      std::sqrt(MPI::max(largest_square, mesh.communicator.get())), f.nodes);
  }

  LocalEquilibrium::LocalEquilibrium(
    const Discretization        &mesh,
    const VelocityNodes         &nodes,
    const VelocityLaw           &given_law,
    const double                 field_bound,
    const VelocityDiscretization discretization)
    : mesh(mesh)
    , nodes(nodes)
    , is_pointwise(asks_for_pointwise(mesh, discretization))
  {
    if (mesh.dimension == 1)
      {
        law = EquilibriumTables(given_law, nodes, field_bound).mean_velocity;
        return;
      }
    law = std::make_shared<FunctionTable>(
      tabulate(given_law, table_margin(mesh.dimension) * field_bound));
    require_scheme_beyond_line(*law, {});
  }

  LocalEquilibrium::LocalEquilibrium(
    const Discretization        &mesh,
    const VelocityNodes         &nodes,
    const Equilibrium           &given,
    const double                 field_bound,
    const VelocityDiscretization discretization)
    : mesh(mesh)
    , nodes(nodes)
    , is_pointwise(asks_for_pointwise(mesh, discretization))
  {
    if (is_linear_response(given))
      throw InputError(
        "",
        "the linear response needs a velocity law; pass that law in its place");
    if (mesh.dimension > 1)
      {
        equilibrium = &given;
        law =
          std::make_shared<FunctionTable>(tabulate(*VelocityLaws::linear(), 1));
        return;
      }
    EquilibriumTables tables(given, nodes, field_bound);
    law    = tables.mean_velocity;
    shares = std::move(tables.shares);
  }

  void
  LocalEquilibrium::set_target(const FaceVector   &field,
                               const Support      &support,
                               DistributionArrays &f)
  {
    if (mesh.dimension > 1 && equilibrium == nullptr)
      return set_linear_target(
        mesh,
        [&](const unsigned int axis, double *const values) {
          field.volpert_means(*law, axis, values);
        },
        f);
    if (mesh.dimension > 1)
      return share_in_plane(field, f.density, f.target.parts);


    allocate(f.target.parts, shares.size(), mesh);
    if (!mesh.is_uniform())
      return set_target_on_line(field, {0, mesh.n_local_cells}, f);
    for (const Interval &cells : support.intervals())
      for (std::size_t first = cells.begin; first < cells.end;
           first += block_size)
        set_target_on_line(field,
                           {first, std::min(first + block_size, cells.end)},
                           f);
  }

  void
  LocalEquilibrium::get_means(const FunctionTable &table,
                              const FaceVector    &field,
                              const Interval       cells,
                              double *const        means)
  {
    if (!mesh.is_uniform())
      return field.volpert_means(table, 0, means);

    auto [lower, upper] = field.at_cell_ends();
    lower += cells.begin;
    upper += cells.begin;
    if (is_pointwise)
      {
        work.resize(block_size);
        kernels::average(lower, upper, cells.size(), work.data());
        lower = upper = work.data();
      }
    kernels::means(table.view(), lower, upper, cells.size(), means);
  }

  void
  LocalEquilibrium::set_target_on_line(const FaceVector   &field,
                                       const Interval      cells,
                                       DistributionArrays &f)
  {
    const std::size_t   n       = cells.size();
    const double *const density = f.density + cells.begin;
    double *const       bias    = &f.target.bias[0][cells.begin];
    if (shares.empty())
      {
        get_means(*law, field, cells, bias);
        return kernels::weigh_bias(
          density, nodes.maximum_speed / nodes.mean_square, n, bias);
      }

    // A table of a function that is zero may be a rounding below it, and the
    // shares add up to one but for the tables' error.
    double *const scale = bias;
    std::fill_n(scale, n, 0.);
    for (std::size_t node = 0; node < nodes.size(); ++node)
      {
        double *const share = &f.target.parts[node][cells.begin];
        get_means(shares[node], field, cells, share);
        for (std::size_t i = 0; i < n; ++i)
          scale[i] += share[i] = std::max(share[i], 0.);
      }
    kernels::divide(density, scale, n, scale);
    for (AlignedArray &part : f.target.parts)
      kernels::multiply(&part[cells.begin], scale, n, &part[cells.begin]);
  }

  void
  LocalEquilibrium::share_in_plane(const FaceVector          &field,
                                   const double *const        density,
                                   std::vector<AlignedArray> &parts) const
  {
    const std::size_t n = mesh.n_local_cells;
    AlignedArray      ux(n);
    AlignedArray      uy(n);
    AlignedArray      sums(n);
    field.cell_means(0, ux.data());
    field.cell_means(1, uy.data());
    allocate(parts, nodes.size(), mesh);

    const auto refusal = [&](const std::string &fault, const std::size_t cell) {
      return InputError("Kinetic/Equilibrium",
                        "E is " + fault + " u = (" + rounded(ux[cell]) + ", " +
                          rounded(uy[cell]) + "), at " +
                          place_text(mesh.cell_center(cell)) +
                          "; it must be a distribution for all fields that "
                          "occur, so change the formula or the Maximum speed");
    };
    mesh.communicator.together([&] {
      for (std::size_t node = 0; node < nodes.size(); ++node)
        {
          const Position &v      = nodes.velocities[node];
          double *const   values = parts[node].data();
          equilibrium->values_in_plane(v, ux.data(), uy.data(), n, values);
          if (const auto [lowest, highest] =
                kernels::checked_extrema(values, n);
              lowest < 0 || highest == HUGE_VAL)
            {
              const std::size_t cell =
                std::find_if(values,
                             values + n,
                             [](const double e) {
                               return !(e >= 0 && e < HUGE_VAL);
                             }) -
                values;
              throw refusal((values[cell] < 0 ? "negative" : "not finite") +
                              (" for v = (" + rounded(v.x)) + ", " +
                              rounded(v.y) + ") and",
                            cell);
            }
          kernels::add(values, n, sums.data());
        }
      if (const auto zero = std::find(sums.begin(), sums.end(), 0);
          zero != sums.end())
        throw refusal("zero for all v and", zero - sums.begin());
    });

    // The density may be subnormal once it is divided by a large sum.
    for (double &sum : sums)
      sum = 1 / sum;
    for (AlignedArray &part : parts)
      for (const double *const factors : {std::as_const(sums).data(), density})
        kernels::multiply(part.data(), factors, n, part.data());
  }

  void
  LocalEquilibrium::get_mean_velocity(const FaceVector  &field,
                                      const unsigned int axis,
                                      double *const      velocities) const
  {
    if (equilibrium == nullptr)
      return field.volpert_means(*law, axis, velocities);

    const std::size_t         n = mesh.n_local_cells;
    std::vector<AlignedArray> parts;
    share_in_plane(field, std::vector<double>(n, 1).data(), parts);
    std::fill_n(velocities, n, 0.);
    for (std::size_t node = 0; node < nodes.size(); ++node)
      kernels::add_multiple(coordinate(nodes.velocities[node], axis),
                            parts[node].data(),
                            n,
                            velocities);
  }
} // namespace coalesce
