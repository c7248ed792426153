"""Each species and each signal of a run, on a scale of its own."""

from typing import Sequence

from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from . import style
from .curve_figures import profile_curve
from .plane_figures import aspect_of, densities
from .run import Run
from .spacetime_figures import history
from .style import Picture

INCHES = 2.9
MOST_POINTS = 4000


def population_figure(run: Run, dpi: int) -> Figure:
    species = [Run(run.folder, name) for name in run.names("Species")] or [run]
    signals = [Run(run.folder, name) for name in run.names("Signals")]
    figure = (_line_figure if run.dimension == 1 else _plane_figure)(species, signals, dpi)
    figure.suptitle(style.titles([run])[0], fontsize="medium")
    return figure


def _line_figure(species: Sequence[Run], signals: Sequence[Run], dpi: int) -> Figure:
    """Space-time pictures, above the last profiles."""
    parts = [*species, *signals]
    figure = style.new_figure(max(len(parts), 2) * (INCHES + 1), 2 * INCHES + 0.4, dpi)
    upper, lower = figure.subfigures(2, 1, height_ratios=[3, 2])
    for index, part in enumerate(parts):
        axes = upper.add_subplot(1, len(parts), index + 1)
        grid = history(part, *[style.cells_that_fit(INCHES, dpi)] * 2)
        mesh = style.draw_grid(axes, grid, _scale([grid], part in signals))
        style.add_colorbar(upper, mesh, "", [axes])
        style.set_title(axes, _name(part))
        axes.set(xlabel="position x", ylabel="" if index else "time t")

    first = lower.add_subplot()
    second = first.twinx() if signals else first
    for index, part in enumerate(parts):
        last = part.density[len(part.density.times) - 1].pooled(MOST_POINTS)
        (second if part in signals else first).plot(
            *profile_curve(last), color=f"C{index}",
            linestyle="--" if part in signals else "-", linewidth=1.3, label=_name(part))
    second.set_ylabel("signal, dashed")
    first.set(xlabel="position x", xlim=last.x[[0, -1]],
              ylabel=f"density at {style.time_label(parts[0].density.times[-1])}")
    first.grid(alpha=0.25)
    second.legend(handles=[*first.lines, *(second.lines if signals else [])], fontsize="small",
                  loc="lower center", bbox_to_anchor=(0.5, 1), ncol=len(parts), frameon=False)
    return figure


def _plane_figure(species: Sequence[Run], signals: Sequence[Run], dpi: int) -> Figure:
    """A row for each, with time going right. In space, their integrals along z."""
    rows = [(part, densities(part, 4, dpi)) for part in (*species, *signals)]
    columns = len(rows[0][1])
    figure = style.new_figure(columns * INCHES * 0.85 + 1.4,
                              len(rows) * INCHES * 0.85 * aspect_of(rows[0][1][0][1]) + 0.9, dpi)
    for row, (part, panels) in zip(figure.subplots(len(rows), columns, squeeze=False, sharex=True,
                                                   sharey=True), rows):
        scale = _scale([grid for _, grid in panels], part in signals)
        for axes, (time, grid) in zip(row, panels):
            mesh = style.draw_grid(axes, grid, scale)
            style.mark_aggregates(axes, part.aggregates.at(time))
            style.set_title(axes, style.time_label(time) if part is species[0] else "")
            axes.set(xlabel="x" if part is rows[-1][0] else "",
                     ylabel="y" if axes is row[0] else "", aspect="equal")
        style.add_colorbar(figure, mesh,
                           _name(part) if part.dimension == 2 else f"∫ {_name(part)} dz", list(row))
    return figure


def _name(part: Run) -> str:
    return "density ρ" if part.column == "density" else part.column


def _scale(grids: Sequence[Picture], is_signal: bool) -> Normalize:
    """A signal may have either sign. A species may start from nothing, or die out."""
    if not is_signal:
        return style.shared_scale(grids, [max(grid.mean() for grid in grids)])
    lowest = min(float(grid.values.min()) for grid in grids)
    highest = max(float(grid.values.max()) for grid in grids)
    return style.signal_scale(lowest, highest)
