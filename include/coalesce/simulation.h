#pragma once

#include <coalesce/base/exceptions.h>
#include <coalesce/base/solution.h>
#include <coalesce/model/settings.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <mpi.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

/// Aggregation equations through blow-up.
namespace coalesce
{
  class Simulator;


  /// How Simulation::run() goes about its work.
  struct RunOptions
  {
    /// What to do with an output folder that holds an earlier run.
    enum class Start
    {
      fresh,    ///< Replace a finished run, and refuse an unfinished one.
      resume,   ///< Continue from its checkpoint, if it has one.
      overwrite ///< Replace it in any case.
    };

    Start start = Start::fresh; ///< As `--resume` and `--overwrite`.
    bool  quiet = false;        ///< Print nothing but warnings.

    /// Asked after every step. If it is true on any rank, the run writes a
    /// checkpoint and stops.
    std::function<bool()> stop_requested;

    /// Called on all ranks before the run changes its output folder. Until
    /// then, the process may end without harm to earlier results.
    std::function<void()> before_first_output = {};
  };

  /// One problem, from its settings to its results. MPI must be running, and
  /// all ranks of the communicator make every call together.
  template <int dim>
  class Simulation : public Solution
  {
  public:
    /// Check @p settings and set up the solution at time zero. No file is
    /// written. Throws an InputError for all that can be known by then.
    explicit Simulation(const Settings &settings,
                        MPI_Comm        communicator = MPI_COMM_WORLD);
    ~Simulation() override;

    /// Go to the end time, writing the output folder on the way. Returns false
    /// if it was asked to stop before that.
    bool
    run(const RunOptions &options = {});

    /// Go to @p time exactly, without output.
    void
    advance_to(double time);

    /// The mesh. On several ranks each has its own cells and one layer of
    /// ghosts. A uniform box needs none, so the first call makes it.
    const dealii::Triangulation<dim> &
    get_triangulation() const;

    /// FE_DGQ(0) on that mesh, or FE_SimplexDGP(0), numbered as the rows of the
    /// `solution` tables. It follows an adaptive mesh.
    const dealii::DoFHandler<dim> &
    get_dof_handler() const;

    /// A copy of the cell averages on that DoFHandler, with ghost entries. @p
    /// name is a column of the `solution` tables: `density`, `field`,
    /// `velocity`, `flux`, a species or a signal, or in 2D and 3D `field_x`
    /// and so on. The reference stays valid; its values are renewed by this
    /// function, run() and advance_to().
    const dealii::LinearAlgebra::distributed::Vector<double> &
    get_vector(const std::string &name) const;

    /// What run() would warn of, so far.
    const std::vector<std::string> &
    warnings() const;

    /// The seconds spent on set-up and in run(), before a restart too.
    double
    wall_time() const;

    double
    time() const override;
    std::uint64_t
    step() const override;
    std::vector<double>
    density() const override;
    std::vector<Position>
    cell_centers() const override;
    Statistics
    statistics() const override;
    Measure
    measure() const override;

    /// @cond internal
    /// For a run() that follows at once with this @p start. To resume, it may
    /// begin from the checkpoint instead of time zero.
    Simulation(const Settings   &settings,
               MPI_Comm          communicator,
               RunOptions::Start start);

    const Simulator &
    simulator() const;
    /// @endcond

  private:
    struct State;


    std::unique_ptr<State> state;
  };

  /// The settings in a parameter file, after the @p assignments, which are
  /// written as for `--set`. Of a `Study` you get the first run. Warnings go to
  /// standard error.
  Settings
  read_parameter_file(const std::string              &file,
                      const std::vector<std::string> &assignments = {});
} // namespace coalesce
