"""The kinetic model in the plane and for populations, and laws beyond the line."""

import re
import unittest

import numpy as np
from numpy.testing import assert_allclose

from harness import TWO_BUMPS, ProgramTest, file_bytes, last_snapshot, read_table

TEXT = """
    set Model     = kinetic
    set Dimension = 2
    subsection Mesh
      set Cells    = 13, 7
      set Boundary = walls
    end
    subsection Velocity law
      set Name = arctan
    end
    subsection Initial density
      set Function expression = 2*exp(-(x - 1)^2 - (r - 1.5)^2)
    end
    subsection Kinetic
      set Velocities    = 7
      set Maximum speed = 4
      set Splitting     = none
    end
    subsection Output
      set Snapshots = 4
    end
"""
POPULATION = {"Signals/Names": "S", "Signals/S/Source": "rho", "Response/S/Sensitivity": 0.2,
              "Potential/Name": "exponential", "Reaction/Function expression": "rho*(1 - rho)"}
LINE = {"Dimension": 1, "Mesh/Cells": 50}
DISC = {"Mesh/Geometry": "ball", "Mesh/Ball/Radius": 2.5, "Mesh/Refinements": 1,
        "Potential/Name": "elliptic", "Mesh/Adaptivity/Levels": 2,
        "Mesh/Adaptivity/Tolerance": 1e-3}
TYPED = {"Kinetic/Equilibrium/Name": "function",
         "Kinetic/Equilibrium/Function/Function expression": "exp(vx*ux + vy*uy)"}


class KineticTest(ProgramTest):
    def solve(self, settings, *options, **more):
        return self.run_program(self.write_prm(TEXT), *options, settings=settings, **more)


class Combinations(KineticTest):
    def test_each_resumes_on_the_same_and_on_other_ranks(self):
        half = {"Time/End time": 0.5, "Output/Snapshots": 2}
        for name, settings, ranks in (
                ("line", LINE, 2),
                ("box", {}, 3),
                ("torus", {**TYPED, "Mesh/Boundary": "periodic", "Kinetic/Splitting": "strang"}, 2),
                ("adaptive disc", DISC, 2),
                ("population", {**POPULATION, "Kinetic/Splitting": "strang"}, 2),
                ("adaptive population", {**POPULATION, **DISC}, 2),
                ("macroscopic", {"Model": "macroscopic", "Mesh/Cells": 20}, 2)):
            with self.subTest(name):
                self.solve(settings, "--output", "straight")
                self.solve({**settings, **half})
                self.solve(settings, "--resume")
                self.assert_same_results("straight", "output")

                self.solve({**settings, **half}, ranks=ranks)
                self.solve(settings, "--resume")
                straight = last_snapshot(self.folder / "straight")
                for column, values in last_snapshot(self.output).items():
                    assert_allclose(values, straight[column], atol=1e-7, err_msg=column)

    def test_the_flux_is_that_of_the_equilibrium_at_eps_zero(self):
        for settings in {}, TYPED:
            result = self.solve({**settings, "Kinetic/Relaxation time": 0})
            table = last_snapshot(self.output)
            self.assertGreater(abs(table["flux_y"]).max(), 0.01)
            for axis in "xy":
                assert_allclose(table["flux_" + axis],
                                table["density"] * table["velocity_" + axis], atol=1e-12)
        self.assertIn("7 directions, no splitting", result.stdout)
        self.assertIn("no theory gives the speed", self.solve({"Model": "macroscopic"}).stdout)

    def test_growth_changes_the_mass_by_what_it_gives(self):
        self.solve({"Reaction/Function expression": "1"})
        table = read_table(self.output / "statistics.csv")
        assert_allclose(np.diff(table["mass"]), 25 / 4, rtol=1e-12)


class BadInput(KineticTest):
    def test_it_is_refused_by_name_and_leaves_the_results(self):
        self.solve({})
        before = file_bytes(self.output)
        formula = "Kinetic/Equilibrium/Function/Function expression"
        for settings, *words in (
                ({"Kinetic/Velocities": 2}, "Kinetic/Velocities", "at least 4"),
                ({"Dimension": 3, "Mesh/Cells": 4}, "Model", "macroscopic"),
                ({"Kinetic/Maximum speed": 1}, "Kinetic/Maximum speed", "to at least"),
                ({"Kinetic/Transport": "lax-friedrichs"}, "Kinetic/Transport"),
                ({**LINE, "Kinetic/Transport": "lax-friedrichs"}, "Splitting lie"),
                ({"Kinetic/Velocity discretization": "pointwise"}, "choose volpert"),
                ({"Pressure/Function expression": "rho"}, "Pressure", "macroscopic"),
                ({**TYPED, formula: "1 + 9*vx*ux"}, "E is negative for v = (", "at (x, y) = "),
                ({**TYPED, formula: "exp(v*u)"}, formula, "vx, vy, ux and uy"),
                ({**TYPED, **LINE}, formula, "no vy"),
                ({**TYPED, **POPULATION}, "only the linear response"),
                ({"Kinetic/Initial distribution/Name": "function",
                  "Kinetic/Initial distribution/Function expression": "2 + v"}, "vx and vy"),
                ({"Velocity law/Name": "function",
                  "Velocity law/Function/Function expression": "abs(u)"}, "must be odd")):
            with self.subTest(settings):
                message = self.the_error(self.solve(settings, status=2))
                for word in words:
                    self.assertIn(word, message)
                self.assertEqual(file_bytes(self.output), before)

    def test_a_velocity_that_outgrows_the_speeds_stops_the_run(self):
        # The speed 4 carries at most 2, which is reached at t = 0.5.
        message = self.the_error(self.solve(
            {"Potential/Name": "none", "Flow/Function expression": "0; 4*t"}, status=1, ranks=2))
        self.assertIn("set Maximum speed to at least", message)
        self.assertAlmostEqual(float(re.search(r"at t = ([\d.]+)", message)[1]), 0.5, delta=0.05)


class Splitting(ProgramTest):
    def test_a_resumed_run_keeps_the_splitting_that_it_had(self):
        prm = self.write_prm(TWO_BUMPS)
        settings = {"Model": "kinetic", "Kinetic/Relaxation time": 1e-3, "Time/End time": 0.1}
        self.assertIn("no splitting", self.run_program(prm, settings=settings).stdout)
        self.run_program(prm, settings={**settings, "Kinetic/Splitting": "lie"})
        resumed = self.run_program(prm, "--resume", settings={**settings, "Time/End time": 0.2})
        self.assertIn("Lie splitting", resumed.stdout)
        self.assertIn("checkpoint at t = 0.1", resumed.stdout)
        refused = self.run_program(prm, "--resume", status=2,
                                   settings={**settings, "Kinetic/Splitting": "none"})
        self.assertIn("Kinetic/Splitting", self.the_error(refused))


if __name__ == "__main__":
    unittest.main()
