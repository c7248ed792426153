#pragma once

#include <deal.II/base/timer.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <sstream>

namespace coalesce
{
  /// deal.II's table of where the wall time went.
  class Timings
  {
  public:
    /// The time until the result is destroyed counts for the section @p name.
    dealii::TimerOutput::Scope
    section(const std::string &name)
    {
      return {timer, name};
    }

    /// Without blank lines around it.
    std::string
    table()
    {
      timer.print_summary();
      std::string text = stream.str();
      // deal.II prints a share to two digits.
      boost::replace_all(text, "1e+02%", "  100%");
      return boost::trim_copy_if(text, boost::is_any_of("\n"));
    }

  private:
    std::ostringstream  stream;
    dealii::TimerOutput timer{stream,
                              dealii::TimerOutput::never,
                              dealii::TimerOutput::wall_times};
  };
} // namespace coalesce
