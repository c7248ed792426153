"""The movie of a run: its frames, their durations and colours, and the file."""

import os
import sys
from pathlib import Path

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import to_rgb

from . import style
from .gif import Bytes, GifWriter
from .grids import Array, spread
from .movie_scene import Scene, panels_of
from .progress import Progress
from .run import Run

MOST_FRAMES = 600
# In centiseconds, the unit of GIF. Browsers slow down a frame that asks for less than 2.
SHORTEST_FRAME = 2
USUAL_FRAME = 10
LONGEST_MEAN_FRAME = 50
PAUSE_AT_THE_END = 150
SHORTEST_MOVIE, LONGEST_MOVIE = 400, 2000


def write_movie(run: Run, path: Path, dpi: int) -> None:
    panels = panels_of(run, dpi)
    # In a run that is going on, one kind of file may be a snapshot ahead of another.
    end = min(panel.times[-1] for panel in panels)
    times = run.times[:int(np.abs(run.times - end).argmin()) + 1]
    times = times[spread(len(times), MOST_FRAMES)]

    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with temporary.open("wb") as file, \
                Progress(str(path), 2 * len(times), sys.stderr) as progress:
            for time in times:
                for panel in panels:
                    panel.survey(time)
                progress.advance()
            scene = Scene(run, panels, dpi)
            writer = GifWriter(file, _palette(len(run.names("Species"))))
            for time, label, duration in zip(times, time_labels(times), durations(times)):
                writer.add(scene.frame(time, label), duration)
                progress.advance()
            writer.finish()
        temporary.replace(path)
    except OSError as error:
        if error.filename in (None, str(temporary)):
            error.filename = str(path)
        raise
    finally:
        temporary.unlink(missing_ok=True)


def durations(times: Array) -> list[int]:
    """In centiseconds: each frame lasts in proportion to the time until the next."""
    gaps = np.diff(times)
    total = min(np.clip(USUAL_FRAME * len(gaps), SHORTEST_MOVIE, LONGEST_MOVIE),
                LONGEST_MEAN_FRAME * len(gaps))
    # The offset keeps gaps that are equal but for round-off on one side of a half.
    return [*(max(SHORTEST_FRAME, round(total * gap / np.ptp(times) + 1e-6)) for gap in gaps),
            PAUSE_AT_THE_END]


def time_labels(times: Array) -> list[str]:
    """With enough digits to tell the frames apart."""
    for digits in range(4, 18):
        labels = [style.time_label(time, digits) for time in times]
        if len(set(labels)) == len(labels):
            break
    return labels


def _palette(species: int) -> Bytes:
    """Greys for text, the colours of curves as they fade into white, and the colour map."""
    greys = np.repeat(np.linspace(0, 1, 18)[:, None], 3, axis=1)
    shares = np.linspace(1, 0, 8, endpoint=False)[:, None]
    curves = [1 + shares * (np.array(to_rgb(f"C{index}")) - 1)
              for index in range(min(max(species, 1), 10))]
    marks = shares[::2] * np.array(to_rgb(style.AGGREGATE_COLOR))
    others = np.vstack([greys, *curves, marks])
    colors = ScalarMappable(cmap=style.COLOR_MAP).to_rgba(np.arange(255 - len(others)))[:, :3]
    palette: Bytes = (255 * np.vstack([others, colors])).round().astype(np.uint8)
    return palette
