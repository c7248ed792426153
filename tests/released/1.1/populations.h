#pragma once

// Terms given by formulas, signals and named species.

#include "simulations.h"

namespace client
{
  /// S = 2 x, which is steady with these values on the walls.
  inline Settings::Signal
  ramp()
  {
    Settings::Signal signal;
    signal.name           = "S";
    signal.time_scale     = 0;
    signal.diffusivity    = 1;
    signal.condition      = Settings::Signal::Condition::dirichlet;
    signal.boundary_value = "2*x";
    return signal;
  }

  /// Settings and Species have these members in common. Far from the walls the
  /// centre of mass moves with M (a(U') + C b(S') + w) - P' = 1.
  template <typename Terms>
  void
  set_drift(Terms &terms)
  {
    Settings::Response response;
    response.law         = VelocityLaws::linear(0.5);
    response.sensitivity = "0.8";

    terms.initial_density.expression = "exp(-400*(x - 0.4)^2)";
    terms.initial_density.total_mass = 1;
    terms.velocity_law               = VelocityLaws::linear(2);
    terms.external_potential         = "0.1*x";
    terms.diffusion.coefficient      = 0.001;
    terms.responses["S"]             = response;
    terms.flow                       = "0.4";
    terms.mobility                   = "0.5";
    terms.pressure                   = "-0.3*x";
    terms.reaction                   = "0";
  }

  inline void
  use_drifts()
  {
    Settings one = unit_box(100);
    one.signals  = {ramp()};
    set_drift(one);

    Settings::Species species;
    species.name = "a";
    set_drift(species);
    Settings named;
    named.mesh    = one.mesh;
    named.signals = {ramp()};
    named.species = {species};

    for (const Settings &settings : {one, named})
      {
        Simulation<1> simulation(settings);
        simulation.advance_to(0.2);
        expect("the drift", simulation.statistics().center.x, 0.6, 3e-3);
        expect("the mass that drifts", simulation.statistics().mass, 1);
      }
  }

  /// rho = exp(-t), and 2 S' = -4 S + 2 rho gives S = exp(-t) + 2 exp(-2 t).
  inline void
  use_reactions()
  {
    Settings::Signal signal;
    signal.name          = "S";
    signal.time_scale    = 2;
    signal.decay         = 4;
    signal.source        = "2*rho";
    signal.initial_value = "3";
    signal.condition     = Settings::Signal::Condition::neumann;

    Settings settings       = unit_box(8);
    settings.mesh.boundary  = Boundary::periodic;
    settings.time.time_step = 0.01;
    settings.reaction       = "-rho";
    settings.signals        = {signal};
    Simulation<1> simulation(settings);
    simulation.advance_to(1);
    expect("a reaction", simulation.statistics().mass, std::exp(-1), 1e-3);
    expect("a signal",
           simulation.get_vector("S")(0),
           std::exp(-1) + 2 * std::exp(-2),
           1e-3);
  }

  /// Each has the mass 1. The hunter runs at the speed 1/2 towards its prey.
  inline Settings
  chase()
  {
    Settings::Species hunter          = {"hunter"};
    hunter.initial_density.expression = "exp(-400*(x - 0.25)^2)";
    hunter.initial_density.total_mass = 1;

    Settings::Species prey          = hunter;
    prey.name                       = "prey";
    prey.initial_density.expression = "exp(-400*(x - 0.75)^2)";
    hunter.interactions["prey"]     = Potentials::newtonian();

    Settings settings;
    settings.mesh    = unit_box(100).mesh;
    settings.species = {hunter, prey};
    return settings;
  }

  inline void
  use_populations()
  {
    use_drifts();
    use_reactions();

    Simulation<1> simulation(chase());
    simulation.advance_to(0.2);
    const auto                 &hunter  = simulation.get_vector("hunter");
    const std::vector<Position> centers = simulation.cell_centers();
    double                      center  = 0;
    for (std::size_t cell = 0; cell < centers.size(); ++cell)
      center += hunter(cell) * centers[cell].x / centers.size();
    expect("the hunter's place", center, 0.35, 2e-3);
  }
} // namespace client
