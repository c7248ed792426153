#pragma once

#include "discretization/discretization.h"
#include "model/spatial_expression.h"
#include "particles/cloud.h"
#include "summation/point_sums.h"
#include "system/law_tables.h"
#include <coalesce/terms/term.h>

namespace coalesce
{
  /// How the particles of a Cloud move, and when they stick. All members are
  /// collective.
  template <int dim>
  class CloudMotion
  {
  public:
    using Points  = std::vector<dealii::Point<dim>>;
    using Vectors = std::vector<dealii::Tensor<1, dim>>;

    /// For the @p cloud at time zero. The @p drift has the kernel @p
    /// interaction.
    CloudMotion(const Equation::Drift           &drift,
                std::shared_ptr<const Potential> interaction,
                double                           tolerance,
                const Discretization            &mesh,
                const Cloud<dim>                &cloud);

    /// Nothing moves into a wall.
    Vectors
    velocities(const Points &points, const std::vector<double> &masses);

    /// Join those that would meet within a step of length @p dt, or that are
    /// too close to tell apart. Returns whether there were any.
    bool
    join(Cloud<dim> &cloud, double dt);

    double
    energy(const Cloud<dim> &cloud) const;

    const double mass;

    /// The error in W1 that a step may make.
    const double step_tolerance;

    LawTables law;

  private:
    /// At which a particle of no mass recedes from one of this mass, at that @p
    /// offset.
    double
    recession(double source_mass, const dealii::Tensor<1, dim> &offset);

    dealii::Tensor<1, dim>
    external_field(const dealii::Point<dim> &point) const;

    const Discretization &mesh;

    /// No two particles are joined across more than the one, and all that do
    /// not repel within the other.
    const double longest_reach;
    const double shortest_reach;

    const std::shared_ptr<const Potential> potential;
    const PointKernel<dim>                 kernel;
    PointSums<dim>                         sums;
    std::optional<SpatialExpression>       external_potential;
  };
} // namespace coalesce
