"""Steps of high order, implicit steps and steady states."""

import re
import unittest

import numpy as np
from numpy.testing import assert_allclose

import cosine_series
from harness import REPOSITORY, TWO_BUMPS, ProgramTest, last_snapshot, read_table

BUMP = REPOSITORY / "prm/verification/smooth-bump.prm"
PATTERN = REPOSITORY / "prm/verification/smooth-pattern.prm"
PEAKS = REPOSITORY / "prm/applications/chemotactic-patterns.prm"
HERE = {"Output/Directory": "output"}
HIGH_ORDER = {"Macroscopic/Scheme": "high order"}
IMPLICIT = {"Macroscopic/Scheme": "second order", "Time/Integrator": "implicit"}


def steps_of(result):
    return int(re.search(r"in (\d+) steps", result.stdout)[1])


class Accuracy(ProgramTest):
    def test_the_smooth_examples_agree_with_cosine_series(self):
        for file, reference, bound in ((BUMP, cosine_series.bump(48, 60), 5e-6),
                                       (PATTERN, cosine_series.pattern(80, 125), 2.8e-4)):
            result = self.run_program(file, settings=HERE)
            error = cosine_series.relative_error(reference, last_snapshot(self.output)["density"])
            self.assertLess(error, bound)
            self.assertIn("for 100% of the time", result.stdout)

    def test_a_dirac_mass_that_stands_still_does_not_set_the_step(self):
        result = self.run_program(BUMP, settings={
            **HERE, **IMPLICIT, "Mesh/Lower corner": -0.5, "Mesh/Upper corner": 0.5,
            "Mesh/Cells": 64, "Initial density/Total mass": "3*pi",
            "Initial density/Function expression": "exp(-20*((x - 0.25)^2 + (y - 0.25)^2))"})
        self.assertLess(steps_of(result), 1000)
        density = last_snapshot(self.output)["density"].reshape(64, 64)
        assert_allclose(density.mean(), 3 * np.pi, rtol=1e-13)
        self.assertGreaterEqual(density.min(), 0)
        self.assertGreater(density[-2:, -2:].sum() / density.sum(), 0.9)

    def test_slow_peaks_merge_at_the_same_times(self):
        def counts(settings):
            self.run_program(PEAKS, settings={**HERE, **settings, "Output/Snapshots": 16,
                                              "Output/Formats": "csv"})
            rows = [np.pad(read_table(path)["density"], 1)
                    for path in sorted(self.output.glob("solution-*.csv"))]
            return [np.sum((row[1:-1] > np.maximum(row[:-2], 2)) & (row[1:-1] >= row[2:]))
                    for row in rows[2:]]

        explicit = counts({})
        self.assertEqual((explicit[0], explicit[-1]), (8, 3))
        self.assertEqual(counts(IMPLICIT), explicit)
        self.assertEqual(counts(HIGH_ORDER), explicit)


class SteadyStates(ProgramTest):
    def test_a_run_ends_when_its_rate_has_fallen_to_the_tolerance(self):
        # The L1 norm of d_t rho is 2 exp(-t)/pi times the mass.
        heat = {**HERE, "Dimension": 1, "Mesh/Lower corner": 0, "Mesh/Upper corner": "pi",
                "Potential/Name": "none", "Initial density/Function expression": "1 + cos(x)",
                "Time/End time": 100, "Time/Steady tolerance": 1e-4, "Output/Snapshots": 20}
        for settings in {}, IMPLICIT, {"Macroscopic/Scheme": "second order"}:
            result = self.run_program(BUMP, settings={**heat, **settings})
            self.assertIn("Reached a steady state", result.stdout)
            times = read_table(self.output / "statistics.csv")["time"]
            self.assertEqual(list(times[:-1]), [0, 5])
            self.assertGreater(times[-1], np.log(2e4 / np.pi) - 0.1)
            self.assertLessEqual(times[-1], 10)

    def test_a_kinetic_start_is_not_taken_for_one(self):
        self.run_program(self.write_prm(TWO_BUMPS), settings={
            "Model": "kinetic", "Kinetic/Relaxation time": 1, "Time/Steady tolerance": 0.5})
        self.assertEqual(read_table(self.output / "statistics.csv")["time"][-1], 1)


class Balance(ProgramTest):
    def test_ranks_that_move_their_boundaries_get_the_same_and_resume(self):
        # All the mass is in the cells of the first rank.
        file = self.write_prm(TWO_BUMPS)
        for model in "macroscopic", "kinetic":
            whole = {"Model": model, "Mesh/Cells": 60000, "Mesh/Upper corner": 12.5,
                     "Time/End time": 0.25, "Output/Snapshots": 2, "Output/Formats": "csv"}
            self.run_program(file, "--output", "alone", settings=whole)
            result = self.run_program(file, "--output", "straight", settings=whole, ranks=2)
            self.assertIn("The ranks' boundaries moved", result.stdout)
            alone = last_snapshot(self.folder / "alone")
            for column, values in last_snapshot(self.folder / "straight").items():
                assert_allclose(values, alone[column], atol=1e-7, rtol=1e-7, err_msg=column)

            self.run_program(file, ranks=2,
                             settings={**whole, "Time/End time": 0.125, "Output/Snapshots": 1})
            self.run_program(file, "--resume", settings=whole, ranks=2)
            self.assert_same_results("straight", "output")


class Combinations(ProgramTest):
    def test_each_resumes_on_the_same_and_on_other_ranks(self):
        small = {"Mesh/Cells": "26, 29", "Time/End time": 1, "Output/Snapshots": 4}
        line = {"Dimension": 1, "Mesh/Cells": 101, "Diffusion/Coefficient": 0,
                "Initial density/Function expression": "exp(-3*x^2)", "Potential/Name": "morse",
                "Potential/Morse/Repulsion strength": 0, "Time/End time": 4}
        for name, file, settings, ranks, tolerance in (
                ("bump", BUMP, {}, 3, 1e-11),
                ("torus", PATTERN, {"Mesh/Boundary": "periodic", "Mesh/Cells": 45,
                                    "Initial density/Function expression":
                                    "1 + cos(pi*x/10 + 1)*sin(pi*y/5)/2"}, 2, 1e-11),
                ("blow-up", BUMP, line, 2, 1e-8),
                ("space", BUMP, {"Dimension": 3, "Mesh/Cells": "9, 10, 17",
                                 "Potential/Name": "exponential",
                                 "Initial density/Function expression": "exp(z/3 - r^2/9)"},
                 2, 1e-11),
                ("implicit", PATTERN, {**IMPLICIT, "Mesh/Cells": "90, 81"}, 2, 1e-4),
                ("implicit porous", BUMP, {**IMPLICIT, "Diffusion/Exponent": 2,
                                           "Mesh/Cells": "50, 41"}, 2, 1e-4)):
            with self.subTest(name):
                whole = {**HERE, **small, **settings}
                half = {**whole, "Time/End time": whole["Time/End time"] / 2,
                        "Output/Snapshots": 2}
                result = self.run_program(file, "--output", "straight", settings=whole)
                self.assertNotIn(": 0 steps", result.stdout)
                self.run_program(file, settings=half)
                self.run_program(file, "--resume", settings=whole)
                self.assert_same_results("straight", "output")

                self.run_program(file, settings=half, ranks=ranks)
                self.run_program(file, "--resume", settings=whole)
                assert_allclose(last_snapshot(self.output)["density"],
                                last_snapshot(self.folder / "straight")["density"],
                                atol=tolerance, rtol=tolerance)

    def test_the_others_are_refused_by_name(self):
        disc = {"Mesh/Geometry": "ball"}
        for settings, parameter in (
                (disc, "Macroscopic/Scheme"),
                ({**disc, **IMPLICIT}, "Time/Integrator"),
                ({"Time/Integrator": "implicit"}, "Time/Integrator"),
                ({"Mesh/Cells": 7}, "Mesh/Cells"),
                ({"Potential/Elliptic/Boundary condition": "dirichlet"},
                 "Potential/Elliptic/Boundary condition"),
                ({"Signals/Names": "S", "Signals/S/Boundary condition": "dirichlet"},
                 "Signals/S/Boundary condition"),
                ({**IMPLICIT, "Model": "kinetic"}, "Time/Integrator"),
                ({"Model": "particles", "Dimension": 1, "Potential/Name": "morse",
                  "Time/Steady tolerance": 1}, "Time/Steady tolerance")):
            with self.subTest(parameter):
                result = self.run_program(BUMP, settings={**HERE, **settings}, status=2)
                self.assertIn(parameter + ":", self.the_error(result))

    def test_the_integrator_may_change_when_a_run_resumes(self):
        plain = {**HERE, "Macroscopic/Scheme": "second order", "Time/Tolerance": 1e-6}
        self.run_program(BUMP, "--output", "straight", settings=plain)
        for end, integrator in (0.3, "explicit"), (0.6, "implicit"), (1, "explicit"):
            self.run_program(BUMP, "--resume", settings={
                **plain, "Time/End time": end, "Time/Integrator": integrator})
        assert_allclose(last_snapshot(self.output)["density"],
                        last_snapshot(self.folder / "straight")["density"], atol=2e-3)


if __name__ == "__main__":
    unittest.main()
