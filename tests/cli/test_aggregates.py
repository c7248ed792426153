"""Aggregates and blow-up in every dimension, resolved peaks, and particles beyond the line."""

import re
import unittest

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from harness import REPOSITORY, ProgramTest, last_snapshot, read_table

DENSITY = "Initial density/Function expression"
KERNEL = "Potential/Function/Function expression"
# Under W = -r, masses of 1 and 2 that are 1 apart meet at t = 1/3, at their centre of mass.
PAIR = {"Dimension": 2, "Mesh/Lower corner": -1, "Mesh/Upper corner": 1, "Mesh/Cells": 60,
        "Potential/Name": "function", KERNEL: "-r", "Time/End time": 0.5, "Output/Snapshots": 5,
        "Initial density/Dirac masses": "-0.4, -0.3 : 1; 0.4, 0.3 : 2", "Output/Formats": "csv"}
CLOUD = {"Model": "particles", "Dimension": 2, "Mesh/Cells": 20, "Particles/Count": 600,
         "Initial density/Total mass": 1, "Output/Snapshots": 2}


class EmptyFileTest(ProgramTest):
    def solve(self, settings, *options, **more):
        self.result = self.run_program(self.write_prm(""), *options, settings=settings, **more)
        self.table = read_table(self.output / "aggregates.csv")

    def rows_at(self, time):
        return {name: column[np.isclose(self.table["time"], time)]
                for name, column in self.table.items()}

    def interval_of(self, event):
        return tuple(map(float, re.search(event + r".*?between t = (\S+) and ([\d.]+)",
                                          self.result.stdout).groups()))


class Following(EmptyFileTest):
    def test_two_dirac_masses_merge_on_any_mesh_and_as_particles(self):
        space = {"Dimension": 3, "Mesh/Cells": 30,
                 "Initial density/Dirac masses": "-0.4, 0, -0.3 : 1; 0.4, 0, 0.3 : 2"}
        for name, settings, ranks, other_axis, cell in (
                ("box", {}, 3, "y", 1 / 30),
                ("disc", {"Mesh/Geometry": "ball", "Mesh/Refinements": 4}, 2, "y", 0.04),
                ("space", space, 2, "z", 1 / 15),
                ("particles", {"Model": "particles"}, 1, "y", 1e-5),
                ("particles in space", {**space, "Model": "particles"}, 2, "z", 1e-5)):
            with self.subTest(name):
                self.solve({**PAIR, **settings}, ranks=ranks)
                early, late = self.rows_at(0.1), self.rows_at(0.5)
                assert_array_equal([early["id"], early["resolved"]], [[0, 1], [0, 0]])
                assert_allclose(early["position"], [-0.24, 0.32], atol=cell)
                assert_allclose(early["mass"], [1, 2], rtol=0.02)
                assert_allclose([late["id"], late["mass"]], [[2], [3]], rtol=1e-3)
                assert_allclose([late["position"], late["position_" + other_axis]],
                                [[0.4 / 3], [0.1]], atol=cell)
                self.assertIn("Mergers: 1; aggregates at the end: 1", self.result.stdout)
                start, end = self.interval_of("Merger")
                self.assertTrue(start < 1 / 3 + cell and end > 1 / 3 - 2 * cell, (start, end))

    def test_resolved_peaks_of_each_species_cross_a_periodic_seam_on_any_ranks(self):
        settings = {"Dimension": 2, "Mesh/Lower corner": 0, "Mesh/Upper corner": "2*pi",
                    "Mesh/Cells": 48, "Mesh/Boundary": "periodic", "Species/Names": "a, b",
                    "Species/a/" + DENSITY: "exp(2*cos(x - 6) + 2*cos(y - 3))",
                    "Species/a/Flow/Function expression": "1; 0.5",
                    "Species/b/" + DENSITY: "2 + cos(2*x - 1) + cos(y - 1)", "Output/Snapshots": 4}
        self.solve(settings)
        alone, last = self.table, self.rows_at(1)
        assert_array_equal(last["species"], ["a", "b", "b"])
        assert_array_equal([last["id"], last["resolved"]], [[0, 1, 3], [1, 1, 1]])
        assert_allclose([last["position"], last["position_y"]],
                        [[7 - 2 * np.pi, 0.5, 0.5 + np.pi], [3.5, 1, 1]], atol=0.02)
        assert_allclose(last["mass"][1:], 4 * np.pi**2, rtol=1e-9)
        self.solve(settings, ranks=3)
        for name in "id", "position", "position_y", "mass":
            assert_allclose(self.table[name], alone[name], atol=1e-9)

    def test_resolved_peaks_merge_on_the_line(self):
        result = self.run_program(
            REPOSITORY / "prm/applications/chemotactic-patterns.prm", "--output", "output",
            settings={"Mesh/Cells": 4000, "Time/End time": 20, "Output/Snapshots": 2})
        table = read_table(self.output / "aggregates.csv")
        density = np.pad(last_snapshot(self.output)["density"], 1)
        summits = (density[1:-1] > np.maximum(density[:-2], 2)) & (density[1:-1] >= density[2:])
        last = table["time"] == 20
        assert_allclose(table["position"][last], last_snapshot(self.output)["x"][summits],
                        atol=0.01)
        assert_array_equal(table["resolved"], 1)
        self.assertRegex(result.stdout, r"Merger between t = 10\.\d+ and .* at x = 3\.7")

    def test_a_bump_near_a_dirac_mass_is_listed_on_a_coarse_mesh(self):
        k, x = 18, 0.4
        for dimension, cells in (2, 28), (3, 18):
            with self.subTest(dimension=dimension):
                others = "".join(f" + {axis}^2" for axis in "yz"[:dimension - 1])
                self.solve({**PAIR, "Dimension": dimension, "Mesh/Cells": cells,
                            "Mesh/Boundary": "walls", "Time/End time": 1e-3, "Output/Snapshots": 1,
                            DENSITY: f"({k}/pi)^({dimension}/2)*exp(-{k}*((x - {x})^2{others}))",
                            "Initial density/Dirac masses": f"{-x}{', 0' * (dimension - 1)} : 4"})
                assert_allclose(self.rows_at(1e-3)["mass"], [4, 1], rtol=0.03)
                assert_allclose(self.rows_at(1e-3)["position"], [-x, x], atol=1 / cells)

    def test_a_peak_that_fades_and_returns_is_no_merger(self):
        # The bump on the right has the height (1 + cos(2 pi t))/2, on a background of 1.
        for dimension, cells, y in (1, 200, ""), (2, 64, " - 12*y^2"):
            with self.subTest(dimension=dimension):
                left, right = (f"exp(-12*(x - {x})^2{y})" for x in (-0.45, 0.45))
                settings = {"Dimension": dimension, "Mesh/Cells": cells, "Mesh/Boundary": "walls",
                            "Mesh/Lower corner": -1, "Mesh/Upper corner": 1,
                            "Potential/Name": "none", DENSITY: f"1 + 2*{left} + {right}",
                            "Reaction/Function expression": f"-pi*sin(2*pi*t)*{right}",
                            "Output/Formats": ""}
                self.solve({**settings, "Time/End time": 0.5, "Output/Snapshots": 5})
                self.assertEqual(len(self.rows_at(0.5)["id"]), 1)
                self.solve({**settings, "Time/End time": 1, "Output/Snapshots": 10}, "--resume")
                assert_array_equal([self.rows_at(0)["id"], self.rows_at(1)["id"]], [[0, 1]] * 2)
                self.assertIn("Mergers: 0; aggregates at the end: 2", self.result.stdout)
                self.assertNotIn("Merger between", self.result.stdout)

    def test_the_interval_of_blow_up_holds_its_time(self):
        settings = {"Dimension": 2, "Mesh/Cells": 128, "Potential/Name": "newtonian",
                    "Diffusion/Coefficient": 1, DENSITY: "24*exp(-2*((x - 0.2)^2 + y^2))",
                    "Time/End time": 0.25, "Output/Snapshots": 1, "Output/Formats": ""}
        self.solve(settings)
        start, end = self.interval_of("Blow-up")
        # The time of the radial equation is from test_reference_values.py.
        self.assertTrue(0.13 < start < 0.17126 < end < 0.23, (start, end))
        place = re.search(r"Blow-up.* at \((\S+), (\S+)\)", self.result.stdout).groups()
        assert_allclose(np.array(place, dtype=float), [0.2, 0], atol=0.01)
        self.solve({**settings, "Initial density/Total mass": "4*pi"})
        self.assertNotIn("Blow-up", self.result.stdout)


class Particles(EmptyFileTest):
    def radii(self):
        table = last_snapshot(self.output, "particles")
        return np.sqrt(sum(table[axis]**2 for axis in "xyz" if axis in table)), table["mass"]

    def test_a_ring_has_its_radius(self):
        self.solve({**CLOUD, "Potential/Name": "function", KERNEL: "r^2/2 - r^4/4",
                    DENSITY: "exp(-8*r^2)", "Time/End time": 25})
        radii, masses = self.radii()
        assert_allclose(radii, 3**-0.5, rtol=1e-3)
        assert_allclose(masses.sum(), 1, rtol=1e-13)

    def test_a_ball_collapses_uniformly_into_one_particle(self):
        for dimension, volume, count in (2, np.pi, 3000), (3, 4 * np.pi / 3, 1500):
            self.solve({**CLOUD, "Dimension": dimension, "Particles/Count": count,
                        "Potential/Name": "newtonian", DENSITY: "exp(-r^20)",
                        "Initial density/Total mass": volume * 0.96, "Time/End time": 1.6,
                        "Output/Times": 0.5})
            # The shell that holds the mass m has the volume V - m t.
            r = np.linspace(0, 1.3, 4001)[1:]
            shells = np.exp(-r**20) * r**(dimension - 1)
            shells *= 0.96 / shells.sum()
            exact = (r**dimension - 0.5 * (np.cumsum(shells) - shells / 2))**(2 / dimension)
            assert_allclose(read_table(self.output / "statistics.csv")["variance"][1],
                            exact @ shells / 0.96, rtol=0.03)
            assert_allclose(self.rows_at(1.6)["mass"], [0.96 * volume], rtol=0.01)

    def test_a_saturated_law_and_a_wall(self):
        self.solve({**CLOUD, "Potential/Name": "none", "Velocity law/Name": "arctan",
                    "External potential/Function expression": "3*x + 4*y", "Mesh/Boundary": "walls",
                    "Initial density/Dirac masses": "0, 2.1 : 1"})
        step = 2 / np.pi * np.arctan(50) * 0.6
        table = last_snapshot(self.output, "particles")
        assert_allclose([table["x"], table["y"]], [[step], [2.5]], rtol=1e-6)

    def test_ranks_share_the_sums_and_a_run_resumes(self):
        whole = {**CLOUD, "Particles/Count": 3000, "Potential/Name": "morse",
                 DENSITY: "exp(-2*(x - 0.3)^2 - 3*y^2)", "Output/Snapshots": 4}
        half = {**whole, "Time/End time": 0.5, "Output/Snapshots": 2}
        for line in {"Dimension": 1, DENSITY: "exp(-2*x^2)"}, {}:
            self.run_program(self.write_prm(""), "--output", "straight", settings={**whole, **line})
            self.solve({**half, **line})
            self.solve({**whole, **line}, "--resume")
            self.assert_same_results("straight", "output")
            self.solve({**half, **line}, ranks=2)
            self.solve({**whole, **line}, "--resume", ranks=3)
            assert_allclose(last_snapshot(self.output)["density"],
                            last_snapshot(self.folder / "straight")["density"], atol=1e-9)

    def test_a_singular_kernel_on_the_line_takes_long_steps(self):
        self.solve({**CLOUD, "Dimension": 1, "Particles/Count": 4000, "Potential/Name": "function",
                    KERNEL: "ln(r) - r^2/2", DENSITY: "exp(-4*x^2)", "Time/End time": 15})
        table = read_table(self.output / "statistics.csv")
        assert_allclose(table["variance"][-1], 0.5, rtol=1e-3)
        self.assertLess(table["step"][2] - table["step"][1], 500)

    def test_what_cannot_be_cut_is_refused(self):
        for settings, parameter in (
                ({**PAIR, KERNEL: "r"}, "Initial density/Dirac masses"),
                ({"Dimension": 2, "Species/Names": "a", "Species/a/" + DENSITY: 1}, "Model")):
            result = self.run_program(self.write_prm(""), status=2,
                                      settings={**settings, "Model": "particles"})
            self.assertIn(parameter + ":", self.the_error(result))


if __name__ == "__main__":
    unittest.main()
