#pragma once

#include "field/field.h"
#include "grid/cell_vector.h"
#include "solver/solver.h"

namespace coalesce
{
  /// What the macroscopic and the kinetic model share: a density on the mesh,
  /// its support and its field.
  template <int dim>
  class MeshSolver : public Solver<dim>
  {
  public:
    const double *
    density() override
    {
      return rho.data();
    }
    Statistics
    statistics() override;
    Snapshot
    snapshot() override;
    void
    serialize(Archive &archive) override;

    /// The cells of this rank that the last step visited.
    std::size_t
    n_visited_cells() const
    {
      std::size_t n = 0;
      for (const Interval &cells : support.intervals())
        n += cells.size();
      return n;
    }

    /// Stop skipping empty cells.
    void
    visit_every_cell()
    {
      support = all_cells;
    }

  protected:
    MeshSolver(const Settings       &settings,
               const Partition<dim> &partition,
               std::string_view      initial_table);

    /// The scheme's name, and a warning if it is the counter-example.
    std::string
    name_scheme(Scheme scheme, VelocityDiscretization discretization);

    const Partition<dim> &partition;
    Settings::Time        time_settings;
    CellVector            rho;
    double                mass;
    Field<dim>            field;
    Support               all_cells;
    Support               support;

  private:
    /// Set rho, and return its mass.
    double
    project(const Settings::InitialData &data, std::string_view table);
  };
} // namespace coalesce
