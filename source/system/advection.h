#pragma once

#include "system/face_velocity.h"

namespace coalesce
{
  /// L(rho) = -div(rho v) for one species: its forward Euler steps, and their
  /// limit. All members are collective.
  class Advection
  {
  public:
    /// For the species with the index @p own, whose @p velocity must outlive
    /// this object.
    Advection(FaceVelocity                &velocity,
              std::size_t                  own,
              const CoefficientContext    &context,
              const Sections::Macroscopic &settings);

    Advection(const Advection &) = delete;

    /// Declare that the velocity is a(u) in the field of this constant @p mass.
    /// A step that suits every such field then needs no look at the present
    /// one.
    void
    fix_mass(double mass);

    /// After an update of the velocity for these arguments, find what rate()
    /// needs to know of the terms' derivatives.
    void
    measure(const Unknowns &unknowns, double time);

    /// Likewise add rho max_j |dP/d rho_j|, with which the pressure diffuses,
    /// to each of the @p diffusivities.
    void
    add_pressure_diffusivity(const Unknowns      &unknowns,
                             double               time,
                             std::vector<double> &diffusivities);

    /// The inverse of the longest step for which the velocity should stay
    /// admissible.
    double
    rate();

    /// The inverse of the longest step in the present velocity.
    double
    present_rate()
    {
      return 1 / scheme().step_limit_in(velocity.carried(), range(), 0);
    }

    /// Whether a step is within that.
    bool
    admits(const double dt)
    {
      return is_safe(dt) || dt * present_rate() <= 1 + step_slack;
    }

    enum class Stage
    {
      /// result = source + dt L(source), of first order by itself. The two
      /// arrays may be the same.
      whole_step,

      /// result = source + dt L(source).
      first,

      /// result = (result + source + dt L(source))/2, which ends Heun's method.
      second
    };

    /// Returns false, and changes nothing, if the step is too long for the
    /// velocity.
    bool
    try_stage(Stage stage, double dt, const double *source, double *result);

    /// @p result = L(@p density), for one of any sign; NaN if the velocity is
    /// not finite.
    void
    find_change(const double *density, double *result);

    void
    serialize(Archive &archive);

    /// While this is set, an update of the velocity also finds the speed of its
    /// waves, which rate() needs.
    bool limits_step = false;

  private:
    /// The scheme for a carried field that is so strong.
    TransportScheme &
    scheme(double strongest);

    /// That for the present field and its margins.
    TransportScheme &
    scheme()
    {
      return scheme(
        std::max(largest_magnitude(range()) + margins.growth, margins.least));
    }

    /// That of the velocity, within its bound.
    FieldRange
    range();

    /// The limit for all fields within the bound; zero without one.
    double
    safe_limit();

    /// Whether a step is within that. The bound holds for the states of a
    /// system's own steps, which are taken on its chosen cells.
    bool
    is_safe(const double dt)
    {
      return velocity.cells != &mesh.all_cells &&
             dt <= safe_limit() * (1 + step_slack);
    }

    /// Whether the present field may allow much longer steps than that.
    bool
    adapts_step();

    FaceVelocity               &velocity;
    const std::size_t           own;
    const CoefficientContext   &context;
    const Discretization       &mesh;
    const Sections::Macroscopic settings;

    /// Of the carried field.
    DriftField::Margins margins;

    /// The rate of the velocity without its mobility.
    double free_rate = 0;

    /// What follows from fix_mass(); each is empty until it is known.
    std::optional<double> fixed_mass;
    std::optional<double> known_safe_limit;
    std::optional<bool>   is_worth_adapting;

    const FunctionTable             *table = nullptr;
    std::unique_ptr<TransportScheme> transport;

    /// The density before a whole step that cannot be taken in place.
    AlignedArray previous;
  };
} // namespace coalesce
