#!/usr/bin/env python3
"""Remake the pictures in doc/images/. Needs NumPy and Matplotlib, which brings Pillow."""

import argparse
import io
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator, Union

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image  # type: ignore[import]

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "source" / "tools"))
sys.dont_write_bytecode = True

from coalesce_plot import style  # noqa: E402
from coalesce_plot.cli import figures  # noqa: E402
from coalesce_plot.run import Run  # noqa: E402
from coalesce_plot.vtu import read_grid  # noqa: E402

EXAMPLES = [*sorted(ROOT.glob("prm/paper/*.prm")), *sorted(ROOT.glob("prm/applications/*.prm")),
            ROOT / "prm/verification/mesh-refinement.prm",
            ROOT / "prm/verification/relaxation-limit.prm"]
STEPS = ["step-1", "step-2", "step-3", "step-4"]
EPS_PICTURE = "error-against-eps"
DPI = 90
MOST_BYTES = 40_000
# Pictures that the gallery shows besides the first one of each run.
EXTRAS = {"ring": "particles.png",
          "continuous-velocities": "distribution.png", "repulsive-two-bumps": "profiles.png",
          "keller-segel-adaptive": "mesh.png", "collapse-onto-a-wall": "mesh.png"}
ONLY_EXTRAS = ["ring"]

Pictures = Iterator[tuple[str, Figure]]


def execute(*command: Union[str, Path], folder: Path) -> None:
    result = subprocess.run(command, cwd=folder, text=True, stdout=subprocess.PIPE)
    if result.returncode != 0:
        sys.exit(f"{result.stdout}make_gallery.py: {command[0]} ended with {result.returncode}")


def picture(folder: Path, wanted: str) -> Figure:
    return next(figure for name, figure in figures([folder], DPI) if name == wanted)


def example_pictures(file: Path, program: Path, scratch: Path) -> Pictures:
    output = scratch / file.stem
    execute(program, file, "--output", output, folder=scratch)
    name, figure = next(figures([output], DPI))
    if name == "study.png" and file.parent.name == "verification":
        # The panel of run times would describe one machine.
        figure.axes[1].remove()
        figure.axes[0].set_subplotspec(figure.add_gridspec()[0])
        figure.set_figwidth(6.5)
    if file.stem not in ONLY_EXTRAS:
        yield file.stem, figure
    if extra := EXTRAS.get(file.stem):
        yield f"{file.stem}-{Path(extra).stem}", picture(output, extra)


def error_against_eps(program: Path, scratch: Path) -> Figure:
    """W1 between 2000 and 4000 cells for the paper's two bumps at t = 0.1."""
    def cumulative(cells: int, eps: float, transport: str,
                   splitting: str) -> NDArray[np.float64]:
        settings = {"Model": "kinetic", "Mesh/Cells": cells, "Time/End time": 0.1,
                    "Output/Snapshots": 1, "Output/Formats": "csv",
                    "Kinetic/Relaxation time": eps, "Kinetic/Transport": transport,
                    "Kinetic/Splitting": splitting,
                    "Kinetic/Initial distribution/Name": "equilibrium"}
        options = [word for item in settings.items() for word in ("--set", "%s=%s" % item)]
        execute(program, ROOT / "prm/paper/chemotaxis-two-bumps.prm", "--overwrite", "--output",
                scratch / "eps", *options, folder=scratch)
        return np.cumsum(Run(scratch / "eps").density[1].values[0] * 5 / cells, dtype=np.float64)

    figure = style.new_figure(6.5, 4.2, DPI)
    axes = figure.add_subplot()
    times = [1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 0.1, 1]
    for scheme in (("lax-friedrichs", "lie"), ("upwind", "strang"), ("second order", "strang"),
                   ("second order", "none")):
        errors = [5 * np.mean(abs(cumulative(2000, eps, *scheme)
                                  - cumulative(4000, eps, *scheme)[1::2])) for eps in times]
        axes.loglog(times, errors, "o-", label=", ".join(scheme),
                    markersize=11 if scheme[1] == "lie" else 6)
    axes.set(xlabel="relaxation time ε", ylabel="W1 between 2000 and 4000 cells")
    axes.grid(alpha=0.25)
    axes.legend(title="Transport, Splitting")
    return figure


def build_step(step: str, install: Path, scratch: Path) -> Path:
    build = scratch / f"build-{step}"
    execute("cmake", "-S", ROOT / "doc/steps" / step, "-B", build, "-DCMAKE_BUILD_TYPE=Release",
            f"-DCMAKE_PREFIX_PATH={install}", folder=scratch)
    execute("cmake", "--build", build, "--target", step, folder=scratch)
    return build / step


def find_step(step: str, folder: Path) -> Path:
    for path in sorted(folder.rglob(step)):
        if path.is_file():
            return path
    sys.exit(f"make_gallery.py: there is no program {step} under {folder}")


def step_picture(step: str, program: Path, scratch: Path) -> Figure:
    folder = scratch / step
    folder.mkdir()
    execute(program, folder=folder)
    if step == "step-3":
        return limit_figure(folder / "output")
    if step == "step-4":
        return signal_figure(folder / "solution.vtu")
    output = (folder / "output").rename(folder / step)  # The folder's name is the title.
    return picture(output, "spacetime.png" if step == "step-1" else "profiles.png")


def limit_figure(output: Path) -> Figure:
    figure = style.new_figure(7.5, 4.5, DPI)
    axes = figure.add_subplot()
    for inverse in (16, 64, 256, 1024):
        density = Run(output / f"eps-1-over-{inverse}").density
        grid = density[len(density.times) - 1]
        axes.plot((grid.x[1:] + grid.x[:-1]) / 2, np.maximum(grid.values[0], 1e-9),
                  label=f"ε = 1/{inverse}")
    axes.set(xlabel="position x", ylabel="density ρ", yscale="log", xlim=(-1, 1), ylim=(1e-3, 1e3))
    style.set_title(axes, f"step-3, {style.time_label(density.times[-1])}")
    style.label_logarithmic_axis(axes.yaxis)
    axes.grid(alpha=0.25)
    axes.legend()
    return figure


def signal_figure(file: Path) -> Figure:
    figure = style.new_figure(9, 3.8, DPI)
    for axes, name in zip(figure.subplots(1, 2), ("density", "signal")):
        grid = read_grid(file, name)
        scale = style.shared_scale([grid], [grid.mean()])
        figure.colorbar(style.draw_grid(axes, grid, scale), ax=axes)
        axes.set(xlabel="x", ylabel="y", aspect="equal")
        style.set_title(axes, name)
    return figure


def save(figure: Figure, path: Path) -> None:
    """As a palette PNG, with as many colours as MOST_BYTES allows."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=DPI)
    image = Image.open(buffer).convert("RGB")
    for colors in (256, 128, 64, 32):
        image.quantize(colors, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
        if path.stat().st_size <= MOST_BYTES:
            break
    print(path, flush=True)


def absolute(text: str) -> Path:
    return Path(text).resolve()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", metavar="NAME", nargs="*",
                        help="only these, such as morse-swarm or step-2 (default: all)")
    parser.add_argument("--bin", metavar="DIR", type=absolute, default=ROOT / "build/bin",
                        help="the folder that holds coalesce (default: build/bin)")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--install", metavar="PREFIX", type=absolute,
                        help="also draw the tutorial steps, built against this install")
    source.add_argument("--steps", metavar="DIR", type=absolute,
                        help="also draw the tutorial steps, already built under this folder")
    options = parser.parse_args()

    known = [file.stem for file in EXAMPLES] + [EPS_PICTURE]
    known += STEPS if options.install or options.steps else []
    names = options.names or known
    for name in names:
        if name not in known:
            parser.error(f"{name} needs --install or --steps" if name in STEPS
                         else f"there is no example {name}")
    files = [file for file in EXAMPLES if file.stem in names]
    program = options.bin / "coalesce"
    if (files or EPS_PICTURE in names) and not program.is_file():
        parser.error(f"there is no {program}; build it, or name its folder with --bin")

    images = ROOT / "doc/images"
    images.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for file in files:
            for name, figure in example_pictures(file, program, scratch):
                save(figure, images / f"{name}.png")
        if EPS_PICTURE in names:
            save(error_against_eps(program, scratch), images / f"{EPS_PICTURE}.png")
        for step in (step for step in STEPS if step in names):
            built = (build_step(step, options.install, scratch) if options.install
                     else find_step(step, options.steps))
            save(step_picture(step, built, scratch), images / f"{step}.png")


if __name__ == "__main__":
    main()
