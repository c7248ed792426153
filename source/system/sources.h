#pragma once

#include "system/cell_integrator.h"
#include "system/discrete_system.h"

namespace coalesce
{
  /// The sources R_i of all species of a system. All members are collective.
  class Sources
  {
  public:
    /// The @p tolerance is that of integrate().
    Sources(DiscreteSystem &system, const double tolerance)
      : mesh(system.mesh)
      , tolerance(tolerance)
    {
      for (std::size_t k = 0; k < system.n_species; ++k)
        if (system.source(k) != nullptr)
          {
            reacting.push_back(k);
            terms.push_back(system.source(k));
          }
    }

    bool
    empty() const
    {
      return terms.empty();
    }

    /// Evaluate all sources, and return the largest magnitude of each.
    std::vector<double>
    evaluate(const Unknowns &unknowns, const double time)
    {
      std::vector<double> magnitudes;
      for (CoefficientValues *const term : terms)
        {
          term->evaluate(unknowns, time);
          magnitudes.push_back(largest_magnitude(term->range));
        }
      return magnitudes;
    }

    /// Add @p dt times the last values to the species of @p result. Returns
    /// false if one has turned negative.
    bool
    add(const double dt, Unknowns &result) const
    {
      // A piece is still in the cache when its sign is checked.
      constexpr std::size_t piece_size = 2 * BlockExpression::block_size;

      kernels::Extrema range = {0, 0};
      for (std::size_t k = 0; k < terms.size(); ++k)
        for (std::size_t first = 0; first < terms[k]->values.size();
             first += piece_size)
          {
            const std::size_t count =
              std::min(piece_size, terms[k]->values.size() - first);
            double *const density = result[reacting[k]].begin() + first;
            kernels::add_multiple(dt, &terms[k]->values[first], count, density);
            range = kernels::checked_extrema(density, count, range);
          }
      return empty() || global_range(range, mesh.communicator).lowest >= 0;
    }

    /// The largest sum_j |dR_i/d rho_j|.
    double
    stiffness(const Unknowns &unknowns, const double time)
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

    /// Solve d_t rho_i = R_i in each cell, with the signals held, however stiff
    /// that is.
    void
    integrate(const double time, const double duration, Unknowns &unknowns)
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
        CellIntegrator(programs, reacting, sizes, tolerance, unknowns)
          .integrate(time, duration);
      for (std::size_t k = 0; k < terms.size(); ++k)
        if (fault && fault->term == k)
          terms[k]->refuse_at(fault->cell, fault->what, unknowns);
        else
          terms[k]->refuse_at({}, "");
    }

  private:
    const Discretization &mesh;
    const double          tolerance;

    /// The indices of the species that have a source, and those sources.
    std::vector<std::size_t>         reacting;
    std::vector<CoefficientValues *> terms;
  };
} // namespace coalesce
