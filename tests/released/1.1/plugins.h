#pragma once

// A plugin of each kind, with every member that can be overridden.

#include <deal.II/grid/grid_generator.h>

#include <coalesce/base/archive.h>
#include <coalesce/base/parameter_section.h>
#include <coalesce/base/plugin.h>
#include <coalesce/model/equilibrium.h>
#include <coalesce/model/geometry.h>
#include <coalesce/model/initial_density.h>
#include <coalesce/model/potential.h>
#include <coalesce/model/velocity_law.h>
#include <coalesce/observer.h>
#include <coalesce/postprocessor.h>

#include "checks.h"

namespace client
{
  struct Cone : Potential
  {
    double                    strength = 1;
    unsigned int              count    = 1;
    std::vector<double>       numbers  = {1, 2};
    std::vector<unsigned int> counts   = {1};
    std::string               text     = "a";
    std::string               file;
    std::string               choice = "a";
    std::vector<std::string>  choices;
    Expression                formula = "r";
    std::string               path;

    void
    add_parameters(const ParameterSection &section) override
    {
      section.add_parameter("Strength", strength, "", Range::positive());
      const ParameterSection more = section.subsection("More", true);
      more.add_parameter("Count", count, "", {1, 9});
      more.add_parameter("Numbers", numbers, "", Range::non_negative());
      more.add_parameter("Counts", counts, "");
      more.add_parameter("Text", text, "");
      more.add_file("File", file, "");
      more.add_choice("Choice", choice, {"a", "b"}, "");
      more.add_choices("Choices", choices, {"a", "b"}, "");
      more.add_expression(formula, {"r"}, "");
      path = section.subsection("More").path_of("Text");
    }

    double
    value(const Position &offset) const override
    {
      return exponential_sum().value_or(ExponentialSum()).value(offset);
    }

    std::optional<ExponentialSum>
    exponential_sum() const override
    {
      ExponentialSum sum;
      sum.newtonian = strength;
      return sum;
    }

    std::optional<EllipticEquation>
    elliptic_equation() const override
    {
      return Potential::elliptic_equation();
    }
  };

  struct Identity : VelocityLaw
  {
    double
    value(const double u) const override
    {
      return u;
    }
  };

  /// Its mean velocity is mean(v^2) u.
  struct Tilt : Equilibrium
  {
    double
    value(const double v, const double u) const override
    {
      return 1 + v * u;
    }

    void
    values_in_plane(const Position   &v,
                    const double     *ux,
                    const double     *uy,
                    const std::size_t count,
                    double           *values) const override
    {
      for (std::size_t k = 0; k < count; ++k)
        values[k] = 1 + v.x * ux[k] + v.y * uy[k];
    }
  };

  struct Box : InitialDensity
  {
    double
    value(const Position &position) const override
    {
      return position.norm() < 0.5 ? 1 : 0;
    }
  };

  struct Cube : Geometry
  {
    void
    make_1d(dealii::Triangulation<1> &triangulation) const override
    {
      dealii::GridGenerator::hyper_cube(triangulation);
    }

    void
    make_2d(dealii::Triangulation<2> &triangulation) const override
    {
      dealii::GridGenerator::hyper_cube(triangulation);
    }

    void
    make_3d(dealii::Triangulation<3> &triangulation) const override
    {
      dealii::GridGenerator::hyper_cube(triangulation);
    }
  };

  /// A geometry need not exist in every dimension.
  struct Square : Geometry
  {
    void
    make_2d(dealii::Triangulation<2> &triangulation) const override
    {
      dealii::GridGenerator::hyper_cube(triangulation);
    }
  };

  struct Counter : Observer
  {
    std::uint64_t last_step = 0;

    void
    observe(const Solution &solution) override
    {
      last_step = solution.step();
    }
  };

  /// The integral of rho over time, with state of every kind.
  struct Exposure : Postprocessor
  {
    std::vector<double> values;
    double              last_time = 0;
    unsigned int        n_steps   = 0;
    std::vector<double> step_lengths;
    std::string         tally;
    unsigned int        n_loads = 0;

    void
    initialize(const Snapshot &snapshot) override
    {
      *this = Exposure();
      values.resize(snapshot.n_cells());
    }

    void
    after_step(const Snapshot &snapshot) override
    {
      step_lengths.push_back(snapshot.time() - last_time);
      const Snapshot::CellValues density = snapshot.density();
      for (std::size_t cell = 0; cell < values.size(); ++cell)
        values[cell] += step_lengths.back() * density[cell];
      last_time = snapshot.time();
      ++n_steps;
      tally += '|';
    }

    void
    evaluate(const Snapshot &snapshot, Report &report) override
    {
      report.add_column("total_exposure", snapshot.integral(values));
      report.add_field("exposure", values);
      report.add_vector_field("copies",
                              std::vector(snapshot.dimension(), values));
    }

    void
    serialize(Archive &archive) override
    {
      archive.cell_values("values", values);
      archive.number("time", last_time);
      archive.number("steps", n_steps);
      archive.numbers("step lengths", step_lengths);
      if (archive.holds("tally"))
        archive.text("tally", tally);
      expect("a record that was never saved",
             archive.holds("nothing"),
             !archive.is_loading());
      n_loads += archive.is_loading();
    }

    std::string
    summary() const override
    {
      return Postprocessor::summary() + tally + '\n';
    }
  };

  template <typename... Kinds>
  constexpr bool are_kinds_of_plugin =
    ((std::is_base_of_v<Plugin, Kinds> &&
      std::is_same_v<typename Kinds::Interface, Kinds>)&&...);

  static_assert(are_kinds_of_plugin<Potential,
                                    VelocityLaw,
                                    Equilibrium,
                                    InitialDensity,
                                    Geometry,
                                    Observer,
                                    Postprocessor>);
} // namespace client
