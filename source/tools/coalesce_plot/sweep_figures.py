"""Bifurcation diagrams: the final statistics of sweeps against the value of the parameter."""

import math
import re
from typing import Sequence

import numpy as np
from matplotlib.figure import Figure

from . import style
from .errors import InputError
from .grids import Array
from .study import Sweep
from .study_figures import mark_failures, place_values

STATISTIC = re.compile(r"(mass|center_[xyz]|variance|energy|min_density|max_density)(_.+)?")
# A relative change below this is taken for round-off.
LEAST_CHANGE = 1e-8
RATIO_THAT_NEEDS_A_LOGARITHM = 50.0


def sweep_figure(sweeps: Sequence[Sweep], dpi: int) -> Figure:
    """A panel for each statistic that varies, or for all if none does."""
    known = [name for name in dict.fromkeys(name for sweep in sweeps for name in sweep.columns)
             if STATISTIC.fullmatch(name) and len(_finite(sweeps, name))]
    if not known:
        raise InputError(f"{sweeps[0].folder / 'study.csv'} has no statistics to draw; "
                         "run the study again")
    names = [name for name in known if _varies(sweeps, name)] or known
    columns = len(names) if len(names) <= 3 else math.ceil(math.sqrt(len(names)))
    figure = style.new_figure(max(columns * 3.4, 5), math.ceil(len(names) / columns) * 2.6 + 0.5,
                              dpi)
    labels = style.folder_names([sweep.folder for sweep in sweeps])
    for place, name in enumerate(names):
        axes = figure.add_subplot(math.ceil(len(names) / columns), columns, place + 1)
        places, ordered = place_values(axes, [value for sweep in sweeps for value in sweep.values],
                                       RATIO_THAT_NEEDS_A_LOGARITHM)
        for index, (sweep, label) in enumerate(zip(sweeps, labels)):
            x = np.array([places[value] for value in sweep.values])
            y = sweep.columns.get(name, np.full(len(x), np.nan))
            ascending = np.argsort(x)
            axes.plot(x[ascending], y[ascending], color=f"C{index}", marker="o", markersize=4,
                      linestyle="-" if ordered else "none", linewidth=1, label=label)
            mark_failures(axes, [places[value] for value in sweep.failed], f"C{index}")
        numbers = _finite(sweeps, name)
        if 0 < RATIO_THAT_NEEDS_A_LOGARITHM * numbers.min() < numbers.max() and (
                name.startswith(("max_density", "variance"))):
            axes.set_yscale("log")
            axes.autoscale_view()
            style.label_logarithmic_axis(axes.yaxis)
        axes.set_ylabel(style.literal(name))
        if place + columns >= len(names):
            axes.set_xlabel(style.literal(", ".join(dict.fromkeys(s.parameter for s in sweeps))))
        axes.grid(alpha=0.25)
    if len(sweeps) == 1:
        figure.suptitle(labels[0], fontsize="medium")
    else:
        figure.axes[0].legend(fontsize="small")
    return figure


def _finite(sweeps: Sequence[Sweep], name: str) -> Array:
    numbers = np.concatenate([sweep.columns.get(name, np.empty(0)) for sweep in sweeps])
    finite: Array = numbers[np.isfinite(numbers)]
    return finite


def _varies(sweeps: Sequence[Sweep], name: str) -> bool:
    """A centre or a least density may be zero but for round-off, so each needs another scale."""
    numbers = _finite(sweeps, name)
    scale = np.abs(numbers).max()
    if name.startswith("center_"):
        scale = np.sqrt(np.abs(_finite(sweeps, "variance"))).max(initial=scale)
    elif name.startswith("min_density"):
        peaks = _finite(sweeps, name.replace("min", "max", 1))
        scale = max(scale, peaks.min() if len(peaks) else 0.0)
    return bool(np.ptp(numbers) > LEAST_CHANGE * scale)
