"""The reference for one species that collapses to Dirac masses: particles that stick."""

import numpy as np
from scipy import special

from .method_of_lines import Array, Formulas, velocity_of
from .model import Model, Species

# Of the result. They are far narrower than any cell of coalesce.
N_CELLS = 8192


def velocities(species: Species, x: Array, masses: Array) -> Array:
    """The field jumps across a particle, which moves with the mean of the law over that jump."""
    kernel = species.kernels["rho"]
    weights = np.exp(x / kernel.length) if kernel.name == "exponential" else np.ones_like(x)
    from_left = np.cumsum(masses * weights) / weights
    from_right = np.cumsum((masses / weights)[::-1])[::-1] * weights
    points, quadrature_weights = special.roots_legendre(8)
    fields = kernel.strength / 2 * (from_right - from_left + np.outer(points, masses))
    return np.asarray(quadrature_weights / 2 @ velocity_of(species.law, fields))


def merge(x: Array, masses: Array) -> tuple[Array, Array]:
    """Particles that have passed each other become one, at their centre of mass."""
    while (np.diff(x) <= 0).any():
        starts = np.flatnonzero(np.diff(x, prepend=-np.inf) > 0)
        moments, masses = np.add.reduceat(x * masses, starts), np.add.reduceat(masses, starts)
        x = moments / masses
    return x, masses


def solve(model: Model, n: int) -> dict[str, Array]:
    """The density at t = 1, from 4 n particles of equal mass and n steps of Euler's method."""
    species = model.species["rho"]
    faces = np.linspace(0, 1, N_CELLS + 1)
    density = Formulas()(species.initial, (faces[1:] + faces[:-1]) / 2)
    cumulative = np.append(0, np.cumsum(density)) / N_CELLS
    masses = np.full(4 * n, cumulative[-1] / (4 * n))
    x = np.interp(np.cumsum(masses) - masses / 2, cumulative, faces)
    for _ in range(n):
        x, masses = merge(x + velocities(species, x, masses) / n, masses)
    return {"rho": np.histogram(x, faces, weights=masses)[0].astype(np.float64) * N_CELLS}
