"""The panels of a movie. Each surveys all its frames, fixes its scales, and then draws them."""

from abc import ABC, abstractmethod
from typing import Callable, Generic, Optional, Sequence, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize

from . import style
from .aggregates import Aggregates
from .cells import Cells
from .curve_figures import MOST_POINTS, cumulative_curve, profile_curve
from .grids import Array, Grid
from .particle_figures import Discs
from .particles import Particles
from .plane_figures import aspect_of
from .run import Run
from .style import Picture

# What a panel keeps from its survey. The frames beyond that are read a second time.
MOST_BYTES_KEPT = 40_000_000

Content = TypeVar("Content")


class Panel(ABC, Generic[Content]):
    def __init__(self, times: Array) -> None:
        self.times = times
        self._kept: dict[int, Content] = {}
        self._bytes = 0

    def survey(self, time: float) -> None:
        index = self._index(time)
        content = self._read(index)
        self._bytes += self._include(content)
        if self._bytes <= MOST_BYTES_KEPT:
            self._kept[index] = content

    def draw(self, axes: Axes, time: float) -> list[Artist]:
        """Add the artists of one frame, which the caller removes again."""
        index = self._index(time)
        content = self._kept.pop(index) if index in self._kept else self._read(index)
        return self._draw(axes, content, time)

    def aspect(self) -> Optional[float]:
        """Height over width, if the panel is drawn to scale."""
        return None

    def is_wanted(self) -> bool:
        """Whether the survey has found something to show."""
        return True

    @abstractmethod
    def set_up(self, axes: Axes) -> None:
        """Draw what all frames share."""

    @abstractmethod
    def _read(self, index: int) -> Content: ...

    @abstractmethod
    def _include(self, content: Content) -> int:
        """Widen the scales to take this in, and return its size in bytes."""

    @abstractmethod
    def _draw(self, axes: Axes, content: Content, time: float) -> list[Artist]: ...

    def _index(self, time: float) -> int:
        return int(np.abs(self.times - time).argmin())


class Range:
    """The values of one quantity over all frames."""

    def __init__(self, is_signal: bool = False, may_grow: bool = False) -> None:
        self._is_signal = is_signal
        self._may_grow = may_grow
        self._lowest, self._highest, self._background = np.inf, -np.inf, 0.0

    def include(self, picture: Picture, mean: float) -> None:
        self._lowest = min(self._lowest, float(picture.values.min()))
        self._highest = max(self._highest, float(picture.values.max()))
        if self._may_grow or self._background <= 0:
            self._background = max(self._background, mean)

    def scale(self) -> Normalize:
        if self._is_signal:
            return style.signal_scale(self._lowest, self._highest)
        return style.density_scale(self._highest, [self._background])


class Profiles(Panel[list[Grid]]):
    """Curves on the line: the density of each species, or one signal."""

    def __init__(self, parts: Sequence[Run], label: str, values: Range,
                 aggregates: Optional[Aggregates] = None) -> None:
        super().__init__(min((part.density.times for part in parts), key=len))
        self.range = values
        self._parts = parts
        self._label = label
        self._aggregates = aggregates

    def set_up(self, axes: Axes) -> None:
        scale = self.range.scale()
        if isinstance(scale, LogNorm):
            axes.set(ylim=(scale.vmin, 2 * scale.vmax), yscale="log")
            style.label_logarithmic_axis(axes.yaxis)
        else:
            margin = 0.04 * (scale.vmax - scale.vmin)
            axes.set_ylim(scale.vmin - margin, scale.vmax + margin)
        _set_up_line(axes, self._parts[0], self._label)
        if len(self._parts) > 1:
            lines = [axes.plot([], [], color=f"C{index}")[0] for index in range(len(self._parts))]
            axes.legend(lines, [part.column for part in self._parts], fontsize="small",
                        loc="lower center", bbox_to_anchor=(0.5, 1), ncol=4, frameon=False)

    def _read(self, index: int) -> list[Grid]:
        grids = [part.density[index] for part in self._parts]
        for grid in grids:
            self.range.include(grid, grid.mean())  # Pooling would raise the mean.
        return [grid.pooled(MOST_POINTS) for grid in grids]

    def _include(self, content: list[Grid]) -> int:
        return sum(map(_size, content))

    def _draw(self, axes: Axes, content: list[Grid], time: float) -> list[Artist]:
        artists = [axes.plot(*profile_curve(grid), color=f"C{index}", linewidth=1.3)[0]
                   for index, grid in enumerate(content)]
        if self._aggregates is not None:
            now = self._aggregates.at(time)
            for x, face in ((now.x[~now.resolved], "0.3"), (now.x[now.resolved], "none")):
                artists += axes.plot(x, np.full(len(x), 0.98), "v", color="0.3", markersize=4,
                                     markerfacecolor=face, transform=axes.get_xaxis_transform())
        return artists


class Cumulative(Panel[tuple[Array, Array]]):
    """The mass to the left of x, which tells the mass of a peak where its height does not."""

    def __init__(self, run: Run, density: Range) -> None:
        super().__init__(run.density.times)
        self._run = run
        self._density = density
        self._most = 0.0

    def is_wanted(self) -> bool:
        return isinstance(self._density.scale(), LogNorm)

    def set_up(self, axes: Axes) -> None:
        axes.set_ylim(-0.04 * self._most, 1.04 * self._most)
        _set_up_line(axes, self._run, "mass to the left of x")

    def _read(self, index: int) -> tuple[Array, Array]:
        return cumulative_curve(self._run.density[index])

    def _include(self, content: tuple[Array, Array]) -> int:
        self._most = max(self._most, float(content[1].max()))
        return 2 * content[1].nbytes

    def _draw(self, axes: Axes, content: tuple[Array, Array], time: float) -> list[Artist]:
        return list(axes.plot(*content, color="0.2", linewidth=1.3))


class Colors(Panel[tuple[Picture, str]]):
    """A function of two variables. `read` gives a snapshot of it and a caption."""

    def __init__(self, times: Array, read: Callable[[int], tuple[Picture, str]],
                 labels: tuple[str, str, str], values: Range, pixels: int,
                 aggregates: Optional[Aggregates] = None, to_scale: bool = True) -> None:
        super().__init__(times)
        self._source = read
        self._labels = labels
        self._range = values
        self._pixels = pixels
        self._aggregates = aggregates
        self._to_scale = to_scale
        self._lower, self._upper = np.full(2, np.inf), np.full(2, -np.inf)

    def aspect(self) -> Optional[float]:
        return aspect_of(self._view()) if self._to_scale else None

    def set_up(self, axes: Axes) -> None:
        self._scale = self._range.scale()
        axes.set(xlim=self._view().x, ylim=self._view().y, xlabel=self._labels[0],
                 ylabel=self._labels[1], aspect="equal" if self._to_scale else "auto")
        style.add_colorbar(axes.figure, ScalarMappable(self._scale, style.COLOR_MAP),
                           self._labels[2], [axes])

    def _view(self) -> Grid:
        x, y = np.transpose([self._lower, self._upper])
        return Grid(x, y, np.zeros((1, 1)))

    def _read(self, index: int) -> tuple[Picture, str]:
        picture, caption = self._source(index)
        self._range.include(picture, picture.mean())  # Pooling would raise the mean.
        return picture if isinstance(picture, Cells) else picture.pooled(self._pixels), caption

    def _include(self, content: tuple[Picture, str]) -> int:
        x, y = content[0].x, content[0].y
        self._lower = np.minimum(self._lower, [x[0], y[0]])
        self._upper = np.maximum(self._upper, [x[-1], y[-1]])
        return _size(content[0])

    def _draw(self, axes: Axes, content: tuple[Picture, str], time: float) -> list[Artist]:
        artists = [style.draw_grid(axes, content[0], self._scale), _caption(axes, content[1])]
        axes.set(xlim=self._view().x, ylim=self._view().y)
        if self._aggregates is not None:
            artists += style.mark_aggregates(axes, self._aggregates.at(time))
        return artists


class Scatter(Panel[Particles]):
    def __init__(self, run: Run) -> None:
        self._series = run.particles()
        super().__init__(self._series.times)
        self._discs = Discs(run)
        self._noun = "particles" if run.dimension == 2 else "particles, seen along z"

    def aspect(self) -> Optional[float]:
        return self._discs.aspect()

    def set_up(self, axes: Axes) -> None:
        self._discs.set_view(axes)
        self._discs.add_legend(axes)
        axes.set(xlabel="x", ylabel="y")

    def _read(self, index: int) -> Particles:
        return self._series[index]

    def _include(self, content: Particles) -> int:
        self._discs.include(content)
        return _size(content)

    def _draw(self, axes: Axes, content: Particles, time: float) -> list[Artist]:
        return [self._discs.draw(axes, content),
                _caption(axes, f"{len(content.values)} {self._noun}")]


def _set_up_line(axes: Axes, run: Run, label: str) -> None:
    axes.set(xlabel="position x", ylabel=label, xlim=run.density.first.x[[0, -1]])
    axes.grid(alpha=0.25)


def _caption(axes: Axes, text: str) -> Artist:
    return axes.annotate(text, (0.5, 1), (0, 4), "axes fraction", "offset points", ha="center",
                         fontsize="small")


def _size(arrays: object) -> int:
    return sum(array.nbytes for array in vars(arrays).values())
