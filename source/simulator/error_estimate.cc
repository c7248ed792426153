#include "simulator/error_estimate.h"

#include "base/prefixed_archive.h"
#include "base/reductions.h"
#include "postprocess/distances.h"
#include "simulator/coarse_noise.h"
#include "simulator/coarse_runs.h"
#include "simulator/estimate_caveats.h"

namespace coalesce
{
  namespace
  {
    /// A checkpoint knows the cells of one mesh only, so those of a coarse run
    /// are lists of numbers. The prefix of the records is part of the file
    /// format.
    class CoarseRunArchive final : public PrefixedArchive
    {
    public:
      CoarseRunArchive(Archive              &archive,
                       const std::size_t     index,
                       const Discretization &mesh)
        : PrefixedArchive(archive, "companion " + std::to_string(index) + ": ")
        , mesh(mesh)
      {}

      void
      cell_values(const std::string &name, std::vector<double> &values) override
      {
        cell_array(name, values.data(), values.size());
      }

      void
      cell_array(const std::string &name,
                 double *const      values,
                 const std::size_t  count) override
      {
        std::vector<double> all;
        if (!is_loading())
          all = mesh.communicator.concatenate({values, values + count});
        numbers(name, all);
        if (all.size() != mesh.n_cells)
          throw RunError("the checkpoint's record '" + name +
                         "' of a coarser run is malformed");
        std::copy_n(all.data() + mesh.first_cell, count, values);
      }

    private:
      const Discretization &mesh;
    };

    /// The @p differences between successive runs, from the finest pair to the
    /// coarsest, should grow by a constant factor: 2 for a method of first
    /// order, 4 for one of second order. But two meshes can agree by chance,
    /// for example on a Dirac mass that lies in one cell of one mesh and in the
    /// two children of that cell in the other. Their difference is then too
    /// small, and would give a wrong order. If one of three differences is such
    /// an outlier, drop it, or replace it by the value that makes the three a
    /// geometric sequence.
    void
    correct_outlier(std::vector<double> &differences)
    {
      // Growth by this factor, an order of 0.6, shows that the runs converge.
      constexpr double converging_growth = 1.5;
      // The same for growth over two coarsenings, an order of 0.5.
      constexpr double converging_growth_over_two = 2;
      // An order of 3.6, which no scheme of second order reaches.
      constexpr double implausible_growth = 12;
      // An order of 1.6. Slower growth on the coarser meshes confirms that the
      // order is low.
      constexpr double low_order_growth = 3;

      if (differences.size() < 3)
        return;
      const auto [fine, middle, coarse] =
        std::array{differences[0], differences[1], differences[2]};
      if (coarse < middle && fine < middle / converging_growth)
        differences.pop_back();
      else if (middle < fine && coarse > converging_growth_over_two * fine)
        differences[1] = std::sqrt(fine * coarse);
      else if (fine < middle / implausible_growth &&
               coarse < low_order_growth * middle && coarse > middle)
        differences[0] = middle * middle / coarse;
    }

    /// Do @p work, in which teams of the ranks communicate among themselves. If
    /// a team meets an @p Error, it is thrown on all ranks.
    template <typename Error, typename Work>
    void
    in_all_teams(const Communicator &communicator, const Work &work)
    {
      std::exception_ptr failure;
      try
        {
          work();
        }
      catch (const Error &)
        {
          failure = std::current_exception();
        }
      communicator.share_failure(failure);
    }

    /// A coarse mesh may have too few cells for all ranks of the @p main_run.
    /// They then split into 2, 4, ... teams, each of which solves the whole
    /// problem, until it can be set up or each rank is alone.
    std::unique_ptr<Simulator>
    make_coarse_run(const Settings &settings, const Simulator &main_run)
    {
      const Communicator &all = main_run.communicator;
      for (int n_teams = 1;; n_teams *= 2)
        try
          {
            const Communicator         team = all.split(all.rank() % n_teams);
            std::unique_ptr<Simulator> run;
            in_all_teams<InputError>(all, [&] {
              run = std::make_unique<Simulator>(settings,
                                                team.get(),
                                                main_run.solution);
            });
            return run;
          }
        catch (const InputError &)
          {
            if (n_teams >= all.size())
              throw;
          }
    }
  } // namespace



  ErrorEstimate::ErrorEstimate(Simulator &simulator)
    : simulator(simulator)
  {
    for (const Settings &settings : coarse_runs_of(simulator.settings))
      try
        {
          coarse_runs.push_back(make_coarse_run(settings, simulator));
        }
      catch (const InputError &error)
        {
          if (coarse_runs.size() < 2)
            throw InputError("Output/Error estimate",
                             "a coarser run is refused (" +
                               std::string(error.what()) +
                               "); refine this one, or set it to false");
        }
    share_noise(simulator, coarse_runs);
    warn_of(initial_caveats(simulator, *coarse_runs[0]));
  }

  void
  ErrorEstimate::warn_of(const std::vector<std::string> &caveats)
  {
    for (const std::string &caveat : caveats)
      simulator.stepper->warnings.push_back(
        "the error estimate may be far too small: " + caveat);
  }

  void
  ErrorEstimate::catch_up()
  {
    const double time = simulator.clock.time();
    try
      {
        for (const std::unique_ptr<Simulator> &coarse_run : coarse_runs)
          in_all_teams<RunError>(simulator.communicator, [&] {
            while (coarse_run->clock.time() < time)
              {
                // A coarse run that starts late must also stop at the output
                // times, as the main run did.
                const auto snapshot =
                  std::upper_bound(simulator.output_times.begin(),
                                   simulator.output_times.end(),
                                   coarse_run->clock.time());
                coarse_run->advance(snapshot == simulator.output_times.end() ?
                                      time :
                                      std::min(*snapshot, time));
              }
          });
      }
    catch (const RunError &error)
      {
        simulator.stepper->warnings.push_back(
          "the error is no longer estimated, since a coarser run has failed " +
          std::string(error.what()));
        coarse_runs.clear();
      }
  }

  void
  ErrorEstimate::after_step()
  {
    constexpr unsigned int steps_between_catch_ups = 256;
    if (simulator.clock.step() % steps_between_catch_ups == 0)
      catch_up();
  }

  std::size_t
  ErrorEstimate::n_of_high_order() const
  {
    const auto kept_high_order = [](const Simulator &run) {
      return run.settings.macroscopic.scheme == Scheme::high_order &&
             run.stepper->has_kept_preferred_method();
    };
    std::size_t count = 0;
    while (count <= coarse_runs.size() &&
           kept_high_order(count == 0 ? simulator : *coarse_runs[count - 1]))
      ++count;
    return count;
  }



  /// Single differences vary with the position of a Dirac mass in its cell, so
  /// a low order is averaged over all runs.
  ErrorEstimate::Estimate
  ErrorEstimate::extrapolate(std::vector<double> differences,
                             const double        rounding,
                             const bool          is_rough) const
  {
    if (n_of_high_order() == 0)
      correct_outlier(differences);
    Estimate result;
    result.difference = differences[0];
    if (differences[0] <= rounding)
      {
        result.error = differences[0];
        return result;
      }

    const double factor     = coarsening_of(simulator.settings);
    const auto   order_over = [&](const std::size_t n) {
      return std::log(differences[n] / differences[0]) / (n * std::log(factor));
    };
    const double nearest = order_over(1);
    const double overall = order_over(differences.size() - 1);
    result.order         = is_rough      ? std::min(overall, 1.) :
                           nearest > 1.5 ? std::min(nearest, 2.) :
                                           std::min(overall, std::max(nearest, 1.));

    // Runs may seem to converge faster than the scheme does, if errors of two
    // orders are alike in size. So they may if the finer have had more steps of
    // high order.
    const Settings &settings = simulator.settings;
    const Scheme    scheme   = settings.model == Model::kinetic ?
                                 settings.kinetic.transport :
                                 settings.macroscopic.scheme;
    if (settings.model != Model::particles && scheme != Scheme::second_order &&
        (scheme != Scheme::high_order ||
         simulator.stepper->has_mixed_methods()))
      result.order = std::min(result.order, 1.);

    // Only runs that never switched to the second-order scheme show the order
    // of the high-order one.
    if (n_of_high_order() > 1)
      result.order = std::min(nearest, n_of_high_order() > 2 ? 6. : 4.);
    if (const double order = result.order;
        order > 0.4 && nearest > 0 && n_of_high_order() != 1)
      {
        const double gain = std::pow(factor, order);
        const double difference =
          order > 1.5 ? differences[0] :
                        std::sqrt(differences[0] * differences[1] / gain);
        result.error = difference / (gain - 1);

        // Coarse runs that are far from converged make the order seem a little
        // higher.
        constexpr double plausible_excess = 0.7;
        result.falls_too_fast = n_of_high_order() == 0 && !is_rough &&
                                nearest > order + plausible_excess;
      }
    return result;
  }

  void
  ErrorEstimate::estimate()
  {
    catch_up();
    in_l1 = in_w1    = {};
    time_of_estimate = simulator.clock.time();
    if (coarse_runs.empty())
      return;

    std::vector<double>               l1;
    std::vector<double>               w1;
    Simulator                        *finer     = &simulator;
    std::vector<std::vector<Measure>> marginals = {
      marginals_of(*finer->snapshot, *finer->mesh)};
    for (const std::unique_ptr<Simulator> &coarser : coarse_runs)
      {
        marginals.push_back(marginals_of(*coarser->snapshot, *coarser->mesh));
        w1.push_back(
          marginal_distances(marginals[w1.size()], marginals.back()).first);
        l1.push_back(coarsened_distance(*finer->mesh,
                                        finer->stepper->density(),
                                        *coarser->mesh,
                                        coarser->stepper->density()));
        finer = coarser.get();
      }
    const double mass     = simulator.mass();
    const bool   is_rough = std::max(l1[0], l1[1] / 4) > 0.05 * mass &&
                          simulator.snapshot->particles() == nullptr &&
                          n_of_high_order() == 0;
    in_l1 = extrapolate(l1, 1e-10 * mass, is_rough);

    // Dirac masses do not converge in L1: on any two meshes they differ by
    // about their own mass, so the observed order means nothing.
    const double heaviest =
      MPI::max(simulator.mesh->largest_cell_mass(simulator.stepper->density(),
                                                 simulator.mesh->all_cells),
               simulator.communicator.get());
    if (l1[0] > 0.15 * mass || (is_rough && heaviest > 0.03 * mass))
      in_l1.error = std::numeric_limits<double>::quiet_NaN();
    in_w1 =
      extrapolate(w1,
                  1e-11 * mass * longest_length(simulator.mesh->bounding_box),
                  is_rough);
    if (in_w1.order < 1.8 || std::isnan(in_w1.error) ||
        !simulator.mesh->is_uniform() ||
        simulator.snapshot->particles() != nullptr)
      return;

    const double gain = std::exp2(
      n_of_high_order() > 1 ? std::max(in_l1.order, 2.) : in_w1.order);
    in_w1.order = std::min(in_w1.order, 2.);
    in_w1.error = 0;
    for (std::size_t d = 0; d < marginals[0].size(); ++d)
      in_w1.error =
        std::max(in_w1.error,
                 extrapolated_distance(marginals[0][d],
                                       simulator.mesh->bounding_box[d],
                                       marginals[1][d],
                                       coarse_runs[0]->mesh->bounding_box[d],
                                       gain));
  }

  void
  ErrorEstimate::add_to(Report &report)
  {
    estimate();
    report.add_column("error_l1", in_l1.error);
    report.add_column("error_w1", in_w1.error);
  }

  std::string
  ErrorEstimate::summary()
  {
    if (time_of_estimate != simulator.clock.time())
      estimate();
    if (!coarse_runs.empty())
      {
        // Runs that agree to rounding show no order; most methods have the
        // second.
        const double observed = simulator.settings.model == Model::particles ?
                                  in_w1.order :
                                  std::max(in_w1.order, in_l1.order);
        const double order    = observed > 0 ? observed : 2;
        warn_of(
          final_caveats(simulator,
                        *coarse_runs[0],
                        {in_l1.error,
                         in_w1.error,
                         std::pow(coarsening_of(simulator.settings), order),
                         in_l1.falls_too_fast || in_w1.falls_too_fast}));
      }

    const auto line = [&](const std::string &norm, const Estimate &estimate) {
      const std::string start = "Error in " + norm + ": ";
      if (coarse_runs.empty())
        return start + "unknown\n";
      if (std::isnan(estimate.error) && n_of_high_order() == 1)
        return start + "unknown, as half the cells are too few for high order; "
                       "use more\n";
      if (std::isnan(estimate.error))
        return start +
               "unknown, as the runs are not converging; the next coarser one "
               "differs by " +
               rounded(estimate.difference, 2) + "\n";
      if (estimate.order == 0)
        return start + rounded(estimate.error, 2) +
               ", as far as the coarser runs show; they agree to rounding\n";
      return start + "about " + rounded(estimate.error, 2) + ", of order " +
             rounded(estimate.order, 2) + "; a tenth of it needs " +
             finer_resolution(simulator.settings,
                              std::pow(10, 1 / estimate.order)) +
             "\n";
    };
    return line("W1", in_w1) + line("L1", in_l1) +
           omitted_errors(simulator.settings);
  }

  void
  ErrorEstimate::read_meshes(Archive &archive)
  {
    saved_levels.clear();
    for (std::size_t k = 0; k < coarse_runs.size(); ++k)
      if (CoarseRunArchive own_records(archive, k, *coarse_runs[k]->mesh);
          own_records.holds("time"))
        saved_levels.push_back(coarse_runs[k]->read_mesh(own_records));
  }

  void
  ErrorEstimate::prepare_for_loading(const bool was_population)
  {
    for (std::size_t k = 0; k < saved_levels.size(); ++k)
      coarse_runs[k]->prepare_for_loading(saved_levels[k], was_population);
  }

  void
  ErrorEstimate::serialize(Archive &archive)
  {
    for (std::size_t k = 0; k < coarse_runs.size(); ++k)
      if (CoarseRunArchive own_records(archive, k, *coarse_runs[k]->mesh);
          own_records.holds("time"))
        coarse_runs[k]->serialize(own_records);
  }
} // namespace coalesce
