"""Runs coalesce on a case, and reads its results back without units."""

import ctypes
import functools
import multiprocessing
import os
import shlex
import signal
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from .method_of_lines import Array
from .model import Case
from .prm import height_of, write_prm

# Seconds. It only turns a hang into a failure; most runs take a hundredth of it.
TIME_OUT = float(os.environ.get("COALESCE_TIME_OUT", 120))

# Open MPI starts sooner if it looks for no network, and as a single rank for no daemon.
ENVIRONMENT = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_pml": "ob1",
               "OMPI_MCA_btl": "self,vader", "OMPI_MCA_mpi_yield_when_idle": "1",
               "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
               "OMPI_MCA_rmaps_base_oversubscribe": "1"}


class Refusal(Exception):
    """The program stopped with a message of its own."""


class Crash(Exception):
    """The program stopped without one, or did not stop."""


@dataclass
class Cells:
    x: Array
    volumes: Array
    widths: Array | None  # along x, if the cells are lines or squares

    def norm(self, values: Array) -> float:
        return float(np.abs(values) @ self.volumes)


@dataclass
class Result:
    cells: Cells
    fields: dict[str, Array]  # at the end, by the model's names
    masses: dict[str, Array]  # of each species, at all output times
    least_density: float  # of any species at any output time
    estimates: dict[str, float]  # of the errors in L1 and W1 at the end
    warnings: list[str]


def read_table(path: Path) -> dict[str, Array]:
    header, *rows = path.read_text().splitlines()
    return dict(zip(header.split(","), np.loadtxt(rows, delimiter=",", ndmin=2).T))


def read_cells(case: Case, table: dict[str, Array]) -> Cells:
    mesh, length = case.method.mesh, case.units.length
    x = table["x"] / length - case.units.origin
    if mesh.is_uniform:
        volumes = np.full(len(x), (height_of(case.method) if mesh.dimension == 2 else 1) / len(x))
    else:
        volumes = table["volume"] / length**mesh.dimension
    if mesh.domain == "disc":
        x = np.hypot(x, table["y"] / length)
    is_aligned = mesh.dimension == 1 or mesh.geometry == "box"
    return Cells(x, volumes, volumes**(1 / mesh.dimension) if is_aligned else None)


def read_result(case: Case, folder: Path, warnings: list[str]) -> Result:
    model, units = case.model, case.units
    table = read_table(max(folder.glob("solution-*.csv")))
    statistics = read_table(folder / "statistics.csv")
    if "mass_rho" not in statistics:  # The single species has no columns of its own.
        table["rho"] = table["density"]
        statistics |= {"mass_rho": statistics["mass"], "min_density_rho": statistics["min_density"]}

    def total(columns: dict[str, Array], name: str, prefix: str = "") -> Array:
        return np.asarray(sum(columns[prefix + part] for part in case.names_of(name)))

    mass_unit = units.density * units.length**case.method.mesh.dimension
    return Result(
        read_cells(case, table),
        {name: total(table, name) / (units.density if name in model.species else units.signal)
         for name in [*model.species, *model.signals]},
        {name: total(statistics, name, "mass_") / mass_unit for name in model.species},
        min(statistics["min_density_" + part].min()
            for name in model.species for part in case.names_of(name)) / units.density,
        {"L1": statistics["error_l1"][-1] / mass_unit,
         "W1": statistics["error_w1"][-1] / (mass_unit * units.length)},
        warnings)


def start_program(arguments: list[str], ranks: int, environment: dict[str, str],
                  messages: IO[str]) -> int | None:
    """The exit status, or None after the time-out."""
    launcher = [*shlex.split(os.environ.get("MPIEXEC", "mpirun")), "-n", str(ranks)]
    command = [*(launcher if ranks > 1 else []), os.environ.get("COALESCE", "coalesce"), *arguments]
    with subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL,
                          stderr=messages) as process:
        try:
            return process.wait(TIME_OUT)
        except subprocess.TimeoutExpired:
            # Only a living launcher can end its ranks.
            process.send_signal(signal.SIGTERM if ranks > 1 else signal.SIGKILL)
            return None


@functools.cache
def entry_point(library: str) -> Any:
    """coalesce::run_program, which is all that the program's main() calls."""
    return ctypes.CDLL(library, ctypes.RTLD_GLOBAL)["_ZN8coalesce11run_programEiPPc"]


def call_library(library: str, arguments: list[str], environment: dict[str, str],
                 messages: IO[str]) -> int | None:
    """The same in a fork of this process, which loads deal.II only once.

    Loading it takes 0.35 s, and so longer than most of these runs.
    """
    run_program = entry_point(library)
    words = [word.encode() for word in ["coalesce", *arguments]]

    def main() -> None:
        os.environ.update(environment)
        os.dup2(messages.fileno(), 2)
        os._exit(run_program(len(words), (ctypes.c_char_p * (len(words) + 1))(*words)))

    process = multiprocessing.get_context("fork").Process(target=main)
    process.start()
    process.join(TIME_OUT)
    status = process.exitcode
    process.kill()
    process.join()
    return status


def run(case: Case) -> Result:
    """COALESCE names the program, MPIEXEC the launcher, and COALESCE_LIBRARY the library."""
    ranks, library = case.method.ranks, os.environ.get("COALESCE_LIBRARY")
    with tempfile.TemporaryDirectory(prefix="coalesce-random-") as name:
        folder = Path(name)
        write_prm(case, folder / "case.prm")
        arguments = [str(folder / "case.prm"), "--quiet", "--output", str(folder / "output")]
        environment = ENVIRONMENT | {**os.environ, "TMPDIR": name}
        with open(folder / "messages", "w") as file:
            status = (call_library(library, arguments, environment, file) if library and ranks == 1
                      else start_program(arguments, ranks, environment, file))
        messages = (folder / "messages").read_text(errors="replace").replace(name + "/", "")
        if status is None:
            raise Crash(f"no end after {TIME_OUT} s")
        if status in (1, 2) and "coalesce: error: " in messages:
            raise Refusal(messages.split("coalesce: error: ")[1].splitlines()[0])
        if status != 0:
            raise Crash(f"status {status}: {' '.join(messages.split())[:300]}")
        return read_result(case, folder / "output", [
            line.split("warning: ", 1)[1] for line in messages.splitlines() if "warning: " in line])
