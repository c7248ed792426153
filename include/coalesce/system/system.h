#pragma once

#include <coalesce/terms/term.h>

namespace coalesce
{
  /// A model: its species and signals, each with an Equation that is the sum of
  /// its terms. It has no mesh; an Evolution solves it on one.
  /// @code
  /// System system;
  /// system.add_species("n", {Terms::diffusion(1), Terms::response("c", 5)});
  /// system.add_signal("c", 0, {Terms::diffusion(1), Terms::source("n - c")});
  /// @endcode
  /// Members throw an InputError for what has no meaning, and then change
  /// nothing. A term may name an unknown that is added later.
  class System
  {
  public:
    /// Add a density, which stays non-negative.
    void
    add_species(const std::string                 &name,
                const std::vector<Terms::Pointer> &terms = {});

    /// Add a signal. With the @p time_scale zero, its equation is elliptic.
    void
    add_signal(const std::string                 &name,
               double                             time_scale,
               const std::vector<Terms::Pointer> &terms = {});

    /// Add a @p term to the equation of an @p unknown. Messages about it will
    /// name the @p parameter.
    void
    add_term(const std::string &unknown,
             const Term        &term,
             const std::string &parameter = "");

    /// Those of the species, and then those of the signals.
    const std::vector<Equation> &
    equations() const
    {
      return all_equations;
    }

    /// The names of the unknowns, in that order.
    std::vector<std::string>
    names() const;

    /// The place of an @p unknown in that order.
    std::size_t
    index_of(const std::string &unknown) const;

    /// How many of the unknowns are species.
    std::size_t
    n_species() const;

    /// Each equation as a line of text.
    std::vector<std::string>
    describe() const;

  private:
    void
    add(Equation equation, const std::vector<Terms::Pointer> &terms);

    std::vector<Equation> all_equations;
  };
} // namespace coalesce
