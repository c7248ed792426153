#pragma once

#include "base/errors.h"
#include "base/registry.h"
#include "discretization/schemes.h"

#include <cmath>
#include <map>

namespace coalesce
{
  /// Tables of a law for fields of any strength. Which table serves depends on
  /// the present field alone, so a resumed run gets the same.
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
    }

    /// Let one table serve all fields up to a @p bound.
    void
    fix_bound(const double bound)
    {
      fixed_bound = bound;
      tables.erase(fixed_rung);
    }

    /// Whether that table serves a field that is so strong. Rounding may take a
    /// field past its bound.
    bool
    is_within_bound(const double strongest) const
    {
      return fixed_bound && strongest <= *fixed_bound * (1 + bound_slack);
    }

    /// Throws an InputError if the law cannot be used on such a range.
    const FunctionTable &
    up_to(const double strongest)
    {
      if (is_within_bound(strongest))
        return table(fixed_rung, *fixed_bound);

      // A table's error is relative to its range. Weak fields pass quickly, and
      // get fewer tables.
      const double exponent =
        std::clamp(std::ceil(std::log2(strongest)), -64., 490.);
      const int rung =
        static_cast<int>(exponent < 0 ? 4 * std::ceil(exponent / 4) : exponent);
      return table(rung, std::ldexp(1, rung));
    }

    std::optional<double> fixed_bound;

    /// That of a law which is known to be linear everywhere.
    std::optional<double> slope;

  private:
    static constexpr int fixed_rung = std::numeric_limits<int>::max();

    /// Iterative solves for a field are off by less than this, relatively.
    static constexpr double bound_slack = 1e-6;

    const FunctionTable &
    table(const int rung, const double bound)
    {
      if (tables.count(rung) == 0)
        with_path("Velocity law", path, [&] {
          FunctionTable values =
            tabulate(*law, table_margin(dimension) * bound);
          if (dimension > 1)
            require_scheme_beyond_line(values, {});
          tables.emplace(rung, std::move(values));
        });
      return tables.at(rung);
    }


    std::shared_ptr<const VelocityLaw> law;
    std::string                        path;
    unsigned int                       dimension;
    std::map<int, FunctionTable>       tables;
  };
} // namespace coalesce
