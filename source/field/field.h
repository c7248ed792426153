#pragma once

#include <coalesce/model/settings.h>

#include "field/interaction.h"
#include "kernels/arrays.h"

#include <memory>
#include <optional>

namespace coalesce
{
  /// The lowest and the highest field along each axis.
  template <int dim>
  using FieldRange =
    std::array<kernels::Extrema, static_cast<std::size_t>(dim)>;

  /// The field u = grad(W * rho + U) on the faces of the mesh. It picks the
  /// fastest method for W, and knows how strong u can become.
  template <int dim>
  class Field
  {
  public:
    Field(const Partition<dim> &partition,
          const Potential      &potential,
          const Expression     &external_potential);

    /// Set the faces of the cells of @p support. Collective.
    void
    compute(const double *density, const Support &support);

    const FaceValues<dim> &
    faces() const
    {
      return values;
    }

    /// |u| never exceeds this for a density of total @p mass.
    double
    bound(const double mass) const
    {
      return mass * unit_bound + external_bound;
    }

    /// The field that a mass typically makes across the mesh.
    double
    typical(const double mass) const
    {
      return mass * unit_mean;
    }

    /// The field that a mass makes right beside it.
    double
    nearby(const double mass) const
    {
      return mass * unit_peak;
    }

    /// Of this rank's faces, after compute() for the same @p support.
    FieldRange<dim>
    local_range(const Support &support) const;

    /// -1/2 int rho (W * rho) - int U rho, right after compute() for all cells.
    double
    energy(const double *density) const;

    std::string
    method() const
    {
      return interaction->method();
    }

    const std::vector<std::string> &
    warnings() const
    {
      return interaction->warnings;
    }

    void
    serialize(Archive &archive)
    {
      interaction->serialize(archive);
    }

  private:
    void
    measure_unit_mass();
    void
    sample_external(const Expression &external_potential);

    const Partition<dim>             &partition;
    std::unique_ptr<Interaction<dim>> interaction;
    FaceValues<dim>                   values;
    std::optional<FaceValues<dim>>    external_field;
    std::vector<double>               external_values;
    double                            unit_bound     = 0;
    double                            unit_peak      = 0;
    double                            unit_mean      = 0;
    double                            external_bound = 0;
  };
} // namespace coalesce
