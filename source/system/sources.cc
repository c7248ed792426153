#include "system/sources.h"

#include "system/cell_integrator.h"

namespace coalesce
{
  Sources::Sources(DiscreteSystem &system)
    : mesh(system.mesh)
  {
    for (std::size_t k = 0; k < system.n_species; ++k)
      if (system.source(k) != nullptr)
        {
          reacting.push_back(k);
          terms.push_back(system.source(k));
        }
  }

  std::vector<double>
  Sources::evaluate(const Unknowns &unknowns, const double time)
  {
    std::vector<double> magnitudes;
    for (CoefficientValues *const term : terms)
      {
        term->evaluate(unknowns, time);
        magnitudes.push_back(largest_magnitude(term->range));
      }
    return magnitudes;
  }

  bool
  Sources::add(const double dt, Unknowns &result) const
  {
    kernels::Extrema range = {0, 0};
    for (std::size_t k = 0; k < terms.size(); ++k)
      for (std::size_t first = 0; first < terms[k]->values.size();
           first += 2 * BlockExpression::block_size)
        {
          const std::size_t count   = std::min(2 * BlockExpression::block_size,
                                             terms[k]->values.size() - first);
          double *const     density = result[reacting[k]].begin() + first;
          kernels::combine(
            1, density, dt, &terms[k]->values[first], count, density);
          range = kernels::checked_extrema(density, count, range);
        }
    return empty() || global_range(range, mesh.communicator).lowest >= 0;
  }

  double
  Sources::stiffness(const Unknowns &unknowns, const double time)
  {
    double              largest = 0;
    std::vector<double> slopes(empty() ? 0 : mesh.n_local_cells);
    for (CoefficientValues *const term : terms)
      {
        double sum = 0;
        for (const std::size_t species : reacting)
          if (term->uses(species))
            {
              term->find_slope(species, unknowns, time, slopes.data());
              sum += largest_magnitude(range_of(slopes.data(), mesh));
            }
        largest = std::max(largest, sum);
      }
    return largest;
  }

  void
  Sources::integrate(const double time,
                     const double duration,
                     Unknowns    &unknowns)
  {
    if (empty())
      return;
    std::vector<BlockExpression *> programs(terms.size());
    std::transform(terms.begin(),
                   terms.end(),
                   programs.begin(),
                   [](CoefficientValues *const term) {
                     return &term->with_local_times();
                   });

    std::vector<double> sizes(reacting.size());
    std::transform(reacting.begin(),
                   reacting.end(),
                   sizes.begin(),
                   [&](const std::size_t species) {
                     return range_of(unknowns[species].begin(), mesh).highest;
                   });
    const std::optional<CellIntegrator::Fault> fault =
      CellIntegrator(programs, reacting, sizes, unknowns)
        .integrate(time, duration);
    for (std::size_t k = 0; k < terms.size(); ++k)
      if (fault && fault->term == k)
        terms[k]->refuse_at(fault->cell, fault->what, unknowns);
      else
        terms[k]->refuse_at({}, "");
  }
} // namespace coalesce
