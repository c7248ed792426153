#pragma once

#include "simulator/stepper_snapshot.h"

#include <map>

namespace coalesce
{
  /// Copies of the solution's fields for users, with the ghost entries that
  /// deal.II's tools read. Both members are collective.
  template <int dim>
  class ExportedVectors
  {
  public:
    /// Both must outlive this object.
    ExportedVectors(const Discretization &mesh, const Snapshot &snapshot)
      : mesh(mesh)
      , snapshot(snapshot)
    {}

    /// The present values of a column of the `solution` tables. Throws an
    /// InputError if there is none of this @p name.
    const DistributedVector &
    get(const std::string &name);

    /// Bring all that have been handed out up to date.
    void
    update();

  private:
    std::vector<double>
    present_values(const std::string &name) const;
    dealii::IndexSet
    ghost_cells() const;

    struct Export
    {
      DistributedVector vector;

      /// Of the mesh for which it is sized.
      unsigned int revision = 0;
    };

    const Discretization         &mesh;
    const Snapshot               &snapshot;
    std::map<std::string, Export> vectors;
  };
} // namespace coalesce
