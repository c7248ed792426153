#include "summation/scattered_sum.h"

#include "kernels/pair_sums.h"

#include <deal.II/base/array_view.h>

#include <numeric>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// The sources near a cube, gathered into arrays.
    template <int dim>
    struct NearSources
    {
      /// Empty ones are left out, unless @p keeps_all.
      void
      gather(const MultipolePlan<dim>    &plan,
             const std::vector<Interval> &ranges,
             const std::vector<double>   &all_masses,
             const bool                   keeps_all)
      {
        constexpr std::size_t block = kernels::Sources::block;
        std::size_t           most  = block;
        for (const Interval &range : ranges)
          most += range.size();
        masses.resize(most);
        for (std::vector<double> &array : coordinates)
          array.resize(most);

        count = 0;
        for (const Interval &range : ranges)
          for (std::size_t s = range.begin; s < range.end; ++s)
            if (const auto &[place, index] = plan.sources[s];
                keeps_all || all_masses[index] != 0)
              {
                for (int d = 0; d < dim; ++d)
                  coordinates[d][count] = place[d];
                masses[count++] = all_masses[index];
              }
        masses.resize(count);
        masses.resize((count + block - 1) / block * block, 0);
      }

      Tensor<1, dim>
      offset_to(const Point<dim> &target, const std::size_t source) const
      {
        Tensor<1, dim> offset;
        for (int d = 0; d < dim; ++d)
          offset[d] = target[d] - coordinates[d][source];
        return offset;
      }

      Tensor<1, dim>
      newtonian_field(const Point<dim> &target) const
      {
        const Position place  = to_position(target);
        const double   at[3]  = {place.x, place.y, place.z};
        double         sum[3] = {};
        kernels::newtonian_field(dim,
                                 {{coordinates[0].data(),
                                   coordinates[1 % dim].data(),
                                   coordinates[2 % dim].data()},
                                  masses.data(),
                                  masses.size()},
                                 at,
                                 sum);
        return Tensor<1, dim>(ArrayView<double>(sum, dim));
      }

      std::array<std::vector<double>, dim> coordinates;
      std::vector<double>                  masses;
      std::size_t                          count = 0;
    };
  } // namespace

  template <int dim>
  double
  ScatteredSum<dim>::bytes_for(const MultipolePlan<dim> &plan,
                               const PointKernel<dim>   &kernel)
  {
    double n_pairs = 0;
    for (const Cube &cube : plan.cubes)
      for (const Interval &range : cube.near)
        n_pairs += static_cast<double>(cube.targets.size()) * range.size();
    return (kernel.radial ? 0 : n_pairs * (dim + 1) * sizeof(float)) +
           plan.cubes.size() * (dim + 1.) * Lattice::n_nodes * sizeof(double);
  }

  template <int dim>
  ScatteredSum<dim>::ScatteredSum(MultipolePlan<dim>      given_plan,
                                  const PointKernel<dim> &kernel)
    : plan(std::move(given_plan))
    , radial(kernel.radial)
  {
    constexpr unsigned int n = Lattice::n_nodes;
    for (int child = 0; child < 1 << dim; ++child)
      {
        to_child[child].resize(n * n);
        to_parent[child].resize(n * n);
        for (unsigned int i = 0; i < n; ++i)
          {
            Vector node = Lattice::node(i) / 2;
            for (int d = 0; d < dim; ++d)
              node[d] += ((child >> d & 1) - 0.5) / 2;
            const auto basis = Lattice::basis(node);
            for (unsigned int j = 0; j < n; ++j)
              to_child[child][j * n + i] = to_parent[child][i * n + j] =
                basis[j];
          }
      }

    if (radial)
      return;
    for (const Cube &cube : plan.cubes)
      for (std::size_t t = cube.targets.begin; t < cube.targets.end; ++t)
        for (const Interval &range : cube.near)
          for (std::size_t s = range.begin; s < range.end; ++s)
            {
              const Vector offset =
                plan.targets[t].place - plan.sources[s].place;
              const Vector gradient = kernel.gradient(offset);
              auto        &sample   = near_samples.emplace_back();
              for (int d = 0; d < dim; ++d)
                sample[d] = gradient[d];
              sample[dim] = kernel.value(offset);
            }
  }

  template <int dim>
  std::vector<double>
  ScatteredSum<dim>::lump_masses(const std::vector<double> &masses) const
  {
    constexpr unsigned int n = Lattice::n_nodes;
    std::vector<double>    lumps(plan.cubes.size() * n);
    for (std::size_t k = plan.cubes.size(); k-- > 0;)
      if (const Cube &cube = plan.cubes[k]; cube.first_child > 0)
        for (int child = 0; child < 1 << dim; ++child)
          kernels::add_product(to_parent[child].data(),
                               n,
                               n,
                               &lumps[(cube.first_child + child) * n],
                               &lumps[k * n]);
      else
        for (std::size_t s = cube.sources.begin; s < cube.sources.end; ++s)
          if (masses[plan.sources[s].index] != 0)
            kernels::add_product(
              Lattice::basis((plan.sources[s].place - cube.center) / cube.side)
                .data(),
              n,
              1,
              &masses[plan.sources[s].index],
              &lumps[k * n]);
    return lumps;
  }

  template <int dim>
  template <int first, int n>
  void
  ScatteredSum<dim>::add_far_part(const std::vector<double> &masses,
                                  std::vector<Tensor<1, n>> &sums) const
  {
    constexpr unsigned int    n_nodes = Lattice::n_nodes;
    const std::vector<double> lumps   = lump_masses(masses);
    std::vector<double>       at_nodes(plan.cubes.size() * n * n_nodes);
    const auto values_in = [&](const std::size_t cube, const int component) {
      return &at_nodes[(cube * n + component) * n_nodes];
    };

    std::vector<double> matrix;
    for (const auto &[key, translation] : plan.translations)
      {
        matrix.clear();
        for (const auto &[target, source] : translation.pairs)
          {
            const double *const lump = &lumps[source * n_nodes];
            if (std::all_of(lump, lump + n_nodes, [](const double mass) {
                  return mass == 0;
                }))
              continue;
            if (matrix.empty())
              translation.fill_matrix(first, n, matrix);
            kernels::add_product(
              matrix.data(), n * n_nodes, n_nodes, lump, values_in(target, 0));
          }
      }

    for (std::size_t k = 0; k < plan.cubes.size(); ++k)
      if (const Cube &cube = plan.cubes[k]; cube.first_child > 0)
        for (int child = 0; child < 1 << dim && cube.targets.size() > 0;
             ++child)
          for (int c = 0; c < n; ++c)
            kernels::add_product(to_child[child].data(),
                                 n_nodes,
                                 n_nodes,
                                 values_in(k, c),
                                 values_in(cube.first_child + child, c));
      else
        for (std::size_t t = cube.targets.begin; t < cube.targets.end; ++t)
          {
            const auto basis =
              Lattice::basis((plan.targets[t].place - cube.center) / cube.side);
            for (int c = 0; c < n; ++c)
              sums[plan.targets[t].index][c] += std::transform_reduce(
                basis.begin(), basis.end(), values_in(k, c), 0.);
          }
  }

  template <int dim>
  template <int first, int n>
  void
  ScatteredSum<dim>::add_near_part(const std::vector<double> &masses,
                                   std::vector<Tensor<1, n>> &sums) const
  {
    NearSources<dim> near;
    const auto      *sample = near_samples.data();
    for (const Cube &cube : plan.cubes)
      {
        near.gather(plan, cube.near, masses, !radial);
        for (std::size_t t = cube.targets.begin;
             t < cube.targets.end && near.count > 0;
             ++t)
          {
            const Point<dim> &target = plan.targets[t].place;
            Tensor<1, n>      sum;
            if (!radial)
              for (std::size_t s = 0; s < near.count; ++s, ++sample)
                for (int c = 0; c < n; ++c)
                  sum[c] += near.masses[s] * (*sample)[first + c];
            else if constexpr (first == dim)
              for (std::size_t s = 0; s < near.count; ++s)
                sum[0] +=
                  near.masses[s] *
                  radial->values(near.offset_to(target, s).norm_square());
            else if (radial->newtonian != 0)
              sum = radial->newtonian * near.newtonian_field(target);
            else
              for (std::size_t s = 0; s < near.count; ++s)
                {
                  const Vector offset = near.offset_to(target, s);
                  sum += near.masses[s] *
                         radial->slopes_over_r(offset.norm_square()) * offset;
                }
            sums[plan.targets[t].index] += sum;
          }
      }
  }

  template <int dim>
  template <int first, int n>
  std::vector<Tensor<1, n>>
  ScatteredSum<dim>::sum(const std::vector<double> &masses) const
  {
    std::vector<Tensor<1, n>> sums(plan.targets.size());
    add_far_part<first>(masses, sums);
    add_near_part<first>(masses, sums);
    return sums;
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  ScatteredSum<dim>::gradients(const std::vector<double> &masses) const
  {
    return sum<0, dim>(masses);
  }

  template <int dim>
  std::vector<double>
  ScatteredSum<dim>::values(const std::vector<double> &masses) const
  {
    std::vector<double> result;
    for (const Tensor<1, 1> &value : sum<dim, 1>(masses))
      result.push_back(value[0]);
    return result;
  }

  template class ScatteredSum<1>;
  template class ScatteredSum<2>;
  template class ScatteredSum<3>;
} // namespace coalesce
