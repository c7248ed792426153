"""What the pictures share: scales, labels and the choice of times."""

from pathlib import Path
from typing import Sequence, Union

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.collections import Collection, PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from .aggregates import Aggregates
from .cells import Cells
from .grids import Array, Grid
from .run import Run

Picture = Union[Grid, Cells]

COLOR_MAP = "magma"
AGGREGATE_COLOR = "#2ee6e6"

# Both are ratios to the mean density. Unlike the peak, it does not grow as the mesh is refined.
PEAK_THAT_NEEDS_A_LOGARITHM = 20.0
FLOOR_OF_THE_LOGARITHM = 0.02


def new_figure(width: float, height: float, dpi: int) -> Figure:
    figure = Figure(figsize=(width, height), dpi=dpi, constrained_layout=True)
    FigureCanvasAgg(figure)
    return figure


def cells_that_fit(inches: float, dpi: int) -> int:
    """So many cells are each wider than a pixel, once labels have taken their part of a panel."""
    return max(1, int(0.55 * inches * dpi))


def shared_scale(grids: Sequence[Picture], means: Sequence[float]) -> Normalize:
    return density_scale(max(float(grid.values.max()) for grid in grids), means)


def density_scale(peak: float, means: Sequence[float]) -> Normalize:
    """Linear from zero for gentle data, logarithmic when peaks would hide the background."""
    background = min((mean for mean in means if mean > 0), default=np.inf)
    if peak > PEAK_THAT_NEEDS_A_LOGARITHM * background:
        return LogNorm(FLOOR_OF_THE_LOGARITHM * background, peak)
    return Normalize(0.0, peak if peak > 0 else 1.0)


def signal_scale(lowest: float, highest: float) -> Normalize:
    return Normalize(lowest, highest if highest > lowest else lowest + max(abs(lowest), 1))


def draw_grid(axes: Axes, grid: Picture, scale: Normalize) -> Collection:
    # A logarithmic scale would leave empty cells blank instead of dark.
    values = np.maximum(grid.values, scale.vmin)
    if isinstance(grid, Grid):
        return axes.pcolormesh(grid.x, grid.y, values, norm=scale, cmap=COLOR_MAP)
    # The densest cells come last, and a thin outline keeps those below a pixel in sight.
    order = values.argsort()
    polygons = PolyCollection(grid.corners[order], array=values[order], norm=scale, cmap=COLOR_MAP,
                              edgecolors="face", linewidths=0.3, antialiased=False)
    axes.add_collection(polygons)
    axes.set(xlim=grid.x, ylim=grid.y)
    return polygons


def mark_aggregates(axes: Axes, aggregates: Aggregates) -> list[Artist]:
    """Rings, which leave the peaks in sight: solid for Dirac masses, dotted for resolved peaks."""
    return [axes.scatter(aggregates.x[kept], aggregates.y[kept], 90, facecolors="none",
                         edgecolors=AGGREGATE_COLOR, linewidths=0.9, linestyles=line)
            for kept, line in ((~aggregates.resolved, "-"), (aggregates.resolved, ":"))
            if kept.any()]


def add_colorbar(figure: Figure, mesh: ScalarMappable, label: str,
                 panels: Sequence[Axes] = ()) -> None:
    logarithmic = isinstance(mesh.norm, LogNorm)
    bar = figure.colorbar(mesh, ax=panels or figure.axes, label=label, aspect=30, pad=0.02,
                          extend="min" if logarithmic else "neither")
    if logarithmic:
        label_logarithmic_axis(bar.ax.yaxis)


def label_logarithmic_axis(axis: Axis) -> None:
    """Plain numbers and no minor ticks: Matplotlib's defaults are slow to lay out."""
    low, high = axis.get_view_interval()
    if high < 5 * low:
        axis.set_major_locator(MaxNLocator(5))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_locator(NullLocator())


def set_title(axes: Axes, title: str) -> None:
    # A given height spares Matplotlib from measuring every tick label to find one.
    axes.set_title(title, fontsize="medium", y=1.0)


def pick_times(times: Array, count: int) -> list[int]:
    """Indices of `count` snapshots, or of all if there are fewer, spread evenly in time."""
    chosen: list[int] = []
    remaining = list(range(len(times)))
    targets = np.linspace(times[0], times[-1], min(count, len(times)))
    for target in [targets[-1], *targets[:-1]]:
        chosen.append(remaining.pop(int(np.abs(times[remaining] - target).argmin())))
    return sorted(chosen)


def time_label(time: float, digits: int = 4) -> str:
    return f"t = {time:.{digits}g}"


def literal(text: str) -> str:
    """Text that Matplotlib does not take for a formula."""
    return text.replace("$", r"\$")


def folder_names(folders: Sequence[Path]) -> list[str]:
    """The folders' own names if these tell them apart, else the paths as given."""
    names = [folder.resolve().name for folder in folders]
    if len(set(names)) < len(names):
        names = [str(folder) for folder in folders]
    return [literal(name) for name in names]


def describe(run: Run) -> str:
    """The model, and the settings that matter most to its picture."""
    model = run.parameters.get("Model", "")
    shape = (run.density.first.values if run.is_grid else run.cells.first.values).shape
    resolution = " × ".join(map(str, shape[::-1][:run.dimension])) + " cells"
    if run.is_adaptive:
        resolution = "adaptive"
    parts = [model]
    if model == "kinetic" and "Kinetic/Relaxation time" in run.parameters:
        parts.append(f"ε = {run.parameters['Kinetic/Relaxation time']}")
    if model == "macroscopic":
        parts.append(run.parameters.get("Macroscopic/Scheme", ""))
    if run.parameters.get(f"{model.capitalize()}/Velocity discretization") == "pointwise":
        parts.append("pointwise")
    parts.append(f"binned on {resolution}" if model == "particles" else resolution)
    if run.parameters.get("Mesh/Boundary") != "free space":
        parts.append(run.parameters.get("Mesh/Boundary", ""))
    return literal(", ".join(filter(None, parts)))


def titles(runs: Sequence[Run]) -> list[str]:
    names = folder_names([run.folder for run in runs])
    return [f"{name}\n{describe(run)}" for name, run in zip(names, runs)]
