#pragma once

#include "discretization/long_step_schemes.h"
#include "system/velocity.h"

namespace coalesce
{
  /// The velocity of one species at the centers of the cells, to high order.
  /// All members are collective.
  class PointVelocity final : public Velocity
  {
  public:
    /// The arrays that all species share.
    struct Workspace
    {
      /// The result of the last update().
      Components velocity;

      Components                  field;
      std::array<AlignedArray, 2> scalars;

      /// Cleared if a law has a kink or a jump.
      bool are_laws_smooth = true;
    };

    /// @p ends tells for each unknown how it goes on beyond a wall. Throws an
    /// InputError for a field that has no such order.
    PointVelocity(const Equation                        &equation,
                  CoefficientContext                    &context,
                  SmoothScheme                          &scheme,
                  const std::vector<SmoothScheme::Ends> &ends,
                  Workspace                             &workspace);

    /// For a state with these cell @p averages and values at the @p points.
    void
    update(const Unknowns &averages, const Unknowns &points, double time);

  private:
    /// The parts of the field of one drift.
    struct Field
    {
      std::vector<std::pair<std::size_t, std::unique_ptr<SmoothField>>>
                                       convolutions;
      std::optional<CoefficientValues> potential;
      std::deque<CoefficientValues>    components;
      std::optional<std::size_t>       signal;
    };

    void
    add_drift(std::size_t     index,
              const double   *factor,
              const Unknowns &points,
              double          time) override;

    void
    multiply(const double   *factor,
             const Unknowns &points,
             double          time) override;

    void
    subtract_gradient(const double *values) override;

    /// Set the workspace's field. Returns false if it has no part.
    bool
    find_field(Field &parts, const Unknowns &points, double time);

    /// Replace the workspace's field u by law(u), for a nonlinear @p law.
    void
    apply_law(LawTables &law);

    const Discretization                  &mesh;
    SmoothScheme                          &scheme;
    const std::vector<SmoothScheme::Ends> &ends;
    Workspace                             &workspace;
    std::deque<Field>                      fields;

    /// Those of the update() that is under way.
    const Unknowns *averages = nullptr;
  };
} // namespace coalesce
