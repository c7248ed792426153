#pragma once

#include "base/errors.h"
#include "base/registry.h"
#include "discretization/schemes.h"

#include <cmath>
#include <map>

namespace coalesce
{
  /// Tables of a law for fields that have no bound known in advance. Which
  /// table serves depends on the present field alone, so a resumed run gets the
  /// same.
  class LawTables
  {
  public:
    /// The @p law stands in the section @p path.
    LawTables(std::shared_ptr<const VelocityLaw> given,
              std::string                        path,
              const unsigned int                 dimension)
      : law(std::move(given))
      , path(std::move(path))
      , dimension(dimension)
    {
      if (registered_name(*law) == "linear" || registered_name(*law) == "none")
        slope = law->value(1);
      if (dimension > 1)
        up_to(1);
    }

    /// Throws an InputError if the law cannot be used on such a range.
    const FunctionTable &
    up_to(const double strongest)
    {
      // A table's error is relative to its range. Weak fields pass quickly, and
      // get fewer tables.
      const double exponent =
        std::clamp(std::ceil(std::log2(strongest)), -64., 490.);
      const int rung =
        static_cast<int>(exponent < 0 ? 4 * std::ceil(exponent / 4) : exponent);
      if (tables.count(rung) == 0)
        with_path("Velocity law", path, [&] {
          FunctionTable table =
            tabulate(*law, std::ldexp(table_margin(dimension), rung));
          if (dimension > 1)
            require_scheme_beyond_line(table, {});
          tables.emplace(rung, std::move(table));
        });
      return tables.at(rung);
    }

    /// That of a law which is known to be linear everywhere.
    std::optional<double> slope;

  private:
    std::shared_ptr<const VelocityLaw> law;
    std::string                        path;
    unsigned int                       dimension;
    std::map<int, FunctionTable>       tables;
  };
} // namespace coalesce
