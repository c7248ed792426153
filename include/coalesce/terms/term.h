#pragma once

#include <coalesce/base/plugin.h>
#include <coalesce/model/sections.h>
#include <coalesce/terms/coefficient.h>

namespace coalesce
{
  /// The equation of one species or signal y, as its terms have built it:
  ///
  ///     time_scale d_t y + div(y v) = D Laplace(y^m) - decay y + source,
  ///     v = mobility (sum of the drifts) - grad pressure.
  ///
  /// Every mesh and every integrator works from this. A species has the time
  /// scale 1, and its decay is part of its source. A signal has no velocity,
  /// and m = 1. Later versions add members, so set them by name.
  struct Equation
  {
    /// The potential `kernel * source` that a species makes.
    struct Convolution
    {
      std::string                      source; ///< The name of the species.
      std::shared_ptr<const Potential> kernel; ///< W.
      std::string parameter = {};              ///< Its origin, for messages.
    };

    /// The velocity `factor law(u)` in the field u = grad(convolutions +
    /// potential + signal) + components. The potential and the components
    /// depend on the place and the time alone.
    struct Drift
    {
      std::vector<Convolution> convolutions = {}; ///< They add up.
      Coefficient              potential    = 0;  ///< A given one.
      std::string              signal       = {}; ///< A name, or none.
      std::vector<Coefficient> components = {}; ///< One for each axis, or none.

      /// In 2D and 3D it acts as law(|u|) u/|u|.
      std::shared_ptr<const VelocityLaw> law = VelocityLaws::linear();

      Coefficient factor    = 1;  ///< It may depend on all unknowns.
      std::string parameter = {}; ///< The origin of the law, for messages.
    };

    std::string name;              ///< Of y, in formulas.
    bool        is_species = true; ///< Or else a signal.
    double time_scale = 1; ///< Zero makes the equation of a signal elliptic.

    /// The first is a(u), to which interactions and external potentials add.
    std::vector<Drift> drifts = {Drift{}};

    Coefficient         mobility  = 1;  ///< Multiply it by yours.
    Coefficient         pressure  = 0;  ///< Add to it.
    Coefficient         source    = 0;  ///< Add to it.
    Sections::Diffusion diffusion = {}; ///< D and m.
    double              decay     = 0;  ///< Of a signal; not negative.

    /// Of a signal, on all walls. Without one, it has no normal derivative
    /// there.
    std::optional<Coefficient> boundary_value = {};

    /// Of a signal, in the species and the coordinates. It replaces any values
    /// that are set at the start.
    std::optional<Coefficient> initial_value = {};

    /// The origin of the diffusion, for messages.
    std::string diffusion_parameter = {};
  };

  /// One part of a model. It knows no mesh and no integrator. With a
  /// Registration, a parameter file can choose it in `Terms/Names`.
  class Term : public Plugin
  {
  public:
    using Interface = Term; ///< For Registration.

    /// Add this term to an @p equation. Throw an InputError if it has no
    /// meaning there.
    virtual void
    add_to(Equation &equation) const = 0;
  };

  /// The terms that every parameter file has.
  namespace Terms
  {
    using Pointer = std::shared_ptr<const Term>; ///< What they return.

    /// The term for which @p add_to changes an Equation.
    Pointer
    from_function(std::function<void(Equation &)> add_to);

    /// Add grad(@p kernel * @p source) to the field u of a species.
    Pointer
    interaction(const std::string                      &source,
                const std::shared_ptr<const Potential> &kernel);

    /// Add grad @p potential to the field u of a species.
    Pointer
    external_potential(const Coefficient &potential);

    /// Let a species move with @p law(u), and not with u itself.
    Pointer
    velocity_law(const std::shared_ptr<const VelocityLaw> &law);

    /// Add the velocity @p sensitivity @p law(grad @p signal).
    Pointer
    response(
      const std::string                        &signal,
      const Coefficient                        &sensitivity = 1,
      const std::shared_ptr<const VelocityLaw> &law = VelocityLaws::linear());

    /// Add a given velocity, with one of the @p components for each axis.
    Pointer
    flow(const std::vector<Coefficient> &components);

    /// Multiply all velocities but that of the pressure by a @p factor.
    Pointer
    mobility(const Coefficient &factor);

    /// Add the velocity -grad @p value.
    Pointer
    pressure(const Coefficient &value);

    /// Add @p coefficient Laplace(y^@p exponent).
    Pointer
    diffusion(double coefficient, double exponent = 1);

    /// Add a reaction, or the source of a signal.
    Pointer
    source(const Coefficient &rate);

    /// Add -@p rate y.
    Pointer
    decay(double rate);

    /// Give a signal this @p value on all walls.
    Pointer
    boundary_value(const Coefficient &value);
  } // namespace Terms
} // namespace coalesce
