#include "particles/initial_particles.h"

#include "base/sum.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace coalesce
{
  namespace
  {
    constexpr std::size_t refinement = 16;

    std::vector<double>
    cell_masses(const InitialMeasure<1> &measure, const Axis &axis)
    {
      std::vector<double> masses(axis.cells);
      measure.add_cell_averages({axis}, masses.data());
      for (double &mass : masses)
        mass *= axis.spacing();
      return masses;
    }
  } // namespace



  InitialParticles::InitialParticles(const Sections::InitialData &data,
                                     const std::string_view       table_bytes,
                                     const Axis                  &domain,
                                     std::vector<std::string>    &warnings)
    : domain_length(domain.length())
  {
    const InitialMeasure<1> measure(data, table_bytes, {domain}, warnings);
    Axis lattice = Axis::whole(domain.lower, domain.upper, 1 << 17);
    std::vector<double> masses = cell_masses(measure, lattice);

    // If the mass is narrow beside the domain, more of it may lie between the
    // samples.
    const double heaviest = *std::max_element(masses.begin(), masses.end());
    if (heaviest > 0.01 * std::accumulate(masses.begin(), masses.end(), 0.))
      {
        lattice = Axis::whole(domain.lower, domain.upper, 1 << 21);
        masses  = cell_masses(measure, lattice);
      }
    resolve(measure, lattice, masses, 0);
    diracs = measure.dirac_masses();

    Sum in_pieces;
    Sum in_points;
    for (const Measure::Piece &piece : pieces)
      in_pieces += piece.mass;
    for (const DiracMass &dirac : diracs)
      in_points += dirac.mass;

    const double scale =
      measure.scale_for(in_pieces.value() + in_points.value());
    for (Measure::Piece &piece : pieces)
      piece.mass *= scale;
    for (DiracMass &dirac : diracs)
      dirac.mass *= scale;
    smooth_mass = scale * in_pieces.value();
    dirac_mass  = scale * in_points.value();
  }



  void
  InitialParticles::resolve(const InitialMeasure<1>   &measure,
                            const Axis                &axis,
                            const std::vector<double> &masses,
                            double                     negligible_mass)
  {
    negligible_mass =
      std::max(negligible_mass,
               1e-10 * std::accumulate(masses.begin(), masses.end(), 0.));
    const bool can_refine =
      axis.spacing() >
      1e-10 * std::max({-axis.lower, axis.upper, 1e-6 * domain_length});

    // Formulas have their details near the origin, however long the domain is;
    // samples that are far apart might miss them altogether.
    const auto is_coarse = [&](const std::size_t i) {
      const auto differs_from = [&](const std::size_t k) {
        return k < masses.size() && std::abs(masses[k] - masses[i]) >
                                      2e-3 * masses[i] + negligible_mass;
      };
      return differs_from(i - 1) || differs_from(i + 1) ||
             (std::abs(axis.center(i)) < 128 * axis.spacing() &&
              axis.spacing() > 1e-12 * domain_length);
    };

    for (std::size_t i = 0; i < axis.cells;)
      {
        // Coarse cells that are close to one another are refined together.
        std::size_t end = i;
        for (std::size_t k = i;
             can_refine &&
             k < std::min(end > i ? end + 256 : i + 1, axis.cells);
             ++k)
          end = is_coarse(k) ? k + 1 : end;

        if (end > i && (end - i) * refinement <= cells_left)
          {
            const Axis finer =
              Axis::whole(axis.face(i), axis.face(end), (end - i) * refinement);
            cells_left -= finer.cells;
            resolve(
              measure, finer, cell_masses(measure, finer), negligible_mass);
            i = end;
          }
        else
          for (end = std::max(end, i + 1); i < end; ++i)
            if (masses[i] > 0)
              pieces.push_back({axis.face(i), axis.face(i + 1), masses[i]});
      }
  }

  Clusters
  InitialParticles::cut(const unsigned int count, const bool cut_diracs) const
  {
    const auto parts_for = [&](const double part) {
      return static_cast<std::size_t>(std::max(
        1., std::round(count * part / (cut_diracs ? mass() : smooth_mass))));
    };

    Clusters                               result;
    std::vector<std::pair<double, double>> particles;
    if (smooth_mass > 0)
      {
        const std::size_t n = parts_for(smooth_mass);
        result.grain        = smooth_mass / n;
        // Pour the cells into the pieces; the last takes what rounding leaves.
        double room   = result.grain;
        double moment = 0;
        for (const Measure::Piece &cell : pieces)
          for (double left = cell.mass; left > 0;)
            {
              const bool   is_last = particles.size() + 1 == n;
              const double poured  = is_last ? left : std::min(left, room);
              moment +=
                poured * (cell.right - (cell.right - cell.left) *
                                         ((left - poured / 2) / cell.mass));
              left -= poured;
              room -= poured;
              if (room <= 0 && !is_last)
                {
                  particles.emplace_back(moment / result.grain, result.grain);
                  room   = result.grain;
                  moment = 0;
                }
            }
        particles.emplace_back(moment / (result.grain - room), result.grain);
      }

    const std::ptrdiff_t n_smooth = particles.size();
    for (const DiracMass &dirac : diracs)
      if (dirac.mass > 0)
        {
          const std::size_t n = cut_diracs ? parts_for(dirac.mass) : 1;
          particles.insert(particles.end(),
                           n,
                           {dirac.position.x, dirac.mass / n});
          if (n > 1)
            result.grain = std::max(result.grain, dirac.mass / n);
        }
    std::sort(particles.begin() + n_smooth, particles.end());
    std::inplace_merge(particles.begin(),
                       particles.begin() + n_smooth,
                       particles.end());

    for (const auto &[position, mass] : particles)
      {
        result.positions.push_back(position);
        result.masses.push_back(mass);
      }
    return result;
  }
} // namespace coalesce
