#pragma once

#include <coalesce/base/archive.h>
#include <coalesce/base/plugin.h>
#include <coalesce/base/solution.h>

#include <deal.II/base/array_view.h>

#include <mpi.h>

#include <cstdint>
#include <string>
#include <vector>

namespace coalesce
{
  /// The solution at one time, whatever its model and dimension. It is valid
  /// during the call that it was passed to. Only coalesce derives from this
  /// class.
  ///
  /// In Postprocessor::evaluate() all members can be used freely, but for
  /// integral(). Elsewhere those marked collective compute what they return, so
  /// all ranks must call them together.
  class Snapshot
  {
  public:
    /// One value for each of this rank's cells.
    using CellValues = dealii::ArrayView<const double>;

    virtual ~Snapshot() = default;

    /// The time reached.
    virtual double
    time() const = 0;

    /// The number of steps taken.
    virtual std::uint64_t
    step() const = 0;

    /// The number of axes.
    virtual unsigned int
    dimension() const = 0;

    /// The ranks of the run, for your own reductions.
    virtual MPI_Comm
    communicator() const = 0;

    /// The number of this rank's cells.
    virtual std::size_t
    n_cells() const = 0;

    /// The centre of one of them.
    virtual Position
    cell_center(std::size_t cell) const = 0;

    /// Its length, area or volume.
    virtual double
    cell_volume(std::size_t cell) const = 0;

    /// The integral of cell averages over the whole mesh. Always collective.
    virtual double
    integral(const CellValues &values) const = 0;

    /// The cell averages of rho, which is the sum of all species.
    virtual CellValues
    density() const = 0;

    /// None unless the species have names.
    virtual const std::vector<std::string> &
    species_names() const = 0;

    /// Those of `Signals/Names`.
    virtual const std::vector<std::string> &
    signal_names() const = 0;

    /// The cell averages of the species or the signal with this @p name.
    virtual CellValues
    values(const std::string &name) const = 0;

    /// The cell means of u along @p axis. Collective.
    virtual CellValues
    field(unsigned int axis) const = 0;

    /// The Vol'pert means of a(u) along @p axis, with which Dirac masses move.
    /// Collective.
    virtual CellValues
    velocity(unsigned int axis) const = 0;

    /// Interaction, external and internal energy. Collective.
    virtual double
    energy() const = 0;

    /// A velocity of the kinetic model.
    struct VelocityNode
    {
      Position velocity; ///< Its components.
      double   weight;   ///< rho is the sum of weight times f.
    };

    /// Those of the kinetic model, ascending or by their angles; none in other
    /// models.
    virtual const std::vector<VelocityNode> &
    velocity_nodes() const = 0;

    /// The cell averages of f at the @p node with that index. Collective.
    virtual std::vector<double>
    distribution(std::size_t node) const = 0;

    /// The component of int v f dv along @p axis, in the kinetic model.
    /// Collective.
    virtual std::vector<double>
    flux(unsigned int axis) const = 0;

    /// The Dirac masses of the particle model; null in other models.
    virtual const Clusters *
    particles() const = 0;
  };

  /// What postprocessors add to the output at one time. Names consist of
  /// letters, digits and underscores. They must be new, and the same on every
  /// rank and at every time.
  class Report
  {
  public:
    /// A column of `statistics.csv`. The first rank's @p value is written.
    void
    add_column(const std::string &name, const double value)
    {
      columns.push_back({name, value});
    }

    /// A column of the `solution` tables and an array of the VTU files, with a
    /// value for each of this rank's cells.
    void
    add_field(const std::string &name, std::vector<double> values)
    {
      fields.push_back({name, {}});
      fields.back().components.push_back(std::move(values));
    }

    /// The same for a vector, with one of the @p components for each axis. In
    /// the plane its columns are `name_x` and `name_y`.
    void
    add_vector_field(const std::string               &name,
                     std::vector<std::vector<double>> components)
    {
      fields.push_back({name, std::move(components)});
    }

    /// @cond internal
    struct Column
    {
      std::string name;
      double      value;
    };

    struct Field
    {
      std::string                      name;
      std::vector<std::vector<double>> components;

      std::string
      column_name(const std::size_t component) const
      {
        return components.size() == 1 ? name : name + "_" + "xyz"[component];
      }
    };

    /// Rows for a table of its own, which grows with every snapshot.
    struct Table
    {
      std::string                      file;
      std::vector<std::string>         column_names;
      std::vector<std::vector<double>> rows;


      /// If there are any, each row ends with its label.
      std::vector<std::string> labels = {};
    };

    std::vector<Column> columns;
    std::vector<Field>  fields;
    std::vector<Table>  tables;
    /// @endcond
  };

  /// Computes quantities from the solution, and adds them to the output. Every
  /// member is called on all ranks, and an exception ends the run.
  class Postprocessor : public Plugin
  {
  public:
    using Interface = Postprocessor; ///< The kind of plugin.

    /// Called at time zero. One object may serve several runs in turn, so reset
    /// all state here.
    virtual void
    initialize(const Snapshot & /*snapshot*/)
    {}

    /// Called after each step, for quantities that depend on the history.
    virtual void
    after_step(const Snapshot & /*snapshot*/)
    {}

    /// Add to the @p report of a @p snapshot. A resumed run also calls this
    /// once before it loads its checkpoint, to learn the names.
    virtual void
    evaluate(const Snapshot &snapshot, Report &report) = 0;

    /// List the state that must survive a checkpoint. The names are this
    /// object's own.
    virtual void
    serialize(Archive & /*archive*/)
    {}

    /// Whole lines for the end of a run's messages.
    virtual std::string
    summary() const
    {
      return "";
    }
  };
} // namespace coalesce
