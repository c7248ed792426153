#include "simulator/coarse_noise.h"

#include "base/points.h"
#include "postprocess/distances.h"

#include <deal.II/base/tensor.h>

#include <algorithm>
#include <numeric>

// A coarse cell gets the average of the fine cells in it. That alone would move
// their noise to its center, an error of first order that can be a hundred
// times that of the scheme. So mass is also exchanged with the neighbors, such
// that the first moment of the noise is kept.
namespace coalesce
{
  namespace
  {
    /// The averages of a species over the cells of all ranks.
    struct NoisyDensity
    {
      std::vector<double> values;

      /// The part of the values that is due to the noise.
      std::vector<double> noise;
    };

    /// The cells of all ranks.
    class GatheredCells
    {
    public:
      explicit GatheredCells(const Discretization &mesh)
      {
        for (std::size_t i = 0; i < mesh.n_local_cells; ++i)
          {
            centers.push_back(mesh.cell_center(i));
            volumes.push_back(mesh.cell_volume(i));
          }
        centers = mesh.communicator.concatenate(std::move(centers));
        volumes = mesh.communicator.concatenate(std::move(volumes));
        if (mesh.boundary == Boundary::periodic)
          periodic_axes = mesh.bounding_box;
      }

      /// The shortest way from the center of a @p cell to a @p place.
      dealii::Tensor<1, 3>
      offset(const std::size_t cell, const Position &place) const
      {
        dealii::Tensor<1, 3> way =
          to_point<3>(place) - to_point<3>(centers[cell]);
        for (unsigned int d = 0; d < periodic_axes.size(); ++d)
          way[d] = std::remainder(way[d], periodic_axes[d].length());
        return way;
      }

      std::vector<Position> centers;
      std::vector<double>   volumes;

    private:
      std::vector<Axis> periodic_axes;
    };

    using CellPair = std::array<std::size_t, 2>;

    /// The cells that share a face, in both orders, by their numbers among
    /// those of all ranks. Collective.
    std::vector<CellPair>
    all_neighbor_pairs(const Discretization &mesh)
    {
      const CellGraph     graph = mesh.make_graph();
      std::vector<double> numbers(graph.n_cells_and_ghosts);
      std::iota(numbers.data(),
                numbers.data() + mesh.n_local_cells,
                static_cast<double>(mesh.first_cell));
      graph.fetch_ghosts(numbers.data());

      std::vector<CellPair> pairs;
      for (const auto &edge : graph.edges)
        {
          const auto inner = static_cast<std::size_t>(numbers[edge[0]]);
          const auto outer = static_cast<std::size_t>(numbers[edge[1]]);
          pairs.push_back(CellPair{{inner, outer}});
          pairs.push_back(CellPair{{outer, inner}});
        }
      pairs = mesh.communicator.concatenate(std::move(pairs));
      std::sort(pairs.begin(), pairs.end());
      pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
      return pairs;
    }

    /// Add to @p density the first moment p of each cell. The neighbor at the
    /// offset e gets the mass e . M^-1 p/|e|^2 from the cell, where M is the
    /// sum of e e^T/|e|^2 over its neighbors. The mass and the sign are kept.
    void
    add_first_moments(const GatheredCells                     &cells,
                      const std::vector<CellPair>             &pairs,
                      const std::vector<dealii::Tensor<1, 3>> &moments,
                      NoisyDensity                            &density)
    {
      // Makes M invertible where the neighbors do not span all three axes.
      constexpr double regularization = 1e-6;
      // No cell gives more of its mass, so that rounding cannot overdraw it.
      constexpr double largest_share = 0.5;

      std::vector<dealii::Tensor<2, 3>> matrices(moments.size());
      for (dealii::Tensor<2, 3> &matrix : matrices)
        for (unsigned int d = 0; d < 3; ++d)
          matrix[d][d] = regularization;
      for (const auto &[cell, neighbor] : pairs)
        {
          const auto e = cells.offset(cell, cells.centers[neighbor]);
          matrices[cell] += dealii::outer_product(e, e) / e.norm_square();
        }

      std::vector<double> transfers;
      std::vector<double> outflows(moments.size());
      for (const auto &[cell, neighbor] : pairs)
        {
          const auto   e    = cells.offset(cell, cells.centers[neighbor]);
          const double mass = e *
                              (dealii::invert(matrices[cell]) * moments[cell]) /
                              e.norm_square();
          transfers.push_back(mass);
          outflows[mass > 0 ? cell : neighbor] += std::abs(mass);
        }

      std::vector<double> factors(moments.size(), 1);
      for (std::size_t i = 0; i < factors.size(); ++i)
        if (const double available =
              largest_share * density.values[i] * cells.volumes[i];
            outflows[i] > available)
          factors[i] = available / outflows[i];

      for (std::size_t k = 0; k < pairs.size(); ++k)
        {
          const std::size_t cell     = pairs[k][0];
          const std::size_t neighbor = pairs[k][1];
          const double      mass =
            transfers[k] * factors[transfers[k] > 0 ? cell : neighbor];
          for (std::vector<double> *const part :
               {&density.values, &density.noise})
            {
              (*part)[cell] -= mass / cells.volumes[cell];
              (*part)[neighbor] += mass / cells.volumes[neighbor];
            }
        }
    }

    /// Collective.
    NoisyDensity
    restrict_noisy_density(Discretization     &fine_mesh,
                           const NoisyDensity &fine,
                           Discretization     &coarse_mesh)
    {
      const GatheredCells fine_cells(fine_mesh);
      const GatheredCells cells(coarse_mesh);
      const std::size_t   n = coarse_mesh.n_cells;

      // On a curved mesh, children do not quite fill their parent. Dividing by
      // the volume that they cover keeps a constant density constant.
      std::vector<double> covered(n);
      NoisyDensity        coarse = {covered, covered};
      for_each_overlap(
        fine_mesh,
        coarse_mesh,
        [&](const std::size_t from, const std::size_t to, const double volume) {
          covered[to] += volume;
          coarse.values[to] += volume * fine.values[from];
          coarse.noise[to] += volume * fine.noise[from];
        });
      for (std::size_t i = 0; i < n; ++i)
        {
          coarse.values[i] /= covered[i];
          coarse.noise[i] /= covered[i];
        }

      std::vector<dealii::Tensor<1, 3>> moments(n);
      for_each_overlap(
        fine_mesh,
        coarse_mesh,
        [&](const std::size_t from, const std::size_t to, const double volume) {
          moments[to] += volume * (fine.noise[from] - coarse.noise[to]) *
                         cells.offset(to, fine_cells.centers[from]);
        });
      add_first_moments(
        cells, all_neighbor_pairs(coarse_mesh), moments, coarse);
      return coarse;
    }

    /// Those of all species on the @p mesh that the @p run had at time zero.
    std::vector<NoisyDensity>
    noisy_initial_densities(const Simulator &run, const Discretization &mesh)
    {
      Settings without_noise              = run.settings;
      without_noise.initial_density.noise = 0;
      for (Settings::Species &species : without_noise.species)
        species.initial_density.noise = 0;

      std::vector<std::string> repeated_warnings;
      const auto               gathered = [&](const Settings &settings) {
        std::vector<std::vector<double>> densities = initial_densities(
          settings, mesh, run.initial_tables, repeated_warnings);
        for (std::vector<double> &values : densities)
          values = mesh.communicator.concatenate(std::move(values));
        return densities;
      };
      const std::vector<std::vector<double>> noisy = gathered(run.settings);
      const std::vector<std::vector<double>> clean = gathered(without_noise);

      std::vector<NoisyDensity> densities(noisy.size());
      for (std::size_t k = 0; k < noisy.size(); ++k)
        {
          densities[k].values = noisy[k];
          for (std::size_t i = 0; i < noisy[k].size(); ++i)
            densities[k].noise.push_back(noisy[k][i] - clean[k][i]);
        }
      return densities;
    }

    /// This rank's part of the @p values on all cells, with the @p total_mass
    /// if that is positive. Collective.
    std::vector<double>
    own_part_with_mass(const Discretization      &mesh,
                       const std::vector<double> &values,
                       const double               total_mass)
    {
      const double *const first = values.data() + mesh.first_cell;
      const double        scale =
        total_mass > 0 ? total_mass / mesh.integral(first) : 1;
      std::vector<double> own(first, first + mesh.n_local_cells);
      for (double &value : own)
        value *= scale;
      return own;
    }
  } // namespace

  void
  share_noise(const Simulator                               &main_run,
              const std::vector<std::unique_ptr<Simulator>> &coarse_runs)
  {
    const std::vector<Species> species = all_species(main_run.settings);
    if (std::none_of(species.begin(), species.end(), [](const Species &one) {
          return one.initial_density.noise > 0;
        }))
      return;

    // An adaptive mesh may have changed since time zero.
    std::shared_ptr<Discretization> finer = main_run.mesh;
    if (finer->adaptive() != nullptr)
      {
        Settings settings    = main_run.settings;
        settings.postprocess = {};
        finer =
          Simulator(settings, main_run.communicator.get(), main_run.solution)
            .mesh;
      }

    std::vector<NoisyDensity> noisy = noisy_initial_densities(main_run, *finer);
    for (const std::unique_ptr<Simulator> &run : coarse_runs)
      {
        std::vector<std::vector<double>> densities;
        for (std::size_t k = 0; k < species.size(); ++k)
          if (species[k].initial_density.noise > 0)
            {
              noisy[k] = restrict_noisy_density(*finer, noisy[k], *run->mesh);
              densities.push_back(
                own_part_with_mass(*run->mesh,
                                   noisy[k].values,
                                   species[k].initial_density.total_mass));
            }
          else
            {
              const double *const values = run->stepper->unknown(k);
              densities.emplace_back(values, values + run->mesh->n_local_cells);
            }
        run->restart_from(densities);
        finer = run->mesh;
      }
  }
} // namespace coalesce
