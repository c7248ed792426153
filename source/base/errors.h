#pragma once

#include <coalesce/base/exceptions.h>

#include "base/text.h"

namespace coalesce
{
  /// A term given by a formula has failed during a run. It is thrown on all
  /// ranks, and leaves the state of the last step.
  class TermError : public RunError
  {
  public:
    TermError(const std::string &parameter, const std::string &reason)
      : RunError(parameter + ": " + reason)
      , parameter(parameter)
      , reason(reason)
    {}

    std::string parameter;
    std::string reason;
  };

  /// Throw an InputError for a @p parameter, unless the @p condition holds.
  inline void
  require(const bool         condition,
          const std::string &parameter,
          const std::string &reason)
  {
    if (!condition)
      throw InputError(parameter, reason);
  }

  /// Add a warning, unless one of the @p warnings starts with this @p subject.
  inline void
  warn_once(std::vector<std::string> &warnings,
            const std::string        &subject,
            const std::string        &rest)
  {
    for (const std::string &warning : warnings)
      if (starts_with(warning, subject))
        return;
    warnings.push_back(subject + rest);
  }

  /// Do @p work at time zero, when a term that fails is bad input.
  template <typename Work>
  void
  before_the_run(const Work &work)
  {
    try
      {
        work();
      }
    catch (const TermError &error)
      {
        throw InputError(error.parameter,
                         "at t = 0, " + error.reason + "; define it there");
      }
  }

  /// Do @p work. If it refuses a parameter whose path starts with @p usual,
  /// that start becomes @p actual: so code that knows one species can serve
  /// any.
  template <typename Work>
  auto
  with_path(const std::string &usual,
            const std::string &actual,
            const Work        &work)
  {
    try
      {
        return work();
      }
    catch (const InputError &error)
      {
        if (!starts_with(error.parameter(), usual))
          throw;
        throw InputError(actual + error.parameter().substr(usual.size()),
                         error.reason());
      }
  }
} // namespace coalesce
