#pragma once

#include <coalesce/postprocessor.h>

namespace coalesce
{
  /// The fields that every snapshot has: the density, which comes first, the
  /// field, the velocity, and the flux of a kinetic run.
  class SolutionFields : public Postprocessor
  {
  public:
    void
    evaluate(const Snapshot &snapshot, Report &report) override;
  };
} // namespace coalesce
