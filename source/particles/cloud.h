#pragma once

#include <coalesce/model/sections.h>

#include "base/points.h"

#include <functional>

namespace coalesce
{
  /// Particles in the plane or in space.
  template <int dim>
  struct Cloud
  {
    /// Cut the density into about @p count pieces, on a lattice over its
    /// support. Pieces of next to no mass are pooled, and Dirac masses come on
    /// top.
    Cloud(const Sections::InitialData &data,
          std::string_view             table,
          const Axes<dim>             &domain,
          unsigned int                 count,
          std::vector<std::string>    &warnings);

    /// Whether two masses at this distance are to be one.
    using Sticks = std::function<bool(double                        first_mass,
                                      double                        second_mass,
                                      const dealii::Tensor<1, dim> &offset)>;

    /// Join the pairs that stick, at their centres of mass. No pair does that
    /// is further apart than @p reach of the heavier one's mass. Returns
    /// whether any did.
    bool
    join(const std::function<double(double)> &reach, const Sticks &sticks);

    std::vector<dealii::Point<dim>> points;
    std::vector<double>             masses;

    /// That of the lattice, and its heaviest piece; zero if there are only
    /// Dirac masses.
    double spacing = 0;
    double grain   = 0;

    bool has_dirac_masses = false;
  };
} // namespace coalesce
