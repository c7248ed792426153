"""Error estimates against the true errors of the cases that have exact solutions."""

import re
import unittest
from math import erf

import numpy as np
from numpy.testing import assert_allclose

import cosine_series
from harness import REPOSITORY, TWO_BUMPS, ProgramTest, last_snapshot, read_table

VERIFICATION = REPOSITORY / "prm/verification"
ESTIMATE = {"Output/Error estimate": "true", "Output/Directory": "output",
            "Output/Snapshots": 1, "Output/Formats": "csv"}
DENSITY = "Initial density/Function expression"
HEAT = {"Potential/Name": "none", "Time/End time": 0.5}
DISC = {"Dimension": 2, "Mesh/Geometry": "ball", "Mesh/Ball/Radius": 2.5, "Mesh/Refinements": 4,
        "Diffusion/Coefficient": 0.1, "Potential/Name": "none", DENSITY: "exp(-10*r^2)",
        "Initial density/Total mass": 1, "Time/End time": 0.5}


def normal(variance, center=0):
    return np.vectorize(lambda x: (1 + erf((x - center) / np.sqrt(2 * variance))) / 2)


def uniform(half_width):
    return lambda x: np.clip((x + half_width) / (2 * half_width), 0, 1)


def diracs(*pairs):
    return lambda x: sum(mass * (x > place) for place, mass in pairs)


def morse(x):
    """The density is proportional to cos(x/sqrt 2) + sqrt(2)/3; see accuracy/problems.cc."""
    x = np.clip(x, -np.pi / 2**0.5, np.pi / 2**0.5)
    return 0.5 + (3 * np.sin(x / 2**0.5) + x) / (6 + 2**0.5 * np.pi)


def semicircle(x):
    s = np.clip(x / 2**0.5, -1, 1)
    return 0.5 + (s * np.sqrt(1 - s**2) + np.arcsin(s)) / np.pi


def barenblatt(x):
    """Of unit mass, for the exponent 2 at D t = 0.1."""
    s = np.clip(x / (9 * 0.1)**(1 / 3), -1, 1)
    return 0.5 + 0.75 * (s - s**3 / 3)


def two_diracs(time):
    gap = np.log(np.e - 1.5 * time)
    return diracs((1 / 6 - 2 * gap / 3, 1), (1 / 6 + gap / 3, 2))


# The file, its settings, the cumulative mass along x, and whether the density is bounded.
CASES = {
    "collapsing box": ("collapsing-box", {"Time/End time": 1}, uniform(0.5), True),
    "collapsed box": ("collapsing-box", {}, diracs((0, 1)), False),
    "spreading Dirac mass": ("repulsive-dirac", {}, uniform(1), True),
    "two Dirac masses": ("two-diracs", {"Model": "macroscopic", "Time/End time": 0.7},
                         two_diracs(0.7), False),
    "merged Dirac masses": ("two-diracs", {"Model": "macroscopic"}, diracs((1 / 6, 3)), False),
    "Dirac masses in the plane": ("two-diracs-2d", {"Mesh/Cells": 96},
                                  diracs((-0.08, 1), (0.24, 2)), False),
    "Morse": ("morse-equilibrium", {}, morse, True),
    "Morse, particles": ("morse-equilibrium", {"Model": "particles", "Particles/Count": 4000},
                         morse, False),
    "semicircle": ("morse-equilibrium", {
        "Potential/Name": "function", "Potential/Function/Function expression": "ln(r) - r^2/2",
        "Time/End time": 15, "Mesh/Lower corner": -2.5, "Mesh/Upper corner": 2.5,
        "Mesh/Cells": 400}, semicircle, True),
    "sech^2": ("sech2-equilibrium", {}, lambda x: (1 + np.tanh(x / 0.4)) / 2, True),
    "kinetic sech^2": ("kinetic-sech2-equilibrium", {}, lambda x: (1 + np.tanh(x / 0.4)) / 2, True),
    "heat": ("sech2-equilibrium", HEAT, normal(0.15), True),
    "heat on odd cells": ("sech2-equilibrium", {**HEAT, "Mesh/Cells": 501}, normal(0.15), True),
    "heat, implicit": ("sech2-equilibrium", {**HEAT, "Time/Integrator": "implicit"},
                       normal(0.15), True),
    "Barenblatt": ("repulsive-dirac", {"Potential/Name": "none", "Diffusion/Coefficient": 0.1,
                                       "Diffusion/Exponent": 2, "Time/End time": 1},
                   barenblatt, True),
    "Gibbs": ("sech2-equilibrium", {"Potential/Name": "none",
                                    "External potential/Function expression": "-(x - 0.3)^2/2"},
              normal(0.1, 0.3), True),
    "upwind drift": ("sech2-equilibrium", {
        **HEAT, "Diffusion/Coefficient": 0, "External potential/Function expression": "x",
        "Macroscopic/Scheme": "upwind"}, normal(0.05, 0.5), True),
}


class EstimateTest(ProgramTest):
    def estimate(self, file, settings, ranks=1):
        self.result = self.run_program(file, settings={**ESTIMATE, **settings}, ranks=ranks)
        table = read_table(self.output / "statistics.csv")
        return table["error_w1"][-1], table["error_l1"][-1]

    def assert_within_two(self, what, estimate, error):
        print(f"{what}: {estimate:.2g} for {error:.2g}, ratio {estimate / error:.2f}")
        self.assertTrue(0.5 < estimate / error < 2, f"{what}: {estimate} for {error}")


class AgainstTrueErrors(EstimateTest):
    def test_closed_forms(self):
        for name, (file, settings, cumulative, is_bounded) in CASES.items():
            with self.subTest(name):
                in_w1, in_l1 = self.estimate(VERIFICATION / f"{file}.prm", settings)
                table = last_snapshot(self.output)
                x, column = np.unique(table["x"], return_inverse=True)
                dx = x[1] - x[0]
                masses = np.bincount(column, table["density"]) * dx**(2 if "y" in table else 1)
                faces = np.append(x - dx / 2, x[-1] + dx / 2)
                fine = faces[0] + (np.arange(64 * len(x)) + 0.5) * dx / 64
                ours = np.interp(fine, faces, np.append(0, np.cumsum(masses)))
                if settings.get("Model") == "particles":
                    table = last_snapshot(self.output, "particles")
                    ours = np.append(0, np.cumsum(table["mass"]))[np.searchsorted(table["x"], fine)]
                self.assert_within_two(name + ", W1", in_w1,
                                       np.abs(ours - cumulative(fine)).sum() * dx / 64)
                if is_bounded:
                    self.assert_within_two(name + ", L1", in_l1,
                                           np.abs(masses - np.diff(cumulative(faces))).sum())

    def test_high_order(self):
        _, in_l1 = self.estimate(VERIFICATION / "smooth-bump.prm",
                                 {"Mesh/Cells": 96, "Time/Tolerance": 1e-7})
        density = last_snapshot(self.output)["density"]
        error = cosine_series.relative_error(cosine_series.bump(64, 160), density)
        self.assert_within_two("bump, L1", in_l1, error * density.mean() * 36)

    def test_high_order_beside_coarser_runs_that_hand_over(self):
        file = VERIFICATION / "smooth-pattern.prm"
        self.estimate(file, {})
        self.assertIn("half the cells are too few", self.result.stdout)
        _, in_l1 = self.estimate(file, {"Mesh/Cells": 160, "Time/Tolerance": 2e-6})
        density = last_snapshot(self.output)["density"]
        error = cosine_series.relative_error(cosine_series.pattern(96, 200), density)
        self.assert_within_two("pattern, L1", in_l1, error * density.mean() * 400)

    def test_the_heat_equation_on_a_disc(self):
        for name, settings in ("disc", {}), ("adaptive disc", {
                "Mesh/Refinements": 3, "Mesh/Adaptivity/Levels": 3,
                "Mesh/Adaptivity/Tolerance": 1e-5}):
            _, in_l1 = self.estimate(self.write_prm(""), {**DISC, **settings})
            table = last_snapshot(self.output)
            square = table["x"]**2 + table["y"]**2
            # The average over a cell that is about square.
            exact = np.exp(-square / 0.3) / (0.3 * np.pi) * (
                1 + table["volume"] / 24 * (square / 0.15**2 - 2 / 0.15))
            self.assert_within_two(name + ", L1", in_l1,
                                   np.abs(table["density"] - exact) @ table["volume"])

    def test_the_resolution_for_a_tenth_gives_a_tenth(self):
        for end in 0.1, 1.2:
            settings = {"Mesh/Cells": 600, "Time/End time": end}
            first, _ = self.estimate(self.write_prm(TWO_BUMPS), settings)
            cells = re.search(r"in W1: .* needs Mesh/Cells = (\d+)", self.result.stdout)[1]
            second, _ = self.estimate("case.prm", {**settings, "Mesh/Cells": cells})
            self.assert_within_two("a tenth", second, first / 10)


class NoiseAndRanks(EstimateTest):
    NOISE = {"Potential/Name": "none", "Mesh/Lower corner": 0, "Mesh/Upper corner": 1,
             "Mesh/Boundary": "walls", "Diffusion/Coefficient": 0.5, "Time/End time": 0.01,
             DENSITY: 2, "Initial density/Noise": 0.8, "Initial density/Seed": 11}

    def test_noise_against_the_cosine_series_of_the_first_table(self):
        for cells in 160, 251:
            _, in_l1 = self.estimate(self.write_prm(""), {**self.NOISE, "Mesh/Cells": cells})
            k = np.arange(1, cells)
            modes = np.cos(np.pi * np.outer(k, np.arange(cells) + 0.5) / cells)
            first = read_table(self.output / "solution-00000.csv")["density"]
            # The cell averages of a cosine have the factor sinc, in the data and in the result.
            decay = np.sinc(k / 2 / cells)**2 * np.exp(-0.005 * (np.pi * k)**2)
            exact = first.mean() + (2 / cells * modes @ first * decay) @ modes
            self.assert_within_two(f"noise on {cells} cells, L1", in_l1,
                                   np.abs(last_snapshot(self.output)["density"] - exact).mean())

    def test_noise_on_other_meshes_and_in_other_models(self):
        # With other noise, the runs would differ by about what is left of it.
        for name, settings in (
                ("disc", {"Dimension": 2, "Mesh/Geometry": "ball", "Mesh/Ball/Radius": 0.5,
                          "Mesh/Refinements": 4, "Time/End time": 0.03}),
                ("adaptive", {"Mesh/Cells": 10, "Mesh/Refinements": 2, "Mesh/Adaptivity/Levels": 3,
                              "Mesh/Adaptivity/Tolerance": 1e-10}),
                ("kinetic", {"Model": "kinetic", "Diffusion/Coefficient": 0, "Mesh/Cells": 400,
                             "Kinetic/Relaxation time": 0.02, "Time/End time": 0.4})):
            with self.subTest(name):
                _, in_l1 = self.estimate(self.write_prm(""), {**self.NOISE, **settings})
                self.assertLess(in_l1, 0.1 * last_snapshot(self.output)["density"].std())

    def test_ranks_that_a_coarse_mesh_has_too_few_cells_for(self):
        for settings in ({**self.NOISE, "Dimension": 2, "Mesh/Cells": 32, "Time/End time": 0.1},
                         {**self.NOISE, "Mesh/Cells": 32, "Macroscopic/Scheme": "high order",
                          "Initial density/Noise": 0, DENSITY: "2 + cos(pi*x)"}):
            alone = self.estimate(self.write_prm(""), settings)
            self.assertTrue(np.isfinite(alone).all())
            assert_allclose(self.estimate("case.prm", settings, ranks=3), alone, rtol=1e-3)


class Caveats(EstimateTest):
    def test_errors_that_all_runs_share_get_a_warning(self):
        heat = {"Potential/Name": "none", "Mesh/Boundary": "walls", "Mesh/Cells": 64,
                "Diffusion/Coefficient": 0.1, DENSITY: "exp(-2*r^2)"}
        file = self.write_prm("")
        self.estimate(file, heat)
        self.assertEqual(self.result.stderr, "")
        species = {"Species/Names": "a, b", "Mesh/Boundary": "walls", "Mesh/Cells": 64}
        for name, sign in ("a", "+"), ("b", "-"):
            species[f"Species/{name}/{DENSITY}"] = f"2 {sign} cos(0.8*pi*x)"
            species[f"Species/{name}/Diffusion/Coefficient"] = 0.1
        for cause, settings in (
                ("no wider than a cell", {**heat, DENSITY: "1 + exp(-1e5*(x - 0.1)^2)"}),
                ("varies along y", {**heat, "Dimension": 2, "Mesh/Cells": "128, 3"}),
                ("error in time", {**heat, DENSITY: 1, "Time/Time step": 0.01,
                                   "Output/Snapshots": 10, "Time/End time": 0.1,
                                   "Reaction/Function expression": "rho*(3 - rho)"}),
                ("implicit steps", {**heat, "Time/Integrator": "implicit", "Time/Tolerance": 1e-3,
                                    "Reaction/Function expression": "0.1*sin(t)^2"}),
                ("cancel in their sum", species)):
            with self.subTest(cause):
                self.estimate(file, settings)
                self.assertRegex(self.result.stderr, f"warning: .*far too small: .*{cause}")


class Limits(EstimateTest):
    def test_runs_that_do_not_converge_get_no_figure(self):
        in_w1, in_l1 = self.estimate(self.write_prm(TWO_BUMPS), {"Mesh/Cells": 800})
        self.assertTrue(np.isnan(in_l1) and in_w1 > 0)
        self.assertIn("in L1: unknown, as the runs are not converging", self.result.stdout)

    def test_a_mesh_without_coarser_ones_is_refused(self):
        result = self.run_program(self.write_prm(""), status=2,
                                  settings={**ESTIMATE, **DISC, "Mesh/Refinements": 1})
        self.assertIn("Mesh/Refinements to 2", self.the_error(result))

    def test_it_survives_a_checkpoint_and_changes_no_result(self):
        file = self.write_prm(TWO_BUMPS)
        for name, settings in (
                ("line", {}),
                ("particles", {"Model": "particles", "Particles/Count": 640}),
                ("kinetic population", {"Model": "kinetic",
                                        "Reaction/Function expression": "rho*(1 - rho)"}),
                ("adaptive", {**DISC, "Mesh/Refinements": 2, "Mesh/Adaptivity/Levels": 2})):
            with self.subTest(name):
                whole = {**ESTIMATE, **settings, "Time/End time": 0.2, "Output/Snapshots": 4}
                half = {**whole, "Time/End time": 0.1, "Output/Snapshots": 2}
                self.run_program(file, "--output", "straight", settings=whole)
                self.run_program(file, settings=half)
                self.run_program(file, "--resume", settings=whole)
                self.assert_same_results("straight", "output")

                self.run_program(file, settings={**half, "Output/Error estimate": "false"}, ranks=2)
                self.run_program(file, "--resume", settings=whole, ranks=2)
                table = read_table(self.output / "statistics.csv")
                straight = read_table(self.folder / "straight/statistics.csv")
                self.assertTrue(np.isnan(table["error_w1"][:3]).all())
                assert_allclose(table["error_w1"][3:], straight["error_w1"][3:], rtol=0.05)
                assert_allclose(table["variance"], straight["variance"], rtol=1e-7)


if __name__ == "__main__":
    unittest.main()
