#include "postprocess/aggregate_tracker.h"

#include "base/text.h"

#include <cmath>
#include <numeric>

namespace coalesce
{
  namespace
  {
    constexpr std::size_t listed_mergers = 20;

    /// Whether they share at least half the mass of the lighter one.
    bool
    share_mass(const Aggregate &a, const Aggregate &b, const double period)
    {
      const double gap =
        a.mass_before + a.mass / 2 - (b.mass_before + b.mass / 2);
      return std::abs(period > 0 ? std::remainder(gap, period) : gap) <=
             std::max(a.mass, b.mass) / 2;
    }

    /// The checkpoint format has these four numbers for each aggregate, in this
    /// order. A further member needs a record of its own.
    void
    serialize_list(Archive                &archive,
                   const std::string      &name,
                   std::vector<Aggregate> &list)
    {
      std::vector<double> numbers;
      for (const Aggregate &aggregate : list)
        numbers.insert(numbers.end(),
                       {aggregate.position,
                        aggregate.mass,
                        aggregate.mass_before,
                        aggregate.id});
      archive.numbers(name, numbers);

      list.resize(numbers.size() / 4);
      for (std::size_t k = 0; k < list.size(); ++k)
        {
          list[k].position    = numbers[4 * k];
          list[k].mass        = numbers[4 * k + 1];
          list[k].mass_before = numbers[4 * k + 2];
          list[k].id          = numbers[4 * k + 3];
        }
    }
  } // namespace

  void
  AggregateTracker::scale_masses(const double factor)
  {
    for (std::vector<Aggregate> *const list : {&present, &vanished})
      for (Aggregate &aggregate : *list)
        {
          aggregate.mass *= factor;
          aggregate.mass_before *= factor;
        }
  }

  void
  AggregateTracker::update(const double           time,
                           std::vector<Aggregate> found,
                           const Axis            &axis,
                           const double           period)
  {
    const std::string when =
      time == last_time ?
        "at t = " + rounded(time, 4) :
        "between t = " + rounded(last_time, 4) + " and " + rounded(time, 4);
    if (n_ids == 0 && !found.empty())
      events = "First aggregate formed " + when + "\n";
    last_time = time;
    vanished.insert(vanished.end(), present.begin(), present.end());

    // If an aggregate splits, the heaviest part keeps the id.
    std::vector<std::size_t> order(found.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(),
                     order.end(),
                     [&](const std::size_t a, const std::size_t b) {
                       return found[a].mass > found[b].mass;
                     });
    std::vector<std::vector<std::string>> parents(found.size());
    for (const std::size_t k : order)
      {
        const auto first = std::stable_partition(
          vanished.begin(), vanished.end(), [&](const Aggregate &old) {
            return !share_mass(old, found[k], period);
          });
        for (auto parent = first; parent != vanished.end(); ++parent)
          {
            parents[k].push_back(to_text(parent->id));
            found[k].id = parent->id;
          }
        vanished.erase(first, vanished.end());
      }

    for (std::size_t k = 0; k < found.size(); ++k)
      {
        if (parents[k].size() != 1)
          found[k].id = first_id + id_stride * n_ids++;
        if (parents[k].size() > 1 && ++n_mergers <= listed_mergers)
          events += "Merger " + when + ": aggregates " +
                    join(parents[k], " + ") + " -> " + to_text(found[k].id) +
                    ", mass " + rounded(found[k].mass, 4) +
                    " at x = " + axis.text_of(found[k].position) + "\n";
      }
    present = std::move(found);
  }

  std::string
  AggregateTracker::summary() const
  {
    if (n_ids == 0)
      return "No aggregate formed\n";
    return events + "Mergers: " + std::to_string(n_mergers) +
           (n_mergers > listed_mergers ? ", of which the first are listed" :
                                         "") +
           "; aggregates at the end: " + std::to_string(present.size()) + "\n";
  }

  void
  AggregateTracker::serialize(Archive &archive)
  {
    serialize_list(archive, "aggregates", present);
    serialize_list(archive, "vanished aggregates", vanished);
    archive.number("aggregates time", last_time);
    archive.number("aggregate ids", n_ids);
    archive.number("mergers", n_mergers);
    archive.text("events", events);
  }
} // namespace coalesce
