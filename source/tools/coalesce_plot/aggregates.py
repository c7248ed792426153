"""The aggregates.csv of an output folder."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .grids import Array
from .tables import read_growing_table, read_header, read_words


@dataclass(frozen=True)
class Aggregates:
    """An entry for each aggregate and snapshot. One that is not `resolved` is a Dirac mass."""

    time: Array
    identity: Array
    x: Array
    y: Array
    mass: Array
    resolved: NDArray[np.bool_]
    species: NDArray[np.str_]

    def at(self, time: float) -> "Aggregates":
        # A .pvd rounds its times to twelve digits.
        distance = np.abs(self.time - time)
        return self._select(distance <= distance.min(initial=1e-11 * abs(time)))

    def of(self, species: str) -> "Aggregates":
        return self._select(self.species == species)

    def _select(self, kept: NDArray[np.bool_]) -> "Aggregates":
        return Aggregates(**{name: column[kept] for name, column in vars(self).items()})


def read_aggregates(path: Path) -> Aggregates:
    """The file is optional, and so are its columns position_y, resolved and species."""
    names = ["time", "id", "position", "mass"]
    header = read_header(path) if path.is_file() else []
    names += [name for name in ("position_y", "resolved") if name in header]
    table = read_growing_table(path, names) if header else np.empty((len(names), 0))
    columns = dict(zip(names, table))
    zeros = np.zeros(table.shape[1])
    # The table may have grown since its numbers were read.
    species = ([row[0] for row in read_words(path, ["species"])[:len(zeros)]]
               if "species" in header else [""] * len(zeros))
    return Aggregates(columns["time"], columns["id"], columns["position"],
                      columns.get("position_y", zeros), columns["mass"],
                      columns.get("resolved", zeros) != 0, np.array(species, dtype=np.str_))
