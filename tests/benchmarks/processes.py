"""Whole processes: time to a given accuracy, set-up, output and MPI.

With --plot FILE it draws error against time for every method instead.
"""

import argparse
import io
import os
import re
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

PRM = Path(__file__).resolve().parents[2] / "prm"
CHEMOTAXIS = PRM / "paper/chemotaxis-three-bumps.prm"
ADAPTIVE = PRM / "applications/keller-segel-adaptive.prm"
THREE_BUMPS = "exp(-10*(x-1.25)^2) + 0.8*exp(-20*x^2) + exp(-10*(x+1)^2)"
DENSITY = "Initial density/Function expression"
FINAL_TABLE = {"Time/End time": 2, "Output/Snapshots": 1, "Output/Formats": "csv"}
CASES = {
    "chemotaxis": FINAL_TABLE,
    "newtonian": {**FINAL_TABLE, "Potential/Name": "newtonian", "Velocity law/Name": "linear",
                  DENSITY: "exp(-10*(x-0.7)^2) + exp(-10*(x+0.7)^2)",
                  "Initial density/Total mass": 1},
}


@dataclass
class Run:
    seconds: float
    megabytes: float
    text: str
    pieces: np.ndarray

    def section(self, name):
        """The seconds in the sections of the closing table whose names end so."""
        return sum(map(float, re.findall(rf"{name} +\| +\d+ \| +(\S+)s", self.text)))


def final_pieces(folder):
    """Rows (left, right, mass) of the last snapshot of a 1D run that has two."""
    if (folder / "particles-00001.csv").exists():
        x, mass = np.loadtxt(folder / "particles-00001.csv", delimiter=",", skiprows=1, ndmin=2).T
        return np.column_stack([x, x, mass])
    x, density = np.loadtxt(folder / "solution-00001.csv", delimiter=",", skiprows=1,
                            usecols=(0, 1)).T
    dx = (x[-1] - x[0]) / (len(x) - 1)
    return np.column_stack([x - dx / 2, x + dx / 2, density * dx])


def run(settings, file=CHEMOTAXIS, ranks=1, read=False, keep=None):
    with tempfile.TemporaryDirectory() as scratch:
        folder = keep or scratch
        command = [os.environ["MPIEXEC"], "-np", str(ranks)] if ranks > 1 else []
        command += [os.environ["COALESCE"], str(file), "--output", folder]
        for name, value in settings.items():
            command += ["--set", f"{name}={value}"]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                              text=True) as process:
            text = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status != 0:
            raise RuntimeError(text)
        return Run(seconds, usage.ru_maxrss / 1e3, text, read and final_pieces(Path(folder)))


def median_run(*arguments, **options):
    return sorted((run(*arguments, **options) for _ in range(3)), key=lambda r: r.seconds)[1]


def w1(first, second):
    """The area between two cumulative masses, which are linear between the pieces' ends."""
    ends = np.unique(np.concatenate([first[:, :2].ravel(), second[:, :2].ravel()]))

    def gap_at(fraction):
        x = ends[:-1] + fraction * np.diff(ends)
        below = [np.interp(x, np.maximum.accumulate(p[:, :2].ravel()),
                           np.repeat(np.append(0, np.cumsum(p[:, 2])), 2)[1:-1])
                 for p in (first, second)]
        return np.abs(below[0] - below[1])
    return float(sum(gap_at((k + 0.5) / 8) for k in range(8)) @ np.diff(ends) / 8)


def reference(case):
    def at(refinement):
        table = subprocess.check_output([os.environ["COALESCE_REFERENCE"], case, str(refinement)])
        return np.loadtxt(io.BytesIO(table), delimiter=",", skiprows=1)
    fine = at(4)
    print(f"{case}: the reference is within {w1(at(2), fine):.1e} of one half as fine")
    return fine


def time_to_accuracy(exact):
    for case, count, target in (("newtonian", 450000, "1e-6 in 2 s"),
                                ("chemotaxis", 60000, "1e-5 in 3 s")):
        result = median_run({**CASES[case], "Model": "particles", "Particles/Count": count},
                            read=True)
        print(f"{case}, {count} particles: W1 = {w1(result.pieces, exact[case]):.2e} "
              f"in {result.seconds:.2f} s (target {target})")

    # The Dirac masses end on faces of the first mesh, and on cell centres of the second.
    fine = {**CASES["newtonian"], "Mesh/Cells": 260000, "Macroscopic/Scheme": "upwind",
            "Time/CFL number": 1}
    for cells in 260000, 226025:
        result = run({**fine, "Mesh/Cells": cells}, read=True)
        print(f"newtonian, {cells} cells: W1 = {w1(result.pieces, exact['newtonian']):.2e} "
              f"in {result.seconds:.1f} s")
    with tempfile.TemporaryDirectory() as folder:
        coarse = run({**CASES["newtonian"], "Mesh/Cells": 16000, "Time/End time": 1.99},
                     keep=folder)
        result = run({**fine, "Time/End time": 0.01, DENSITY: "",
                      "Initial density/File": f"{folder}/solution-00001.csv"}, read=True)
    print(f"16000 cells until t = 1.99, then 260000: W1 = "
          f"{w1(result.pieces, exact['newtonian']):.2e} in {coarse.seconds + result.seconds:.1f} s")


def examples():
    for file in sorted(PRM.glob("paper/*.prm")):
        result = median_run({}, file)
        print(f"{file.stem}: {result.seconds:.2f} s (target 2), output "
              f"{result.section('output') / result.seconds:.0%} (target 33%)")
    for file in sorted(PRM.glob("applications/*.prm")):
        if file != ADAPTIVE:
            print(f"{file.stem}: {run({}, file).seconds:.1f} s (target 60)")


def long_times():
    well = {"Mesh/Lower corner": -3, "Mesh/Upper corner": 3, "Mesh/Cells": 300,
            "Time/End time": 200, "Potential/Name": "function", "Velocity law/Name": "linear",
            "Potential/Function/Function expression": "-x^2/2", "Diffusion/Coefficient": 0.3,
            "External potential/Function expression": "x^2/2 - x^4/4",
            DENSITY: "exp(-4*(x-0.5)^2)", "Initial density/Total mass": 1}
    corner = {"Mesh/Lower corner": -0.5, "Mesh/Upper corner": 0.5, "Mesh/Cells": 64,
              DENSITY: "exp(-20*((x-0.25)^2 + (y-0.25)^2))", "Initial density/Total mass": "3*pi"}
    for name, file, settings in (
            ("a double well", CHEMOTAXIS, well),
            ("a Dirac mass in a corner", PRM / "verification/smooth-bump.prm", corner),
            ("slow peaks", PRM / "applications/chemotactic-patterns.prm", {})):
        for integrator in "explicit", "implicit":
            result = run({**settings, "Macroscopic/Scheme": "second order",
                          "Time/Integrator": integrator}, file)
            print(f"{name}, {integrator}:", re.search(r"\d+ steps", result.text)[0],
                  f"in {result.section('advance'):.3g} s")


def particles():
    for name, settings, counts in (
            ("the plane", {"Dimension": 2, "Mesh/Cells": 50}, (20000, 200000)),
            ("space", {"Dimension": 3, "Mesh/Cells": 20, DENSITY: "r^2/100"}, (20000, 200000)),
            ("a logarithm on the line",
             {"Potential/Name": "function", "Potential/Function/Function expression": "ln(r)",
              "Time/Time step": 0, "Time/End time": 0.1}, (10000, 100000))):
        settings = {"Model": "particles", "Potential/Name": "newtonian", DENSITY: "exp(-4*r^2)",
                    "Velocity law/Name": "linear", "Time/Time step": 0.005, "Time/End time": 0.01,
                    "Output/Snapshots": 1, "Output/Formats": "", **settings}
        few, many, shared = (run({**settings, "Particles/Count": count}, ranks=ranks)
                             .section("advance") for count, ranks in zip((*counts, counts[1]),
                                                                         (1, 1, 2)))
        print(f"particles, {name}: {many:.2f} s for {counts[1]}, {many / few:.1f} times a tenth of "
              f"them (target 15); two ranks gain {many / shared:.2f}")


def error_estimates():
    for file, settings in ((CHEMOTAXIS, {"Mesh/Cells": 32000}),
                           (PRM / "applications/three-bumps-2d.prm", {})):
        plain, estimated = (run({**settings, "Output/Error estimate": value}, file).seconds
                            for value in ("false", "true"))
        print(f"{file.stem}: an error estimate takes {estimated / plain:.2f} times as long "
              "(target 2)")


def set_up():
    small, large = (
        run({"Potential/Name": "function", "Mesh/Cells": cells, "Output/Snapshots": 2,
             "Time/Time step": 1 / cells, "Time/End time": 100 / cells})
        for cells in (100000, 1000000))
    print(f"a million cells, typed potential, 100 steps: {large.megabytes:.0f} MB (target 1000), "
          f"{large.seconds:.1f} s, {large.seconds / small.seconds:.1f} times 100,000 (target 12)")

    one_step = {"Time/End time": 1e-9, "Output/Snapshots": 1, "Output/Formats": "",
                "Velocity law/Name": "linear", DENSITY: "exp(-4*r^2)"}
    torus = {"Dimension": 3, "Mesh/Cells": 8, "Mesh/Boundary": "periodic"}
    for name, settings in {
        "periodic newtonian, 8^3 cells": {**torus, "Potential/Name": "newtonian"},
        "periodic morse, 8^3 cells": {**torus, "Potential/Name": "morse"},
        "2 x 2 x 20,000 cells": {"Dimension": 3, "Mesh/Cells": "2, 2, 20000"},
        "periodic strip of 10,000 x 4 cells": {
            "Dimension": 2, "Mesh/Cells": "10000, 4", "Mesh/Boundary": "periodic",
            "Mesh/Lower corner": "-5, 0", "Mesh/Upper corner": "5, 0.004"},
    }.items():
        print(f"set-up, {name}: {run({**one_step, **settings}).seconds:.1f} s (target about 1)")

    names = [f"s{k}" for k in range(32)]
    crowd = {"Mesh/Cells": 20, "Time/End time": 1e-9, "Output/Snapshots": 1, "Output/Formats": "",
             "Species/Names": ", ".join(names),
             **{f"Species/{name}/{DENSITY}": "exp(-4*x^2)" for name in names},
             **{f"Species/{name}/Interaction/{other}/Name": "exponential"
                for name in names for other in names}}
    with tempfile.NamedTemporaryFile(suffix=".prm") as empty:
        print(f"set-up, 32 species that all interact: {run(crowd, empty.name).seconds:.1f} s "
              "(target 2)")


def blow_up():
    """The example, with snapshots close enough to time its peak."""
    end = float(re.search(r"End time = (\S+)", ADAPTIVE.read_text())[1])
    times = "0.1, 0.15, 0.1665, 0.171, " + ", ".join(
        f"{time:.7f}" for time in np.arange(end - 3e-5, end - 5e-7, 1e-6))
    with tempfile.TemporaryDirectory() as folder:
        result = run({"Output/Times": times, "Output/Formats": ""}, ADAPTIVE, keep=folder)
        table = np.genfromtxt(f"{folder}/statistics.csv", delimiter=",", names=True)
    passing = np.interp(np.log(1e8), np.log(table["max_density"]), table["time"], right=np.nan)
    # The time of the radial equation is from cli/test_reference_values.py.
    print(f"adaptive Keller-Segel: the peak passes 1e8 at t = {passing:.5f} (0.17126, target 0.5%),"
          f" with {table['cells'].max():.0f} cells, in {result.seconds:.0f} s (target 120)")


def two_ranks():
    full = {DENSITY: THREE_BUMPS + " + 0.02", "Mesh/Boundary": "walls"}
    disc = {"Dimension": 2, "Mesh/Geometry": "ball", "Mesh/Refinements": 8,
            "Mesh/Boundary": "walls", DENSITY: "exp(x - r^2)", "Velocity law/Name": "linear",
            "Time/Time step": 0.0005, "Time/End time": 0.01}
    plane = {"Dimension": 2, "Mesh/Cells": 1024, DENSITY: "exp(-r^2)", "Mesh/Boundary": "walls",
             "Velocity law/Name": "linear", "Time/Time step": 0.001, "Time/End time": 0.1}
    solves = {"Potential/Name": "elliptic", "Diffusion/Coefficient": 0.1}
    for name, settings in (
            ("chemotaxis, 200,000 cells", {**full, "Mesh/Cells": 200000, "Time/End time": 0.06}),
            ("chemotaxis, 400,000 cells, of which the second half is empty",
             {"Mesh/Cells": 400000, "Mesh/Upper corner": 12.5, "Time/End time": 0.2}),
            ("kinetic, 50,000 cells, 65 velocities",
             {**full, "Mesh/Cells": 50000, "Time/End time": 0.03, "Model": "kinetic",
              "Kinetic/Velocities": 65, "Kinetic/Maximum speed": 3}),
            ("2D, 1024^2 cells, a kernel", plane),
            ("2D, 1024^2 cells, elliptic and diffusion", {**plane, **solves}),
            ("2D, 512^2 cells, the same of high order",
             {**plane, **solves, "Mesh/Cells": 512, "Macroscopic/Scheme": "high order",
              "Time/End time": 0.03}),
            ("a disc, 327,680 cells, elliptic and diffusion", {**disc, **solves}),
            ("a disc, 327,680 cells, a kernel", {**disc, "Time/End time": 0.002})):
        settings = {**settings, "Output/Snapshots": 1, "Output/Formats": ""}
        rounds = []
        for _ in range(5):
            one, two = run(settings), run(settings, ranks=2)
            # Two runs that never wait for each other show what the machine's cores can give.
            with ThreadPoolExecutor(2) as pool:
                slower = max(r.section("advance") for r in pool.map(run, [settings] * 2))
            rounds.append([one.section("advance") / two.section("advance"),
                           2 * one.section("advance") / slower])
        gain, ceiling = np.median(rounds, axis=0)
        print(f"{name}: two ranks are {gain:.2f} times faster in the time loop, "
              f"from {min(rounds)[0]:.2f} to {max(rounds)[0]:.2f}; independent runs {ceiling:.2f}, "
              f"of which that is {gain / ceiling:.0%} (target 90%)")


def plot(exact, file):
    import matplotlib
    matplotlib.use("Agg")
    from matplotlib import pyplot

    meshes = [{"Mesh/Cells": cells} for cells in (500, 2000, 8000, 32000)]
    kinetic = {"Model": "kinetic", "Kinetic/Relaxation time": 0}
    schemes = "lax-friedrichs", "upwind", "second order"
    methods = {
        **{scheme: [{"Macroscopic/Scheme": scheme, **mesh} for mesh in meshes]
           for scheme in schemes},
        **{f"kinetic, eps = 0, {scheme}": [{**kinetic, "Kinetic/Transport": scheme, **mesh}
                                           for mesh in meshes]
           for scheme in schemes},
        "particles": [{"Model": "particles", "Particles/Count": count}
                      for count in (500, 4000, 32000, 256000)],
    }
    figure, panels = pyplot.subplots(1, 2, figsize=(10, 4.2), sharey=True, layout="constrained")
    for panel, case in zip(panels, CASES):
        for method, variants in methods.items():
            runs = [run({**CASES[case], **settings}, read=True) for settings in variants]
            panel.loglog([r.section("advance") for r in runs],
                         [w1(r.pieces, exact[case]) for r in runs], "o-", label=method)
        panel.set(title=f"{case}, t = 2", xlabel="seconds in the time loop")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("error in W1")
    panels[0].legend(fontsize="small", loc="upper right")
    figure.savefig(file, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE")
    arguments = parser.parse_args()
    exact = {case: reference(case) for case in CASES}
    if arguments.plot:
        plot(exact, arguments.plot)
        return
    time_to_accuracy(exact)
    examples()
    long_times()
    particles()
    error_estimates()
    set_up()
    blow_up()
    two_ranks()


if __name__ == "__main__":
    main()
