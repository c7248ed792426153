"""Ordinary input at unusual places, sizes and times."""

import resource
import unittest

import numpy as np
from numpy.testing import assert_allclose

from harness import TWO_BUMPS, ProgramTest, file_bytes, read_collection, read_table, read_vtk

DENSITY = "Initial density/Function expression"


class Scales(ProgramTest):
    def solve(self, settings, *arguments, **options):
        return self.run_program(self.write_prm(TWO_BUMPS), *arguments, settings=settings,
                                **options)

    def last_frame(self, series="solution"):
        return read_vtk(read_collection(self.output / f"{series}.pvd")[-1][1])

    def test_pictures_keep_their_cells_far_from_the_origin(self):
        far = {"Mesh/Lower corner": 5846925, "Mesh/Upper corner": 5846945, "Mesh/Cells": 50,
               "Mesh/Boundary": "walls", DENSITY: "exp(-(x - 5846935)^2/8)"}
        for ranks in 1, 2:
            with self.subTest(ranks=ranks):
                self.assertIn("[5846925, 5846945]",
                              self.solve({**far, "Model": "kinetic"}, ranks=ranks).stdout)
                centers = read_table(self.output / "solution-00004.csv")["x"]
                for picture in (self.last_frame(), self.last_frame("distribution"),
                                read_vtk(self.output / "spacetime.vtu")):
                    assert_allclose(np.unique(picture["center"][:, 0]), centers, rtol=0, atol=1e-8)

                self.solve({**far, "Dimension": 2, "Velocity law/Name": "linear"}, ranks=ranks)
                table, picture = read_table(self.output / "solution-00004.csv"), self.last_frame()
                assert_allclose(picture["center"][:, :2].T, [table["x"], table["y"]],
                                rtol=0, atol=1e-8)
                assert_allclose(picture["size"], 0.16, rtol=1e-2)

    def test_pictures_keep_their_values_in_any_units(self):
        for mass, ranks in (1e-60, 1), (1e60, 2):
            with self.subTest(mass):
                self.solve({"Initial density/Total mass": mass,
                            "Potential/Exponential/Strength": 1 / mass}, ranks=ranks)
                assert_allclose(self.last_frame()["density"],
                                read_table(self.output / "solution-00004.csv")["density"],
                                rtol=1e-6, atol=1e-300)

    def test_times_as_a_script_prints_them(self):
        self.solve({"Time/End time": 0.3, "Output/Times": f"0.1, {0.3 - 0.2}, 0.2, {3 * 0.1}"})
        assert_allclose(read_table(self.output / "statistics.csv")["time"], [0, 0.1, 0.2, 0.3])
        result = self.solve({"Time/End time": 0.3, "Output/Times": "0.30000001"}, status=2)
        self.assertIn("0.30000001 is after the end time 0.3", self.the_error(result))

    def test_a_run_that_fails_at_its_start_leaves_the_last_one_alone(self):
        self.solve({})
        before = file_bytes(self.output)
        result = self.solve({"Initial density/Total mass": 1e200,
                             "Potential/Exponential/Strength": 1e-70}, status=1)
        self.assertIn("no longer finite", self.the_error(result))
        self.assertEqual(file_bytes(self.output), before)

    def test_pictures_count_for_the_memory_and_are_named_as_the_cause(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
        result = self.solve({"Mesh/Cells": 2 * 10 ** 7}, "--validate", status=2, preexec_fn=limit)
        self.assertIn("Output/Formats = csv", self.the_error(result))


if __name__ == "__main__":
    unittest.main()
