#include "postprocess/aggregate_tracker.h"

#include "base/text.h"

#include <boost/range/algorithm_ext/erase.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace coalesce
{
  namespace
  {
    constexpr std::size_t listed_mergers = 20;

    /// Two peaks are back if they are this close to their old places, relative
    /// to their distance. A peak that is really new needs more room beside a
    /// neighbour than two have just before they merge.
    constexpr double return_tolerance = 0.25;

    /// A resolved peak with less than this share of another's mass is a ripple.
    constexpr double ripple_share = 0.1;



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
          return old.is_resolved && old.mass < ripple_share * found[k].mass;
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
  AggregateTracker::remember_merger(const std::vector<Aggregate> &parents,
                                    const Aggregate              &result)
  {
    if (std::none_of(
          parents.begin(), parents.end(), std::mem_fn(&Aggregate::is_resolved)))
      return;
    const Aggregate &heaviest =
      *std::max_element(parents.begin(),
                        parents.end(),
                        [](const Aggregate &a, const Aggregate &b) {
                          return a.mass < b.mass;
                        });
    for (const Aggregate &parent : parents)
      if (&parent != &heaviest)
        joined.insert(joined.end(), {heaviest, parent, result});
  }



  void
  AggregateTracker::recognize_return(const std::size_t       newcomer,
                                     std::vector<Aggregate> &found,
                                     const Discretization   &mesh)
  {
    const auto way = [&](const Aggregate &from, const Aggregate &to) {
      return way_between(from.place(mesh.dimension),
                         to.place(mesh.dimension),
                         mesh);
    };
    const auto is_present = [&](const double id) {
      return std::any_of(found.begin(),
                         found.end(),
                         [&](const Aggregate &other) {
                           return other.id == id;
                         });
    };

    // The latest merger comes first.
    for (std::size_t end = joined.size(); end >= 3; end -= 3)
      for (const std::size_t side : {0U, 1U})
        for (Aggregate &neighbor : found)
          {
            const Aggregate &old_self     = joined[end - 3 + side];
            const Aggregate &old_neighbor = joined[end - 2 - side];
            const double     result_id    = joined[end - 1].id;
            const Position   old_way      = way(old_neighbor, old_self);
            const double     tolerance    = return_tolerance * old_way.norm();

            // The result may have moved; or it may have faded too, and is then
            // known by its place.
            if (&neighbor == &found[newcomer] ||
                (neighbor.id != result_id &&
                 way(old_neighbor, neighbor).norm() > tolerance) ||
                way_between(old_way, way(neighbor, found[newcomer]), mesh)
                    .norm() > tolerance ||
                found[newcomer].mass < ripple_share * old_self.mass ||
                is_present(old_self.id))
              continue;

            found[newcomer].id       = old_self.id;
            const double neighbor_id = old_neighbor.id;
            joined.erase(joined.begin() + (end - 3), joined.begin() + end);
            for (std::size_t k = 2; k < joined.size(); k += 3)
              if (joined[k].id == result_id)
                return;
            if (neighbor.id == result_id && !is_present(neighbor_id))
              neighbor.id = neighbor_id;
            withdraw_merger(result_id);
            return;
          }
  }



  void
  AggregateTracker::withdraw_merger(const double result_id)
  {
    --n_mergers;
    const std::size_t arrow = events.find(" -> " + to_text(result_id) + ",");
    if (arrow == std::string::npos)
      return;
    const std::size_t previous = events.rfind('\n', arrow);
    const std::size_t start = previous == std::string::npos ? 0 : previous + 1;
    events.erase(start, events.find('\n', arrow) + 1 - start);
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
        if (parents[k].size() < 2)
          continue;
        remember_merger(parents[k], found[k]);
        if (++n_mergers > listed_mergers)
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

    for (std::size_t k = 0; k < found.size(); ++k)
      if (parents[k].empty())
        recognize_return(k, found, mesh);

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
    if (archive.holds("joined peaks"))
      serialize_list(archive, "joined peaks", joined);
    joined.resize(joined.size() / 3 * 3);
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
