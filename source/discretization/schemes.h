#pragma once

#include <coalesce/model/sections.h>

#include "discretization/distribution_arrays.h"
#include "discretization/face_vector.h"
#include "discretization/helmholtz.h"

#include <string>

// The loops over a mesh that each back end writes for its own layout. The
// operators add all that does not depend on the mesh. Members that take arrays
// are collective.
namespace coalesce
{
  /// A step that is this much, relatively, past a limit counts as at it.
  constexpr double step_slack = 1e-9;

  /// Steps stay this far below a positivity limit, so that rounding in the
  /// field or in a table cannot take more out of a cell than it holds.
  constexpr double below_limit = 1 - 1e-10;

  /// In 2D and 3D a law acts on the length of the field, so its table must
  /// reach this much further than the field's components.
  constexpr double
  table_margin(const unsigned int dimension)
  {
    return dimension == 1 ? 1 : 2;
  }

  /// Throw an InputError for what exists on the line only.
  void
  require_scheme_beyond_line(const FunctionTable         &law,
                             const Sections::Macroscopic &settings);

  void
  require_condition_for(const EllipticEquation &equation,
                        unsigned int            dimension);

  /// One way of computing u = grad W * rho.
  class InteractionScheme
  {
  public:
    virtual ~InteractionScheme() = default;

    /// Set @p field on the faces of the cells of @p support, from the density
    /// in those cells.
    virtual void
    compute(const double  *density,
            const Support &support,
            FaceVector    &field) = 0;

    /// -1/2 int rho (W * rho), right after compute() gave @p field for all
    /// cells of this density.
    virtual double
    energy(const double *density, const FaceVector &field) const = 0;

    /// The strongest field that a unit mass can make.
    virtual double
    bound() const = 0;

    virtual std::string
    method() const = 0;

    virtual void
    serialize(Archive & /*archive*/)
    {}

    /// The field that a unit mass in the middle of the mesh makes: on average,
    /// and right beside it.
    double typical_field = 0;
    double nearby_field  = 0;

    /// What users should know about their kernel on this mesh.
    std::vector<std::string> warnings;
  };

  /// For a potential of strength zero.
  class NoInteraction final : public InteractionScheme
  {
  public:
    void
    compute(const double * /*density*/,
            const Support &support,
            FaceVector    &field) override
    {
      field.scale_and_add(0, 0, field, support);
    }

    double
    energy(const double * /*density*/,
           const FaceVector & /*field*/) const override
    {
      return 0;
    }

    double
    bound() const override
    {
      return 0;
    }

    std::string
    method() const override
    {
      return "the external potential alone";
    }
  };

  /// Forward Euler steps of d_t rho = L(rho) = -div(a(u) rho) in a given field.
  class TransportScheme
  {
  public:
    /// A step, and a range of fields for which it is within the step_limit().
    struct Step
    {
      double     length;
      FieldRange range;
      /// Whether it is a whole step of first order, and not a stage of Heun's
      /// method.
      bool has_one_stage;

      /// Whether the model keeps the density bounded, so that no cell is to
      /// count as a Dirac mass.
      bool is_bounded = false;

      /// The velocity of a Dirac mass in each cell, axis after axis, if that is
      /// not the mean of a linear law between its faces. It must lie within the
      /// range.
      const double *cell_velocities = nullptr;

      /// Whether it completes Heun's method.
      bool is_second_stage = false;
    };

    virtual ~TransportScheme() = default;

    /// The longest step that keeps the density non-negative in such a field.
    virtual double
    step_limit(const FieldRange &range) const = 0;

    /// The same for one @p field with that range, counted as no weaker than @p
    /// least_field anywhere. Where cells differ, it matters in which of them
    /// the field is strong.
    virtual double
    step_limit_in(const FaceVector & /*field*/,
                  const FieldRange &range,
                  double /*least_field*/) const
    {
      return step_limit(range);
    }

    /// Whether the result of advance() may be its source.
    virtual bool
    works_in_place() const = 0;

    /// result = source + dt L(source), or, in the second stage of Heun's
    /// method, result = (result + source + dt L(source))/2.
    virtual void
    advance(const FaceVector &field,
            const Support    &support,
            const Step       &step,
            const double     *source,
            double           *result) = 0;
  };

  /// A step of length @p dt in fields of this @p range, shortened by rounding's
  /// worth if it is at their @p limit; nothing if it is past it.
  inline std::optional<TransportScheme::Step>
  admissible_step(const double dt, const double limit, const FieldRange &range)
  {
    if (!(dt <= limit * (1 + step_slack)))
      return {};
    return TransportScheme::Step{std::min(dt, limit * below_limit),
                                 range,
                                 false};
  }

  /// The Laplacian of finite volumes, in flux form.
  class DiffusionScheme : public HelmholtzSolver
  {
  public:
    /// The gradient whose divergence add_laplacian() takes.
    virtual void
    gradient(const double *values,
             const double *on_walls,
             FaceVector   &result) = 0;

    /// That of the solves, in words.
    virtual std::string
    method() const = 0;

    /// result += dt Laplace psi, with fluxes that take no more out of a cell
    /// than it has. The pressure is @p offset + @p psi, which may be changed.
    /// Returns false if the step is too long for that to be harmless.
    virtual bool
    add_keeping_sign(double dt, double *psi, double offset, double *result) = 0;

    /// The same for an explicit step within the mesh's laplace_rate(). If it @p
    /// keeps_maximum, no cell rises above the highest.
    virtual bool
    add_explicitly(double        dt,
                   const double *psi,
                   bool          keeps_maximum,
                   double       *result) = 0;

  protected:
    using HelmholtzSolver::HelmholtzSolver;
  };

  /// Steps of d_t f = L f = -v . grad f, with walls that reflect.
  class StreamingScheme
  {
  public:
    /// The macroscopic velocity a(u), which tells where the Dirac masses are.
    struct Drift
    {
      const FunctionTable &law;
      const FaceVector    &field;
    };

    enum class Kind
    {
      /// A step that is of the scheme's order by itself. The source is the
      /// result.
      whole_step,

      /// result = source + dt L source.
      first_stage,

      /// result = (result + source + dt L source)/2.
      second_stage
    };

    struct Move
    {
      Kind   kind;
      double dt;

      /// Without it, no cell counts as a Dirac mass.
      const Drift   *drift;
      const Support &support;

      /// Its pending relaxation is applied on the way.
      const DistributionArrays &source;

      /// Its density is set to the sum of the new parts.
      DistributionArrays &result;
    };

    virtual ~StreamingScheme() = default;

    /// The longest step that keeps f non-negative.
    virtual double
    step_limit(Kind kind) const = 0;

    virtual void
    apply(const Move &move) = 0;
  };
} // namespace coalesce
