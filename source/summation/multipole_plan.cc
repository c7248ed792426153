#include "summation/multipole_plan.h"

#include "kernels/pair_sums.h"

#include <numeric>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// Of the root mean square over two cubes. The errors of many pairs cancel.
    constexpr double tolerance = 1e-4;

    /// Sort the @p members in the @p range by the child of a cube that holds
    /// them, and return where each child's begin.
    template <int dim, typename Member>
    std::array<std::size_t, (1 << dim) + 1>
    sort_into_children(std::vector<Member> &members,
                       const Interval       range,
                       const Point<dim>    &center)
    {
      std::array<std::size_t, (1 << dim) + 1> starts = {range.begin};
      starts.back()                                  = range.end;
      for (int d = dim - 1; d >= 0; --d)
        for (int child = 0; child < 1 << dim; child += 2 << d)
          starts[child + (1 << d)] =
            std::stable_partition(members.begin() + starts[child],
                                  members.begin() + starts[child + (2 << d)],
                                  [&](const Member &member) {
                                    return member.place[d] < center[d];
                                  }) -
            members.begin();
      return starts;
    }
  } // namespace

  template <int dim>
  MultipolePlan<dim>::MultipolePlan(const PointKernel<dim>   &kernel,
                                    const Axes<dim>          &box,
                                    const double              least_slope,
                                    const std::vector<Point> &given_sources,
                                    const std::vector<Point> &given_targets)
    : least_slope(least_slope)
    , lattice_cost(Lattice::n_nodes * Lattice::n_nodes * dim /
                   (kernel.radial && kernel.radial->newtonian != 0 ? 8. : 32.))
  {
    for (const Point &place : given_sources)
      sources.push_back({place, sources.size()});
    for (const Point &place : given_targets)
      targets.push_back({place, targets.size()});

    Point center;
    for (int d = 0; d < dim; ++d)
      center[d] = (box[d].lower + box[d].upper) / 2;
    cubes.push_back(
      {center, longest_length(box), {0, sources.size()}, {0, targets.size()}});
    plan_pair(kernel, 0, 0);
  }

  template <int dim>
  void
  MultipolePlan<dim>::plan_pair(const PointKernel<dim> &kernel,
                                const std::size_t       target,
                                const std::size_t       source)
  {
    if (cubes[target].targets.size() == 0 || cubes[source].sources.size() == 0)
      return;

    const double                side = cubes[target].side;
    std::array<double, dim + 1> key  = {side};
    Tensor<1, dim>              offset;
    bool                        are_apart = false;
    for (int d = 0; d < dim; ++d)
      {
        key[d + 1] = offset[d] = std::round(
          (cubes[target].center[d] - cubes[source].center[d]) / side);
        are_apart = are_apart || std::abs(offset[d]) > 1;
      }

    const double n_pairs = std::max<double>(cubes[target].sources.size(), 1) *
                           cubes[source].sources.size();
    if (are_apart && n_pairs > lattice_cost)
      {
        const auto [entry, is_new] = translations.try_emplace(key);
        if (is_new)
          entry->second = sample(kernel, side, offset);
        if (entry->second.is_accurate)
          return entry->second.pairs.push_back({target, source});
      }

    // Splitting pays once the children's pairs are worth their lattices.
    // Particles may coincide.
    if (n_pairs <= (1 << 2 * dim) * lattice_cost ||
        side < 1e-13 * cubes[0].side)
      return cubes[target].near.push_back(cubes[source].sources);

    split(target);
    split(source);
    for (int t = 0; t < 1 << dim; ++t)
      for (int s = 0; s < 1 << dim; ++s)
        plan_pair(kernel,
                  cubes[target].first_child + t,
                  cubes[source].first_child + s);
  }

  template <int dim>
  void
  MultipolePlan<dim>::split(const std::size_t cube)
  {
    if (cubes[cube].first_child > 0)
      return;
    cubes[cube].first_child = cubes.size();

    const Point  center = cubes[cube].center;
    const double side   = cubes[cube].side / 2;
    const auto   first_sources =
      sort_into_children(sources, cubes[cube].sources, center);
    const auto first_targets =
      sort_into_children(targets, cubes[cube].targets, center);
    for (int child = 0; child < 1 << dim; ++child)
      {
        Point middle = center;
        for (int d = 0; d < dim; ++d)
          middle[d] += ((child >> d & 1) - 0.5) * side;
        cubes.push_back({middle,
                         side,
                         {first_sources[child], first_sources[child + 1]},
                         {first_targets[child], first_targets[child + 1]}});
      }
  }

  template <int dim>
  typename MultipolePlan<dim>::Translation
  MultipolePlan<dim>::sample(const PointKernel<dim> &kernel,
                             const double            side,
                             const Tensor<1, dim>   &offset) const
  {
    Translation translation;
    for (unsigned int k = 0; k < Lattice::n_offsets; ++k)
      {
        const Tensor<1, dim> there    = side * (offset + Lattice::offset(k));
        auto                &values   = translation.samples.emplace_back();
        const Tensor<1, dim> gradient = kernel.gradient(there);
        for (int d = 0; d < dim; ++d)
          values[d] = gradient[d];
        values[dim] = kernel.value(there);
      }

    // The same test points serve in both cubes, so the opposite offset gets the
    // same choice, and forces stay equal and opposite.
    constexpr int                                              n_points = 8;
    std::array<Tensor<1, dim>, n_points>                       points;
    std::array<std::array<double, Lattice::n_nodes>, n_points> bases;
    for (int k = 0; k < n_points; ++k)
      {
        for (int d = 0; d < dim; ++d)
          points[k][d] = (k * (2 * d + 1) % n_points +
                          std::fmod((k + 1) * std::sqrt(2. + d * d), 1.)) /
                           n_points -
                         0.5;
        bases[k] = Lattice::basis(points[k]);
      }

    std::vector<double> matrix;
    translation.fill_matrix(0, dim, matrix);
    double errors = 0;
    double sizes  = 0;
    for (int s = 0; s < n_points; ++s)
      {
        std::array<double, dim *Lattice::n_nodes> at_nodes = {};
        kernels::add_product(matrix.data(),
                             at_nodes.size(),
                             Lattice::n_nodes,
                             bases[s].data(),
                             at_nodes.data());
        for (int t = 0; t < n_points; ++t)
          {
            Tensor<1, dim> error =
              kernel.gradient(side * (offset + points[t] - points[s])) /
              least_slope;
            sizes += std::max(error.norm_square(), 1.);
            for (int d = 0; d < dim; ++d)
              error[d] -= std::inner_product(bases[t].begin(),
                                             bases[t].end(),
                                             &at_nodes[d * Lattice::n_nodes],
                                             0.) /
                          least_slope;
            errors += error.norm_square();
          }
      }
    translation.is_accurate = errors <= tolerance * tolerance * sizes;
    return translation;
  }

  template <int dim>
  void
  MultipolePlan<dim>::Translation::fill_matrix(
    const unsigned int   first,
    const unsigned int   n_components,
    std::vector<double> &matrix) const
  {
    std::array<unsigned int, Lattice::n_nodes> places;
    for (unsigned int i = 0; i < places.size(); ++i)
      places[i] = Lattice::place(i);

    matrix.resize(n_components * places.size() * places.size());
    double *entry = matrix.data();
    for (const unsigned int column : places)
      for (unsigned int c = first; c < first + n_components; ++c)
        for (const unsigned int row : places)
          *entry++ = samples[Lattice::n_offsets / 2 + row - column][c];
  }

  template class MultipolePlan<1>;
  template class MultipolePlan<2>;
  template class MultipolePlan<3>;
} // namespace coalesce
