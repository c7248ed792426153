"""A model's solution at two resolutions, and its averages over the cells of a run."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from . import method_of_lines, sticky_particles
from .method_of_lines import Array
from .model import Model
from .program import Cells

# Relative. Two resolutions may agree by chance, so no smaller error is claimed than the
# integrator's tolerance can add up to.
LEAST_ERROR = 3e-6


@dataclass
class Reference:
    model: Model
    coarse: dict[str, Array]
    fine: dict[str, Array]

    def _cumulative(self, values: Array, x: Array) -> Array:
        faces = np.linspace(0, 1, len(values) + 1)
        sums = np.append(0, np.cumsum(values)) / len(values)
        if self.model.has_dirac_masses:
            return np.interp(x, faces, sums)
        return np.asarray(CubicSpline(faces, sums)(x))

    def _with_error(self, coarse: Array, fine: Array) -> tuple[Array, Array]:
        """Richardson's rule for second order. The difference bounds the error from order 1 on."""
        gain = 0 if self.model.has_dirac_masses else 1 / 3
        return fine + gain * (fine - coarse), np.abs(fine - coarse) + LEAST_ERROR * np.abs(fine)

    def _sums(self, names: list[str]) -> list[Array]:
        return [np.sum([level[name] for name in names], 0) for level in (self.coarse, self.fine)]

    def cumulative(self, names: list[str], x: Array) -> tuple[Array, Array]:
        """The integral of the sum of these fields up to x, and its error."""
        return self._with_error(*(self._cumulative(values, x) for values in self._sums(names)))

    def averages(self, names: list[str], cells: Cells) -> tuple[Array, Array]:
        """The averages of the sum of these fields, and their errors."""
        x, widths = cells.x, cells.widths
        if widths is not None:
            return self._with_error(*(
                (self._cumulative(values, x + widths / 2)
                 - self._cumulative(values, x - widths / 2)) / widths
                for values in self._sums(names)))

        # The table has no shapes. A square's average is its central value plus volume/24 times
        # the Laplacian. For other shapes, all of that correction counts as uncertain.
        coarse, fine = (CubicSpline((np.arange(len(values)) + 0.5) / len(values), values)
                        for values in self._sums(names))
        central, error = self._with_error(coarse(x), fine(x))
        radial = fine(x, 1) / x if self.model.domain == "disc" else 0
        return (central + cells.volumes / 24 * (fine(x, 2) + radial),
                error + cells.volumes / 24 * (np.abs(fine(x, 2)) + np.abs(radial)))


def solve(model: Model) -> Reference:
    if model.has_dirac_masses:
        return Reference(model, *(sticky_particles.solve(model, n) for n in (250, 500)))
    n = 1024 if model.growth else 160
    return Reference(model, method_of_lines.solve(model, n, 3e-6),
                     method_of_lines.solve(model, 2 * n, 3e-7))


def reference_for(model: Model, cache: Path | None = None) -> Reference:
    """A stored one is used only if neither the model nor a solver has changed."""
    if cache is None:
        return solve(model)
    sources = (Path(__file__).with_name(name).read_text()
               for name in ("reference.py", "method_of_lines.py", "sticky_particles.py"))
    path = cache / (hashlib.sha256("".join([repr(model), *sources]).encode()).hexdigest() + ".npz")
    names = [*model.species, *model.signals]
    if path.exists():
        with np.load(path) as stored:
            return Reference(model, *(dict(zip(names, stored[key])) for key in ("coarse", "fine")))
    reference = solve(model)
    cache.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(f".{os.getpid()}.npz")
    np.savez(unfinished, coarse=[reference.coarse[name] for name in names],
             fine=[reference.fine[name] for name in names])
    unfinished.replace(path)
    return reference
