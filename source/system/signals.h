#pragma once

#include "system/coefficient_values.h"

#include <deque>

namespace coalesce
{
  /// tau d_t S = D Laplace S - k S + G for all signals. A step is one of BDF2,
  /// which is L-stable and has the elliptic equation as its limit for tau = 0.
  /// The signals are swept in turn, each with its source linearised in itself,
  /// until no source changes. All members are collective.
  class Signals
  {
  public:
    Signals(const Settings &settings, CoefficientContext &context);

    /// Give the signals among the @p unknowns their values at time zero. Throws
    /// an InputError if an elliptic one has none.
    void
    initialize(Unknowns &unknowns);

    /// Prepare a step of length @p dt from @p now, which a step of length @p
    /// last_dt has reached from @p before; zero if there was none.
    void
    begin_step(double          dt,
               const Unknowns &now,
               double          last_dt,
               const Unknowns &before);

    /// Find the signals in @p next for its species, at the @p time at which the
    /// step ends. They start from what @p next holds. A second call for other
    /// species only corrects them. Returns false if the sweeps do not converge.
    bool
    solve(double time, Unknowns &next);

    /// Of the signal with this @p index.
    void
    gradient(std::size_t     index,
             const Unknowns &unknowns,
             double          time,
             FaceVector     &result);

    void
    serialize(Archive &archive);

  private:
    struct Equation : Settings::Signal
    {
      Equation(const Settings::Signal &settings,
               std::size_t             unknown,
               CoefficientContext     &context);

      std::size_t                      unknown;
      std::string                      path;
      std::unique_ptr<DiffusionScheme> scheme;
      CoefficientValues                source_term;
      CoefficientValues                wall_values;

      /// The step's equation is (inertia + k - D Laplace) S = history + G.
      double              inertia = 0;
      std::vector<double> history;

      /// The G for which the present S solves that, unless it is_unsolved.
      std::vector<double> assumed_source;
      bool                is_unsolved = true;

      /// The largest residual of this step.
      double scale = 0;

      /// The largest factor of S in its last solve, which rounding errors in S
      /// are multiplied by.
      double stiffness = 0;

      /// While set, the signal keeps its values.
      bool is_held = false;
    };

    /// Returns whether the signal had to change.
    bool
    improve(Equation &equation, double time, Unknowns &next);

    /// Set `damping` to the rate at which the source takes from its signal.
    void
    find_damping(Equation &equation, double time, const Unknowns &next);

    /// Solve (coefficient - D Laplace) increment = residual. Both may be
    /// changed.
    void
    find_increment(Equation &equation, const double *signal);

    CoefficientContext   &context;
    const Discretization &mesh;
    std::deque<Equation>  equations;
    std::vector<double>   damping;
    std::vector<double>   coefficient;
    std::vector<double>   residual;
    std::vector<double>   increment;
  };

  /// The values of a @p signal at time zero, as they are typed in the species
  /// among the @p unknowns. Collective.
  std::vector<double>
  initial_values(const Settings::Signal   &signal,
                 const CoefficientContext &population,
                 const Unknowns           &unknowns);
} // namespace coalesce
