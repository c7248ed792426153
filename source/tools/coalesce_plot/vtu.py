"""The VTK XML files of coalesce and of deal.II, read without VTK."""

import base64
import zlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from .cells import Cells
from .errors import InputError
from .grids import Array, Grid, Indices


def read_collection(path: Path) -> list[tuple[float, Path]]:
    """The times and files that a .pvd lists."""
    try:
        return [(float(entry.attrib["timestep"]), path.parent / entry.attrib["file"])
                for entry in _parse(path).iter("DataSet")]
    except (KeyError, ValueError) as error:
        raise InputError(f"{path}: a DataSet lacks its time or its file") from error


def read_grid(path: Path, name: str) -> Grid:
    """The array `name` of a .vtu or .pvtu whose lines or quads fill a tensor grid."""
    corners, values = _read_corners(path, name)
    x, columns = _edges(corners[..., 0])
    y, rows = _edges(corners[..., 1])
    shape = (len(y) - 1, len(x) - 1)
    if len(values) == shape[0] * shape[1]:
        table = np.full(shape, np.nan)
        table[rows, columns] = values
        if np.isfinite(table).all():
            return Grid(x, y, table)
    raise InputError(f"{path}: '{name}' is not finite on every cell of a rectangular grid")


def read_cells(path: Path, name: str, dimension: int) -> Cells:
    """The array `name` of a .vtu or .pvtu with any cells, in the plane or in space."""
    corners, values = _read_corners(path, name)
    if not np.isfinite(values).all():
        raise InputError(f"{path}: '{name}' is not finite on every cell")
    return Cells.from_corners(corners[..., :dimension].astype(np.float64), values)


def _read_corners(path: Path, name: str) -> tuple[Array, Array]:
    try:
        pieces = _read_pieces(path, name)
        if len(pieces) == 1:
            return pieces[0]
        vertices = max(corners.shape[1] for corners, _ in pieces)
        padded = [np.pad(corners, ((0, 0), (0, vertices - corners.shape[1]), (0, 0)), "edge")
                  for corners, _ in pieces]
        return np.concatenate(padded), np.concatenate([values for _, values in pieces])
    except (KeyError, IndexError, TypeError, ValueError, zlib.error) as error:
        raise InputError(f"{path}: cannot read '{name}' ({error})") from error


def _parse(path: Path) -> Element:
    try:
        return ElementTree.parse(path).getroot()
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is not complete XML ({error})") from error


def _read_pieces(path: Path, name: str) -> list[tuple[Array, Array]]:
    """The corners and the values of the cells of each piece."""
    root = _parse(path)
    roots = [root]
    if root.get("type") == "PUnstructuredGrid":
        roots = [_parse(path.parent / piece.attrib["Source"]) for piece in root.iter("Piece")]
    return [_read_piece(piece, name, compressed="compressor" in part.attrib)
            for part in roots for piece in part.iter("Piece")
            if int(piece.attrib["NumberOfCells"]) > 0]


def _read_piece(piece: Element, name: str, compressed: bool) -> tuple[Array, Array]:
    def array(location: str) -> Array:
        element = piece.find(location)
        if element is None:
            raise ValueError(f"there is no {location}")
        return _decode(element, compressed)

    ends = array("Cells/DataArray[@Name='offsets']").astype(np.intp)
    counts = np.diff(ends, prepend=0)
    vertices = array("Cells/DataArray[@Name='connectivity']").astype(np.intp)[
        np.minimum((ends - counts)[:, None] + np.arange(counts.max()), ends[:, None] - 1)]
    corners = array("Points/DataArray").reshape(-1, 3)[vertices]
    cell_data = f"CellData/DataArray[@Name='{name}']"
    # Files without cell data give each cell its own points, with the cell's value.
    if piece.find(cell_data) is not None:
        values = array(cell_data).astype(np.float64)
    else:
        values = array(f"PointData/DataArray[@Name='{name}']")[vertices].mean(axis=1, dtype=float)
    return corners, values


def _decode(element: Element, compressed: bool) -> NDArray[Any]:
    """In the file's own type, since spacetime.vtu may have millions of points."""
    text = (element.text or "").strip()
    if element.get("format") == "ascii":
        return np.array(text.split(), dtype=np.float64)
    if element.get("format") != "binary" or not compressed:
        raise ValueError("only ASCII and inline zlib data are supported")
    # The header is encoded on its own: UInt32 number of blocks, size of a block, size of the
    # last block, then the compressed size of each. Base64 spends 4 characters on 3 bytes.
    blocks = int.from_bytes(base64.b64decode(text[:8])[:4], "little")
    header_length = 4 * ((4 * (3 + blocks) + 2) // 3)
    sizes = np.frombuffer(base64.b64decode(text[:header_length]), "<u4")[3:]
    data = base64.b64decode(text[header_length:])
    raw = b"".join(zlib.decompress(data[end - size:end])
                   for size, end in zip(sizes.tolist(), np.cumsum(sizes).tolist()))
    return np.frombuffer(raw, np.dtype(element.attrib["type"].lower()))


def _edges(coordinates: Array) -> tuple[Array, Indices]:
    """The edges along one axis, and the interval of each cell, from coordinates[cell, vertex]."""
    by_vertex = np.ascontiguousarray(coordinates.T)  # NumPy is slow along a short last axis.
    lower, upper = np.array([by_vertex.min(axis=0), by_vertex.max(axis=0)], np.float64)
    narrowest = (upper - lower).min()
    if not (upper > lower).any():
        return np.array([0.0, 1.0]), np.zeros(len(lower), np.intp)
    # If cells own their points, copies of an edge may differ by round-off.
    starts = np.unique(lower)
    starts = starts[np.diff(starts, prepend=-np.inf) > narrowest / 4]
    return np.append(starts, upper.max()), np.searchsorted(starts, lower, side="right") - 1
