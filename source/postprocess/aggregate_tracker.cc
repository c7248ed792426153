#include "postprocess/aggregate_tracker.h"

#include "base/text.h"

#include <boost/range/algorithm_ext/erase.hpp>

#include <cmath>
#include <numeric>

namespace coalesce
{
  namespace
  {
    constexpr std::size_t listed_mergers = 20;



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

      if (!archive.holds(name + ": y, z, resolved"))
        return;
      numbers.clear();
      for (const Aggregate &aggregate : list)
        numbers.insert(
          numbers.end(),
          {aggregate.y, aggregate.z, aggregate.is_resolved ? 1. : 0.});
      archive.numbers(name + ": y, z, resolved", numbers);
      for (std::size_t k = 0; k < std::min(list.size(), numbers.size() / 3);
           ++k)
        {
          list[k].y           = numbers[3 * k];
          list[k].z           = numbers[3 * k + 1];
          list[k].is_resolved = numbers[3 * k + 2] != 0;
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

  AggregateTracker::Parents
  AggregateTracker::match_by_mass(const std::vector<Aggregate> &found,
                                  const double                  period)
  {
    vanished.insert(vanished.end(), present.begin(), present.end());

    // If an aggregate splits, the heaviest part keeps the id; of a resolved
    // one, the nearest.
    std::vector<std::size_t> order(found.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(),
                     order.end(),
                     [&](const std::size_t a, const std::size_t b) {
                       return found[a].mass > found[b].mass;
                     });

    Parents parents(found.size());
    for (const std::size_t k : order)
      {
        const auto first = std::stable_partition(
          vanished.begin(), vanished.end(), [&](const Aggregate &old) {
            const auto is_nearer_part = [&](const Aggregate &other) {
              return share_mass(old, other, period) &&
                     std::abs(other.position - old.position) <
                       std::abs(found[k].position - old.position);
            };
            return !share_mass(old, found[k], period) ||
                   (old.is_resolved &&
                    std::any_of(found.begin(), found.end(), is_nearer_part));
          });
        parents[k].assign(first, vanished.end());
        vanished.erase(first, vanished.end());

        // A ripple that runs into a peak is no merger.
        boost::remove_erase_if(parents[k], [&](const Aggregate &old) {
          return old.is_resolved && old.mass < 0.1 * found[k].mass;
        });
      }
    return parents;
  }



  AggregateTracker::Parents
  AggregateTracker::match_by_place(const std::vector<Aggregate> &found,
                                   const Discretization         &mesh) const
  {
    const auto distance = [&](const Aggregate &a, const Aggregate &b) {
      return way_between(a.place(mesh.dimension), b.place(mesh.dimension), mesh)
        .norm();
    };
    const auto by_distance_from = [&](const Aggregate &origin) {
      return [&](const Aggregate &a, const Aggregate &b) {
        return distance(origin, a) < distance(origin, b);
      };
    };
    Parents parents(found.size());
    for (const Aggregate &old : present)
      if (const auto nearest =
            std::min_element(found.begin(), found.end(), by_distance_from(old));
          nearest != found.end())
        parents[nearest - found.begin()].push_back(old);

    // One has dissolved, and not merged, if the mass of the others is nearer to
    // what is found.
    for (std::size_t k = 0; k < found.size(); ++k)
      for (std::vector<Aggregate> &list = parents[k]; list.size() > 1;)
        {
          const auto farthest = std::max_element(list.begin(),
                                                 list.end(),
                                                 by_distance_from(found[k]));
          double     mass     = 0;
          for (const Aggregate &parent : list)
            mass += parent.mass;
          if (found[k].mass >= mass - 0.75 * farthest->mass ||
              found[k].is_resolved != farthest->is_resolved)
            break;
          list.erase(farthest);
        }
    return parents;
  }



  void
  AggregateTracker::update(const double           time,
                           std::vector<Aggregate> found,
                           const Discretization  &mesh,
                           const double           total_mass,
                           const bool             has_resolved)
  {
    const auto since = [&](const double earlier) {
      return time == earlier ? "at t = " + rounded(time, 4) :
                               "between t = " + rounded(earlier, 4) + " and " +
                                 rounded(time, 4);
    };
    const auto is_dirac = [](const Aggregate &aggregate) {
      return !aggregate.is_resolved;
    };
    if (const auto first = std::find_if(found.begin(), found.end(), is_dirac);
        first != found.end() && !std::exchange(has_had_dirac, true))
      events += "First aggregate formed " + since(last_time) + ", at " +
                text_of_place(*first, mesh) + "\n";

    const Parents parents =
      mesh.dimension == 1 ?
        match_by_mass(found,
                      mesh.boundary == Boundary::periodic ? total_mass : 0) :
        match_by_place(found, mesh);
    for (std::size_t k = 0; k < found.size(); ++k)
      {
        found[k].id = parents[k].size() == 1 ? parents[k][0].id :
                                               first_id + id_stride * n_ids++;
        if (parents[k].size() < 2 || ++n_mergers > listed_mergers)
          continue;
        std::vector<std::string> ids;
        for (const Aggregate &parent : parents[k])
          ids.push_back(to_text(parent.id));
        events +=
          "Merger " +
          since(std::all_of(parents[k].begin(), parents[k].end(), is_dirac) ?
                  last_time :
                  last_full_time) +
          ": aggregates " + join(ids, " + ") + " -> " + to_text(found[k].id) +
          ", mass " + rounded(found[k].mass, 4) + " at " +
          text_of_place(found[k], mesh) + "\n";
      }

    // A resolved peak that is gone has dissolved.
    if (has_resolved)
      boost::remove_erase_if(vanished, std::mem_fn(&Aggregate::is_resolved));
    present        = std::move(found);
    last_time      = time;
    last_full_time = has_resolved ? time : last_full_time;
  }



  std::string
  AggregateTracker::summary() const
  {
    if (n_ids == 0)
      return "No aggregate formed\n";
    const auto n_resolved = std::count_if(present.begin(),
                                          present.end(),
                                          std::mem_fn(&Aggregate::is_resolved));
    return (has_had_dirac ?
              "" :
              "No aggregate formed that the mesh does not resolve\n") +
           events + "Mergers: " + std::to_string(n_mergers) +
           (n_mergers > listed_mergers ? ", of which the first are listed" :
                                         "") +
           "; aggregates at the end: " + std::to_string(present.size()) +
           (n_resolved > 0 ?
              ", of which " + std::to_string(n_resolved) + " resolved" :
              "") +
           "\n";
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
    if (archive.holds("resolved time"))
      {
        archive.number("resolved time", last_full_time);
        archive.number("had a Dirac mass", has_had_dirac);
      }
    else
      {
        last_full_time = last_time;
        has_had_dirac  = n_ids > 0;
      }
  }
} // namespace coalesce
