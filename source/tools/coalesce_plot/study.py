"""The output folder of a study."""

from pathlib import Path

import numpy as np

from .errors import InputError
from .grids import Array
from .parameters import read_parameters
from .tables import read_header, read_words


class Study:
    """The columns of study.csv, with NaN wherever a logarithmic axis has nothing to show."""

    def __init__(self, folder: Path) -> None:
        path = folder / "study.csv"
        rows = read_words(path, ["value", "w1", "w2", "order", "seconds"])
        self.folder = folder
        self.parameter = read_parameters(folder).get("Study/Parameter") or "value"
        self.values = [row[0] for row in rows]
        self.failed = _failed_values(path)
        w1, w2, order, seconds = _numbers(path, rows, 4)
        self.w1, self.w2, self.seconds = _positive(w1), _positive(w2), _positive(seconds)
        self.order: Array = order


class Sweep:
    """A study without a reference, whose study.csv has the last statistics of each run."""

    def __init__(self, folder: Path) -> None:
        path = folder / "study.csv"
        names = [name for name in read_header(path) if name not in ("value", "status")]
        rows = read_words(path, ["value", *names])
        self.folder = folder
        self.parameter = read_parameters(folder).get("Study/Parameter") or "value"
        self.values = [row[0] for row in rows]
        self.failed = _failed_values(path)
        self.columns: dict[str, Array] = dict(zip(names, _numbers(path, rows, len(names))))


def is_sweep(folder: Path) -> bool:
    return "w1" not in read_header(folder / "study.csv")


def runs_in(folder: Path) -> list[Path]:
    """The runs of a study that have begun. They precede study.csv, which is written last."""
    return sorted(path.parent for path in folder.glob("run-[0-9]*/statistics.csv"))


def _failed_values(path: Path) -> list[str]:
    """The table has the column `status` only if a run has failed."""
    if "status" not in read_header(path):
        return []
    return [value for value, status in read_words(path, ["value", "status"]) if status == "failed"]


def _numbers(path: Path, rows: list[list[str]], count: int) -> Array:
    """The `count` columns after the value, one per row of the result."""
    try:
        numbers = np.array([[float(word or "nan") for word in row[1:]] for row in rows])
    except ValueError as error:
        raise InputError(f"{path}: {error}") from error
    numbers[np.isinf(numbers)] = np.nan
    return numbers.reshape(len(rows), count).T


def _positive(numbers: Array) -> Array:
    return np.where(numbers > 0, numbers, np.nan)
