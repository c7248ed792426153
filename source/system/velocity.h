#pragma once

#include <coalesce/terms/term.h>

#include "system/coefficient_values.h"
#include "system/law_tables.h"

#include <deque>

namespace coalesce
{
  /// The velocity v = M sum_k C_k b_k(u_k) - grad P of one species. This class
  /// has the coefficients and the formula, and a derived one has the vectors:
  /// on faces for finite volumes, or at points for high order.
  class Velocity
  {
  public:
    virtual ~Velocity() = default;

    struct Drift
    {
      Drift(const Equation::Drift &statement, CoefficientContext &context)
        : statement(statement)
        , law(statement.law, statement.parameter, context.mesh.dimension)
        , scale(statement.factor.value.value_or(1))
      {
        if (!statement.factor.value)
          factor.emplace(statement.factor, context);
      }

      const Equation::Drift &statement;
      LawTables              law;

      /// C is their product. A constant C has no factor.
      double                           scale;
      std::optional<CoefficientValues> factor;
    };

    /// A coefficient that changes nothing is absent.
    std::deque<Drift>                drifts;
    std::optional<CoefficientValues> mobility;
    std::optional<CoefficientValues> pressure;

  protected:
    /// The @p equation must outlive this object.
    Velocity(const Equation &equation, CoefficientContext &context)
    {
      for (const Equation::Drift &drift : equation.drifts)
        drifts.emplace_back(drift, context);
      if (equation.mobility.value != 1.)
        mobility.emplace(equation.mobility, context);
      if (equation.pressure.value != 0.)
        pressure.emplace(equation.pressure, context);
    }

    /// Evaluate the coefficients for the @p samples of the unknowns, and form
    /// v. Collective.
    void
    assemble(const Unknowns &samples, const double time)
    {
      for (std::size_t k = 0; k < drifts.size(); ++k)
        add_drift(k,
                  drifts[k].factor ? drifts[k].factor->evaluate(samples, time) :
                                     nullptr,
                  samples,
                  time);
      if (mobility)
        multiply(mobility->evaluate(samples, time), samples, time);
      if (pressure)
        subtract_gradient(pressure->evaluate(samples, time));
    }

    /// Add the drift with this @p index to v, which the first one starts. The
    /// values of its @p factor are null if it has none.
    virtual void
    add_drift(std::size_t     index,
              const double   *factor,
              const Unknowns &samples,
              double          time) = 0;

    virtual void
    multiply(const double *factor, const Unknowns &samples, double time) = 0;

    virtual void
    subtract_gradient(const double *values) = 0;
  };
} // namespace coalesce
