// CTest also runs these on three ranks.
#include <coalesce/postprocessor.h>

#include "accuracy/problems.h"
#include "base/communicator.h"
#include "base/text.h"
#include "base/text_file.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>

using namespace problems;

namespace
{
  struct Custom : Postprocessor
  {
    void
    after_step(const Snapshot &snapshot) override
    {
      on_step(snapshot);
    }
    void
    evaluate(const Snapshot &snapshot, Report &report) override
    {
      on_snapshot(snapshot, report);
    }

    std::function<void(const Snapshot &)> on_step = [](const Snapshot &) {};
    std::function<void(const Snapshot &, Report &)> on_snapshot =
      [](const Snapshot &, Report &) {};
  };

  /// The integral of the density over time, and a count that falls below zero.
  struct Exposure : Postprocessor
  {
    void
    initialize(const Snapshot &snapshot) override
    {
      sums.assign(snapshot.n_cells(), 0);
      last_time = countdown = 0;
    }

    void
    after_step(const Snapshot &snapshot) override
    {
      for (std::size_t cell = 0; cell < sums.size(); ++cell)
        sums[cell] += (snapshot.time() - last_time) * snapshot.density()[cell];
      last_time = snapshot.time();
      --countdown;
    }

    void
    evaluate(const Snapshot &snapshot, Report &report) override
    {
      report.add_column("exposure", snapshot.integral(sums));
      report.add_column("countdown", countdown);
      report.add_field("exposure", sums);
    }

    void
    serialize(Archive &archive) override
    {
      // These names are also those of records of ours.
      archive.cell_values("density", sums);
      archive.number("time", last_time);
      archive.number("step", countdown);
    }

    std::vector<double> sums;
    double              last_time = 0;
    int                 countdown = 0;
  };

  class Postprocessors : public testing::Test
  {
  protected:
    Postprocessors()
    {
      std::string &folder = settings.output.directory;
      folder              = std::filesystem::temp_directory_path() /
               ("coalesce-postprocessors-" + std::to_string(getpid()));
      world.broadcast(folder);
      settings.output.snapshots           = 2;
      settings.postprocess.postprocessors = {custom};
    }

    ~Postprocessors() override
    {
      world.on_root(
        [&] { std::filesystem::remove_all(settings.output.directory); });
    }

    template <int dim = 1>
    bool
    run(const RunOptions::Start      start = RunOptions::Start::overwrite,
        const std::function<bool()> &stop  = {}) const
    {
      return Simulation<dim>(settings).run({start, true, stop});
    }

    std::string
    failure_of_run() const
    {
      try
        {
          run();
        }
      catch (const std::runtime_error &error)
        {
          return error.what();
        }
      return "";
    }

    std::string
    file(const std::string &name) const
    {
      std::string text;
      world.on_root([&] {
        text = read_file(settings.output.directory + "/" + name, 1 << 24, "");
      });
      world.broadcast(text);
      return text;
    }

    /// The last number in the column @p name of a @p table.
    double
    last(const std::string &table, const std::string &name) const
    {
      const std::vector<std::string> lines = split(file(table), "\n");
      const std::vector<std::string> names = split(lines.front(), ",");
      return std::stod(
        split(lines[lines.size() - 2], ",")
          .at(std::find(names.begin(), names.end(), name) - names.begin()));
    }

    const Communicator            world{MPI_COMM_WORLD};
    const std::shared_ptr<Custom> custom   = std::make_shared<Custom>();
    Settings                      settings = chemotaxis(two_bumps, 60);
  };

  TEST_F(Postprocessors, SeeTheFieldAndTheVelocityInThePlane)
  {
    settings.potential          = Potentials::newtonian(0);
    settings.external_potential = "x^2/2 - y";
    settings.velocity_law       = VelocityLaws::linear(0.5);
    settings.mesh.cells         = {10, 12};
    custom->on_snapshot         = [](const Snapshot &snapshot, Report &report) {
      std::vector<std::vector<double>> momentum(2);
      double                           area = 0;
      for (std::size_t cell = 0; cell < snapshot.n_cells(); ++cell)
        {
          EXPECT_NEAR(snapshot.field(0)[cell],
                      snapshot.cell_center(cell).x,
                      1e-13);
          EXPECT_NEAR(snapshot.velocity(1)[cell], -0.5, 1e-13);
          area += snapshot.cell_volume(cell);
          for (unsigned int axis = 0; axis < 2; ++axis)
            momentum[axis].push_back(snapshot.density()[cell] *
                                     snapshot.velocity(axis)[cell]);
        }
      report.add_column(
        "area", dealii::Utilities::MPI::sum(area, snapshot.communicator()));
      report.add_column("sinking", snapshot.integral(momentum[1]));
      report.add_vector_field("momentum", momentum);
    };
    run<2>();
    EXPECT_NEAR(last("statistics.csv", "area"), 25, 1e-12);
    EXPECT_NEAR(last("statistics.csv", "sinking"),
                -0.5 * last("statistics.csv", "mass"),
                1e-12);
    EXPECT_TRUE(mentions(file("solution-00002.csv"),
                         "velocity_y,momentum_x,momentum_y\n"));
    EXPECT_TRUE(mentions(file(world.size() == 1 ? "solution-00002.vtu" :
                                                  "solution-00002.pvtu"),
                         R"(Name="momentum" NumberOfComponents="3")"));
  }

  TEST_F(Postprocessors, SeeTheTrueDistributionBetweenSnapshots)
  {
    // A uniform f in a constant field relaxes as 1 - exp(-t/eps). Strang's
    // scheme owes half a step of that.
    settings = [&] {
      Settings uniform = on_interval(settings, 0, 1, Boundary::periodic);
      uniform.initial_density.expression = "2";
      uniform.external_potential         = "0.1*x";
      uniform.potential                  = Potentials::newtonian(0);
      uniform.velocity_law               = VelocityLaws::linear();
      uniform.model                      = Model::kinetic;
      uniform.kinetic                    = {0.2, 5};
      return uniform;
    }();
    unsigned int n_steps = 0;
    custom->on_step      = [&](const Snapshot &snapshot) {
      const double flux = -0.2 * std::expm1(-snapshot.time() / 0.2);
      EXPECT_NEAR(snapshot.flux(0)[3], flux, 1e-12);
      ASSERT_EQ(snapshot.velocity_nodes().size(), 5U);
      for (std::size_t node = 0; node < 5; ++node)
        {
          const auto &[v, weight] = snapshot.velocity_nodes()[node];
          EXPECT_EQ(v.x, 0.5 * node - 1);
          EXPECT_EQ(weight, node % 4 == 0 ? 0.25 : 0.5);
          EXPECT_NEAR(snapshot.distribution(node)[3],
                      1 + v.x * flux / 0.75,
                      1e-12);
        }
      ++n_steps;
    };
    run();
    EXPECT_EQ(n_steps, last("statistics.csv", "step"));
  }

  TEST_F(Postprocessors, DoNotChangeTheSolution)
  {
    for (const Model model : {Model::macroscopic, Model::kinetic})
      {
        settings.model      = model;
        settings.mesh.cells = {700};
        custom->on_step     = [](const Snapshot &) {};
        run();
        const std::string unwatched = file("solution-00002.csv");
        custom->on_step             = [&](const Snapshot &snapshot) {
          snapshot.field(0);
          if (model == Model::kinetic)
            snapshot.distribution(0);
        };
        run();
        EXPECT_TRUE(file("solution-00002.csv") == unwatched);
      }
  }

  TEST_F(Postprocessors, KeepTheirStateAcrossACheckpoint)
  {
    settings.postprocess.postprocessors = {std::make_shared<Exposure>()};
    run();
    const std::string statistics = file("statistics.csv");
    const std::string solution   = file("solution-00002.csv");
    EXPECT_NEAR(last("statistics.csv", "exposure"),
                last("statistics.csv", "mass"),
                1e-12);
    EXPECT_EQ(last("statistics.csv", "countdown"),
              -last("statistics.csv", "step"));

    int steps_left = 5;
    EXPECT_FALSE(
      run(RunOptions::Start::overwrite, [&] { return --steps_left < 0; }));

    // No parameter tells of an object that is not registered, but its columns
    // do.
    const std::string so_far            = file("statistics.csv");
    settings.postprocess.postprocessors = {};
    EXPECT_TRUE(mentions(refusal([&] { run(RunOptions::Start::resume); }),
                         "other columns"));
    EXPECT_EQ(file("statistics.csv"), so_far);

    settings.postprocess.postprocessors = {std::make_shared<Exposure>()};
    EXPECT_TRUE(run(RunOptions::Start::resume));
    EXPECT_EQ(file("statistics.csv"), statistics);
    EXPECT_EQ(file("solution-00002.csv"), solution);
  }

  TEST_F(Postprocessors, AFaultyReportLeavesEarlierResultsAlone)
  {
    run();
    const std::string earlier = file("statistics.csv");
    const auto        expect_refusal =
      [&](const std::string                                     &words,
          const std::function<void(const Snapshot &, Report &)> &evaluate) {
        custom->on_snapshot = evaluate;
        EXPECT_TRUE(mentions(failure_of_run(), words)) << words;
        EXPECT_EQ(file("statistics.csv"), earlier);
      };
    const auto zeros = [](const Snapshot &snapshot) {
      return std::vector<double>(snapshot.n_cells());
    };

    expect_refusal("already has", [](const Snapshot &, Report &report) {
      report.add_column("mass", 1);
    });
    expect_refusal("already has", [&](const Snapshot &s, Report &report) {
      report.add_field("x", zeros(s));
    });
    expect_refusal("underscores", [](const Snapshot &, Report &report) {
      report.add_column("a,b", 1);
    });
    expect_refusal("3 values", [](const Snapshot &, Report &report) {
      report.add_field("a", {1, 2, 3});
    });
    expect_refusal("2 components", [&](const Snapshot &s, Report &report) {
      report.add_vector_field("a", {zeros(s), zeros(s)});
    });
    expect_refusal("axis 1", [](const Snapshot &s, Report &) { s.field(1); });
    expect_refusal("Model = kinetic",
                   [](const Snapshot &s, Report &) { s.distribution(0); });
    expect_refusal("no luck", [&](const Snapshot &s, Report &) {
      if (world.rank() == world.size() - 1)
        throw std::runtime_error("no luck");
      s.integral(s.density());
    });
    if (world.size() == 1)
      return;
    expect_refusal("some ranks only", [&](const Snapshot &s, Report &) {
      if (world.is_root())
        s.integral(s.density());
    });
    expect_refusal("other names", [&](const Snapshot &, Report &report) {
      if (world.is_root())
        report.add_column("a", 1);
    });
  }

  TEST_F(Postprocessors, MustKeepTheirNames)
  {
    custom->on_snapshot = [](const Snapshot &snapshot, Report &report) {
      if (snapshot.time() > 0)
        report.add_column("late", 1);
    };
    EXPECT_TRUE(mentions(failure_of_run(),
                         "at t = 0.5: a postprocessor reports other names"));
  }
} // namespace
