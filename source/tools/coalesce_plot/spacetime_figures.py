"""The density of 1D runs on the (x, t) plane, under the trajectories of its aggregates."""

import math
from typing import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .grids import Grid, spread, time_edges
from .run import Run
from .trajectories import polyline, stretches, trace


def spacetime_figure(runs: Sequence[Run], dpi: int) -> Figure:
    """One panel per run, with common axes and one colour scale."""
    columns = len(runs) if len(runs) <= 3 else math.ceil(math.sqrt(len(runs)))
    rows = math.ceil(len(runs) / columns)
    width, height = (6.5, 5.2) if len(runs) == 1 else (4.4, 4.4)
    figure = style.new_figure(columns * width + 1, rows * height, dpi)
    grids = [history(run, style.cells_that_fit(width, dpi), style.cells_that_fit(height, dpi))
             for run in runs]
    scale = style.shared_scale(grids, [run.density.first.mean() for run in runs])

    for index, (run, grid, title) in enumerate(zip(runs, grids, style.titles(runs))):
        axes = figure.add_subplot(rows, columns, index + 1)
        mesh = style.draw_grid(axes, grid, scale)
        _draw_trajectories(axes, run)
        style.set_title(axes, title)
        axes.set(xlabel="position x", ylabel="time t" if index % columns == 0 else "",
                 xlim=(min(each.x[0] for each in grids), max(each.x[-1] for each in grids)),
                 ylim=(min(each.y[0] for each in grids), max(each.y[-1] for each in grids)))
        if len(grid.values) == 1:
            axes.set_yticks(run.density.times)
    style.add_colorbar(figure, mesh, "density ρ")
    return figure


def history(run: Run, columns: int, rows: int) -> Grid:
    x = np.linspace(run.density.first.x[0], run.density.first.x[-1], columns + 1)
    if (recorded := run.spacetime()) is not None:
        return (recorded if run.is_uniform else recorded.resampled(x)).pooled(columns, rows)
    indices = spread(len(run.density.times), rows)
    snapshots = [run.density[index].pooled(columns) if run.is_uniform
                 else run.density[index].resampled(x) for index in indices]
    return Grid(snapshots[0].x, time_edges(run.density.times[indices]),
                np.vstack([snapshot.values for snapshot in snapshots]))


def _draw_trajectories(axes: Axes, run: Run) -> None:
    table = run.aggregates
    tracks, mergers = trace(np.array([table.time, table.identity, table.x, table.mass,
                                      table.resolved]), run.period())
    if not tracks:
        return
    gap = np.full((1, 2), np.nan)
    for resolved, line, width, label in (
            (False, "-", 0.8, "Dirac mass" if table.resolved.any() else "aggregate"),
            (True, (0, (6, 4)), 0.6, "resolved peak")):
        if parts := [part for track in tracks for part in stretches(track, resolved)]:
            points = np.vstack([rows for part in parts
                                for rows in (polyline(part, run.period()), gap)])
            axes.plot(*points.T, color=style.AGGREGATE_COLOR, linestyle=line, linewidth=width,
                      label=label)
    if lone := [track[0] for track in tracks if len(track) == 1]:
        axes.plot([each.position for each in lone], [each.time for each in lone], ".",
                  color=style.AGGREGATE_COLOR, markersize=3)
    if mergers:
        axes.plot([each.position for each in mergers], [each.time for each in mergers], "o",
                  color=style.AGGREGATE_COLOR, markerfacecolor="none", label="merger")
    # Aggregates form late, so the bottom is where a legend hides the least.
    axes.legend(loc="lower right", fontsize="small", facecolor="0.15", edgecolor="0.4",
                labelcolor="white")
