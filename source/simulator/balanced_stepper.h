#pragma once

#include <coalesce/model/settings.h>

#include "integrators/system_stepper.h"
#include "simulator/memory_archive.h"
#include "simulator/models.h"
#include "system/checks.h"

namespace coalesce
{
  /// Lets the ranks share the cells that a stepper in 1D visits, however
  /// few those are. The steps are then taken by a second stepper with other
  /// boundaries between the ranks. Everyone else sees the mesh as it was, so
  /// users' vectors stay valid.
  class BalancedStepper final : public TimeStepper
  {
  public:
    /// Whether a run skips empty cells in all its work, and has ranks to share
    /// the others.
    static bool
    is_of_use(const Settings       &settings,
              const System         &system,
              const Discretization &mesh)
    {
      const Equation &equation     = system.equations()[0];
      const auto     &convolutions = equation.drifts[0].convolutions;

      return mesh.communicator.size() > 1 && mesh.dimension == 1 &&
             mesh.is_uniform() &&
             mesh.n_cells >= 4 * fewest_cells * mesh.communicator.size() &&
             settings.model != Model::particles &&
             is_single_aggregation(system) && !has_preferred_method(settings) &&
             equation.diffusion.coefficient == 0 &&
             (convolutions.empty() ||
              convolutions[0].kernel->exponential_sum());
    }

    /// For a fused SystemStepper at time zero, whose density has this @p mass.
    BalancedStepper(Settings                     settings,
                    System                       system,
                    const Discretization        &mesh,
                    std::unique_ptr<TimeStepper> stepper,
                    const double                 mass)
      : settings(std::move(settings))
      , system(std::move(system))
      , mesh(mesh)
      , mass(mass)
      , original(std::move(stepper))
    {
      warnings = original->warnings;
      cuts     = mesh.communicator.concatenate(Cuts{mesh.first_cell});
      cuts.push_back(mesh.n_cells);
      original_cuts = cuts;
    }

    double
    advance(const double time, const double time_left) override
    {
      if (loaded)
        move_to(loaded->first, loaded->second);
      loaded.reset();

      if (n_steps++ % steps_between_checks == 1)
        if (const std::optional<Cuts> better = better_cuts())
          {
            MemoryArchive records;
            working().serialize(records);
            move_to(*better, records);
            ++n_moves;
          }
      is_original_current = !balanced;
      shown_density.clear();
      working().warnings.swap(warnings);
      const double dt = working().advance(time, time_left);
      working().warnings.swap(warnings);

      // A user's code may ask for the density on one rank alone.
      if (!settings.output.observers.empty() ||
          !settings.postprocess.postprocessors.empty())
        density();
      return dt;
    }

    std::vector<NamedVector>
    state() override
    {
      return shown().state();
    }

    void
    serialize(Archive &archive) override
    {
      std::vector<double> saved_cuts;
      if (balanced || loaded)
        saved_cuts.assign((loaded ? loaded->first : cuts).begin(),
                          (loaded ? loaded->first : cuts).end());
      if (archive.holds("balanced cuts"))
        {
          archive.numbers("balanced cuts", saved_cuts);
          archive.number("balanced steps", n_steps);
          archive.number("balanced moves", n_moves);
        }
      if (!archive.is_loading())
        return working().serialize(archive);

      balanced.reset();
      loaded.reset();
      cuts                = original_cuts;
      is_original_current = true;
      MemoryArchive records;
      records.relay(archive);
      original->serialize(records);
      if (saved_cuts.size() == cuts.size() && saved_cuts.front() == 0 &&
          saved_cuts.back() == mesh.n_cells &&
          std::adjacent_find(saved_cuts.begin(),
                             saved_cuts.end(),
                             [](const double a, const double b) {
                               return !(a + fewest_cells <= b);
                             }) == saved_cuts.end())
        loaded.emplace(Cuts(saved_cuts.begin(), saved_cuts.end()), records);
    }

    const double *
    density() override
    {
      if (is_original_current)
        return original->density();
      if (shown_density.empty())
        {
          shown_density.resize(mesh.n_local_cells);
          mesh.communicator.redistribute(
            balanced->density(), cuts, original_cuts, shown_density.data());
        }
      return shown_density.data();
    }

    CellDrift
    cell_drift(const double time) override
    {
      return shown().cell_drift(time);
    }

    double
    energy(const double time) override
    {
      return shown().energy(time);
    }

    DistributionData *
    distribution() override
    {
      return shown().distribution();
    }

    const VelocityNodes *
    velocity_nodes() const override
    {
      return original->velocity_nodes();
    }

    const FunctionTable *
    velocity_law() override
    {
      return original->velocity_law();
    }

    std::string
    method() const override
    {
      return original->method();
    }

    std::string
    summary() const override
    {
      return n_moves == 0 ?
               "" :
               "The ranks' boundaries moved " +
                 (n_moves == 1 ? "once" : std::to_string(n_moves) + " times") +
                 "\n";
    }

    double
    n_unknowns() const override
    {
      return original->n_unknowns();
    }

  private:
    static constexpr unsigned int steps_between_checks = 256;

    /// With fewer visited cells a rank spends its time on messages, and none
    /// may have fewer at all.
    static constexpr std::size_t fewest_cells = 2048;

    /// The first cell of each rank, and the end.
    using Cuts = std::vector<std::size_t>;

    TimeStepper &
    working() const
    {
      return balanced ? *balanced : *original;
    }

    /// The original, brought up to date.
    TimeStepper &
    shown()
    {
      if (!std::exchange(is_original_current, true))
        {
          MemoryArchive records;
          balanced->serialize(records);
          copy_state(*original, original_cuts, records);
        }
      return *original;
    }

    /// Nothing if the present ones are good enough.
    std::optional<Cuts>
    better_cuts() const
    {
      const std::size_t     n_ranks = mesh.communicator.size();
      const std::size_t     first   = cuts[mesh.communicator.rank()];
      std::vector<Interval> visited;
      for (const Interval &cells :
           dynamic_cast<const SystemStepper &>(working())
             .system.chosen_cells()
             .intervals())
        visited.push_back({first + cells.begin, first + cells.end});
      visited = mesh.communicator.concatenate(std::move(visited));

      const auto visited_below = [&](const std::size_t cell) {
        double count = 0;
        for (const auto &[begin, end] : visited)
          count += std::clamp(cell, begin, end) - begin;
        return count;
      };
      const auto largest_load = [&](const Cuts &some) {
        double largest = 0;
        for (std::size_t rank = 0; rank < n_ranks; ++rank)
          largest =
            std::max(largest,
                     visited_below(some[rank + 1]) - visited_below(some[rank]));
        return largest;
      };

      const double share  = visited_below(mesh.n_cells) / n_ranks;
      Cuts         better = cuts;
      std::size_t  k      = 0;
      double       passed = 0;
      for (std::size_t rank = 1; rank < n_ranks; ++rank)
        {
          for (; k + 1 < visited.size() &&
                 passed + visited[k].size() < rank * share;
               ++k)
            passed += visited[k].size();
          better[rank] = std::clamp(
            static_cast<std::size_t>(visited[k].begin + rank * share - passed),
            better[rank - 1] + fewest_cells,
            mesh.n_cells - (n_ranks - rank) * fewest_cells);
        }
      if (largest_load(cuts) < 1.1 * largest_load(better) + fewest_cells)
        return {};
      return better;
    }

    /// Go on with a second stepper that has these cuts, and the @p records of
    /// the working stepper.
    void
    move_to(const Cuts &new_cuts, MemoryArchive &records)
    {
      const std::shared_ptr<const Discretization> new_mesh =
        mesh.shared_anew(new_cuts);
      std::unique_ptr<SystemStepper> successor =
        make_system_stepper(system, *new_mesh, methods_of(settings));
      successor->system.set_mass(mass);
      copy_state(*successor, new_cuts, records);
      balanced      = std::move(successor);
      balanced_mesh = new_mesh;
      cuts          = new_cuts;
    }

    void
    copy_state(TimeStepper   &destination,
               const Cuts    &its_cuts,
               MemoryArchive &records)
    {
      const std::vector<NamedVector> from = working().state();
      const std::vector<NamedVector> to   = destination.state();
      for (std::size_t k = 0; k < from.size(); ++k)
        mesh.communicator.redistribute(
          from[k].vector->begin(), cuts, its_cuts, to[k].vector->begin());
      records.start_loading();
      destination.serialize(records);
    }

    const Settings        settings;
    const System          system;
    const Discretization &mesh;
    const double          mass;

    const std::unique_ptr<TimeStepper> original;
    Cuts                               original_cuts;
    bool                               is_original_current = true;

    std::shared_ptr<const Discretization> balanced_mesh;
    std::unique_ptr<TimeStepper>          balanced;
    Cuts                                  cuts;

    /// The balanced stepper's density on the original's cells; empty until it
    /// is asked for.
    std::vector<double> shown_density;

    /// What a checkpoint said of the balanced stepper, which the next step is
    /// to make.
    std::optional<std::pair<Cuts, MemoryArchive>> loaded;

    std::uint64_t n_steps = 0;
    unsigned int  n_moves = 0;
  };
} // namespace coalesce
