"""The particles-*.csv of a run in the plane or in space."""

from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

import numpy as np

from .errors import InputError
from .grids import Array, Indices
from .tables import read_header, read_table, read_words


@dataclass(frozen=True)
class Particles:
    """Seen along z. `values` are their masses, and `species` counts in Species/Names."""

    x: Array
    y: Array
    values: Array
    species: Indices


def read_particles(path: Path, names: Sequence[str]) -> Particles:
    x, y, masses = read_table(path, ["x", "y", "mass"])
    species = np.zeros(len(x), np.intp)
    if names and "species" in read_header(path):
        words = [row[0] for row in read_words(path, ["species"])]
        if len(words) != len(x) or not set(words) <= set(names):
            raise InputError(f"{path}: each row needs one of the species {', '.join(names)}")
        species[:] = [names.index(word) for word in words]
    return Particles(x, y, masses, species)
