#pragma once

#include <coalesce/base/archive.h>

#include "postprocess/find_aggregates.h"

namespace coalesce
{
  /// Brackets the time of the first blow-up on a mesh in 2D and 3D. That is
  /// after the mesh last resolved the peak, and before it stopped the peak's
  /// growth.
  class BlowUp
  {
  public:
    /// At each search, with the highest density and what was @p found.
    void
    update(const double                  time,
           const double                  height,
           const std::vector<Aggregate> &found,
           const Discretization         &mesh)
    {
      const auto   dirac = std::find_if(found.begin(),
                                      found.end(),
                                      [](const Aggregate &aggregate) {
                                        return !aggregate.is_resolved;
                                      });
      const double rate =
        time > last_time && last_height > 0 ?
          std::log(height / last_height) / (time - last_time) :
          0;
      last_time   = time;
      last_height = height;
      if (std::isfinite(latest))
        return;
      if (dirac == found.end())
        {
          earliest = time;
          fastest  = rate;
          place.clear();
          return;
        }

      fastest = std::max(fastest, rate);
      place   = place.empty() ? text_of_place(*dirac, mesh) : place;
      latest  = rate <= fastest / 4 ? time : HUGE_VAL;
    }

    /// Empty if there is none, or if there was a Dirac mass from the start.
    std::string
    summary() const
    {
      if (place.empty() || latest == 0)
        return "";
      return "Blow-up, or a peak too narrow for the mesh, at " + place +
             (std::isfinite(latest) ? " between t = " + rounded(earliest, 4) +
                                        " and " + rounded(latest, 4) :
                                      " after t = " + rounded(earliest, 4) +
                                        "; it was still growing at the end") +
             "\n";
    }

    void
    serialize(Archive &archive)
    {
      if (!archive.holds("blow-up place"))
        return;
      archive.text("blow-up place", place);
      archive.number("blow-up after", earliest);
      archive.number("blow-up before", latest);
      archive.number("fastest growth", fastest);
      archive.number("last height", last_height);
      archive.number("last height's time", last_time);
    }

  private:
    std::string place;
    double      earliest = 0;
    double      latest   = HUGE_VAL;

    /// Of the logarithm of the height.
    double fastest = 0;

    double last_time   = 0;
    double last_height = 0;
  };
} // namespace coalesce
