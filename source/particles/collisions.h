#pragma once

#include <coalesce/base/solution.h>

#include "model/function_table.h"

#include <boost/container/small_vector.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace coalesce
{
  /// The species and the index of all particles, from left to right.
  inline std::vector<std::pair<unsigned int, std::size_t>>
  merged_order(const std::vector<std::vector<double>> &positions)
  {
    std::vector<std::pair<unsigned int, std::size_t>> order;
    for (unsigned int species = 0; species < positions.size(); ++species)
      {
        for (std::size_t k = 0; k < positions[species].size(); ++k)
          order.emplace_back(species, k);
        std::inplace_merge(order.begin(),
                           order.end() - positions[species].size(),
                           order.end(),
                           [&](const auto &a, const auto &b) {
                             return positions[a.first][a.second] <
                                    positions[b.first][b.second];
                           });
      }
    return order;
  }

  /// Moves particles of several species for one step, in which their fields
  /// change only where they pass one another.
  ///
  /// Those of one species keep their order. When two of different species meet,
  /// passing would change the velocity of each by a kick. If the kicks together
  /// outweigh the speed at which they close, they stay together, at the one
  /// mixture of the velocities before and after at which both agree. That is
  /// Filippov's solution. Nothing binds them in the next step, so they part
  /// when the balance tips.
  class Collisions
  {
  public:
    /// One array for each species.
    using Arrays = std::vector<std::vector<double>>;

    /// @p jumps[i][j] is the drop in the field of species i across a unit mass
    /// of species j. The @p laws must cover all fields.
    Collisions(Arrays jumps, std::vector<const FunctionTable *> laws)
      : jumps(std::move(jumps))
      , laws(std::move(laws))
    {}

    /// Set @p result to the places that particles from @p positions reach. @p
    /// smooth_fields are their fields without the parts that jump. Returns
    /// false if the step is too long for its collisions to be sorted out.
    bool
    move(const Arrays &positions,
         const Arrays &masses,
         const Arrays &smooth_fields,
         const double  dt,
         Arrays       &result)
    {
      // Half of the mass to the right less half of that to the left.
      std::vector<double> balances(masses.size());
      std::transform(masses.begin(),
                     masses.end(),
                     balances.begin(),
                     [](const std::vector<double> &list) {
                       return std::accumulate(list.begin(), list.end(), 0.) / 2;
                     });

      std::vector<Group> sorted;
      std::vector<Group> pending;
      for (const auto &[species, k] : merged_order(positions))
        {
          const double mass = masses[species][k];
          const double field =
            std::inner_product(balances.begin(),
                               balances.end(),
                               jumps[species].begin(),
                               smooth_fields[species][k] -
                                 jumps[species][species] * mass / 2);
          balances[species] -= mass;
          const Part   part  = {species, k, k + 1, mass, field, 1};
          const double speed = velocity(part, field);
          pending.push_back(
            {positions[species][k] + dt * speed, speed, {part}});

          for (std::size_t events_left = 20 * sorted.size() + 100;
               !pending.empty();
               --events_left)
            if (events_left == 0)
              return false;
            else if (sorted.empty() ||
                     !(sorted.back().position > pending.back().position))
              {
                sorted.push_back(std::move(pending.back()));
                pending.pop_back();
              }
            else
              {
                const bool is_joined =
                  collide(sorted.back(), pending.back(), dt);
                std::swap(sorted.back(), pending.back());
                if (!is_joined)
                  pending.push_back(std::move(sorted.back()));
                sorted.pop_back();
              }
        }

      result = positions;
      for (const Group &group : sorted)
        for (const Part &part : group.parts)
          std::fill(&result[part.species][part.first],
                    &result[part.species][0] + part.last,
                    group.position);
      return true;
    }

  private:
    /// Consecutive particles of one species, in one place.
    struct Part
    {
      unsigned int species;
      std::size_t  first;
      std::size_t  last;
      double       mass;

      /// Halfway through its own jump.
      double field;

      /// Its share in the group's velocity. Forces within the group cancel in
      /// that mean.
      double weight;
    };

    /// Parts of different species that end the step together.
    struct Group
    {
      double                                  position;
      double                                  velocity;
      boost::container::small_vector<Part, 1> parts;
    };

    double
    velocity(const Part &part, const double field) const
    {
      const FunctionTable &law = *laws[part.species];
      if (const auto &line = law.as_line())
        return line->offset + line->slope * field;
      const double half_jump =
        jumps[part.species][part.species] * part.mass / 2;
      return law.mean(field + half_jump, field - half_jump);
    }

    /// What the field of a @p part gains when the @p other group gets from its
    /// left to its right.
    double
    jump_across(const Part &part, const Group &other) const
    {
      double sum = 0;
      for (const Part &source : other.parts)
        sum += jumps[part.species][source.species] * source.mass;
      return sum;
    }

    /// What that, or the reverse for a negative @p direction, does to the
    /// velocity of the @p group.
    double
    kick(const Group &group, const Group &other, const double direction) const
    {
      double sum = 0;
      for (const Part &part : group.parts)
        sum +=
          part.weight *
          (velocity(part, part.field + direction * jump_across(part, other)) -
           velocity(part, part.field));
      return sum;
    }

    /// @p left has ended beyond @p right. Either they pass, or @p left absorbs
    /// @p right and this returns true.
    bool
    collide(Group &left, Group &right, const double dt) const
    {
      // A species that both have must weigh the same, for its mass, in both.
      for (const Part &a : left.parts)
        for (const Part &b : right.parts)
          if (a.species == b.species)
            {
              const double of_left  = a.mass * b.weight;
              const double of_right = b.mass * a.weight;
              absorb(left,
                     std::abs(of_left + of_right) >
                         1e-3 * (std::abs(of_left) + std::abs(of_right)) ?
                       of_left / (of_left + of_right) :
                       a.mass / (a.mass + b.mass),
                     right);
              return true;
            }

      const double overlap = left.position - right.position;
      const double closing =
        std::max(left.velocity - right.velocity, overlap / dt);
      const double braking  = -kick(left, right, -1);
      const double dragging = kick(right, left, 1);
      const bool   sticks   = braking + dragging >= closing;
      const double passed   = sticks ? closing / (braking + dragging) : 1;
      for (Part &part : left.parts)
        part.field -= passed * jump_across(part, right);
      for (Part &part : right.parts)
        part.field += passed * jump_across(part, left);

      if (sticks)
        {
          absorb(left, dragging / (braking + dragging), right);
          return true;
        }
      left.velocity -= braking;
      left.position -= braking * overlap / closing;
      right.velocity += dragging;
      right.position =
        std::min(right.position + dragging * overlap / closing, left.position);
      return false;
    }

    static void
    absorb(Group &left, const double share_of_left, const Group &right)
    {
      left.position =
        right.position + share_of_left * (left.position - right.position);
      left.velocity =
        right.velocity + share_of_left * (left.velocity - right.velocity);
      for (Part &part : left.parts)
        part.weight *= share_of_left;

      for (Part added : right.parts)
        {
          added.weight *= 1 - share_of_left;
          const auto same = std::find_if(left.parts.begin(),
                                         left.parts.end(),
                                         [&](const Part &part) {
                                           return part.species == added.species;
                                         });
          if (same == left.parts.end())
            left.parts.push_back(added);
          else
            *same = {added.species,
                     same->first,
                     added.last,
                     same->mass + added.mass,
                     (same->mass * same->field + added.mass * added.field) /
                       (same->mass + added.mass),
                     same->weight + added.weight};
        }
    }

    Arrays                             jumps;
    std::vector<const FunctionTable *> laws;
  };
} // namespace coalesce
