"""The output folder of one run, finished or not."""

from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import Callable, Generic, Iterable, Optional, TypeVar

import numpy as np

from .aggregates import Aggregates, read_aggregates
from .cells import Cells
from .errors import InputError
from .grids import Array, Grid, uniform_edges
from .parameters import read_parameters
from .particles import Particles, read_particles
from .tables import read_growing_table, read_header, read_table
from .vtu import read_cells, read_collection, read_grid

Snapshot = TypeVar("Snapshot", Grid, Cells, Particles)


class Series(Generic[Snapshot]):
    """Snapshots of one quantity. They are read on demand, since all may not fit in memory."""

    def __init__(self, entries: Iterable[tuple[float, Path]], read: Callable[[Path], Snapshot],
                 source: Path, adapts: bool = False) -> None:
        present = list(takewhile(lambda entry: entry[1].is_file(), entries))
        if not present:
            raise InputError(f"{source} lists no snapshot that has been written")
        self._read: Callable[[Path], Snapshot] = read
        self._adapts = adapts
        self._files = [file for _, file in present]
        self.first: Snapshot = read(self._files[0])
        self._last: Snapshot = self.first
        if len(self._files) > 1:
            try:
                self._last = self._read_like_first(self._files[-1])
            except InputError:
                # A run that is going on, or was killed, may have written only a part of it.
                self._files.pop()
                self._last = self._read_like_first(self._files[-1])
        self.times: Array = np.array([time for time, _ in present[:len(self._files)]])
        if not (np.diff(self.times) > 0).all():
            raise InputError(f"{source}: the times do not increase")

    def __getitem__(self, index: int) -> Snapshot:
        if index == 0:
            return self.first
        if index == len(self._files) - 1:
            return self._last
        return self._read_like_first(self._files[index])

    def _read_like_first(self, file: Path) -> Snapshot:
        grid = self._read(file)
        if not self._adapts and grid.values.shape != self.first.values.shape:
            raise InputError(f"{file} and {self._files[0].name} have different numbers of cells")
        return grid


class Run:
    """Its `density` and `cells` are those of one column: by default, the sum of all species."""

    def __init__(self, folder: Path, column: str = "density") -> None:
        self.folder = folder
        self.column = column
        self.parameters = read_parameters(folder)
        self._statistics = folder / "statistics.csv"
        self._has_tables = (folder / "solution-00000.csv").is_file()
        self.has_shapes = (folder / "solution.pvd").is_file()
        if not self._has_tables and not self.has_shapes:
            raise InputError(f"{folder} holds no snapshot: neither solution-00000.csv nor "
                             "solution.pvd. Output/Formats must name csv or vtu")

        names = read_header(folder / "solution-00000.csv") if self._has_tables else []
        self.is_adaptive = self.parameters.get("Mesh/Adaptivity/Levels", "0") != "0"
        self.is_uniform = ("volume" not in names and not self.is_adaptive
                           and self.parameters.get("Mesh/Geometry", "box") == "box")
        names = read_header(self._statistics)
        self.dimension = 3 if "center_z" in names else 2 if "center_y" in names else 1
        if self.dimension == 1 and len(self.density.first.values) > 1:
            self.dimension = 2

    @property
    def is_grid(self) -> bool:
        """Whether the snapshots are read as `density`, and not as `cells`."""
        return self.dimension == 1 or (self.dimension == 2 and self.is_uniform)

    @property
    def times(self) -> Array:
        return self.density.times if self.is_grid else self.cells.times

    @cached_property
    def density(self) -> Series[Grid]:
        if self._has_tables:
            return Series(self._tables(), lambda file: _read_density(file, self.column),
                          self._statistics, not self.is_uniform)
        return _vtu_series(self.folder / "solution.pvd", self.column, not self.is_uniform)

    @cached_property
    def cells(self) -> Series[Cells]:
        if self._has_tables and (self.is_uniform or not self.has_shapes):
            return Series(self._tables(), lambda file: _read_boxes(file, self.column),
                          self._statistics, not self.is_uniform)
        collection = self.folder / "solution.pvd"
        return Series(read_collection(collection),
                      lambda file: read_cells(file, self.column, self.dimension), collection, True)

    def names(self, section: str) -> list[str]:
        """Those in the section Species or Signals."""
        text = self.parameters.get(f"{section}/Names", "")
        return text.replace(",", " ").replace(";", " ").split()

    def _tables(self, stem: str = "solution") -> list[tuple[float, Path]]:
        times = read_growing_table(self._statistics, ["time"])[0]
        return [(time, self.folder / f"{stem}-{row:05}.csv") for row, time in enumerate(times)]

    def period(self) -> float:
        """The length of a periodic mesh, else infinity."""
        periodic = self.parameters.get("Mesh/Boundary") == "periodic"
        return float(np.ptp(self.density.first.x)) if periodic else np.inf

    @cached_property
    def aggregates(self) -> Aggregates:
        every = read_aggregates(self.folder / "aggregates.csv")
        return every if self.column == "density" else every.of(self.column)

    def has_particles(self) -> bool:
        """Whether there are particles to draw as such. On the line, the density shows them."""
        return self.dimension > 1 and (self.folder / "particles-00000.csv").is_file()

    def particles(self) -> Series[Particles]:
        names = self.names("Species")
        return Series(self._tables("particles"), lambda file: read_particles(file, names),
                      self._statistics, adapts=True)

    def spacetime(self) -> Optional[Grid]:
        """The content of spacetime.vtu, if that tells more than the snapshots."""
        path = self.folder / "spacetime.vtu"
        if self.column != "density" or not path.is_file():
            return None
        try:
            grid = read_grid(path, "density")
        except InputError as error:
            raise InputError(f"{error}; remove it to draw from the snapshots") from error
        # A resumed run keeps the file from its last stop until it ends. Times may be Float32.
        is_current = grid.y[-1] >= self.times[-1] - 1e-6 * abs(self.times[-1])
        return grid if is_current and len(grid.values) > len(self.times) else None

    def has_distribution(self) -> bool:
        return (self.folder / "distribution.pvd").is_file()

    def distribution(self) -> Series[Grid]:
        return _vtu_series(self.folder / "distribution.pvd", "f")


def _vtu_series(collection: Path, name: str, adapts: bool = False) -> Series[Grid]:
    return Series(read_collection(collection), lambda file: read_grid(file, name), collection,
                  adapts)


def _read_boxes(path: Path, column: str) -> Cells:
    """A table has no shapes. Cubes stand for uneven cells, a little larger to close the gaps."""
    names = read_header(path)
    axes = [axis for axis in "xyz" if axis in names]
    density, *columns = read_table(path, [column, *axes] + ["volume"] * ("volume" in names))
    if len(density) == 0:
        raise InputError(f"{path} has no rows")
    centers = np.transpose(columns[:len(axes)])
    if "volume" in names:
        sides = np.repeat(1.3 * columns[-1][:, None] ** (1 / len(axes)), len(axes), axis=1)
        return Cells.boxes(centers, sides, density, columns[-1])
    widths = [np.diff(uniform_edges(np.unique(along)))[0] for along in columns]
    sides = np.tile(widths, (len(density), 1))
    return Cells.boxes(centers, sides, density, sides.prod(axis=1))


def _read_density(path: Path, column: str) -> Grid:
    planar = "y" in read_header(path)
    x, density, *rest = read_table(path, ["x", column, "y"] if planar else ["x", column])
    if len(x) == 0:
        raise InputError(f"{path} has no rows")
    if "volume" in read_header(path):
        widths = read_table(path, ["volume"])[0]
        edges = np.append(x - widths / 2, x[-1] + widths[-1] / 2)
        return Grid(edges, np.array([0.0, 1.0]), density[None])
    y = rest[0] if planar else np.full(len(x), 0.5)
    # x ascends fastest, so the first row of cells ends where x falls back.
    columns = int(np.argmax(np.append(np.diff(x) <= 0, True))) + 1
    if len(x) % columns or (np.diff(y[::columns]) <= 0).any():
        raise InputError(f"{path}: the rows do not form a grid with x ascending fastest")
    return Grid(uniform_edges(x[:columns]), uniform_edges(y[::columns]),
                density.reshape(-1, columns))
