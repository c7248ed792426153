#pragma once

#include "system/discrete_system.h"

namespace coalesce
{
  /// Implicit solves for the signals of a system. A step is one of BDF2, which
  /// is L-stable and has the elliptic equation as its limit for the time scale
  /// 0. The signals are swept in turn, each with its source linearized in
  /// itself, until no source changes. A signal that this does not suit is
  /// solved for by a semismooth Newton method. One that its equation keeps
  /// non-negative stays so. All members are collective.
  class Signals
  {
  public:
    /// The sweeps reduce the residual by the factor @p tolerance.
    Signals(DiscreteSystem &system, double tolerance);

    /// Set the signals that have an initial value, from the samples of the
    /// species.
    void
    set_initial_values(Unknowns &unknowns);

    /// Solve for the elliptic signals alone. Returns false if the sweeps do not
    /// converge.
    bool
    solve_elliptic(double time, Unknowns &unknowns);

    /// The same outside a step: throws an InputError in that case.
    void
    require_elliptic(double time, Unknowns &unknowns);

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

  private:
    struct Signal
    {
      /// Its index among the unknowns.
      std::size_t unknown;

      /// The step's equation is inertia S - history = F(S).
      double              inertia = 0;
      std::vector<double> history = {};

      /// The source for which the present S solves that, unless it is_unsolved.
      std::vector<double> assumed_source = {};
      bool                is_unsolved    = true;

      /// The largest residual and the largest source of this step.
      double largest_residual = 0;
      double largest_source   = 0;

      /// The largest term in S of its last solve, which has rounding errors.
      double largest_term = 0;

      /// Those of the present solve().
      unsigned int n_sweeps = 0;

      /// Whether the linearization of its source has failed in this step.
      bool is_rough = false;

      /// While set, the signal keeps its values.
      bool is_held = false;
    };

    enum class Outcome
    {
      unchanged,
      changed,
      failed
    };

    /// Forget the last solution of a signal.
    static void
    restart(Signal &signal, bool is_held);

    /// Set the `residual` to that of the step's equation without its source.
    void
    find_linear_residual(const Signal &signal,
                         double        time,
                         const double *values);

    /// Whether the step's equation keeps a signal non-negative.
    bool
    keeps_sign(const Signal &signal, double time, const Unknowns &next);

    /// One sweep for one signal.
    Outcome
    improve(Signal &signal, double time, Unknowns &next);

    /// Solve the equation of a signal whose source may have a jump or an
    /// infinite slope, for values of at least @p least. Returns whether that
    /// has converged.
    bool
    solve_rough(Signal &signal, double time, double least, Unknowns &next);

    /// Set `damping` to the rate at which the source takes from its signal.
    void
    find_damping(std::size_t unknown, double time, const Unknowns &samples);

    /// Solve (loss + damping - D Laplace) increment = residual, which is
    /// changed.
    void
    find_increment(const Signal &signal,
                   double        loss,
                   bool          is_damped,
                   const double *values);

    DiscreteSystem       &system;
    const Discretization &mesh;
    const double          tolerance;
    std::vector<Signal>   signals;
    std::vector<double>   damping;
    std::vector<double>   coefficient;
    std::vector<double>   residual;
    std::vector<double>   increment;
  };

  /// The initial @p value of a signal, from the samples of the species among
  /// the @p unknowns of a @p system. Collective.
  std::vector<double>
  initial_values(const Coefficient    &value,
                 const System         &system,
                 const Discretization &mesh,
                 const Unknowns       &unknowns);
} // namespace coalesce
