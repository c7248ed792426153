"""Changes of a case that must not change its solution."""

import copy
import random
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .comparison import (ESTIMATE_FACTOR, cumulative_mass, density_errors, density_of, l1_error,
                         quadrature_points)
from .generator import draw_units
from .model import Case, Mesh
from .program import Result
from .reference import Reference

# With the same scheme, rounding can still tip the choice of a step or of a cell to refine. That
# may move the result by this share of its error, and its estimate by this factor.
SHARE_OF_ERROR = 0.5
CHANGE_OF_ESTIMATE = 2
# Relative. Differences under this come from the tolerances of iterative solvers.
NEGLIGIBLE = 1e-6


def neutral_term(case: Case, source: random.Random) -> Case:
    model = copy.deepcopy(case.model)
    name, species = source.choice(list(model.species.items()))
    kinds = ["reaction", "mobility", "flow", *([] if model.kinetic else ["pressure"])]
    kinds = source.sample(kinds, source.randint(1, 3))
    if "reaction" in kinds:
        species.sources.append(f"0*{name}*t")
    if "mobility" in kinds:
        species.mobility = f"({species.mobility or 1}) + 0*{name}"
    if "flow" in kinds:
        species.flow = f"({species.flow or 0}) + 0*x*t"
    if "pressure" in kinds:
        species.pressure = f"({species.pressure or 0}) + 0*{name}"
    return replace(case, model=model)


def renamed(case: Case, source: random.Random) -> Case:
    """The alphabetical order is reversed, too."""
    names = [*case.model.species, *case.model.signals]
    return replace(case, aliases={name: (f"{'zwqponmlk'[k]}_{name}",)
                                  for k, name in enumerate(names)})


def split_species(case: Case, source: random.Random) -> Case | None:
    name, species = source.choice(list(case.model.species.items()))
    if species.exponent != 1:
        return None
    return replace(case, aliases={name: (f"{name}_1", f"{name}_2")})


def other_units(case: Case, source: random.Random) -> Case:
    return replace(case, units=replace(draw_units(source), origin=case.units.origin))


def shifted(case: Case, source: random.Random) -> Case:
    return replace(case, units=replace(case.units, origin=round(source.uniform(-1000, 1000), 2)))


def other_output_times(case: Case, source: random.Random) -> Case:
    times = sorted(k / 1000 for k in source.sample(range(1, 1000), source.randint(1, 9)))
    return replace(case, method=replace(case.method, output_times=tuple(times)))


def box_as_general_mesh(case: Case, source: random.Random) -> Case | None:
    method = case.method
    if method.mesh.name != "box" or method.scheme == "high order" or \
            method.integrator == "implicit":
        return None
    return replace(case, method=replace(method, mesh=Mesh("box from a file", geometry="file"),
                                        distortion=0))


def three_ranks(case: Case, source: random.Random) -> Case | None:
    """High order needs 8 rows for each rank, which the coarser runs in 2D do not have."""
    if case.method.scheme == "high order" and case.method.mesh.dimension == 2:
        return None
    return replace(case, method=replace(case.method, ranks=3))


@dataclass
class Invariance:
    change: Callable[[Case, random.Random], Case | None]  # None if it does not apply
    keeps_scheme: bool
    weight: float = 1  # in the draw


INVARIANCES = {
    "neutral": Invariance(neutral_term, False),
    "renamed": Invariance(renamed, True),
    "split": Invariance(split_species, False),
    "units": Invariance(other_units, True),
    "shift": Invariance(shifted, True),
    "times": Invariance(other_output_times, False),
    "general": Invariance(box_as_general_mesh, False, 3),  # It applies to few cases.
    "ranks": Invariance(three_ranks, True, 0.3),  # It costs as much as ten other runs.
}


def changed_case(case: Case, seed: int, name: str) -> Case | None:
    return INVARIANCES[name].change(case, random.Random(f"{seed} {name}"))


def draw_invariance(case: Case, seed: int) -> str:
    names = [name for name in INVARIANCES if changed_case(case, seed, name)]
    return random.Random(f"{seed}").choices(names, [INVARIANCES[name].weight for name in names])[0]


def differences(name: str, case: Case, first: Result, second: Result,
                reference: Reference) -> list[str]:
    """What changed more than it may. If the scheme changes, the two estimates set the bound."""
    keeps_scheme, faults = INVARIANCES[name].keeps_scheme, []
    errors = density_errors(case, first, reference)
    # Ranks number the cells differently, so they are sorted; adaptive meshes may differ.
    orders = [np.lexsort((density_of(case, result), result.cells.x.round(7)))
              for result in (first, second)]
    has_same_cells = len(orders[0]) == len(orders[1]) and np.allclose(
        first.cells.x[orders[0]], second.cells.x[orders[1]], atol=1e-6)

    def l1_distance(names: list[str]) -> float:
        ours, theirs = (np.sum([result.fields[name][order] for name in names], 0)
                        for result, order in zip((first, second), orders))
        return float(np.abs(ours - theirs) @ first.cells.volumes[orders[0]])

    distances = {}
    if "L1" in errors and has_same_cells:
        distances["L1"] = l1_distance(list(case.model.species))
    if "W1" in errors:
        x = quadrature_points()
        distances["W1"] = np.abs(cumulative_mass(case, first, x)
                                 - cumulative_mass(case, second, x)).mean()
    for norm, distance in distances.items():
        size, estimates = errors[norm].size, (first.estimates[norm], second.estimates[norm])
        bound = (SHARE_OF_ERROR * errors[norm].distance if keeps_scheme
                 else ESTIMATE_FACTOR * sum(estimates))
        if distance > bound + NEGLIGIBLE * size:
            faults.append(f"the density moves by {distance / size:.1e} in {norm}, "
                          f"and may by {bound / size:.1e}")
        if keeps_scheme and np.max(estimates) > (CHANGE_OF_ESTIMATE * np.min(estimates)
                                                 + NEGLIGIBLE * size):
            faults.append(f"the estimate in {norm} changes from {estimates[0] / size:.1e} "
                          f"to {estimates[1] / size:.1e}")
    for signal in case.model.signals if keeps_scheme and has_same_cells else []:
        error, distance = l1_error([signal], first, reference), l1_distance([signal])
        if distance > SHARE_OF_ERROR * error.distance + NEGLIGIBLE * error.size:
            faults.append(f"{signal} moves by {distance / error.size:.1e}, with the error {error}")
    return faults
