#pragma once

#include <coalesce/model/sections.h>

#include "model/cell_averages.h"
#include "model/sampled_density.h"

#include <optional>

namespace coalesce
{
  /// The sources of the initial density, read and checked, but not yet
  /// rescaled to a total mass.
  template <int dim>
  class InitialMeasure
  {
  public:
    /// @p table_bytes are those of the file that @p data names.
    InitialMeasure(const Sections::InitialData &data,
                   std::string_view             table_bytes,
                   const Axes<dim>             &domain,
                   std::vector<std::string>    &warnings);

    /// Add the averages of all but the Dirac masses.
    void
    add_cell_averages(const Axes<dim> &axes, double *averages) const;

    /// The same for cells of any shape, given by their @p vertices. Returns
    /// the mass that they get from the table.
    double
    add_cell_averages(std::size_t         n_cells,
                      const CellVertices &vertices,
                      double             *averages) const;

    /// Warn if all cells together got too little of the table, because they do
    /// not fill the box around them.
    void
    warn_of_table_beside_mesh(double                    mass_on_mesh,
                              std::vector<std::string> &warnings) const;

    /// Those of a table follow the typed ones.
    const std::vector<DiracMass> &
    dirac_masses() const
    {
      return diracs;
    }

    /// The factor that takes the @p mass found to the mass asked for.
    double
    scale_for(double mass) const;

  private:
    /// Call visit(function, parameter) for the formula and each plugin.
    template <typename Visit>
    void
    for_each_function(const Visit &visit) const;

    Sections::InitialData              data;
    Axes<dim>                          domain;
    std::vector<DiracMass>             diracs;
    std::optional<SampledDensity<dim>> samples;
  };

  /// Share a Dirac mass between the nearest cell centres, so that its position
  /// is kept. Between a wall and the first centre it goes to the first cell.
  template <int dim>
  void
  deposit(const DiracMass &dirac,
          const Axes<dim> &axes,
          bool             periodic,
          double          *averages);
} // namespace coalesce
