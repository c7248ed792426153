#pragma once

#include "discretization/long_step_schemes.h"
#include "model/species.h"
#include "system/coefficient_values.h"
#include "system/law_tables.h"

#include <deque>

namespace coalesce
{
  /// The right-hand sides of a population's equations, to high order. Every
  /// term is evaluated at the centres of the cells. All members are collective.
  class SmoothRates
  {
  public:
    /// Throws an InputError for what has no such order.
    SmoothRates(const Settings       &settings,
                const Discretization &mesh,
                SmoothScheme         &scheme);

    /// d_t of one unknown.
    struct Rate
    {
      /// Its cell averages; empty for an elliptic signal.
      AlignedArray values;

      /// Their mean, without the rounding errors of the fluxes.
      double mean = 0;

      /// The stiff part is at most diffusivity Laplace - decay.
      double diffusivity = 0;
      double decay       = 0;
    };

    /// Set the signals among the @p unknowns to the averages of their initial
    /// values.
    void
    initialize(Unknowns &unknowns);

    /// Solve for the elliptic signals among the @p unknowns, and set the
    /// `rates`. Returns false if the former do not converge, or if a law has a
    /// kink or a jump.
    bool
    evaluate(Unknowns &unknowns, double time);

    /// The lowest mobility that depends on a species, or zero if that is lower.
    double
    lowest_mobility(const Unknowns &unknowns, double time);

    std::vector<Rate> rates;

    /// At the last evaluation: the most cells that a species crossed in unit
    /// time, of those whose drift outweighs their diffusion across a cell.
    double drift_rate = 0;

    CoefficientContext context;

  private:
    struct Response
    {
      std::size_t        signal;
      LawTables          law;
      CoefficientValues *sensitivity;
    };

    /// A term that is absent is null.
    struct SpeciesTerms
    {
      LawTables           law;
      Sections::Diffusion diffusion;
      std::vector<std::pair<std::size_t, std::unique_ptr<SmoothField>>> fields =
        {};
      std::vector<Response>            responses          = {};
      std::vector<CoefficientValues *> flow               = {};
      CoefficientValues               *external_potential = nullptr;
      CoefficientValues               *mobility           = nullptr;
      CoefficientValues               *pressure           = nullptr;
      CoefficientValues               *reaction           = nullptr;
    };

    struct SignalTerms : Settings::Signal
    {
      CoefficientValues *source_term;
    };

    void
    add_species(const Species &one);

    /// Returns whether the signal with this index among the unknowns had to
    /// change.
    bool
    improve_elliptic_signal(std::size_t index, Unknowns &unknowns, double time);

    /// velocity += factor law(`argument`), where a null @p factor is 1.
    void
    add_law(LawTables &law, const double *factor);

    void
    find_velocity(SpeciesTerms &terms, const Unknowns &unknowns, double time);

    void
    find_species_rate(std::size_t index, const Unknowns &unknowns, double time);

    void
    find_signal_rate(std::size_t index, const Unknowns &unknowns, double time);

    const Discretization            &mesh;
    SmoothScheme                    &scheme;
    std::unique_ptr<HelmholtzSolver> laplacian = scheme.make_helmholtz();
    std::deque<CoefficientValues>    all_terms;
    std::deque<SpeciesTerms>         species;
    std::vector<SignalTerms>         signals;

    /// Whether an elliptic signal's source needs itself, or a later one.
    bool needs_sweeps = false;

    bool are_laws_smooth = true;

    Unknowns                    points;
    Components                  argument;
    Components                  velocity;
    std::array<AlignedArray, 2> work;
    AlignedArray                modes;
  };
} // namespace coalesce
