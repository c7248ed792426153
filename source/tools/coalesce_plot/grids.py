"""Piecewise constant functions on tensor grids."""

from dataclasses import dataclass
from typing import Optional

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Grid:
    """values[j, i] holds between x[i], x[i+1] and y[j], y[j+1]. In 1D, y is [0, 1]."""

    x: Array
    y: Array
    values: Array

    def mean(self) -> float:
        integral = np.diff(self.y) @ self.values @ np.diff(self.x)
        return float(integral / (np.ptp(self.x) * np.ptp(self.y)))

    def pooled(self, limit: int, most_rows: Optional[int] = None) -> "Grid":
        """At most `limit` cells per axis, or `most_rows` in y, each the maximum of those it covers.

        Sampling would miss a Dirac mass, which is one cell wide, and averaging would dim it.
        """
        columns = spread(len(self.x), limit + 1)
        rows = spread(len(self.y), (most_rows or limit) + 1)
        values = np.maximum.reduceat(self.values, columns[:-1], axis=1)
        return Grid(self.x[columns], self.y[rows], np.maximum.reduceat(values, rows[:-1], axis=0))

    def resampled(self, x: Array) -> "Grid":
        """On columns with the edges `x`, each the maximum of those that it meets."""
        last = len(self.x) - 2
        first = np.clip(np.searchsorted(self.x, x[:-1], side="right") - 1, 0, last)
        final = np.clip(np.searchsorted(self.x, x[1:], side="left") - 1, 0, last)
        values = np.maximum.reduceat(self.values, first, axis=1)
        return Grid(x, self.y, np.maximum(values, self.values[:, final]))


def spread(count: int, limit: int) -> Indices:
    """At most `limit` evenly spread indices below `count`, with the first and the last."""
    indices: Indices = np.linspace(0, count - 1, min(count, limit)).round().astype(np.intp)
    return indices


def uniform_edges(centers: Array) -> Array:
    """Edges of the equal cells with these centres. A lone cell gets the width 1."""
    count = len(centers)
    width = (centers[-1] - centers[0]) / (count - 1) if count > 1 else 1.0
    edges: Array = np.linspace(centers[0] - width / 2, centers[-1] + width / 2, count + 1)
    return edges


def time_edges(times: Array) -> Array:
    """Edges of the bands in which each time is the nearest. A lone time gets the width 1."""
    if len(times) == 1:
        return uniform_edges(times)
    return np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])
