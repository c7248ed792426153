"""Piecewise constant functions on cells of any shape, in the plane or in space."""

from dataclasses import dataclass

import numpy as np

from .grids import Array, Grid

# In VTK's order, which goes round the bottom and then round the top.
CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0],
                 [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]) - 0.5
EDGES = {4: [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)],
         8: [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4),
             (0, 4), (1, 5), (2, 6), (3, 7)]}
# Each quadrilateral and hexahedron is a union of these triangles and tetrahedra.
SIMPLICES: dict[tuple[int, int], list[tuple[int, ...]]] = {
    (3, 2): [(0, 1, 2)],
    (4, 2): [(0, 1, 2), (0, 2, 3)],
    (4, 3): [(0, 1, 2, 3)],
    (8, 3): [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)]}


@dataclass(frozen=True)
class Cells:
    """corners[cell, vertex, axis]; a cell with fewer vertices than others repeats its last."""

    corners: Array
    values: Array
    volumes: Array

    @staticmethod
    def from_corners(corners: Array, values: Array) -> "Cells":
        _, vertices, dimension = corners.shape
        volumes = np.zeros(len(values))
        for first, *others in SIMPLICES[vertices, dimension]:
            volumes += np.abs(np.linalg.det(corners[:, others] - corners[:, [first]]))
        return Cells(corners, values, volumes / (2 if dimension == 2 else 6))

    @staticmethod
    def boxes(centers: Array, sides: Array, values: Array, volumes: Array) -> "Cells":
        dimension = centers.shape[1]
        corners = centers[:, None] + sides[:, None] * CUBE[:2**dimension, :dimension]
        return Cells(corners, values, volumes)

    @property
    def x(self) -> Array:
        return self._span(0)

    @property
    def y(self) -> Array:
        return self._span(1)

    def _span(self, axis: int) -> Array:
        return np.array([self.corners[..., axis].min(), self.corners[..., axis].max()])

    def mean(self) -> float:
        return float(self.values @ self.volumes / self.volumes.sum())

    def center_of_mass(self) -> Array:
        center: Array = np.average(self.corners.mean(axis=1), axis=0,
                                   weights=self.values * self.volumes)
        return center

    def section(self, z: float) -> "Cells":
        """The polygons in which the plane at this height cuts the cells."""
        above = self.corners[..., 2] > z
        cut = above.any(axis=1) & ~above.all(axis=1)
        first, second = np.transpose(EDGES[self.corners.shape[1]])
        start, end = self.corners[cut][:, first], self.corners[cut][:, second]
        crosses = above[cut][:, first] != above[cut][:, second]
        share = (z - start[..., 2]) / np.where(crosses, end[..., 2] - start[..., 2], 1)
        points = (start + share[..., None] * (end - start))[..., :2]

        # An edge that misses the plane repeats the point of one that meets it.
        spare = points[np.arange(len(points)), crosses.argmax(axis=1)]
        points = np.where(crosses[..., None], points, spare[:, None])
        spokes = points - points.mean(axis=1, keepdims=True)
        order = np.arctan2(spokes[..., 1], spokes[..., 0]).argsort(axis=1)
        x, y = (np.take_along_axis(spokes[..., axis], order, axis=1) for axis in (0, 1))
        areas = (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) / 2
        return Cells(np.take_along_axis(points, order[..., None], axis=1), self.values[cut], areas)

    def projection(self, pixels: int) -> Grid:
        """The integral along z, with each cell's mass spread over the rectangle around it."""
        masses = self.values * self.volumes
        edges = [np.linspace(span[0], span[1], pixels + 1) for span in (self.x, self.y)]
        total = np.zeros((pixels, pixels))
        for part in np.array_split(np.arange(len(masses)), 1 + len(masses) // 20000):
            along_x, along_y = (_shares(self.corners[part, :, axis], edges[axis])
                                for axis in (0, 1))
            total += (masses[part, None] * along_y).T @ along_x
        return Grid(edges[0], edges[1], total / np.outer(np.diff(edges[1]), np.diff(edges[0])))


def _shares(coordinates: Array, edges: Array) -> Array:
    """The part of each cell's extent that lies between two edges."""
    lower, upper = coordinates.min(axis=1, keepdims=True), coordinates.max(axis=1, keepdims=True)
    shares: Array = np.diff(np.clip((edges - lower) / (upper - lower), 0, 1), axis=1)
    return shares
