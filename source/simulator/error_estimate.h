#pragma once

#include "simulator/simulator.h"

namespace coalesce
{
  /// Estimates the error of a run by Richardson extrapolation. The same problem
  /// is also solved on two or three coarser meshes, and the differences between
  /// these runs give the order of convergence. Members are collective as those
  /// of Simulator are.
  class ErrorEstimate
  {
  public:
    explicit ErrorEstimate(Simulator &simulator);

    /// Call after each step. The coarse runs catch up now and then, so that a
    /// run can stop soon.
    void
    after_step();

    /// Add `error_l1` and `error_w1` for the present time.
    void
    add_to(Report &report);

    /// Lines on the present time. Adds a warning to those of the simulator for
    /// each sign that the estimate is too small.
    std::string
    summary();

    /// As those of Simulator, for all coarse runs. If a checkpoint has none,
    /// they start from time zero.
    void
    read_meshes(Archive &archive);

    void
    prepare_for_loading(bool was_population);

    void
    serialize(Archive &archive);

  private:
    struct Estimate
    {
      /// NaN if the runs do not converge.
      double error = std::numeric_limits<double>::quiet_NaN();

      /// Zero if the differences are rounding errors.
      double order = 0;

      /// That between this run and the next coarser.
      double difference = 0;

      /// Whether the differences show a much higher order.
      bool falls_too_fast = false;
    };

    /// From the @p differences of ever coarser pairs of runs, of which the
    /// first is nothing if below @p rounding. A solution that @p is_rough, and
    /// differs much in L1, has at most the first order.
    Estimate
    extrapolate(std::vector<double> differences,
                double              rounding,
                bool                is_rough) const;

    /// How many runs, from the finest on, have been of high order all the time.
    std::size_t
    n_of_high_order() const;

    void
    warn_of(const std::vector<std::string> &caveats);

    void
    catch_up();

    void
    estimate();

    Simulator &simulator;

    /// None once one has failed. Each has a communicator of its own, which may
    /// be a team of the ranks.
    std::vector<std::unique_ptr<Simulator>> coarse_runs;

    /// Of those in a checkpoint; empty if it has none.
    std::vector<std::vector<double>> saved_levels;

    Estimate              in_l1;
    Estimate              in_w1;
    std::optional<double> time_of_estimate;
  };
} // namespace coalesce
