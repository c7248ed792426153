#pragma once

#include "discretization/discretization.h"
#include "model/equilibrium_tables.h"

namespace coalesce
{
  /// The fraction of f that is replaced by the equilibrium in a @p duration.
  inline double
  relaxed_fraction(const double duration, const double relaxation_time)
  {
    if (duration == 0)
      return 0;
    return relaxation_time == 0 || std::isinf(duration) ?
             1 :
             -std::expm1(-duration / relaxation_time);
  }

  /// Make the target of @p f the linear response, whose mean velocity
  /// `get_velocity(axis, values)` gives on all cells. Throws an InputError if
  /// the velocity nodes cannot reach it. Collective.
  void
  set_linear_target(
    const Discretization                              &mesh,
    const std::function<void(unsigned int, double *)> &get_velocity,
    DistributionArrays                                &f);

  /// The equilibrium rho E(v, u) in each cell. On the line E is its Vol'pert
  /// mean across the cell, and is checked in advance for all fields up to a
  /// bound. In the plane that bound would refuse far too much, so E is checked
  /// as it occurs.
  class LocalEquilibrium
  {
  public:
    /// The linear response with the mean velocity @p law.
    LocalEquilibrium(const Discretization  &mesh,
                     const VelocityNodes   &nodes,
                     const VelocityLaw     &law,
                     double                 field_bound,
                     VelocityDiscretization discretization);

    /// Any other @p given equilibrium. In the plane it must outlive this
    /// object.
    LocalEquilibrium(const Discretization  &mesh,
                     const VelocityNodes   &nodes,
                     const Equilibrium     &given,
                     double                 field_bound,
                     VelocityDiscretization discretization);

    /// Set the target of @p f on the cells of @p support, for its density.
    /// Throws an InputError if it is negative. Collective.
    void
    set_target(const FaceVector   &field,
               const Support      &support,
               DistributionArrays &f);

    /// The mean velocity of E along an @p axis, in each cell. Collective.
    void
    get_mean_velocity(const FaceVector &field,
                      unsigned int      axis,
                      double           *velocities) const;

    /// The mean velocity as a function of the field. For a general E in the
    /// plane there is none, and this is the identity.
    std::shared_ptr<const FunctionTable> law;

  private:
    static constexpr std::size_t block_size = 256;

    /// Those of a @p table between the ends of some @p cells of a line.
    void
    get_means(const FunctionTable &table,
              const FaceVector    &field,
              Interval             cells,
              double              *means);

    void
    set_target_on_line(const FaceVector   &field,
                       Interval            cells,
                       DistributionArrays &f);

    /// Share a @p density among the nodes by E.
    void
    share_in_plane(const FaceVector          &field,
                   const double              *density,
                   std::vector<AlignedArray> &parts) const;

    const Discretization &mesh;
    VelocityNodes         nodes;
    bool                  is_pointwise;

    /// For an E other than the linear response: on the line each node's share
    /// of the density, and in the plane E itself.
    std::vector<FunctionTable> shares;
    const Equilibrium         *equilibrium = nullptr;

    AlignedArray work;
  };
} // namespace coalesce
