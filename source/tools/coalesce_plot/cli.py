"""The command line: which pictures belong to which folders."""

import argparse
import os
import sys
from pathlib import Path
from typing import Iterator, Optional, Sequence, Union

from matplotlib.figure import Figure

from .curve_figures import cumulative_figure, profiles_figure
from .errors import InputError
from .movie import write_movie
from .particle_figures import particles_figure
from .plane_figures import (density_comparison_figure, density_figure, distribution_figure,
                            mesh_figure, space_figure)
from .population_figures import population_figure
from .run import Run
from .spacetime_figures import spacetime_figure
from .study import Study, Sweep, is_sweep, runs_in
from .study_figures import study_figure
from .sweep_figures import sweep_figure

PICTURES = """\
pictures:
  a 1D run         spacetime.png, profiles.png, cumulative.png
  a kinetic run    the same, and distribution.png if the run wrote VTU files
  a 2D run         density.png; and mesh.png if it wrote VTU files and has no uniform box
  a 3D run         the same, with slices and projections
  particles        in 2D and 3D also particles.png, if the run wrote CSV files
  a population     also species.png, if it has named species or signals
  a study          study.png: the errors, or for a sweep the final statistics
  several folders  comparison.png: runs side by side, or studies on the same axes

with --movie, instead:
  a run            movie.gif
  a study          movie.gif in each of its runs
  several folders  movie.gif in each; with --output, in subfolders named after them
"""
PICTURE_DPI = 150
MOVIE_DPI = 100
FEW_FRAMES = 3
PICTURE_SUFFIXES = {".eps", ".gif", ".jpeg", ".jpg", ".mp4", ".pdf", ".pgf", ".png", ".ps", ".svg",
                    ".svgz", ".tif", ".tiff", ".webp"}


def main(arguments: Sequence[str]) -> int:
    options = _parse(arguments)
    folders: list[Path] = options.folders
    output: Path = options.output or (folders[0] if len(folders) == 1 else Path())
    try:
        if options.output:
            _require_folder_name(options.output)
        if options.movie:
            return _write_movies(folders, options.output, options.dpi or MOVIE_DPI)
        dpi = options.dpi or PICTURE_DPI
        for name, figure in figures(folders, dpi):
            output.mkdir(parents=True, exist_ok=True)
            figure.savefig(output / name, dpi=dpi)
            print(output / name)
    except (InputError, OSError) as error:
        return _report(error, output)
    return 0


def _require_folder_name(output: Path) -> None:
    if not output.is_dir() and (output.exists() or output.suffix.lower() in PICTURE_SUFFIXES):
        raise InputError(f"{output}: --output takes a folder, not a file; name the folder in "
                         "which to write the PNG or GIF files")


def _write_movies(folders: Sequence[Path], output: Optional[Path], dpi: int) -> int:
    """A run that cannot be read does not cost the others their movies."""
    runs = {run.resolve(): run for folder in folders for run in _runs_of(folder)}
    common = os.path.commonpath([folder.resolve() for folder in folders] + list(runs))
    status = 0
    for resolved, folder in runs.items():
        path = (output / resolved.relative_to(common) if output else folder) / "movie.gif"
        try:
            run = Run(folder)
            write_movie(run, path, dpi)
        except (InputError, OSError) as error:
            status = _report(error, path)
            continue
        print(path, flush=True)
        if len(run.times) < FEW_FRAMES:
            print(f"coalesce-plot: {folder} has too few snapshots to show motion; "
                  "raise Output/Snapshots", file=sys.stderr)
    return status


def _runs_of(folder: Path) -> list[Path]:
    if not (folder / "statistics.csv").is_file() and (runs := runs_in(folder)):
        return runs
    if _is_study(folder):
        raise InputError(f"{folder} is a study without its run-* subfolders; run it again")
    return [folder]


def _report(error: Union[InputError, OSError], output: Path) -> int:
    message = str(error)
    if isinstance(error, OSError):
        message = f"{error.filename or output}: {error.strerror or error}"
    print(f"coalesce-plot: {message}", file=sys.stderr)
    return 2


def figures(folders: Sequence[Path], dpi: int) -> Iterator[tuple[str, Figure]]:
    """The pictures of the folders, each with its file name."""
    several = len(folders) > 1
    studies = [_is_study(folder) for folder in folders]
    if all(studies):
        yield "comparison.png" if several else "study.png", _studies_figure(folders, dpi)
        return
    if any(studies):
        raise InputError(f"{folders[studies.index(True)]} is a study and cannot be compared "
                         "with a run; name its subfolders instead")

    runs = [Run(folder) for folder in folders]
    run = runs[0]
    if any(other.dimension != run.dimension for other in runs):
        raise InputError(" and ".join(sorted({f"{other.dimension}D" for other in runs}))
                         + " runs cannot be compared")
    if not several and (run.names("Species") or run.names("Signals")):
        yield "species.png", population_figure(run, dpi)
    if several:
        compare = spacetime_figure if run.dimension == 1 else density_comparison_figure
        yield "comparison.png", compare(runs, dpi)
    elif run.dimension > 1:
        yield "density.png", (density_figure if run.dimension == 2 else space_figure)(run, dpi)
        if run.has_shapes and not run.is_uniform:
            yield "mesh.png", mesh_figure(run, dpi)
        if run.has_particles():
            yield "particles.png", particles_figure(run, dpi)
    else:
        yield "spacetime.png", spacetime_figure(runs, dpi)
        yield "profiles.png", profiles_figure(run, dpi)
        yield "cumulative.png", cumulative_figure(run, dpi)
        if run.has_distribution():
            yield "distribution.png", distribution_figure(run, dpi)
        elif run.parameters.get("Model") == "kinetic":
            print("coalesce-plot: no distribution.png, which needs vtu in Output/Formats",
                  file=sys.stderr)


def _studies_figure(folders: Sequence[Path], dpi: int) -> Figure:
    sweeps = [is_sweep(folder) for folder in folders]
    if all(sweeps):
        return sweep_figure([Sweep(folder) for folder in folders], dpi)
    if any(sweeps):
        raise InputError(f"{folders[sweeps.index(True)]} is a sweep and has no errors to compare; "
                         "plot it on its own")
    return study_figure([Study(folder) for folder in folders], dpi)


def _is_study(folder: Path) -> bool:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; name the Output/Directory of a run")
    if (folder / "study.csv").is_file():
        return True
    if (folder / "statistics.csv").is_file():
        return False
    raise InputError(f"{folder} holds no results: neither statistics.csv nor study.csv")


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="coalesce-plot", description="Draw the results of coalesce.", epilog=PICTURES,
        formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", metavar="DIR", type=Path, nargs="+",
                        help="the output folder of a run, finished or not, or of a study")
    parser.add_argument("--output", metavar="DIR", type=Path,
                        help="the folder to write in (default: DIR itself; for several, the "
                             "current one)")
    parser.add_argument("--dpi", metavar="N", type=int,
                        help=f"pixels per inch, from 30 to 1200 (default: {PICTURE_DPI}; "
                             f"for a movie, {MOVIE_DPI})")
    parser.add_argument("--movie", action="store_true",
                        help="write movie.gif, with a frame for each snapshot, and no pictures")
    options = parser.parse_intermixed_args(arguments)
    if options.dpi is not None and not 30 <= options.dpi <= 1200:
        parser.error("--dpi must be from 30 to 1200")
    return options
