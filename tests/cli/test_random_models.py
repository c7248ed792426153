"""A quick share of tests/random_models, and checks of that tool itself."""

import sys
import unittest
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import special

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from random_models import command, generator, invariances, reference, terms  # noqa: E402
from random_models.comparison import compare  # noqa: E402
from random_models.model import (Case, Kernel, Kinetic, Mesh, Method, Model, Signal,  # noqa: E402
                                 Species, regularized)
from random_models.program import Cells, Result  # noqa: E402

N_SEEDS = 16

X = (np.arange(50) + 0.5) / 50
CELLS = Cells(X, np.full(50, 0.02), np.full(50, 0.02))
HEAT = Model("walls", {"rho": Species("1 + cos(pi*x)", diffusion=0.1)})


def averages(function):
    points, weights = special.roots_legendre(5)
    return weights / 2 @ function(X + 0.01 * points[:, None])


class RandomModels(unittest.TestCase):
    def test_the_first_seeds_agree_and_are_invariant(self):
        n_agreed = 0
        for seed in range(N_SEEDS):
            # In turn, so that every invariance occurs.
            invariance = list(invariances.INVARIANCES)[seed % len(invariances.INVARIANCES)]
            for subject, finding in command.examine(seed, invariance).items():
                n_agreed += finding.outcome == "agreed"
                with self.subTest(seed=seed):
                    self.assertNotIn(finding.outcome, [*command.FAILURES, "no reference"],
                                     command.describe(seed, subject, finding))
        self.assertGreater(n_agreed, N_SEEDS, "warnings or unknown errors excuse too many runs")

    def test_the_seeds_cover_every_method_and_term(self):
        cases = [generator.draw_case(seed) for seed in range(2000)]
        self.assertEqual(len({(case.method.mesh, case.method.scheme, case.method.integrator)
                              for case in cases}),
                         sum(5 if mesh.is_uniform else 2 for mesh in generator.MESHES))
        self.assertEqual(len({name for case in cases for name in case.model.terms}),
                         len(terms.TERMS) + len(["front", "aggregation"]))


class Reference(unittest.TestCase):
    """It meets closed forms within the error that it claims, and that is small."""

    def check(self, model, exact, name="rho", cells=CELLS, largest_error=2e-3):
        values, error = reference.solve(model).averages([name], cells)
        self.assertLess(cells.norm(values - exact), cells.norm(error))
        self.assertLess(cells.norm(error), largest_error * cells.norm(exact))

    def test_fishers_wave(self):
        species = Species("1/(1 + exp(40*(x - 0.2)))^2", 4 / 1600, sources=["24*rho*(1 - rho)"])
        self.check(Model("walls", {"rho": species}, growth=24),
                   averages(lambda x: 1 / (1 + np.exp(40 * (x - 0.2) - 20))**2))

    def test_a_flow_in_a_short_pulse(self):
        species = Species("1 + sin(2*pi*x)", flow="250*(t > 0.5)*(t < 0.501)")
        self.check(Model("periodic", {"rho": species}, break_times=[0.5, 0.501]),
                   averages(lambda x: 1 - np.cos(2 * np.pi * x)))

    def test_a_dead_core(self):
        uptake = "-50*" + regularized("S > 0", "S/(50*h^2 + abs(S))")
        model = replace(HEAT, signals={"S": Signal(0, 1, 0, wall_value="1", sources=[uptake])})
        self.check(model, averages(lambda x: 25 * np.maximum(np.abs(x - 0.5) - 0.3, 0)**2), "S",
                   largest_error=0.02)

    def test_a_narrow_source(self):
        """The signal is Green's function."""
        source = regularized("", "narrow_gaussian(x - 0.31, 1e-4, h)")
        model = replace(HEAT, signals={"S": Signal(0, 1, 0, wall_value="0", sources=[source])})
        self.check(model, np.minimum(0.69 * X, 0.31 * (1 - X)) - (np.abs(X - 0.31) < 0.01) / 400,
                   "S")

    def test_the_telegraph_equation(self):
        model = Model("walls", {"rho": Species("1 + cos(pi*x)")}, kinetic=Kinetic(1, 0.1))
        slow, fast = sorted(np.roots([1, 10, np.pi**2]), reverse=True)
        amplitude = (fast * np.exp(slow) - slow * np.exp(fast)) / (fast - slow)
        self.check(model, averages(lambda x: 1 + amplitude * np.cos(np.pi * x)))

    def test_heat_on_a_disc(self):
        model = Model("disc", {"rho": Species("exp(-x^2/0.02)", diffusion=0.005)})
        self.check(model, np.exp(-X**2 / 0.04) / 2, cells=Cells(X, 1e-9 * X, None))

    def test_a_newtonian_collapse(self):
        """Each quantile moves towards the centre at its own constant speed."""
        species = Species("2*(abs(x - 0.5) < 0.25)", kernels={"rho": Kernel("newtonian", 0.25, 1)})
        solution = reference.solve(Model("walls", {"rho": species}, has_dirac_masses=True))
        self.assertLess(np.abs(solution.cumulative(["rho"], X)[0]
                               - np.clip(4 * (X - 0.375), 0, 1)).max(), 1e-3)


class Comparison(unittest.TestCase):
    def outcome(self, error=0, estimate=1e-3, warnings=(), last_mass=1, least_density=0):
        density = averages(lambda x: 1 + (np.exp(-0.1 * np.pi**2) + error) * np.cos(np.pi * x))
        result = Result(CELLS, {"rho": density}, {"rho": np.array([1, last_mass])}, least_density,
                        {"L1": estimate, "W1": estimate}, list(warnings))
        return compare(Case(HEAT, Method(Mesh("box"), "upwind")), result,
                       reference.solve(HEAT)).outcome

    def test_an_error_counts_against_three_times_the_estimate(self):
        self.assertEqual(self.outcome(2.9e-3 * np.pi / 2), "agreed")
        self.assertEqual(self.outcome(3.1e-3 * np.pi / 2), "wrong")
        self.assertEqual(self.outcome(0.1, np.nan), "unknown")

    def test_only_a_warning_about_accuracy_excuses_it(self):
        self.assertEqual(self.outcome(0.1, warnings=["the mesh is too coarse"]), "warned")
        self.assertEqual(self.outcome(0.1, warnings=["high order switches"]), "wrong")

    def test_nothing_excuses_a_fault_of_mass_or_sign(self):
        for fault in {"last_mass": 1 + 1e-9}, {"least_density": -1e-300}:
            self.assertEqual(self.outcome(0, np.nan, ["the mesh is too coarse"], **fault), "wrong")


if __name__ == "__main__":
    unittest.main()
