"""The density and the cumulative mass of a 1D run at a few times."""

import numpy as np
from matplotlib import cm
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from . import style
from .grids import Array, Grid, spread
from .run import Run

CURVES = 6
MOST_POINTS = 4000


def profiles_figure(run: Run, dpi: int) -> Figure:
    indices = style.pick_times(run.density.times, CURVES)
    grids = [run.density[index].pooled(MOST_POINTS) for index in indices]
    curves = [profile_curve(grid) for grid in grids]
    figure, axes = _draw_curves(run, indices, curves, "density ρ", dpi)
    scale = style.shared_scale(grids, [run.density.first.mean()])
    if isinstance(scale, LogNorm):
        axes.set_ylim(scale.vmin, 2 * scale.vmax)
        axes.set_yscale("log")
        style.label_logarithmic_axis(axes.yaxis)
    return figure


def cumulative_figure(run: Run, dpi: int) -> Figure:
    """A Dirac mass is a jump here, and the height of the jump does not depend on the mesh."""
    indices = style.pick_times(run.density.times, CURVES)
    curves = [cumulative_curve(run.density[index]) for index in indices]
    return _draw_curves(run, indices, curves, "mass to the left of x", dpi)[0]


def profile_curve(grid: Grid) -> tuple[Array, Array]:
    return np.repeat(grid.x, 2)[1:-1], np.repeat(grid.values[0], 2)


def cumulative_curve(grid: Grid) -> tuple[Array, Array]:
    mass = np.append(0.0, np.cumsum(grid.values[0] * np.diff(grid.x)))
    kept = spread(len(mass), MOST_POINTS)
    return grid.x[kept], mass[kept]


def _draw_curves(run: Run, indices: list[int], curves: list[tuple[Array, Array]], label: str,
                 dpi: int) -> tuple[Figure, Axes]:
    figure = style.new_figure(7.5, 4.5, dpi)
    axes = figure.add_subplot()
    colors = cm.viridis(np.linspace(0.0, 0.88, len(indices)))
    for index, curve, color in zip(indices, curves, colors):
        axes.plot(*curve, color=color, linewidth=1.3,
                  label=style.time_label(run.density.times[index]))
    axes.set(xlabel="position x", ylabel=label, xlim=run.density.first.x[[0, -1]])
    style.set_title(axes, style.titles([run])[0])
    axes.grid(alpha=0.25)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1.0), borderaxespad=0, frameon=False)
    return figure, axes
