#pragma once

#include <coalesce/model/sections.h>

#include "integrators/step_method.h"

#include <array>
#include <functional>

namespace coalesce
{
  /// Chooses the length of each step, accepts or rejects it, and lands on
  /// output times. If there is a preferred method, it switches between that and
  /// the general one.
  ///
  /// With a fixed `Time step`, each step is first tried at that length, with no
  /// control of its error. If it cannot be taken, a shorter one is chosen as
  /// usual, and the run warns once. All members but the descriptive ones are
  /// collective.
  class StepController
  {
  public:
    /// The @p general method never declines an automatic step. It and the @p
    /// warnings must outlive this object.
    StepController(const Sections::Time     &settings,
                   StepMethod               &general,
                   std::vector<std::string> &warnings);

    /// Take one step from @p time, of at most @p time_left, and return its
    /// length.
    double
    advance(double time, double time_left);

    /// Call when the state has been changed from outside.
    void
    interrupt()
    {
      is_interrupted = true;
    }

    /// What the general method's next step needs to know of the last.
    void
    serialize_steps(Archive &archive)
    {
      archive.number("shortest steps", n_shortest_steps);
    }

    /// The state of the switching, and that of the preferred method.
    void
    serialize_preferred(Archive &all_records);

    /// Whether there is a preferred method, and it has taken all steps.
    bool
    has_kept_preferred() const
    {
      return preferred && n_steps[1] == n_steps[0];
    }

    /// Whether it has taken some steps, but not all.
    bool
    has_mixed_methods() const
    {
      return n_steps[1] > 0 && n_steps[1] < n_steps[0];
    }

    /// A line on how the methods have shared the steps; empty if there is only
    /// one.
    std::string
    summary() const;

    /// Null if there is none.
    std::unique_ptr<PreferredMethod> preferred;

    /// What the terms in t ask of a step between two times; see TimeCourse.
    struct TimeDependence
    {
      std::function<double(double start, double end, double bend)> next_stop;
      std::function<bool(double start, double end)> is_undersampled;
    };

    /// Empty if there are no such terms.
    std::optional<TimeDependence> time_dependence;

  private:
    /// As advance(); nothing if the @p method declines.
    std::optional<double>
    try_method(StepMethod &method,
               double      time,
               double      time_left,
               bool        continues);

    std::optional<double>
    try_preferred(double time, double time_left);

    /// The longest automatic step of a @p method that the settings allow.
    double
    longest_step(const StepMethod &method, double time, double time_left) const;

    /// Whether to accept an @p attempt of the general method whose length can
    /// hardly be told from zero. Throws if the run cannot go on.
    bool
    passes_at_shortest(const StepMethod::Attempt &attempt, double dt);

    /// The first few switches become warnings.
    void
    report_switch(const std::string &message, double time);

    void
    warn_of_shorter_step(double time);

    const Sections::Time      settings;
    StepMethod               &general;
    std::vector<std::string> &warnings;

    /// The steps in a row that were as short as the time can resolve.
    unsigned int n_shortest_steps = 0;

    bool was_preferred  = false;
    bool is_interrupted = false;

    /// The steps until the preferred method is tried again. Each failure
    /// doubles the wait, and each success shortens it.
    static constexpr unsigned int shortest_wait = 8;
    static constexpr unsigned int longest_wait  = 256;
    unsigned int                  steps_to_wait = 0;
    unsigned int                  next_wait     = shortest_wait;

    unsigned int n_reports = 0;

    /// Of all steps, and of the preferred method's.
    std::array<std::uint64_t, 2> n_steps   = {};
    std::array<double, 2>        durations = {};
  };
} // namespace coalesce
