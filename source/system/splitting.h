#pragma once

#include "discretization/discretization.h"
#include "model/velocity_nodes.h"

// How the schemes of the kinetic model diffuse, and the splitting that follows
// from that.
namespace coalesce
{
  /// For how long a split step of length @p dt relaxes. On the line that is dt,
  /// as in the paper. In the plane, where cells are wider, it is as long as
  /// gives free motion its exact diffusion, or the least there can be.
  double
  relaxing_time(double dt, double relaxation_time, unsigned int dimension);

  /// The splitting that the @p settings ask for, with `automatic` decided for
  /// this @p mesh and for cells that are up to @p n_levels finer. Collective.
  Splitting
  choose_splitting(const Sections::Kinetic &settings,
                   const Sections::Time    &time,
                   const Discretization    &mesh,
                   unsigned int             n_levels = 0);

  /// Warn if by this @p time the scheme has diffused a density with some @p
  /// roughness (see FiniteVolumeSystem) clearly more than the model would, in
  /// steps of length @p dt. Collective.
  void
  warn_of_smearing(const Sections::Kinetic  &settings,
                   const VelocityNodes      &nodes,
                   const Discretization     &mesh,
                   double                    time,
                   double                    dt,
                   double                    roughness,
                   std::vector<std::string> &warnings);
} // namespace coalesce
