#pragma once

#include <deal.II/base/timer.h>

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
      for (std::size_t at = 0; (at = text.find("1e+02%")) != std::string::npos;)
        text.replace(at, 6, "  100%");
      text.erase(text.find_last_not_of('\n') + 1);
      return text.erase(0, text.find_first_not_of('\n'));
    }

  private:
    std::ostringstream  stream;
    dealii::TimerOutput timer{stream,
                              dealii::TimerOutput::never,
                              dealii::TimerOutput::wall_times};
  };
} // namespace coalesce
