"""The paths of aggregates, joined through their mergers."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from .grids import Array

# On a grid the mass of an aggregate is an estimate, and at its poorest during a merger.
LEAST_SHARE_KEPT_IN_A_MERGER = 0.5
# Aggregates that touch may drop out of the table shortly before their successor enters it.
SNAPSHOTS_IN_A_MERGER = 2
SHARE_OF_THE_RUN_IN_A_MERGER = 0.03


@dataclass(frozen=True)
class Sighting:
    time: float
    position: float
    mass: float
    resolved: bool = False


Track = list[Sighting]


def trace(aggregates: Array, period: float) -> tuple[list[Track], list[Sighting]]:
    """The tracks and the mergers in the columns (time, id, position, mass[, resolved]).

    The table names no parents. A merger is a new aggregate that is the nearest new one to two or
    more that have just vanished, and that holds their mass; their tracks are extended to it.
    """
    tracks: dict[float, Track] = defaultdict(list)
    for time, identity, position, mass, *resolved in sorted(aggregates.T.tolist()):
        tracks[identity].append(Sighting(time, position, mass, any(resolved)))

    born: dict[float, list[Sighting]] = defaultdict(list)
    for track in tracks.values():
        born[track[0].time].append(track[0])
    times = np.unique(aggregates[0]).tolist()
    living = sorted(tracks.values(), key=lambda track: track[-1].time)

    mergers = []
    vanished: list[Track] = []
    for time, children in sorted(born.items()):
        while living and living[0][-1].time < time:
            vanished.append(living.pop(0))
        vanished = [track for track in vanished if _is_soon_after(time, track[-1].time, times)]
        candidates: dict[Sighting, list[Track]] = defaultdict(list)
        for track in vanished:
            end = track[-1]
            candidates[min(children, key=lambda new: _distance(new, end, period))].append(track)
        for child, group in candidates.items():
            if parents := _parents(child, group, period):
                mergers.append(child)
            for track in parents:
                vanished.remove(track)
                track.append(child)
    return list(tracks.values()), mergers


def stretches(track: Track, resolved: bool) -> list[Track]:
    """The parts of a track as a resolved peak, or as a Dirac mass: that is, as one at both ends."""
    if len(track) == 1:
        return [track] if track[0].resolved == resolved else []
    parts: list[Track] = []
    for start, end in zip(track, track[1:]):
        if (start.resolved or end.resolved) == resolved:
            if not parts or parts[-1][-1] is not start:
                parts.append([start])
            parts[-1].append(end)
    return parts


def polyline(track: Track, period: float) -> Array:
    """Rows (x, t), with a gap of NaN where the track crosses a periodic boundary."""
    points = np.array([(sighting.position, sighting.time) for sighting in track])
    crossings = np.flatnonzero(np.abs(np.diff(points[:, 0])) > period / 2)
    return np.insert(points, crossings + 1, np.nan, axis=0)


def _parents(child: Sighting, candidates: list[Track], period: float) -> list[Track]:
    """The nearest two and as many more as the child has mass for; none if it is no merger."""
    parents: list[Track] = []
    mass = 0.0
    for track in sorted(candidates, key=lambda track: _distance(child, track[-1], period)):
        if len(parents) >= 2 and mass + track[-1].mass / 2 > child.mass:
            break
        parents.append(track)
        mass += track[-1].mass
    return parents if len(parents) > 1 and child.mass >= LEAST_SHARE_KEPT_IN_A_MERGER * mass else []


def _is_soon_after(later: float, earlier: float, times: list[float]) -> bool:
    return (bisect_right(times, later) - bisect_right(times, earlier) <= SNAPSHOTS_IN_A_MERGER
            or later - earlier <= SHARE_OF_THE_RUN_IN_A_MERGER * (times[-1] - times[0]))


def _distance(first: Sighting, second: Sighting, period: float) -> float:
    distance = abs(first.position - second.position)
    return min(distance, abs(period - distance))
