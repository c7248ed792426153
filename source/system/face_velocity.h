#pragma once

#include "system/drift_field.h"
#include "system/face_mobility.h"
#include "system/velocity.h"

namespace coalesce
{
  /// The velocity of one species on the faces of the mesh.
  ///
  /// If it is a(u) alone, the transport scheme applies the law itself, in one
  /// pass with its fluxes. Otherwise the sum is formed here and carried by the
  /// identity law, and a Dirac mass gets the sum of the laws' Vol'pert means.
  /// All members are collective.
  class FaceVelocity final : public Velocity
  {
  public:
    /// For the species with the index @p own. The kinetic model takes M in the
    /// cells, and leaves it off the faces.
    FaceVelocity(const Equation           &equation,
                 std::size_t               own,
                 bool                      is_kinetic,
                 CoefficientContext       &context,
                 DriftScheme              &scheme,
                 Gradients                &gradients,
                 std::vector<std::string> &warnings);

    /// Set the velocity on the faces of some @p cells, which must last. Only
    /// a(u) alone may leave cells out.
    void
    update(const Unknowns &unknowns, double time, const Support &cells);

    /// The field that is carried: u, or the whole velocity.
    const FaceVector &
    carried() const
    {
      return sum ? *sum : fields[0].values();
    }

    /// The range of that, and of the velocities of Dirac masses.
    const FieldRange &
    range();

    /// The table of the law by which it is carried, up to a field that is so
    /// strong.
    const FunctionTable &
    carried_law(double strongest);

    /// The law of the drift with this @p index, applied to its field. The
    /// result lasts until the next call of any member.
    const FaceVector &
    law_on_faces(std::size_t index);

    /// v itself; likewise.
    const FaceVector &
    values()
    {
      return sum ? *sum : law_on_faces(0);
    }

    /// The velocity of a Dirac mass in each cell, along an @p axis. In the
    /// kinetic model it is the mean velocity of the equilibrium.
    void
    get_cell_velocities(unsigned int axis, double *velocities);

    /// Those of all axes, one after the other; null if they follow from
    /// carried().
    const double *
    dirac_velocities() const
    {
      return cell_velocities.empty() ? nullptr : cell_velocities.data();
    }

    bool
    is_sum() const
    {
      return sum != nullptr;
    }

    /// Whether the mobility of the last update() rules out Dirac masses.
    bool keeps_density_bounded = false;

    /// Those of the drifts.
    std::deque<DriftField>      fields;
    std::optional<FaceMobility> face_mobility;

    /// Those of the last update().
    const Support *cells;

    /// If set, update() shows it the velocity before the mobility is applied.
    std::function<void(const FaceVector &)> observe_free_velocity;

  private:
    void
    add_drift(std::size_t     index,
              const double   *factor,
              const Unknowns &unknowns,
              double          time) override;

    void
    multiply(const double   *factor,
             const Unknowns &unknowns,
             double          time) override;

    void
    subtract_gradient(const double *values) override;

    /// The entries of `cell_velocities` for an @p axis.
    double *
    cell_velocities_along(const unsigned int axis)
    {
      return &cell_velocities[axis * mesh.n_local_cells];
    }

    const Discretization &mesh;
    DriftScheme          &scheme;
    const bool            is_kinetic;
    LawTables             identity;

    /// The sum is null if a(u) is all.
    std::unique_ptr<FaceVector> sum;
    std::unique_ptr<FaceVector> part;

    /// Whether Dirac masses need velocities of their own, for a nonlinear law.
    bool has_volpert_means = false;

    /// If so, and if there can be any: the velocities of Dirac masses, axis
    /// after axis. While the sum is formed, their excess over the faces' mean.
    std::vector<double>                cell_velocities;
    std::array<std::vector<double>, 2> work;

    /// Empty until it is asked for.
    std::optional<FieldRange> known_range;
  };
} // namespace coalesce
