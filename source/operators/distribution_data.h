#pragma once

#include "discretization/triangulated.h"

namespace coalesce
{
  /// What a Distribution holds. Two updates are put off until they are needed:
  /// a relaxation, which a streaming can apply on its way, and the sum of parts
  /// that were set one by one.
  class DistributionData
  {
  public:
    /// If a @p density is given, that vector holds the sum of the parts. It
    /// must last, and keep its storage.
    DistributionData(const Discretization &mesh,
                     const VelocityNodes  &nodes,
                     DistributedVector    *density = nullptr);

    DistributionData(const DistributionData &) = delete;
    DistributionData &
    operator=(const DistributionData &) = delete;

    const VelocityNodes &
    nodes() const
    {
      return storage.nodes;
    }

    /// Throw an InputError unless @p other are the same velocities.
    void
    require_nodes(const VelocityNodes &other) const;

    DistributedVector &
    density();

    /// A node's part of the density. Whoever changes it must set the density
    /// too, or call density_is_outdated().
    DistributedVector &
    part(std::size_t node);

    void
    density_is_outdated()
    {
      is_density_current = false;
    }

    /// The values with their pending relaxation, if there is one.
    DistributionArrays &
    arrays();

    /// The values with none.
    DistributionArrays &
    relaxed_arrays();

    /// A function of the place and the velocity.
    using Profile = std::function<double(const Position &, const Position &)>;

    /// Share a @p density among the nodes: evenly, or in proportion to a @p
    /// profile. Throws an InputError if that is no distribution. Collective.
    void
    set_density(const Discretization &mesh,
                const double         *values,
                const Profile        &profile = {});

    /// f at the velocity with this @p index.
    void
    get_values(unsigned int index, double *values);

    /// The component of int v f dv along an @p axis.
    void
    get_flux(unsigned int axis, double *flux);

    /// Take the values of @p other, and what it remembers.
    void
    copy_from(DistributionData &other);

    /// That of the last relaxation, if there was one.
    std::optional<StreamingScheme::Drift>
    drift() const;

    /// After a step without splitting: the fraction of f - rho E that is to
    /// stay, once the field of the new density is known.
    double keep_owed = 1;

    /// Of the last relaxation: the cells that it covered, its field and its
    /// mean velocity. The last two are null if there was none.
    const Support                       *support;
    std::shared_ptr<const FaceVector>    field;
    std::shared_ptr<const FunctionTable> law;

  private:
    DistributedVector              own_density;
    DistributedVector             &density_vector;
    std::vector<DistributedVector> part_vectors;
    DistributionArrays             storage;
    bool                           is_density_current = true;
  };

  /// Throws an InputError for a @p scheme that does not exist on this @p mesh.
  std::unique_ptr<StreamingScheme>
  make_streaming(const Discretization &mesh,
                 const VelocityNodes  &nodes,
                 Scheme                scheme);
} // namespace coalesce
