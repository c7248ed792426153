"""Error against time on the two smooth examples, beside FEniCS and a script of cosine series.

With --plot FILE it also draws them. FEniCS is left out if it is not installed.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))

import numpy as np  # noqa: E402

import cosine_series  # noqa: E402
from processes import PRM, run  # noqa: E402

# For each case the error that is aimed at, and for each method its resolutions.
AIMS = {"bump": 5e-6, "pattern": 2.8e-4}
HIGH_ORDER = {"bump": [(24, 1e-3), (32, 1e-4), (36, 2e-5), (48, 1e-6), (64, 1e-7)],
              "pattern": [(80, 1e-3), (80, 1e-4), (96, 1e-4), (128, 1e-5), (160, 1e-6)]}
SECOND_ORDER = {"bump": [32, 64, 128, 256], "pattern": [64, 128, 256]}
FENICS = {"bump": [(3, 10, 50), (4, 10, 150), (5, 8, 450), (5, 9, 450), (5, 12, 1200)],
          "pattern": [(4, 16, 400), (4, 22, 800), (4, 25, 1000), (4, 30, 2000)]}
SERIES = {"bump": [(24, 5), (32, 10), (32, 20), (48, 40)],
          "pattern": [(48, 40), (56, 60), (64, 100), (80, 200)]}


def ours(case, reference, settings):
    with tempfile.TemporaryDirectory() as folder:
        seconds = np.median([
            run({**settings, "Output/Formats": "csv"}, PRM / f"verification/smooth-{case}.prm",
                keep=folder).section("advance") for _ in range(3)])
        density = np.loadtxt(f"{folder}/solution-00001.csv", delimiter=",", skiprows=1, usecols=2)
    return seconds, cosine_series.relative_error(reference, density)


def series(case, reference, resolution):
    square, modes, seconds = getattr(cosine_series, case)(*resolution)
    return seconds, cosine_series.relative_error(reference, square.averages(modes, 64).ravel())


def fenics(case, reference, resolution):
    import fenics_peer
    seconds, values = fenics_peer.solve(case, *resolution)
    return seconds, cosine_series.relative_error(reference, values, width=0)


def measure(case):
    """{method: [(seconds, error)]}"""
    reference = getattr(cosine_series, case)()
    curves = {
        "coalesce, high order": [
            ours(case, reference, {"Mesh/Cells": cells, "Time/Tolerance": tolerance})
            for cells, tolerance in HIGH_ORDER[case]],
        "coalesce, second order": [
            ours(case, reference, {"Mesh/Cells": cells, "Macroscopic/Scheme": "second order"})
            for cells in SECOND_ORDER[case]],
        "cosine series in NumPy": [series(case, reference, each) for each in SERIES[case]]}
    try:
        curves["FEniCS"] = [fenics(case, reference, each) for each in FENICS[case]]
    except ImportError:
        print("FEniCS is not installed (python3-dolfin), and is left out")
    return curves


def seconds_to(error, curve):
    """Interpolated between logarithms; NaN if the curve does not get there."""
    seconds, errors = np.log(curve[::-1]).T
    return np.exp(np.interp(np.log(error), errors, seconds, left=np.nan))


def plot(results, file):
    import matplotlib
    matplotlib.use("Agg")
    from matplotlib import pyplot

    figure, panels = pyplot.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
    for panel, (case, curves) in zip(panels, results.items()):
        for method, curve in curves.items():
            panel.loglog(*np.transpose(curve), "o-", label=method)
        panel.set(title=f"smooth-{case}.prm", xlabel="seconds in the time loop")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("relative error in L1")
    panels[1].legend(fontsize="small")
    figure.savefig(file, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE")
    arguments = parser.parse_args()
    results = {case: measure(case) for case in AIMS}
    for case, curves in results.items():
        own = seconds_to(AIMS[case], curves["coalesce, high order"])
        for method, curve in curves.items():
            seconds = seconds_to(AIMS[case], curve)
            print(f"{case}, {method}: {AIMS[case]:.1e} in {seconds:.3g} s, {seconds / own:.3g} "
                  "times high order;", ", ".join(f"{e:.1e} in {s:.3g}" for s, e in curve))
    if arguments.plot:
        plot(results, arguments.plot)


if __name__ == "__main__":
    main()
