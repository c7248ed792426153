#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

namespace coalesce
{
  /// Solves rate (s - z) = G(s) in each cell, by bisection. G need not be
  /// smooth: at a jump it may take any value in between. Where G falls, s is
  /// its resolvent at z, which is Lipschitz continuous.
  class CellRoots
  {
  public:
    /// Sets G from s, in all cells.
    using Source = std::function<void(const double *s, double *values)>;

    /// Find each root to within @p width, and not below @p least. Returns false
    /// if there is none near z, or if G is not finite.
    bool
    find(const Source              &source,
         const std::vector<double> &z,
         const double               rate,
         const double               least,
         const double               width)
    {
      // A rising G moves the root away, but not further than this many
      // doublings unless it outweighs the rate.
      constexpr unsigned int most_doublings = 12;

      const std::size_t n      = z.size();
      const auto        excess = [&](const Ends &end, const std::size_t i) {
        return rate * (end.s[i] - z[i]) - end.g[i];
      };
      for (Ends *const end : {&near, &far, &middle})
        end->s = end->g = z;
      for (double &s : near.s)
        s = std::max(s, least);
      source(near.s.data(), near.g.data());

      const auto is_bracketed = [&](const std::size_t i) {
        return excess(near, i) < 0 ? excess(far, i) >= 0 :
                                     excess(far, i) < 0 || far.s[i] == least;
      };
      for (unsigned int doubling = 0, n_open = 1; n_open > 0; ++doubling)
        {
          for (std::size_t i = 0; i < n; ++i)
            if (doubling == 0 || !is_bracketed(i))
              far.s[i] = std::max(
                near.s[i] +
                  std::ldexp(std::abs(excess(near, i)) / rate + width / 2,
                             doubling) *
                    (excess(near, i) < 0 ? 1 : -1),
                least);
          source(far.s.data(), far.g.data());
          n_open = 0;
          for (std::size_t i = 0; i < n; ++i)
            if (!std::isfinite(near.g[i] + far.g[i]))
              return false;
            else if (!is_bracketed(i))
              ++n_open;
          if (n_open > 0 && doubling == most_doublings)
            return false;
        }

      const auto is_wide = [&](const std::size_t i) {
        return std::abs(far.s[i] - near.s[i]) >
               width + 1e-14 * std::abs(near.s[i]);
      };
      for (bool goes_on = true; goes_on;)
        {
          for (std::size_t i = 0; i < n; ++i)
            middle.s[i] = (near.s[i] + far.s[i]) / 2;
          source(middle.s.data(), middle.g.data());
          goes_on = false;
          for (std::size_t i = 0; i < n; ++i)
            if (is_wide(i))
              {
                Ends &end =
                  (excess(middle, i) < 0) == (excess(near, i) < 0) ? near : far;
                end.s[i] = middle.s[i];
                end.g[i] = middle.g[i];
                goes_on  = goes_on || is_wide(i);
              }
        }

      roots = values = losses = z;
      for (std::size_t i = 0; i < n; ++i)
        if (excess(near, i) >= 0 && excess(far, i) >= 0)
          {
            roots[i]  = least;
            values[i] = rate * (least - z[i]);
            losses[i] = HUGE_VAL;
          }
        else
          {
            const double share =
              excess(near, i) / (excess(near, i) - excess(far, i));
            roots[i]  = std::min(near.s[i], far.s[i]) == least ?
                          least :
                          near.s[i] + share * (far.s[i] - near.s[i]);
            values[i] = near.g[i] + share * (far.g[i] - near.g[i]);
            losses[i] = (near.g[i] - far.g[i]) / (far.s[i] - near.s[i]);
          }
      return true;
    }

    /// s, G(s) and -G'(s).
    std::vector<double> roots;
    std::vector<double> values;
    std::vector<double> losses;

  private:
    /// One end of each cell's interval, and G there.
    struct Ends
    {
      std::vector<double> s;
      std::vector<double> g;
    };

    Ends near;
    Ends far;
    Ends middle;
  };
} // namespace coalesce
