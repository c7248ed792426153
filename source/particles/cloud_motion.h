#pragma once

#include <coalesce/terms/term.h>

#include "discretization/discretization.h"
#include "model/cell_averages.h"
#include "model/spatial_expression.h"
#include "particles/cloud.h"
#include "summation/point_sums.h"
#include "system/law_tables.h"

#include <numeric>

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
                const double                     tolerance,
                const Discretization            &mesh,
                const Cloud<dim>                &cloud)
      : mass(std::accumulate(cloud.masses.begin(), cloud.masses.end(), 0.))
      // The error of the cut is a quarter of the spacing, and need not be
      // undercut by far.
      , step_tolerance(
          std::max({tolerance / 100,
                    1e-3 * mass * cloud.spacing,
                    1e-14 * mass * longest_length(mesh.bounding_box)}))
      , law(drift.law, drift.parameter, dim)
      , mesh(mesh)
      , longest_reach(std::max(4 * cloud.spacing, 1000 * step_tolerance / mass))
      , shortest_reach(std::max(cloud.spacing / 32, 10 * step_tolerance / mass))
      , potential(std::move(interaction))
      , kernel(*potential,
               shortest_reach / 16,
               1.01 * std::sqrt(dim) * longest_length(mesh.bounding_box))
      , sums{kernel, {}, 1e-300, mesh.communicator}
    {
      std::copy_n(mesh.bounding_box.begin(), dim, sums.box.begin());
      if (is_present(drift.potential.formula))
        external_potential.emplace(drift.potential.formula,
                                   "External potential");

      // The slope that is typical between the particles.
      double spread = 0;
      for (std::size_t i = 0; i < cloud.points.size(); ++i)
        spread +=
          cloud.masses[i] / mass *
          cloud.points[i].distance(cloud.points[cloud.points.size() / 2]);
      for (const double share : {0.25, 0.5, 1.})
        sums.least_slope =
          std::max(sums.least_slope,
                   kernel.steepness(std::max(share * spread, shortest_reach)) /
                     4);

      const dealii::Tensor<1, dim> beside =
        shortest_reach * dealii::Point<dim>::unit_vector(0);
      if (cloud.has_dirac_masses &&
          recession(mass, beside) > 0.7 * std::abs(recession(mass, 2 * beside)))
        throw InputError(
          "Initial density/Dirac masses",
          "they repel themselves, and in 2D and 3D cannot be cut into "
          "particles; type narrow bumps, or set Model = macroscopic");
    }

    /// Nothing moves into a wall.
    Vectors
    velocities(const Points &points, const std::vector<double> &masses)
    {
      Vectors result    = is_none(*potential) ? Vectors(points.size()) :
                                                sums.gradients(points, masses);
      double  strongest = 0;
      for (std::size_t i = 0; i < points.size(); ++i)
        {
          if (external_potential)
            result[i] += external_field(points[i]);
          if (!std::isfinite(result[i].norm_square()))
            throw RunError("the field is not finite at " +
                           place_text(to_position(points[i])));
          strongest = std::max(strongest, result[i].norm());
        }

      const FunctionTable &table = law.up_to(law.slope ? 1 : strongest);
      for (std::size_t i = 0; i < points.size(); ++i)
        {
          const double length = std::max(result[i].norm(), shortest_field);
          result[i] *=
            law.slope ? *law.slope : table.mean(length, length) / length;
          for (int d = 0; d < dim; ++d)
            if (result[i][d] < 0 ? points[i][d] <= mesh.bounding_box[d].lower :
                                   points[i][d] >= mesh.bounding_box[d].upper)
              result[i][d] = 0;
        }
      return result;
    }

    /// Join those that would meet within a step of length @p dt, or that are
    /// too close to tell apart. Returns whether there were any.
    bool
    join(Cloud<dim> &cloud, const double dt)
    {
      const auto growth = [&](const double                  first_mass,
                              const double                  second_mass,
                              const dealii::Tensor<1, dim> &offset) {
        return dt * (recession(first_mass, offset) +
                     recession(second_mass, -offset));
      };
      return cloud.join(
        [&](const double own_mass) {
          double reach = longest_reach;
          while (reach > 2 * shortest_reach &&
                 -growth(own_mass,
                         own_mass,
                         reach / 2 * dealii::Point<dim>::unit_vector(0)) <
                   reach / 2)
            reach /= 2;
          return reach;
        },
        [&](const double                  first_mass,
            const double                  second_mass,
            const dealii::Tensor<1, dim> &offset) {
          const double distance = offset.norm();
          return growth(first_mass, second_mass, offset) <=
                 (distance < shortest_reach ? 1e-3 : -1) * distance;
        });
    }

    double
    energy(const Cloud<dim> &cloud) const
    {
      const std::vector<double> potentials =
        sums.values(cloud.points, cloud.masses);
      const double own_value =
        kernel.own_value(std::max(cloud.spacing, shortest_reach));
      double sum = -kernel.constant() * mass * mass / 2;
      for (std::size_t i = 0; i < potentials.size(); ++i)
        sum -= cloud.masses[i] *
               ((potentials[i] + own_value * cloud.masses[i]) / 2 +
                (external_potential ?
                   (*external_potential)(to_position(cloud.points[i])) :
                   0));
      return sum;
    }

    const double mass;

    /// The error in W1 that a step may make.
    const double step_tolerance;

    LawTables law;

  private:
    /// At which a particle of no mass recedes from one of this mass, at that @p
    /// offset.
    double
    recession(const double source_mass, const dealii::Tensor<1, dim> &offset)
    {
      const double field = source_mass * (kernel.gradient(offset) * offset) /
                           std::max(offset.norm(), 1e-300);
      return law.slope ? *law.slope * field :
                         law.up_to(std::abs(field)).mean(field, field);
    }

    /// A kink of U is smoothed over the shortest reach.
    dealii::Tensor<1, dim>
    external_field(const dealii::Point<dim> &point) const
    {
      dealii::Tensor<1, dim> field;
      for (int d = 0; d < dim; ++d)
        {
          const Axis  &axis = mesh.bounding_box[d];
          const double step = std::max(shortest_reach, 1e-6 * axis.length());
          dealii::Point<dim> below = point;
          dealii::Point<dim> above = point;
          below[d]                 = std::max(point[d] - step, axis.lower);
          above[d]                 = std::min(point[d] + step, axis.upper);
          field[d] = ((*external_potential)(to_position(above)) -
                      (*external_potential)(to_position(below))) /
                     (above[d] - below[d]);
        }
      return field;
    }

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
