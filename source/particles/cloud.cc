#include "particles/cloud.h"

#include "base/disjoint_sets.h"
#include "model/initial_measure.h"

#include <map>
#include <numeric>

namespace coalesce
{
  namespace
  {
    /// The masses of a density in equal cells.
    template <int dim>
    struct MassLattice
    {
      MassLattice(const InitialMeasure<dim> &measure, const Axes<dim> &axes)
        : axes(axes)
      {
        std::size_t n_cells = 1;
        for (const Axis &axis : axes)
          {
            n_cells *= axis.cells;
            cell_volume *= axis.spacing();
          }
        masses.resize(n_cells);
        measure.add_cell_averages(axes, masses.data());
        for (double &mass : masses)
          total += mass *= cell_volume;

        // A thousandth of the cell in which mass typically finds itself.
        light = total > 0 ? 1e-3 *
                              std::inner_product(masses.begin(),
                                                 masses.end(),
                                                 masses.begin(),
                                                 0.) /
                              total :
                            0;
      }

      std::array<std::size_t, dim>
      indices(std::size_t cell) const
      {
        std::array<std::size_t, dim> result = {};
        for (int d = 0; d < dim; cell /= axes[d++].cells)
          result[d] = cell % axes[d].cells;
        return result;
      }

      /// The box around all but a negligible share of the mass, with cells of
      /// about this @p spacing. Their numbers are even, since a piece on a
      /// centre of symmetry could never leave it.
      Axes<dim>
      support(const double spacing) const
      {
        Axes<dim> box = {};
        for (int d = 0; d < dim; ++d)
          box[d] = {HUGE_VAL, -HUGE_VAL, 0, 0, 0};
        for (std::size_t cell = 0; cell < masses.size(); ++cell)
          for (int d = 0; d < dim && masses[cell] > 1e-15 * total; ++d)
            {
              box[d].lower =
                std::min(box[d].lower, axes[d].face(indices(cell)[d]));
              box[d].upper =
                std::max(box[d].upper, axes[d].face(indices(cell)[d] + 1));
            }
        for (Axis &axis : box)
          axis =
            Axis::whole(axis.lower,
                        axis.upper,
                        2 * static_cast<std::size_t>(std::max(
                              std::round(axis.length() / (2 * spacing)), 1.)));
        return box;
      }

      Axes<dim>           axes;
      double              cell_volume = 1;
      std::vector<double> masses;
      double              total = 0;
      double              light = 0;
    };

    /// A lattice with about @p count cells that are not light. Its box has at
    /// most a hundred times as many.
    template <int dim>
    MassLattice<dim>
    fit_lattice(const InitialMeasure<dim> &measure,
                Axes<dim>                  box,
                const unsigned int         count)
    {
      constexpr std::size_t survey_cells = dim == 2 ? 64 : 24;
      for (int pass = 0;; ++pass)
        {
          for (Axis &axis : box)
            axis = Axis::whole(axis.lower, axis.upper, survey_cells);
          MassLattice<dim> survey(measure, box);
          if (survey.total == 0)
            return survey;

          double volume = 1;
          box           = survey.support(1e300);
          for (const Axis &axis : box)
            volume *= axis.length();
          if (pass < 4 &&
              volume < 0.1 * survey.cell_volume * survey.masses.size())
            continue;
          const double filled =
            survey.cell_volume * std::count_if(survey.masses.begin(),
                                               survey.masses.end(),
                                               [&](const double mass) {
                                                 return mass > survey.light;
                                               });
          return {measure,
                  survey.support(std::pow(
                    std::max(filled, volume / 100) / count, 1. / dim))};
        }
    }
  } // namespace

  template <int dim>
  Cloud<dim>::Cloud(const Sections::InitialData &data,
                    const std::string_view       table,
                    const Axes<dim>             &domain,
                    const unsigned int           count,
                    std::vector<std::string>    &warnings)
  {
    const InitialMeasure<dim> measure(data, table, domain, warnings);
    const MassLattice<dim>    lattice = fit_lattice(measure, domain, count);
    std::map<std::array<std::size_t, dim>,
             std::pair<double, dealii::Point<dim>>>
      pools;
    for (std::size_t cell = 0; cell < lattice.masses.size(); ++cell)
      {
        const double                 mass  = lattice.masses[cell];
        std::array<std::size_t, dim> block = lattice.indices(cell);
        dealii::Point<dim>           center;
        for (int d = 0; d < dim; ++d)
          {
            center[d] = lattice.axes[d].center(block[d]);

            // Counted from the middle, so that mirror images stay so.
            block[d] =
              std::lround((block[d] + 0.5 - lattice.axes[d].cells / 2.) /
                          5.001) +
              lattice.axes[d].cells;
          }
        if (mass > lattice.light)
          {
            points.push_back(center);
            masses.push_back(mass);
            grain = std::max(grain, mass);
          }
        else if (mass > 1e-20 * lattice.total)
          {
            pools[block].first += mass;
            pools[block].second += mass * center;
          }
      }
    for (const auto &[block, pool] : pools)
      {
        points.push_back(pool.second / pool.first);
        masses.push_back(pool.first);
      }
    spacing = points.empty() ? 0 : std::pow(lattice.cell_volume, 1. / dim);

    for (const DiracMass &dirac : measure.dirac_masses())
      {
        points.push_back(to_point<dim>(dirac.position));
        masses.push_back(dirac.mass);
        has_dirac_masses = true;
      }
    const double scale =
      measure.scale_for(std::accumulate(masses.begin(), masses.end(), 0.));
    for (double &mass : masses)
      mass *= scale;
    grain *= scale;
  }

  template <int dim>
  bool
  Cloud<dim>::join(const std::function<double(double)> &reach,
                   const Sticks                        &sticks)
  {
    // Neighbours are looked for along a direction in which a lattice has no
    // rows.
    const dealii::Point<dim> direction =
      to_point<dim>({0.8, dim == 2 ? 0.599 : 0.49, dim, 0.345});
    std::vector<std::pair<double, std::size_t>> order(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      order[i] = {direction * points[i], i};
    std::sort(order.begin(), order.end());

    // All pairs are found before any is joined, so their order does not matter.
    std::vector<std::size_t> parents(points.size());
    std::iota(parents.begin(), parents.end(), 0);
    const auto root = [&](const std::size_t i) { return root_of(parents, i); };
    bool       has_joined = false;
    for (const auto &[key, i] : order)
      {
        const double radius = reach(masses[i]);
        for (auto other =
               std::lower_bound(order.begin(),
                                order.end(),
                                std::pair(key - radius, std::size_t{0}));
             other != order.end() && other->first <= key + radius;
             ++other)
          if (const std::size_t j = other->second;
              j != i && masses[j] <= masses[i] &&
              points[i].distance_square(points[j]) <= radius * radius &&
              root(i) != root(j) &&
              sticks(masses[i], masses[j], points[j] - points[i]))
            {
              const std::size_t first  = std::min(root(i), root(j));
              const std::size_t second = std::max(root(i), root(j));
              parents[second]          = first;
              has_joined               = true;
            }
      }

    std::size_t n_kept = 0;
    for (std::size_t i = 0; i < points.size(); ++i)
      if (const std::size_t first = root(i); first != i)
        {
          masses[first] += masses[i];
          points[first] +=
            masses[i] / masses[first] * (points[i] - points[first]);
        }
    for (std::size_t i = 0; i < points.size(); ++i)
      if (parents[i] == i)
        {
          points[n_kept]   = points[i];
          masses[n_kept++] = masses[i];
        }
    points.resize(n_kept);
    masses.resize(n_kept);
    return has_joined;
  }

  template struct Cloud<2>;
  template struct Cloud<3>;
} // namespace coalesce
