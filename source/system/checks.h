#pragma once

#include <coalesce/system/system.h>

// What can be told of a System without a mesh.
namespace coalesce
{
  /// What is wrong with the @p name of a species or a signal; empty if nothing
  /// is.
  std::string
  fault_of_unknown(const std::string &name);

  /// Throw an InputError if the terms of an @p equation make no sense together.
  void
  check_equation(const Equation &equation);

  /// The same for a complete @p system in a domain.
  void
  check_system(const System &system, unsigned int dimension, Boundary boundary);

  /// The parameter of the first term that is more than diffusion, or a velocity
  /// a(u) in the field of the species and of a steady potential. Empty if there
  /// is none.
  std::string
  first_further_term(const System &system);

  /// Whether the @p system is one species with no such term. Its mass is then
  /// constant, and bounds its field.
  inline bool
  is_single_aggregation(const System &system)
  {
    return system.equations().size() == 1 && first_further_term(system).empty();
  }
} // namespace coalesce
