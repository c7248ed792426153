#pragma once

#include "base/formula_graph.h"

namespace coalesce
{
  /// Two nodes of a formula. The first depends on the place alone.
  struct SeparatedTerm
  {
    std::size_t in_place;
    std::size_t rest;
  };

  /// Write a @p formula as a sum of products in_place rest, and add their nodes
  /// to it. A rest depends on the place only where no such form exists, as for
  /// exp(-(x - t)^2).
  std::vector<SeparatedTerm>
  separate_place(FormulaGraph &formula);
} // namespace coalesce
