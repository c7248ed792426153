"""Which panels the movie of a run has, and the figure that holds them."""

import math
from typing import Any, Sequence

import numpy as np

from . import style
from .gif import Bytes
from .movie_panels import Colors, Cumulative, Panel, Profiles, Range, Scatter
from .plane_figures import PROJECTION, central_slice
from .run import Run
from .style import Picture

PANEL_INCHES = 4.2
STRIP_INCHES = (7.0, 2.4)


def panels_of(run: Run, dpi: int) -> list[Panel[Any]]:
    species = [Run(run.folder, name) for name in run.names("Species")] or [run]
    signals = [Run(run.folder, name) for name in run.names("Signals")]
    may_grow = bool(run.names("Species") or signals)
    pixels = style.cells_that_fit(1.5 * PANEL_INCHES, dpi)
    panels: list[Panel[Any]]
    if run.dimension == 1:
        density = Range(may_grow=may_grow)
        panels = [Profiles(species, "density ρ", density, run.aggregates),
                  Cumulative(run, density),
                  *(Profiles([part], part.column, Range(is_signal=True)) for part in signals)]
        if run.has_distribution():
            series = run.distribution()
            panels.append(Colors(series.times, lambda index: (series[index], ""),
                                 ("position x", "velocity v", "distribution f"), Range(),
                                 style.cells_that_fit(STRIP_INCHES[0], dpi), to_scale=False))
        return panels

    panels = [_plane(part, Range(part in signals, may_grow), pixels)
              for part in (*species, *signals)]
    if run.dimension == 3:
        panels.insert(0, Colors(run.times, lambda index: central_slice(run.cells[index]),
                                ("x", "y", "density ρ"), Range(), pixels))
    if run.has_particles():
        panels.append(Scatter(run))
    return panels


def _plane(part: Run, values: Range, pixels: int) -> Colors:
    def read(index: int) -> tuple[Picture, str]:
        if part.is_grid:
            return part.density[index], ""
        cells = part.cells[index]
        if part.dimension == 3:
            return cells.projection(min(pixels, 192)), ""
        return cells, f"{len(cells.values)} cells" if part.is_adaptive else ""

    if part.column == "density":
        label = "density ρ" if part.dimension == 2 else PROJECTION
    else:
        label = part.column if part.dimension == 2 else f"∫ {part.column} dz"
    return Colors(part.times, read, ("x", "y", label), values, pixels, part.aggregates)


class Scene:
    """Axes, labels and colour bars are laid out and drawn once; a frame goes on a copy of them."""

    def __init__(self, run: Run, panels: Sequence[Panel[Any]], dpi: int) -> None:
        self._panels = [panel for panel in panels if panel.is_wanted()]
        count = len(self._panels)
        if run.dimension == 1:
            columns = math.ceil(count / 3)
            width, height = STRIP_INCHES[0], STRIP_INCHES[1] * (1.6 if count == 1 else 1)
        else:
            columns = count if count <= 3 else math.ceil(math.sqrt(count))
            inches = PANEL_INCHES * (1.2 if count == 1 else 0.85)
            width = inches + 1.5
            height = inches * max(panel.aspect() or 1 for panel in self._panels) + 0.3
        rows = math.ceil(count / columns)
        self.figure = style.new_figure(columns * width, rows * height + 0.9, dpi)
        grid = self.figure.add_gridspec(rows, columns)
        self._axes = [self.figure.add_subplot(grid[place]) for place in range(count)]
        for panel, axes in zip(self._panels, self._axes):
            panel.set_up(axes)
            axes.set_autoscale_on(False)
        # The title's last, blank line is the place of the clock, and of captions below it.
        title = self.figure.suptitle(style.titles([run])[0] + "\n \n ", fontsize="medium")
        canvas = self.figure.canvas
        canvas.draw()
        self._background = canvas.copy_from_bbox(self.figure.bbox)
        box = title.get_window_extent().transformed(self.figure.transFigure.inverted())
        # Anchored on the left, so that "t =" stays in place as the number changes its length.
        self.clock = self.figure.text(0.5 - 0.35 / self.figure.get_figwidth(),
                                      box.y0 + 0.2 * box.height, "", fontsize="large")

    def frame(self, time: float, label: str) -> Bytes:
        """Rows of RGBA pixels, which the next call overwrites."""
        self.figure.canvas.restore_region(self._background)
        for panel, axes in zip(self._panels, self._axes):
            for artist in panel.draw(axes, time):
                axes.draw_artist(artist)
                artist.remove()
        self.clock.set_text(label)
        self.figure.draw_artist(self.clock)
        return np.asarray(self.figure.canvas.buffer_rgba())
