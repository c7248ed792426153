// The cost of a step, as a ratio to a yardstick timed in the same run.

#include <coalesce/model/geometry.h>

#include "accuracy/problems.h"
#include "base/text.h"
#include "integrators/system_stepper.h"
#include "simulator/models.h"
#include "summation/layer_convolution.h"
#include "yardsticks.h"

#include <deal.II/base/mpi.h>

#include <benchmark/benchmark.h>

#include <cstdio>
#include <map>

using namespace problems;

namespace
{
  constexpr unsigned int n = 16000;

  struct Comparison
  {
    std::string name;
    std::string yardstick;

    /// The largest ratio that we aim at; zero for none.
    double target;
  };

  std::vector<Comparison> comparisons;

  /// Keeps each benchmark's median time for a unit of its work.
  struct Collector : benchmark::BenchmarkReporter
  {
    bool
    ReportContext(const Context & /*context*/) override
    {
      return true;
    }

    void
    ReportRuns(const std::vector<Run> &runs) override
    {
      for (const Run &run : runs)
        if (run.aggregate_name == "median")
          nanoseconds[run.run_name.function_name] =
            run.GetAdjustedRealTime() / run.counters.at("units").value;
    }

    std::map<std::string, double> nanoseconds;
  };

  /// @p prepare returns the work, which counts as @p units.
  void
  add(const Comparison                             &comparison,
      const double                                  units,
      const int                                     iterations,
      const std::function<std::function<void()>()> &prepare)
  {
    comparisons.push_back(comparison);
    benchmark::RegisterBenchmark(comparison.name.c_str(),
                                 [=](benchmark::State &state) {
                                   const std::function<void()> work = prepare();
                                   // The first call faults pages in.
                                   work();
                                   for ([[maybe_unused]] const auto iteration :
                                        state)
                                     work();
                                   state.counters["units"] = units;
                                 })
      ->Iterations(iterations)
      ->Repetitions(7);
  }

  template <int dim>
  void
  add_steps(const Comparison &comparison,
            Settings          settings,
            const double      units,
            const int         steps)
  {
    settings.dimension = dim;
    add(comparison, units, steps, [=] {
      const auto mesh = make_discretization(settings.mesh,
                                            settings.dimension,
                                            Communicator(MPI_COMM_SELF));
      const std::shared_ptr<TimeStepper> stepper =
        make_time_stepper(settings, *mesh);
      FiniteVolumeSystem &system =
        dynamic_cast<SystemStepper &>(*stepper).system;
      system.visit_every_cell();

      // A population's first steps are short, and each is examined.
      for (int step = 0; step < 64 && !system.is_fused; ++step)
        stepper->advance(0, 1e3);
      return
        [both = std::pair(mesh, stepper)] { both.second->advance(0, 1e3); };
    });
  }

  /// Transforms of one length, forth and back, with nothing around them: of
  /// @p n_real real and @p n_complex complex sequences.
  void
  add_transforms(const std::string &name,
                 const int          length,
                 const int          n_real,
                 const int          n_complex,
                 const double       cells,
                 const int          iterations)
  {
    add({name, "floor", 0}, cells, iterations, [=] {
      const auto data =
        std::make_shared<std::vector<AlignedArray>>(2,
                                                    AlignedArray(2 * length));
      double *const       values = data->front().data();
      fftw_complex *const modes  = fftw::as_complex(data->back().data());
      const auto          plans = std::make_shared<std::array<fftw::Plan, 4>>();
      (*plans)[0].reset(
        fftw_plan_dft_r2c_1d(length, values, modes, fftw::planning));
      (*plans)[1].reset(
        fftw_plan_dft_c2r_1d(length, modes, values, fftw::planning));
      (*plans)[2].reset(fftw_plan_dft_1d(
        length, fftw::as_complex(values), modes, FFTW_FORWARD, fftw::planning));
      (*plans)[3].reset(fftw_plan_dft_1d(length,
                                         modes,
                                         fftw::as_complex(values),
                                         FFTW_BACKWARD,
                                         fftw::planning));
      return [data, plans, n_real, n_complex] {
        for (int kind = 0; kind < 4; ++kind)
          for (int k = 0; k < (kind < 2 ? n_real : n_complex); ++k)
            fftw_execute((*plans)[kind].get());
      };
    });
  }

  void
  add_yardsticks()
  {
    add({"floor", "floor", 0}, n, 10000, [] {
      return [from = std::vector<double>(n + 2, 1.),
              to   = std::vector<double>(n + 2, 1.)]() mutable {
        yardsticks::stencil_pass(from, to);
        from.swap(to);
      };
    });
    add({"plain loop", "floor", 0}, n, 100, [] {
      return [density = Simulation<1>(
                          chemotaxis(three_bumps + std::string(" + 0.02"), n))
                          .density(),
              work = std::vector<double>(n + 1)]() mutable {
        yardsticks::plain_chemotaxis_step(density, work);
      };
    });
    add_transforms("FFTs of 32768", 32768, 1, 0, n, 300);
    add_transforms("bare row and column FFTs", 1024, 513, 513, 512 * 512, 10);
  }

  void
  add_line()
  {
    const std::string full     = three_bumps + std::string(" + 0.02");
    Settings          settings = newtonian(full, n);
    add_steps<1>({"newtonian, second order", "floor", 16}, settings, n, 1000);
    settings.macroscopic.scheme = Scheme::upwind;
    add_steps<1>({"newtonian, upwind", "floor", 5.4}, settings, n, 1000);
    settings.initial_density.expression = "exp(-115*x^2)";
    add_steps<1>({"the same with subnormal tails", "newtonian, upwind", 1.1},
                 settings,
                 n,
                 1000);

    settings = chemotaxis(full, n);
    add_steps<1>({"chemotaxis, second order", "floor", 0}, settings, n, 1000);
    settings.macroscopic.scheme = Scheme::upwind;
    add_steps<1>({"chemotaxis, upwind", "floor", 22}, settings, n, 1000);
    comparisons.push_back({"chemotaxis, upwind", "plain loop", 0});
    settings.velocity_law = VelocityLaws::function("2/pi*atan(10*u)");
    add_steps<1>(
      {"chemotaxis, upwind, typed law", "floor", 22}, settings, n, 1000);
    settings.potential = Potentials::function("exp(-r)/2");
    add_steps<1>({"chemotaxis, upwind, typed potential", "FFTs of 32768", 1.3},
                 settings,
                 n,
                 300);

    settings       = chemotaxis(full, n);
    settings.model = Model::kinetic;
    add_steps<1>({"kinetic, 2 velocities", "floor", 40}, settings, n, 1000);
    settings.kinetic.splitting = Splitting::none;
    add_steps<1>(
      {"kinetic, 2 velocities, unsplit", "kinetic, 2 velocities", 2.5},
      settings,
      n,
      1000);
    settings.kinetic = {0.1, 65, 3, Scheme::second_order, Splitting::none};
    add_steps<1>({"kinetic, 65 velocities, unsplit",
                  "kinetic, 65 velocities, for each",
                  2.5},
                 settings,
                 65. * n,
                 50);
    settings.kinetic = {0.1, 65, 3};
    add_steps<1>(
      {"kinetic, 65 velocities, for each", "floor", 6}, settings, 65. * n, 100);
    settings.kinetic.velocities = 260;
    add_steps<1>({"kinetic, 260 velocities, for each",
                  "kinetic, 65 velocities, for each",
                  0},
                 settings,
                 260. * n,
                 25);
  }

  void
  add_plane()
  {
    Settings settings = newtonian("exp(-r^2)", 512);
    add({"convolution on 512^2", "bare row and column FFTs", 0},
        512 * 512,
        10,
        [=] {
          const auto partition =
            std::make_shared<Partition<2>>(settings.mesh,
                                           Communicator(MPI_COMM_SELF));
          const auto convolution = std::make_shared<LayerConvolution<2>>(
            *partition,
            std::array<std::size_t, 2>{1024, 1024},
            [](const auto & /*lag*/) { return 1.; });
          return [partition,
                  convolution,
                  density = std::vector<double>(partition->n_cells(), 1.)] {
            convolution->apply(density.data());
          };
        });
    add_steps<2>({"stage on 512^2", "convolution on 512^2", 1.5},
                 settings,
                 2 * 512 * 512,
                 5);
    comparisons.push_back({"stage on 512^2", "bare row and column FFTs", 0});
  }

  void
  add_diffusion()
  {
    Settings settings  = newtonian(three_bumps + std::string(" + 0.02"), n);
    settings.diffusion = {0.1, 1};
    add_steps<1>({"line, linear diffusion", "floor", 50}, settings, n, 300);
    settings.diffusion = {0.1, 2};
    add_steps<1>({"line, porous medium", "floor", 200}, settings, n, 300);

    constexpr double cells = 256 * 256;
    settings               = on_interval(
      newtonian("8*exp(-(x - 0.5)^2 - 2*y^2)", 256), -3, 3, Boundary::walls);
    settings.diffusion = {1, 1};
    add_steps<2>(
      {"256^2, newtonian with diffusion", "floor", 600}, settings, cells, 20);
    settings.potential = Potentials::elliptic();
    add_steps<2>(
      {"256^2, elliptic with diffusion", "floor", 600}, settings, cells, 20);
    settings.potential                  = Potentials::none();
    settings.initial_density.expression = "max(1 - r^2/4, 0)";
    settings.diffusion                  = {1, 2};
    add_steps<2>({"256^2, porous medium", "floor", 1000}, settings, cells, 10);
  }

  void
  add_kinetic_plane()
  {
    Settings settings      = chemotaxis("exp(-r^2)", 128);
    settings.model         = Model::kinetic;
    settings.kinetic       = {0.1, 32, 2};
    constexpr double units = 32 * 128 * 128;
    add_steps<2>({"kinetic plane, each of 32 directions", "floor", 0},
                 settings,
                 units,
                 30);
    settings.potential          = Potentials::none();
    settings.velocity_law       = VelocityLaws::linear();
    settings.external_potential = "-r^2/10";
    add_steps<2>(
      {"kinetic plane, without a kernel", "floor", 12}, settings, units, 30);
    settings.kinetic.splitting = Splitting::none;
    add_steps<2>({"kinetic plane, the same unsplit",
                  "kinetic plane, without a kernel",
                  2.5},
                 settings,
                 units,
                 30);
  }

  void
  add_terms()
  {
    Settings settings =
      newtonian("0.4*(" + std::string(three_bumps) + ") + 0.02", n);
    settings.reaction = "rho*(1 - rho)";
    add_steps<1>({"newtonian, logistic", "floor", 0}, settings, n, 1000);
    settings.reaction = "0";
    settings.mobility = "1 - rho";
    add_steps<1>({"newtonian, mobility", "floor", 0}, settings, n, 1000);
  }

  /// A field on 10,240 and on 102,400 cells of a ring, in all of which there is
  /// mass.
  void
  add_scattered_kernels()
  {
    for (const auto &[name, potential] :
         {std::pair{"newtonian", Potentials::newtonian()},
          {"morse", Potentials::morse()}})
      for (const bool is_large : {false, true})
        {
          Settings settings;
          settings.dimension = 2;
          settings.mesh.geometry =
            Geometries::shell({0}, is_large ? 0.775 : 0.5);
          settings.mesh.refinements = is_large ? 6 : 5;
          const std::string small   = std::string(name) + ", 10,240 scattered";
          add(is_large ? Comparison{std::string(name) + ", 102,400 scattered",
                                    small,
                                    1.5} :
                         Comparison{small, "floor", 0},
              is_large ? 102400 : 10240,
              2,
              [settings, potential = potential] {
                const auto mesh =
                  make_discretization(settings.mesh,
                                      settings.dimension,
                                      Communicator(MPI_COMM_SELF));
                const std::shared_ptr<InteractionScheme> interaction =
                  mesh->make_interaction(*potential);
                const std::shared_ptr<FaceVector> field =
                  mesh->make_face_vector();
                return [mesh, interaction, field, time = 0.]() mutable {
                  time += 1;
                  std::vector<double> density(mesh->n_cells);
                  for (std::size_t cell = 0; cell < density.size(); ++cell)
                    density[cell] =
                      2 + std::sin(time * mesh->cell_center(cell).x);
                  interaction->compute(density.data(), mesh->all_cells, *field);
                };
              });
        }
  }

  /// Until all mass is in one aggregate at t = 3, and for the next 0.2.
  std::array<double, 2>
  seconds_to_collapse(const bool skips_empty_cells)
  {
    const Settings settings = chemotaxis(three_bumps, 64000);
    const auto     mesh     = make_discretization(settings.mesh,
                                          settings.dimension,
                                          Communicator(MPI_COMM_SELF));
    const auto     stepper  = make_time_stepper(settings, *mesh);
    if (!skips_empty_cells)
      dynamic_cast<SystemStepper &>(*stepper).system.visit_every_cell();
    const auto seconds_between = [&](double time, const double end) {
      const double start = MPI_Wtime();
      while (time < end)
        time += stepper->advance(time, end - time);
      return MPI_Wtime() - start;
    };
    return {seconds_between(0, 3), seconds_between(3, 3.2)};
  }


} // namespace

int
main(int argc, char **argv)
{
  // Interleaving lets the machine's drift fall on all benchmarks alike.
  const bool  is_filtered = argc > 1;
  std::string interleave  = "--benchmark_enable_random_interleaving=true";
  std::vector<char *> arguments(argv, argv + argc);
  arguments.push_back(interleave.data());
  int n_arguments = argc + 1;
  benchmark::Initialize(&n_arguments, arguments.data());
  int                                            no_arguments = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(no_arguments, argv, 1);

  add_yardsticks();
  add_line();
  add_terms();
  add_plane();
  add_diffusion();
  add_kinetic_plane();
  add_scattered_kernels();
  Collector collector;
  benchmark::RunSpecifiedBenchmarks(&collector);

  std::printf("%-38s %9s %8s %7s  %s\n",
              "a cell and step",
              "ns",
              "ratio",
              "target",
              "to");
  for (const auto &[name, yardstick, target] : comparisons)
    if (const auto &times = collector.nanoseconds;
        times.count(name) > 0 && times.count(yardstick) > 0)
      std::printf("%-38s %9.3f %8.2f %7s  %s\n",
                  name.c_str(),
                  times.at(name),
                  times.at(name) / times.at(yardstick),
                  target > 0 ? rounded(target).c_str() : "",
                  yardstick.c_str());
  for (const char *const name : {"newtonian, logistic", "newtonian, mobility"})
    if (const auto &times = collector.nanoseconds;
        times.count(name) + times.count("newtonian, second order") +
          times.count("floor") ==
        3)
      std::printf("%s adds %.1f floors to a stage (target 15)\n",
                  name,
                  (times.at(name) - times.at("newtonian, second order")) / 2 /
                    times.at("floor"));
  if (is_filtered)
    return 0;

  const auto skipping = seconds_to_collapse(true);
  const auto visiting = seconds_to_collapse(false);
  std::printf("\nchemotaxis, three bumps, 64000 cells, t = 3: %.2f s, %.2f "
              "times faster than visiting every cell (target 4); %.1f times "
              "from then on\n",
              skipping[0],
              visiting[0] / skipping[0],
              visiting[1] / skipping[1]);

  return 0;
}
