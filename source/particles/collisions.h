#pragma once

#include "model/function_table.h"

#include <coalesce/base/solution.h>

#include <boost/container/small_vector.hpp>

namespace coalesce
{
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
         double        dt,
         Arrays       &result);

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
    velocity(const Part &part, double field) const;

    /// What the field of a @p part gains when the @p other group gets from its
    /// left to its right.
    double
    jump_across(const Part &part, const Group &other) const;

    /// What that, or the reverse for a negative @p direction, does to the
    /// velocity of the @p group.
    double
    kick(const Group &group, const Group &other, double direction) const;

    /// @p left has ended beyond @p right. Either they pass, or @p left absorbs
    /// @p right and this returns true.
    bool
    collide(Group &left, Group &right, double dt) const;

    static void
    absorb(Group &left, double share_of_left, const Group &right);

    Arrays                             jumps;
    std::vector<const FunctionTable *> laws;
  };

  /// The species and the index of all particles, from left to right.
  std::vector<std::pair<unsigned int, std::size_t>>
  merged_order(const Collisions::Arrays &positions);
} // namespace coalesce
