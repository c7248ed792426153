"""Species, signals and typed terms, as a user meets them."""

import re
import subprocess
import unittest

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from harness import (ProgramTest, file_bytes, last_snapshot, program_named_by, read_collection,
                     read_table, read_vtk, snapshot_tables)

PLOT = program_named_by("COALESCE_PLOT", "coalesce-plot")

# The lists of names come last, since the order does not matter.
INTERACTING = """
    subsection Species
      subsection prey
        subsection Initial density
          set Function expression = 0.5*exp(-8*(r - 0.3)^2)
        end
        subsection Interaction
          subsection predator
            set Name = newtonian
          end
          subsection prey
            set Name = exponential
          end
        end
      end
      subsection predator
        subsection Initial density
          set Function expression = 0.4*exp(-8*(x + 0.4)^2)
        end
        subsection Interaction
          subsection predator
            set Name = newtonian
          end
        end
      end
      set Names = prey, predator
    end
    subsection Mesh
      set Lower corner = -1.5
      set Upper corner = 1.5
      set Cells        = 60
      set Boundary     = walls
    end
    subsection Particles
      set Count = 200
    end
    subsection Output
      set Snapshots = 4
    end
"""
TERMS = {"Signals/Names": "S", "Signals/S/Source": "prey - S*predator", "Signals/S/Decay": 1,
         "Species/predator/Response/S/Sensitivity": "2/(1 + S)",
         "Species/prey/Mobility/Function expression": "1 - prey",
         "Species/prey/Reaction/Function expression": "r*prey*(1 - prey) - prey*predator",
         "Species/prey/Reaction/Function constants": "r = 2",
         "Species/predator/Reaction/Function expression": "prey*predator",
         "Species/prey/Pressure/Function expression": "0.01*predator",
         "Species/prey/External potential/Function expression": "x*sin(3*t)",
         "Species/predator/Diffusion/Coefficient": 0.2,
         "Species/prey/Initial density/Noise": 0.2}
ELLIPTIC = {"Species/prey/Interaction/predator/Name": "elliptic",
            "Species/prey/Interaction/prey/Name": "none",
            "Species/predator/Interaction/predator/Name": "none"}
MESHES = {
    "line": {},
    "circle": {"Mesh/Boundary": "periodic"},
    "square": {"Dimension": 2, "Mesh/Cells": "14, 17"},
    "cube": {"Dimension": 3, "Mesh/Cells": 7, **ELLIPTIC},
    "adaptive disc": {"Dimension": 2, "Mesh/Geometry": "ball", "Mesh/Refinements": 1, **ELLIPTIC,
                      "Mesh/Adaptivity/Levels": 2, "Mesh/Adaptivity/Tolerance": 1e-3,
                      "Species/prey/Initial density/Noise": 0},
}
HALF = {"Time/End time": 0.5, "Output/Snapshots": 2}

ONE = """
    subsection Mesh
      set Cells    = 50
      set Boundary = walls
    end
    subsection Initial density
      set Function expression = 0.5*exp(-x^2)
    end
    subsection Reaction
      set Function expression = rho
    end
    subsection Output
      set Snapshots = 4
    end
"""


class PopulationTest(ProgramTest):
    text = INTERACTING

    def solve(self, settings, *options, **more):
        return self.run_program(self.write_prm(self.text), *options, settings=settings, **more)

    def pictures(self):
        result = subprocess.run([PLOT, self.output, "--dpi", "40"], capture_output=True, text=True)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return [line.split("/")[-1] for line in result.stdout.split()]


class Files(PopulationTest):
    def test_each_species_and_signal_has_its_columns(self):
        self.assertIn("d_t S = Laplace(S) + (prey - S*predator) - S", self.solve(TERMS).stdout)
        table, statistics = last_snapshot(self.output), read_table(self.output / "statistics.csv")
        self.assertEqual(list(table), "x density field velocity prey predator S".split())
        assert_allclose(table["prey"] + table["predator"], table["density"], rtol=1e-15)
        assert_allclose(statistics["mass_prey"] + statistics["mass_predator"], statistics["mass"])
        assert_allclose(statistics["center_x_prey"][-1],
                        np.average(table["x"], weights=table["prey"]))
        frame = read_vtk(read_collection(self.output / "solution.pvd")[-1][1])
        assert_allclose(frame["S"], table["S"], rtol=1e-6)

        self.run_program(self.output / "parameters.prm", "--output", "again")
        self.assert_same_results("output", "again")

    def test_a_table_starts_each_species_from_its_own_column(self):
        self.solve({}, "--output", "first")
        file = snapshot_tables(self.folder / "first")[-1]
        self.solve({f"Species/{name}/Initial density/{entry}": value
                    for name in ("prey", "predator")
                    for entry, value in (("File", file), ("Function expression", ""))})
        for name in "prey", "predator":
            assert_allclose(read_table(snapshot_tables(self.output)[0])[name],
                            read_table(file)[name], rtol=1e-11, atol=1e-14)
        self.run_program(self.output / "parameters.prm", "--output", "again")
        self.assert_same_results("output", "again")

    def test_aggregates_and_particles_name_their_species(self):
        for model in "macroscopic", "particles":
            with self.subTest(model):
                self.solve({"Model": model, "Time/End time": 30, "Mesh/Cells": 300})
                table = read_table(self.output / "aggregates.csv")
                last = table["time"] == 30
                self.assertEqual(list(table["species"][last]), ["prey", "predator"])
                self.assertEqual(len(set(table["id"][last])), 2)
                self.assertIn("species.png", self.pictures())
        particles = last_snapshot(self.output, "particles")
        assert_allclose(particles["mass"][particles["species"] == "prey"].sum(),
                        read_table(self.output / "statistics.csv")["mass_prey"])

    def test_no_state_is_steady_while_a_term_can_change(self):
        self.text = ONE
        result = self.solve({"Potential/Name": "none", "Initial density/Function expression": 1,
                             "Reaction/Function expression": "(t < 9 ? 1 : 3) - rho",
                             "Time/End time": 100, "Time/Steady tolerance": 1e-6})
        self.assertIn("Reached a steady state", result.stdout)
        assert_allclose(last_snapshot(self.output)["density"], 3, rtol=1e-5)

    def test_studies_converge(self):
        for settings, order in (({}, 2), ({**TERMS, "Study/Reference": "last"}, 2)):
            self.solve({**settings, "Species/prey/Initial density/Noise": 0, "Time/End time": 0.3,
                        "Study/Parameter": "Mesh/Cells", "Study/Values": "40; 80; 400"})
            self.assertAlmostEqual(read_table(self.output / "study.csv")["order"][1], order,
                                   delta=0.4)

    def test_noise_is_uniform_and_seeded(self):
        self.text = ONE
        firsts = []
        for seed, ranks in (0, 1), (0, 2), (1, 1):
            self.solve({"Initial density/Function expression": 1, "Initial density/Noise": 0.5,
                        "Initial density/Seed": seed, "Mesh/Cells": 4000, "Time/End time": 0},
                       ranks=ranks)
            firsts.append(last_snapshot(self.output)["density"])
        assert_array_equal(firsts[0], firsts[1])
        self.assertLess(abs(np.corrcoef(firsts[0], firsts[2])[0, 1]), 0.06)
        assert_allclose(np.sort(firsts[0]), np.linspace(0.5, 1.5, 4000), atol=0.03)


class Combinations(PopulationTest):
    def test_every_mesh_resumes_on_the_same_and_on_other_ranks(self):
        for name, mesh in MESHES.items():
            with self.subTest(name):
                settings = {**TERMS, **mesh}
                self.solve(settings, "--output", "straight")
                self.solve({**settings, **HALF})
                self.solve(settings, "--resume")
                self.assert_same_results("straight", "output")
                self.assertIn("species.png", self.pictures())

                self.solve({**settings, **HALF}, ranks=2)
                self.solve(settings, "--resume")
                for column in "prey", "predator", "S":
                    assert_allclose(last_snapshot(self.output)[column],
                                    last_snapshot(self.folder / "straight")[column], atol=1e-6)

    def test_particles_resume(self):
        self.solve({"Model": "particles"}, "--output", "straight")
        self.solve({"Model": "particles", **HALF})
        self.solve({"Model": "particles"}, "--resume")
        self.assert_same_results("straight", "output")


class FailingTerms(PopulationTest):
    text = ONE

    def test_they_stop_the_run_and_leave_a_checkpoint(self):
        reaction = "Reaction/Function expression"
        for parameter, formula, cure, words, time, ranks in (
                (reaction, "rho*sqrt(0.6 - t)", "rho", "it is NaN at x = ", 0.6, 2),
                (reaction, "-(t > 0.3)*(x > 2)", "0", "takes from an empty cell at x = 2", 0.3, 1),
                (reaction, "(t > 0.3)/(0.6 - t)^2", "-rho", "at x = ", 0.6, 1),
                (reaction, "40*rho^2", "rho", "at x = ", 0.05, 1),
                ("Mobility/Function expression", "log(0.7 - t)", "1", "at x = ", 0.7, 1),
                ("Flow/Function expression", "t < 0.4 ? 1 : 1/0", "1", "infinite at x", 0.4, 1)):
            with self.subTest(formula):
                message = self.the_error(self.solve({parameter: formula}, "--overwrite", status=1,
                                                    ranks=ranks))
                for part in f"--set: {parameter}: ", words, "--resume":
                    self.assertIn(part, message)
                self.assertAlmostEqual(float(re.search(r"at t = ([\d.]+)", message)[1]), time,
                                       delta=2e-3)

                self.assertIn("Mesh/Cells", self.the_error(
                    self.solve({parameter: cure, "Mesh/Cells": 60}, "--resume", status=2)))
                if time > 0.1 and "^2" not in formula:
                    self.assertIn("Resuming", self.solve({parameter: cure}, "--resume").stdout)
                    assert_allclose(read_table(self.output / "statistics.csv")["time"],
                                    np.linspace(0, 1, 5))


class PublishedModels(PopulationTest):
    text = ""
    # Keller and Segel's band: S = 1/(1 + exp(t - x)), and rho is its slope.
    band = {"Mesh/Lower corner": -10, "Mesh/Upper corner": 25, "Mesh/Cells": 350,
            "Mesh/Boundary": "walls", "Potential/Name": "none", "Diffusion/Coefficient": 1,
            "Initial density/Function expression": "0.25*sech(x/2)^2", "Signals/Names": "S",
            "Signals/S/Diffusivity": 0, "Signals/S/Source": "-rho",
            "Signals/S/Initial value": "1/(1 + exp(-x))", "Response/S/Sensitivity": "2/S"}

    def test_a_band_travels_under_a_logarithmic_sensitivity(self):
        self.assertEqual(self.solve({**self.band, "Time/End time": 4}).stderr, "")
        table = last_snapshot(self.output)
        assert_allclose(table["density"], 0.25 / np.cosh((table["x"] - 4) / 2)**2, atol=3e-4)

    def test_a_singular_term_that_stalls_the_run_is_named(self):
        # At the wall, the signal runs out near t = 6.
        process = self.start_program(self.write_prm(""),
                                     settings={**self.band, "Time/End time": 10})
        self.assertRegex(process.stderr.readline(), "may never end; Response/S/Sensitivity")

    def test_an_enzyme_degrades_a_matrix_that_starts_from_the_cells(self):
        # Cells at rest make m = rho t, so f = (1 - rho/2) exp(-rho t^2/2).
        settings = {"Initial density/Function expression": "exp(-x^2)", "Mesh/Boundary": "walls",
                    "Signals/Names": "f, m", "Signals/f/Diffusivity": 0, "Time/End time": 1,
                    "Signals/f/Source": "-m*f", "Signals/f/Initial value": "1 - rho/2",
                    "Signals/m/Diffusivity": 0, "Signals/m/Source": "rho"}
        self.solve({**settings, "Potential/Name": "none"})
        table = last_snapshot(self.output)
        rho = table["density"]
        assert_allclose(table["f"], (1 - rho / 2) * np.exp(-rho / 2), atol=1e-4)

        following = self.solve({**settings, "Response/f/Sensitivity": 0.01}, "--overwrite")
        self.assertIn("set Potential/Name to none", following.stderr)


class BadInput(PopulationTest):
    def test_it_is_refused_by_name_and_leaves_the_results(self):
        self.solve({})
        before = file_bytes(self.output)
        prey, signal = "Species/prey/", {"Signals/Names": "S"}
        for settings, *words in (
                ({prey + "Reaction/Function expression": "pray"}, "did you mean 'prey'?"),
                ({prey + "Flow/Function expression": "1; 2"}, prey + "Flow", "one component"),
                ({prey + "Mobility/Function expression": "y"}, prey + "Mobility", "no y"),
                ({prey + "Pressure/Function expression": "log(x)"}, "at t = 0, it is NaN at x"),
                ({prey + "Initial density/Function expression": "x"}, prey + "Initial density"),
                ({"Species/Names": "prey, predator, x"}, "Species/Names", "'x'"),
                ({"Species/Names": "prey, predator, density"}, "'density'"),
                ({"Species/Names": "prey, predator, Prey"}, "named twice"),
                ({"Signals/Names": "prey"}, "both a species and a signal"),
                ({"Diffusion/Coefficient": 1}, "belongs to a species"),
                ({"Potential/Name": "none"}, "Species/prey/Interaction"),
                ({prey + "Response/S/Sensitivity": 1}, "Signals/Names"),
                ({**signal, prey + "Response/predator/Sensitivity": 1}, "the Pressure -predator"),
                ({**signal, "Signals/S/Source": "predatr"}, "Signals/S/Source", "'predator'?"),
                ({**signal, "Signals/S/Time scale": 0, "Signals/S/Diffusivity": 0}, "must diffuse"),
                ({**signal, "Signals/S/Boundary condition": "dirichlet",
                  "Mesh/Boundary": "periodic"}, "Signals/S/Boundary condition"),
                ({**signal, "Model": "particles"}, "Signals/Names", "macroscopic"),
                ({"Model": "kinetic", "Kinetic/Maximum speed": 0.01}, "Kinetic/Maximum speed"),
                ({"Macroscopic/Scheme": "lax-friedrichs"}, "Macroscopic/Scheme"),
                ({"Dimension": 2, prey + "Velocity law/Name": "function",
                  prey + "Velocity law/Function/Function expression": "u^2"},
                 prey + "Velocity law", "odd")):
            with self.subTest(settings):
                message = self.the_error(self.solve(settings, status=2))
                for word in words:
                    self.assertIn(word, message)
                self.assertEqual(file_bytes(self.output), before)


if __name__ == "__main__":
    unittest.main()
