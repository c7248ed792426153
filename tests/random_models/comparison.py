"""Decides whether a run agrees with the reference."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from .method_of_lines import Array
from .model import Case
from .program import Result, run
from .reference import Reference

OUTCOMES = "agreed", "warned", "unknown", "no reference", "refused", "wrong"

# An error may be this many times the run's own estimate.
ESTIMATE_FACTOR = 3
# Relative. Rounding over thousands of steps, and the tolerance of stiff reactions' linear solves.
MASS_DRIFT = 1e-10
# A reference whose relative error is greater cannot tell right from wrong.
USELESS_ERROR = 0.05
# A signal or one of several species has no estimate. A relative error under this passes, as the
# default tolerance of 1e-5 for a step adds up to that whatever the mesh.
SMALL_ERROR = 2e-3
# A greater one must fall to this share on cells half as wide. It is then at most ESTIMATE_FACTOR
# times the change between the two runs, which is the estimate that a user would make.
CONVERGING_SHARE = 1 - 1 / ESTIMATE_FACTOR
# Relative to its largest value. Iterative solvers may leave a signal this far below zero.
SIGNAL_UNDERSHOOT = 1e-7

# Only a warning that puts the accuracy in doubt excuses an error. A change of scheme does not.
DOUBT = re.compile(r"too (coarse|narrow|fast)|shorter than (a|the) cell|not converge|"
                   r"may be (far too small|held in place)")
CHANGE_OF_SCHEME = re.compile(r"switches to|takes over")


@dataclass
class Finding:
    outcome: str
    figures: list[str] = field(default_factory=list)


def density_of(case: Case, result: Result) -> Array:
    return np.asarray(sum(result.fields[name] for name in case.model.species))


def cumulative_mass(case: Case, result: Result, x: Array) -> Array:
    """In 1D, with the density constant in each cell."""
    volumes = result.cells.volumes
    return np.interp(x, np.append(0, np.cumsum(volumes)),
                     np.append(0, np.cumsum(density_of(case, result) * volumes)))


def quadrature_points() -> Array:
    return np.linspace(0, 1, 20_001)


@dataclass
class Error:
    """The distance from the reference, the reference's own error, and the solution's size."""

    distance: float
    uncertainty: float
    size: float

    def exceeds(self, bound: float) -> bool:
        return not self.distance <= bound + self.uncertainty

    def __str__(self) -> str:
        return f"{self.distance / self.size:.1e} +- {self.uncertainty / self.size:.0e}"


def l1_error(names: list[str], result: Result, reference: Reference) -> Error:
    """Fields are of order 1, so the size of one that has died out counts as a thousandth."""
    cells = result.cells
    exact, uncertainty = reference.averages(names, cells)
    floor = 1e-3 * cells.volumes.sum()
    return Error(cells.norm(sum(result.fields[name] for name in names) - exact),
                 cells.norm(uncertainty), max(cells.norm(exact), floor))


def density_errors(case: Case, result: Result, reference: Reference) -> dict[str, Error]:
    """In the norms that the program estimates and that we can measure."""
    species, errors = list(case.model.species), {}
    if not case.model.has_dirac_masses:
        errors["L1"] = l1_error(species, result, reference)
    if case.method.mesh.dimension == 1:
        x = quadrature_points()
        exact, uncertainty = reference.cumulative(species, x)
        errors["W1"] = Error(np.abs(cumulative_mass(case, result, x) - exact).mean(),
                             uncertainty.mean(), exact[-1])
    return errors


def broken_properties(case: Case, result: Result) -> list[str]:
    """Mass and sign, which no warning excuses."""
    model, faults = case.model, []
    kept = {name: result.masses[name] for name, species in model.species.items()
            if not species.sources}
    if model.keeps_total_mass:
        kept["all species"] = np.sum(list(result.masses.values()), 0)
    for name, masses in kept.items():
        if not (drift := np.ptp(masses) / masses[0]) <= MASS_DRIFT:
            faults.append(f"the mass of {name} changes by {drift:.1e}")
    if not result.least_density >= 0:
        faults.append(f"a density is {result.least_density:.1e}")
    for name in model.signals:
        values = result.fields[name]
        if not values.min() >= -SIGNAL_UNDERSHOOT * values.max():
            faults.append(f"{name} is {values.min():.1e}")
    return faults


def unconverged_fields(case: Case, result: Result, reference: Reference) -> list[str]:
    """Of those that the estimate says nothing about."""
    model = case.model
    names = [*(model.species if len(model.species) > 1 else []), *model.signals]
    errors = {name: l1_error([name], result, reference) for name in names}
    suspects = {name: error for name, error in errors.items()
                if error.exceeds(SMALL_ERROR * error.size)}
    if not suspects:
        return []
    finer = run(replace(case, method=replace(case.method, refinements=1)))
    return [f"{name} is off by {error}, and on half as wide cells by {finer_error}"
            for name, error in suspects.items()
            if (finer_error := l1_error([name], finer, reference)).exceeds(
                max(CONVERGING_SHARE * error.distance, SMALL_ERROR * error.size))]


def compare(case: Case, result: Result, reference: Reference) -> Finding:
    """All figures are relative to the size of the solution."""
    if faults := broken_properties(case, result):
        return Finding("wrong", faults)
    errors = density_errors(case, result, reference)
    if any(error.uncertainty > USELESS_ERROR * error.size for error in errors.values()):
        return Finding("no reference", [f"{norm}: {error}" for norm, error in errors.items()])

    known = {norm: error for norm, error in errors.items()
             if not np.isnan(result.estimates[norm])}
    faults = [f"{norm} error {error}, estimate {result.estimates[norm] / error.size:.1e}"
              for norm, error in known.items()
              if error.exceeds(ESTIMATE_FACTOR * result.estimates[norm])]
    if known and not faults:
        faults = unconverged_fields(case, result, reference)
    if not faults:
        return Finding("agreed" if len(known) == len(errors) else "unknown",
                       [f"{norm} error {error}" for norm, error in errors.items()])
    is_excused = any(DOUBT.search(text) and not CHANGE_OF_SCHEME.search(text)
                     for text in result.warnings)
    return Finding("warned" if is_excused else "wrong",
                   faults + [f"warning: {text}" for text in result.warnings[:2]])
