"""Functions of two variables at a few times: densities, their slices, and distributions."""

from typing import Sequence

import numpy as np
from matplotlib.figure import Figure

from . import style
from .cells import Cells
from .grids import Grid
from .run import Run, Series
from .style import Picture

PANEL_INCHES = 3.4
PROJECTION = "∫ ρ dz"

Panels = list[tuple[float, Picture]]


def density_figure(run: Run, dpi: int) -> Figure:
    return _series_figure(run, densities(run, 6, dpi), ("x", "y", "density ρ"), dpi, True)


def space_figure(run: Run, dpi: int) -> Figure:
    """Slices through the centre of mass, above the integrals along z."""
    slices: Panels = []
    heights = {}
    for index in style.pick_times(run.times, 3):
        section, heights[run.times[index]] = central_slice(run.cells[index])
        slices.append((run.times[index], section))

    figure = style.new_figure(len(slices) * PANEL_INCHES + 1.4,
                              2 * (PANEL_INCHES * aspect_of(slices[0][1]) + 0.2) + 0.7, dpi)
    rows = figure.subplots(2, len(slices), squeeze=False)
    for row, panels, name in zip(rows, (slices, densities(run, 3, dpi)),
                                 ("density ρ", PROJECTION)):
        scale = style.shared_scale([grid for _, grid in panels], [panels[0][1].mean()])
        for axes, (time, grid) in zip(row, panels):
            mesh = style.draw_grid(axes, grid, scale)
            if panels is slices:
                style.set_title(axes, f"{style.time_label(time)}, {heights[time]}")
            else:
                style.set_title(axes, style.time_label(time))
                style.mark_aggregates(axes, run.aggregates.at(time))
            axes.set(xlabel="x", ylabel="y" if axes is row[0] else "", aspect="equal")
        style.add_colorbar(figure, mesh, name, list(row))
    figure.suptitle(style.titles([run])[0], fontsize="medium")
    return figure


def central_slice(cells: Cells) -> tuple[Cells, str]:
    """Through the centre of mass, or else the densest cell; with a caption that says where."""
    heights = cells.corners[..., 2]
    z = cells.center_of_mass()[2] if cells.mean() > 0 else np.inf
    # The centre of a symmetric run lies on a face, where round-off would choose the layer.
    lift = 1e-6 * np.ptp(heights)
    if not ((heights.min(axis=1) <= z + lift) & (z + lift < heights.max(axis=1))).any():
        z = heights[cells.values.argmax()].mean()
    return cells.section(z + lift), f"z = {round(z, 4) + 0:g}"


def mesh_figure(run: Run, dpi: int) -> Figure:
    """The last mesh, and closer views of its densest cell if that is much finer than the rest."""
    cells = run.cells[len(run.cells.times) - 1]
    densest = cells.corners[cells.values.argmax()]
    center = densest.mean(axis=0)
    label = f"{style.time_label(run.cells.times[-1])}, {len(cells.values)} cells"
    if run.dimension == 3:
        cells, label = cells.section(center[2]), f"{label}, z = {center[2]:.3g}"
    whole = max(np.ptp(cells.x), np.ptp(cells.y))
    closest = 50 * np.ptp(densest, axis=0).max()
    widths = np.geomspace(whole, closest, 3 if closest < whole / 8 else 1)

    inches = PANEL_INCHES * (1 if len(widths) > 1 else 1.6)
    figure = style.new_figure(len(widths) * (inches + 0.4) + 1.2,
                              inches * aspect_of(cells) + 1.1, dpi)
    scale = style.shared_scale([cells], [cells.mean()])
    for axes, width in zip(figure.subplots(1, len(widths), squeeze=False)[0], widths):
        mesh = style.draw_grid(axes, cells, scale)
        mesh.set(edgecolor=(0.5, 0.75, 0.8), linewidth=0.15)
        axes.set(xlabel="x", aspect="equal")
        axes.locator_params(nbins=4)
        style.set_title(axes, label if width == widths[0] else f"{whole / width:.0f} times closer")
        if width != widths[0]:
            axes.set(xlim=center[0] + width * np.array([-0.5, 0.5]),
                     ylim=center[1] + width * np.array([-0.5, 0.5]))
    figure.axes[0].set_ylabel("y")
    figure.suptitle(style.titles([run])[0], fontsize="medium")
    style.add_colorbar(figure, mesh, "density ρ")
    return figure


def distribution_figure(run: Run, dpi: int) -> Figure:
    labels = ("position x", "velocity v", "distribution f")
    return _series_figure(run, _panels(run.distribution(), 6, dpi), labels, dpi, to_scale=False)


def density_comparison_figure(runs: Sequence[Run], dpi: int) -> Figure:
    """A column per run, with time going down, on one colour scale."""
    panels = [densities(run, 3, dpi) for run in runs]
    scale = style.shared_scale([grid for column in panels for _, grid in column],
                               [column[0][1].mean() for column in panels])
    rows = max(map(len, panels))
    aspect = max(aspect_of(column[0][1]) for column in panels)
    figure = style.new_figure(len(runs) * (PANEL_INCHES + 0.5) + 1,
                              rows * (PANEL_INCHES * aspect + 0.5) + 0.4, dpi)
    for column, title in enumerate(style.titles(runs)):
        for row, (time, grid) in enumerate(panels[column]):
            label = style.time_label(time)
            axes = figure.add_subplot(rows, len(runs), row * len(runs) + column + 1)
            mesh = style.draw_grid(axes, grid, scale)
            style.mark_aggregates(axes, runs[column].aggregates.at(time))
            style.set_title(axes, label if row else f"{title}\n{label}")
            axes.set(xlabel="x", ylabel="y", aspect="equal")
    style.add_colorbar(figure, mesh, "density ρ" if runs[0].dimension == 2 else PROJECTION)
    return figure


def _series_figure(run: Run, panels: Panels, labels: tuple[str, str, str], dpi: int,
                   to_scale: bool) -> Figure:
    scale = style.shared_scale([grid for _, grid in panels], [panels[0][1].mean()])
    rows = 1 if len(panels) <= 3 else 2
    columns = -(-len(panels) // rows)
    aspect = aspect_of(panels[0][1]) if to_scale else 0.7
    figure = style.new_figure(columns * PANEL_INCHES + 1.4,
                              rows * (PANEL_INCHES * aspect + 0.2) + 0.7, dpi)
    for index, (time, grid) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        mesh = style.draw_grid(axes, grid, scale)
        if run.dimension > 1:
            style.mark_aggregates(axes, run.aggregates.at(time))
        style.set_title(axes, style.time_label(time))
        axes.set(xlabel=labels[0] if index + columns >= len(panels) else "",
                 ylabel=labels[1] if index % columns == 0 else "",
                 aspect="equal" if to_scale else "auto")
    figure.suptitle(style.titles([run])[0], fontsize="medium")
    style.add_colorbar(figure, mesh, labels[2])
    return figure


def densities(run: Run, count: int, dpi: int) -> Panels:
    """In space, their integrals along z."""
    if run.is_grid:
        return _panels(run.density, count, dpi)
    pixels = min(style.cells_that_fit(PANEL_INCHES, dpi), 256)
    return [(run.cells.times[index],
             run.cells[index] if run.dimension == 2 else run.cells[index].projection(pixels))
            for index in style.pick_times(run.cells.times, count)]


def _panels(series: Series[Grid], count: int, dpi: int) -> Panels:
    limit = style.cells_that_fit(PANEL_INCHES, dpi)
    return [(series.times[index], series[index].pooled(limit))
            for index in style.pick_times(series.times, count)]


def aspect_of(grid: Picture) -> float:
    """Height over width, bounded so that a long strip leaves a usable figure."""
    return float(np.clip(np.ptp(grid.y) / np.ptp(grid.x), 0.3, 2.0))
