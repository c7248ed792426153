#pragma once

#include <coalesce/simulation.h>

#include "output/checkpoints.h"
#include "output/console.h"
#include "output/folder.h"
#include "output/results.h"
#include "output/timings.h"
#include "simulator/error_estimate.h"

namespace coalesce
{
  /// The time loop of a Simulator, with all that it writes. Members are
  /// collective unless noted.
  class Run
  {
  public:
    Run(Simulator &simulator, const RunOptions &options);

    /// Returns false if it was asked to stop before the end time.
    bool
    run();

  private:
    // The stages of run().

    /// Nothing in the folder changes before all that can be refused has been.
    void
    setup_output();

    /// Returns false if the run is to stop before the last.
    bool
    advance_through_snapshots();

    void
    finish(bool is_finished);

    /// After a failure, the space-time picture so far helps to see why. Not
    /// collective.
    void
    salvage_output();

    // Those of setup_output().

    void
    lock_folder();
    bool
    load_checkpoint();
    void
    require_reachable_snapshots() const;
    std::string
    make_header() const;
    /// On the root, both.
    void
    protect_earlier_results(bool is_resumed) const;
    void
    claim_folder(bool is_resumed);
    void
    announce(const std::string &header, bool is_resumed);

    // The time loop.

    /// Returns false if the run is to stop before @p target.
    bool
    advance_to(double target);

    struct Interruptions
    {
      bool stop;
      bool checkpoint;
    };
    /// Signals and clocks differ from rank to rank; decisions must not.
    Interruptions
    agree_on_interruptions() const;

    Report
    make_report();

    void
    output_results();
    /// The parameters in a @p faulty_section may change before the run resumes.
    void
    save_checkpoint(const std::string &faulty_section = "");
    void
    serialize(Archive &archive);

    /// Whether the snapshot at @p time is still to be taken. Not collective.
    bool
    is_ahead(double time) const;

    Simulator          &simulator;
    const Settings     &settings;
    const Communicator &communicator;
    const Clock        &clock;
    const RunOptions   &options;

    Console                      console;
    Timings                      timings;
    Stopwatch                    since_checkpoint;
    std::optional<OutputFolder>  folder;
    std::optional<Checkpoints>   checkpoints;
    std::optional<Results>       results;
    std::optional<ErrorEstimate> error_estimate;

    /// Of the state from which the run starts, until it is written or a
    /// checkpoint is loaded.
    std::optional<Report> first_report;
  };
} // namespace coalesce
