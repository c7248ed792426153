"""Studies: one run per value, and the distances in study.csv."""

import signal
import unittest

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from harness import (TWO_BUMPS, ProgramTest, file_bytes, file_size_limit, last_snapshot,
                     read_table, w1)

# Density 1 on [-1, 1] under -|x|/2 is uniform on |x| < 1 - t. The mass is 2, so that a distance
# divided by the mass would show.
BOX = """
    subsection Time
      set End time = 0.5
    end
    subsection Potential
      set Name = newtonian
    end
    subsection Initial density
      set Function expression = if(abs(x) < 1, 1, 0)
    end
    subsection Output
      set Snapshots = 1
    end
    subsection Study
      set Parameter = Mesh/Cells
      set Values    = 100, 200, 600
    end
"""
BOX_AT_THE_END = {"x": np.array([-0.25, 0.25]), "density": np.array([2.0, 2.0])}


def w2_from_the_box(table):
    """By sampling both quantile functions."""
    width = table["x"][1] - table["x"][0]
    sums = np.append(0, np.cumsum(table["density"])) * width
    masses = (np.arange(400000) + 0.5) / 200000
    quantiles = np.interp(masses, sums, -2.5 + width * np.arange(len(sums)))
    return np.sqrt(2 * np.mean((quantiles - (masses - 1) / 2)**2))


class Study(ProgramTest):
    def study(self, text, settings, *arguments, **options):
        return self.run_program(self.write_prm(text), *arguments, settings=settings, **options)

    def runs(self, folder="output"):
        return sorted(path for path in (self.folder / folder).iterdir() if path.is_dir())

    def table(self, folder="output"):
        return read_table(self.folder / folder / "study.csv")

    def test_distances_from_particles_are_the_true_errors(self):
        result = self.study(BOX, {"Macroscopic/Scheme": "upwind"})
        table = self.table()
        self.assertEqual(list(table), ["value", "w1", "w2", "order", "seconds"])
        assert_array_equal(table["value"], [100, 200, 600])
        finals = [last_snapshot(run) for run in self.runs()]
        self.assertEqual([len(final["x"]) for final in finals], [100, 200, 600])
        errors = np.array([w1(final, BOX_AT_THE_END) for final in finals])
        assert_allclose(table["w1"], errors, rtol=0, atol=1e-5)
        assert_allclose(table["w2"], [w2_from_the_box(final) for final in finals], rtol=1e-2)
        orders = np.log(errors[:-1] / errors[1:]) / np.log([2, 3])
        assert_allclose(table["order"], [np.nan, *orders], atol=1e-2)
        self.assertTrue((table["seconds"] > 0).all())
        for error in table["w1"]:
            self.assertIn(f"{error:.3e}", result.stdout)

    def test_the_last_value_as_reference_on_two_ranks(self):
        self.study(TWO_BUMPS, {"Model": "kinetic", "Study/Parameter": "Kinetic/Relaxation time",
                               "Study/Values": "0.2, 0.05, 0", "Study/Reference": "last"}, ranks=2)
        finals = [last_snapshot(run) for run in self.runs()]
        errors = [w1(final, finals[-1]) for final in finals]
        assert_allclose(self.table()["w1"], errors, rtol=1e-10)
        # Errors fall with eps, and that is a positive order too.
        assert_allclose(self.table()["order"],
                        [np.nan, np.log(errors[0] / errors[1]) / np.log(4), np.nan])

    def test_particles_converge_at_first_order(self):
        # Mass in a piece of width 1/n is on average 1/(4n) from the particle in its middle.
        self.study(BOX, {"Model": "particles", "Study/Parameter": "Particles/Count",
                         "Study/Values": "10, 40"})
        assert_allclose(self.table()["w1"], 2 / (4 * np.array([10, 40])), rtol=1e-3)
        assert_allclose(self.table()["order"][1], 1, rtol=1e-3)

    def test_the_reference_follows_a_parameter_of_the_problem(self):
        self.study(BOX, {"Study/Parameter": "Time/End time", "Study/Values": "0.5, 1.5"})
        exact = BOX_AT_THE_END, {"x": np.zeros(1), "mass": np.array([2.0])}
        assert_allclose(self.table()["w1"], list(map(w1, map(last_snapshot, self.runs()), exact)),
                        rtol=0, atol=1e-5)

    def test_text_values_have_no_order_and_the_study_runs_again(self):
        schemes = ["lax-friedrichs", "upwind", "second order"]
        self.study(BOX, {"Study/Parameter": "Macroscopic/Scheme", "Mesh/Cells": 100,
                         "Study/Values": ", ".join(schemes)})
        table = self.table()
        self.assertEqual(list(table["value"]), schemes)
        self.assertTrue(np.isnan(table["order"]).all())
        self.assertTrue((np.diff(table["w1"]) < 0).all())
        self.run_program(self.output / "parameters.prm", "--output", "again")
        assert_array_equal(self.table("again")["w1"], table["w1"])
        # One run of it, alone.
        self.run_program(self.runs()[1] / "parameters.prm", "--output", "alone")
        self.assert_same_results(self.runs()[1], "alone")

    def test_expressions_stay_text_and_stay_in_the_folder(self):
        self.study(TWO_BUMPS, {"Study/Parameter": "Potential/Function/Function expression",
                               "Study/Values": "-r/2, exp(-r)/2", "Potential/Name": "function",
                               "Study/Reference": "last"})
        # The apostrophe keeps a spreadsheet from evaluating the cell.
        self.assertEqual(list(self.table()["value"]), ["'-r/2", "exp(-r)/2"])
        self.assertEqual([path.parent for path in sorted(self.folder.rglob("statistics.csv"))],
                         self.runs())

    def test_refusals_come_before_any_run(self):
        for settings, cause in [
            ({"Study/Parameter": "Mesh/Cels"}, "'Cells'"),
            ({"Study/Parameter": "Kinetic/Relaxation time"}, "no part"),
            ({"Study/Parameter": "Output/Directory"}, "Study/Parameter"),
            ({"Study/Parameter": ""}, "Parameter"),
            ({"Study/Values": ""}, "Values"),
            ({"Study/Values": "100, many"}, "many"),
            ({"Study/Values": "2000, 4000", "Time/Time step": 0.01}, "Time step"),
            ({"Mesh/Boundary": "periodic"}, "Reference = last or none"),
            ({"Diffusion/Coefficient": 0.1}, "Reference = last"),
            ({"Study/Parameter": "Initial density/Total mass", "Study/Values": "1, 2",
              "Study/Reference": "last"}, "mass"),
        ]:
            with self.subTest(settings):
                self.assertIn(cause, self.the_error(self.study(BOX, settings, status=2)))
                self.assertFalse(self.output.exists())

    def test_a_new_study_leaves_no_run_of_the_old(self):
        self.study(BOX, {})
        note = self.write(self.runs()[2] / "note.txt", "mine")
        self.study(BOX, {"Study/Values": "50, 100"})
        assert_array_equal(self.table()["value"], [50, 100])
        self.assertEqual(len(list(self.output.glob("*/statistics.csv"))), 2)
        self.assertEqual(file_bytes(note.parent), {"note.txt": b"mine"})

    def test_a_constant_needs_no_value_outside_the_study(self):
        self.study(BOX, {"Initial density/Function expression": "abs(x) < k",
                         "Study/Parameter": "Initial density/Function constants",
                         "Study/Values": "k=1, k=2"})
        assert_allclose([read_table(run / "statistics.csv")["mass"][0] for run in self.runs()],
                        [2, 4])

    def test_resuming_something_else_is_refused_and_loses_nothing(self):
        single = {"Study/Parameter": "", "Study/Values": ""}
        for first, second, cause in (({}, single, "holds a study"), (single, {}, "single run"),
                                     ({}, {"Study/Values": "50, 200"}, "run-00-100")):
            with self.subTest(cause):
                self.study(BOX, first)
                before = sorted(self.output.rglob("*")), file_bytes(self.output)
                self.assertIn(cause, self.the_error(self.study(BOX, second, "--resume", status=2)))
                self.assertEqual((sorted(self.output.rglob("*")), file_bytes(self.output)), before)
        self.study(BOX, {"Study/Values": "100, 200, 600, 700"}, "--resume")
        assert_array_equal(self.table()["value"], [100, 200, 600, 700])

    def test_a_signal_stops_a_study_and_it_goes_on_from_there(self):
        # The second run is endless, so that it is caught on a machine of any speed.
        settings = {"Study/Parameter": "Time/End time", "Study/Values": "0.5, 1e8",
                    "Study/Reference": "last", "Output/Times": "0.25"}
        process = self.start_program(self.write_prm(TWO_BUMPS), settings=settings)
        self.wait_until(lambda: len(list(self.output.glob("*/solution-00001.csv"))) == 2, process)
        process.send_signal(signal.SIGTERM)
        self.finish(process, 128 + signal.SIGTERM)
        self.assertFalse((self.output / "study.csv").exists())
        written = {path: path.stat().st_mtime_ns for path in self.output.glob("*/solution-*")}

        process = self.start_program("case.prm", "--resume",
                                     settings={**settings, "Checkpoint/Interval": 1e-3})
        self.wait_until((self.runs()[1] / "checkpoint-previous.bin").exists, process)
        process.send_signal(signal.SIGINT)
        self.finish(process, 128 + signal.SIGINT)
        self.assertEqual({path: path.stat().st_mtime_ns for path in written}, written)

    def test_a_study_resumes_to_the_same_table(self):
        # Only the last run's frames are too large for the file size limit.
        self.study(BOX, {}, "--output", "straight")
        limit = (self.runs("straight")[2] / "solution-00000.csv").stat().st_size - 1
        self.study(BOX, {}, status=1, preexec_fn=file_size_limit(limit))
        done = [run / "solution-00001.csv" for run in self.runs()[:2]]
        written = [path.stat().st_mtime_ns for path in done]
        self.assertIn("--resume", self.the_error(self.study(BOX, {}, status=2)))
        self.study(BOX, {}, "--resume")
        self.assertEqual([path.stat().st_mtime_ns for path in done], written)
        for column in "value", "w1", "w2", "order":
            assert_array_equal(self.table()[column], self.table("straight")[column])
        for resumed, straight in zip(self.runs(), self.runs("straight"), strict=True):
            self.assert_same_results(resumed, straight)


class FailedValues(ProgramTest):
    # A constant density follows y' = R(y) from 1. With 9 y^2 that blows up at t = 1/9.
    SWEEP = {"Potential/Name": "none", "Mesh/Boundary": "walls", "Mesh/Cells": 16,
             "Initial density/Function expression": 1, "Time/End time": 0.25,
             "Output/Snapshots": 1, "Output/Formats": "csv", "Study/Reference": "none",
             "Study/Parameter": "Reaction/Function expression"}

    def sweep(self, values, *arguments, **options):
        result = self.run_program(self.write_prm(""), *arguments, **options,
                                  settings={**self.SWEEP, "Study/Values": values})
        return result, read_table(self.output / "study.csv")

    def test_the_other_values_run_on_any_ranks(self):
        for ranks in 1, 2, 4:
            result, table = self.sweep("rho; 9*rho^2; 2*rho", "--overwrite", ranks=ranks, status=1)
            self.assertEqual(list(table)[:2] + list(table)[-1:], ["value", "seconds", "status"])
            self.assertEqual(list(table["status"]), ["ok", "failed", "ok"])
            assert_allclose(table["max_density"], np.exp([0.25, np.nan, 0.5]), rtol=1e-3)
            self.assertIn("expression = 9*rho^2.", self.the_error(result))
            self.assertEqual(result.stderr.count("9*rho^2 has failed"), 1)

    def test_it_resumes_with_the_value_kept_replaced_or_removed(self):
        self.sweep("9*rho^2; 8*rho^2; 2*rho", status=1)
        written = (self.output / "run-02-2_rho/solution-00001.csv").stat().st_mtime_ns
        # The folder of 9/rho^2 has the name of that of 9*rho^2.
        _, table = self.sweep("9/rho^2; 8*rho^2; 2*rho", "--resume", status=1)
        assert_allclose(table["max_density"], [7.75**(1 / 3), np.nan, np.exp(0.5)], rtol=1e-3)
        _, table = self.sweep("9/rho^2; 2*rho", "--resume")
        self.assertNotIn("status", table)
        assert_allclose(table["max_density"], [7.75**(1 / 3), np.exp(0.5)], rtol=1e-3)
        self.assertEqual(sorted(path.name for path in self.output.glob("run-*")),
                         ["run-00-9_rho_2", "run-01-2_rho"])
        self.assertEqual((self.output / "run-01-2_rho/solution-00001.csv").stat().st_mtime_ns,
                         written)

    def test_a_value_that_is_rejected_at_set_up(self):
        file = self.write_prm(BOX)
        settings = {"Time/Time step": 0.005, "Study/Values": "4000, 50, 100",
                    "Study/Reference": "last"}
        self.assertIn("Mesh/Cells = 4000", self.the_error(
            self.run_program(file, "--validate", settings=settings, status=2)))
        result = self.run_program(file, settings=settings, status=1, ranks=2)
        self.assertRegex(result.stderr, "Mesh/Cells = 4000 has failed: .*Time step")
        finals = [last_snapshot(run) for run in sorted(self.output.glob("run-*"))]
        assert_allclose(read_table(self.output / "study.csv")["w1"], [np.nan, w1(*finals), 0])

        result = self.run_program(file, "--overwrite", status=1,
                                  settings={**settings, "Study/Values": "50, 4000"})
        self.assertIn("is the reference", self.the_error(result))
        table = read_table(self.output / "study.csv")
        self.assertEqual(list(table["status"]), ["ok", "failed"])
        self.assertTrue(np.isnan(table["w1"]).all())


class AnyDimension(ProgramTest):
    HEAT = {"Dimension": 2, "Mesh/Cells": 40, "Potential/Name": "none", "Output/Snapshots": 1,
            "Initial density/Function expression": "exp(-5*r^2)", "Mesh/Boundary": "walls",
            "Time/End time": 0.5}

    def test_a_sweep_lists_the_last_statistics_on_any_ranks(self):
        coefficients = np.array([0.02, 0.05, 0.1])
        for ranks in 1, 2, 4:
            self.run_program(self.write_prm(""), ranks=ranks, settings={
                **self.HEAT, "Study/Parameter": "Diffusion/Coefficient",
                "Study/Values": "0.02, 0.05, 0.1", "Study/Reference": "none"})
            table = read_table(self.output / "study.csv")
            np.testing.assert_array_equal(table["value"], coefficients)
            # A cell's mass counts as at its centre.
            np.testing.assert_allclose(table["variance"], 0.2 + 2 * coefficients + 0.125**2 / 6,
                                       rtol=1e-5)

    def test_errors_in_the_plane_are_those_of_the_marginals(self):
        # The runs end on Gaussians that are shifted by 0.5 times the flow.
        self.run_program(self.write_prm(""), ranks=2, settings={
            **self.HEAT, "Mesh/Cells": 100, "Study/Parameter": "External potential/"
            "Function expression", "Study/Values": "0.2*x + 0.6*y, 0.4*x, 0",
            "Study/Reference": "last"})
        np.testing.assert_allclose(read_table(self.output / "study.csv")["w1"],
                                   np.array([0.3, 0.2, 0]) * np.pi / 5, rtol=1e-3)

    def test_particles_are_the_reference_in_the_plane(self):
        self.run_program(self.write_prm(""), settings={
            "Dimension": 2, "Initial density/Dirac masses": "-0.5, 0 : 1; 0.6, 0.3 : 1",
            "Output/Snapshots": 1, "Study/Parameter": "Mesh/Cells", "Study/Values": "30, 120"})
        self.assertAlmostEqual(read_table(self.output / "study.csv")["order"][1], 1, delta=0.3)


if __name__ == "__main__":
    unittest.main()
