#pragma once

#include "discretization/triangulated.h"
#include "operators/field_data.h"

namespace coalesce
{
  /// What a Distribution holds. Two updates are put off until they are needed:
  /// a relaxation, which a streaming can apply on its way, and the sum of parts
  /// that were set one by one.
  class DistributionData
  {
  public:
    DistributionData(const Discretization &mesh, const VelocityNodes &nodes);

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

    /// f at the velocity with this @p index.
    void
    get_values(unsigned int index, double *values);

    /// int v f dv.
    void
    get_flux(double *flux);

    /// Of the last relaxation: the cells that it covered, its field and its
    /// mean velocity. The last two are null if there was none.
    const Support                       *support;
    std::shared_ptr<const FieldData>     field;
    std::shared_ptr<const FunctionTable> law;

  private:
    DistributedVector              density_vector;
    std::vector<DistributedVector> part_vectors;
    DistributionArrays             storage;
    bool                           is_density_current = true;
  };
} // namespace coalesce
