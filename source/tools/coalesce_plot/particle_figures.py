"""Particles in the plane, or seen along z, as discs whose areas go with their masses."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from . import style
from .grids import Grid
from .particles import Particles
from .plane_figures import PANEL_INCHES, aspect_of
from .run import Run

# In square points.
AREA_OF_THE_HEAVIEST = 400.0
AREA_OF_ALL = 8000.0
LEAST_AREA = 1.5


class Discs:
    """One view and one area per unit mass, for all the snapshots that have been included."""

    def __init__(self, run: Run) -> None:
        mesh: style.Picture = run.density.first if run.is_grid else run.cells.first
        self._x, self._y = mesh.x[[0, -1]], mesh.y[[0, -1]]
        self._names = run.names("Species")
        self._area_per_mass = np.inf

    def include(self, particles: Particles) -> None:
        # In free space, particles may leave the mesh.
        self._x, self._y = (np.array([along.min(initial=low), along.max(initial=high)])
                            for along, (low, high) in ((particles.x, self._x),
                                                       (particles.y, self._y)))
        if particles.values.sum() > 0:
            self._area_per_mass = min(self._area_per_mass, AREA_OF_ALL / particles.values.sum(),
                                      AREA_OF_THE_HEAVIEST / particles.values.max())

    def aspect(self) -> float:
        return aspect_of(Grid(self._x, self._y, np.zeros((1, 1))))

    def set_view(self, axes: Axes) -> None:
        axes.set(xlim=self._x, ylim=self._y, aspect="equal")

    def add_legend(self, axes: Axes) -> None:
        if self._names:
            axes.legend([Line2D([], [], color=f"C{index}", marker="o", linestyle="none")
                         for index in range(len(self._names))], self._names, fontsize="small",
                        loc="upper left", bbox_to_anchor=(1, 1), frameon=False, handletextpad=0)

    def draw(self, axes: Axes, particles: Particles) -> Collection:
        # The lightest come last, so that no cluster hides them.
        order = np.argsort(-particles.values, kind="stable")
        factor = self._area_per_mass if np.isfinite(self._area_per_mass) else 0.0
        colors = to_rgba_array([f"C{index}" for index in range(len(self._names) or 1)])
        return axes.scatter(particles.x[order], particles.y[order],
                            np.maximum(factor * particles.values[order], LEAST_AREA),
                            colors[particles.species[order]], linewidths=0, alpha=0.75)


def particles_figure(run: Run, dpi: int) -> Figure:
    series = run.particles()
    indices = style.pick_times(series.times, 6)
    snapshots = [series[index] for index in indices]
    discs = Discs(run)
    for particles in snapshots:
        discs.include(particles)
    rows = 1 if len(indices) <= 3 else 2
    columns = -(-len(indices) // rows)
    figure = style.new_figure(columns * PANEL_INCHES + 1,
                              rows * (PANEL_INCHES * discs.aspect() + 0.2) + 0.7, dpi)
    for place, (index, particles) in enumerate(zip(indices, snapshots)):
        axes = figure.add_subplot(rows, columns, place + 1)
        discs.set_view(axes)
        discs.draw(axes, particles)
        style.set_title(axes, f"{style.time_label(series.times[index])}, "
                              f"{len(particles.values)} particles")
        axes.set(xlabel="x" if place + columns >= len(indices) else "",
                 ylabel="y" if place % columns == 0 else "")
    discs.add_legend(figure.axes[columns - 1])
    figure.suptitle(style.titles([run])[0] + (", seen along z" if run.dimension == 3 else ""),
                    fontsize="medium")
    return figure
