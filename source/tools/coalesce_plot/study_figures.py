"""The errors of studies against the value of the parameter and against the cost."""

from typing import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .errors import InputError
from .study import Study


def study_figure(studies: Sequence[Study], dpi: int) -> Figure:
    for study in studies:
        if np.isnan(study.w1).all() and np.isnan(study.w2).all() and not study.failed:
            raise InputError(f"{study.folder / 'study.csv'} has no positive w1 or w2 to draw")
    figure = style.new_figure(10, 4.5, dpi)
    by_value, by_cost = figure.subplots(1, 2, sharey=True)
    by_value.set(yscale="log", ylabel="distance to the reference",
                 xlabel=style.literal(", ".join(dict.fromkeys(s.parameter for s in studies))))
    by_cost.set(xlabel="seconds")
    places, ordered = place_values(by_value, [
        value for study in studies for value, w1, w2 in zip(study.values, study.w1, study.w2)
        if not np.isnan(w1) or not np.isnan(w2) or value in study.failed])

    names = style.folder_names([study.folder for study in studies])
    for index, (study, name) in enumerate(zip(studies, names)):
        x = np.array([places.get(value, np.nan) for value in study.values])
        ascending = np.argsort(x)
        for label, error, marker, line in (("W1", study.w1, "o", "-"), ("W2", study.w2, "s", "--")):
            look = dict(color=f"C{index}", marker=marker, linestyle=line if ordered else "none",
                        markerfacecolor="none" if label == "W2" else None,
                        label=label if len(studies) == 1 else f"{label}, {name}")
            by_value.plot(x[ascending], error[ascending], **look)
            by_cost.plot(study.seconds[ascending], error[ascending], **look)
        mark_failures(by_value, [places[value] for value in study.failed], f"C{index}")
        if len(studies) == 1:
            figure.suptitle(name, fontsize="medium")
            for place, value, w1, order, seconds in zip(x, study.values, study.w1, study.order,
                                                        study.seconds):
                if not np.isnan(order):
                    _annotate(by_value, f"order {order:.2f}", place, w1)
                _annotate(by_cost, style.literal(value), seconds, w1)
    for axes in (by_value, by_cost):
        axes.margins(0.12)
        axes.grid(alpha=0.25)
    style.label_logarithmic_axis(by_value.yaxis)
    if any(np.isfinite(study.seconds * np.fmax(study.w1, study.w2)).any() for study in studies):
        by_cost.set_xscale("log")
        by_cost.autoscale_view()
        style.label_logarithmic_axis(by_cost.xaxis)
    by_value.legend(fontsize="small")
    return figure


def place_values(axes: Axes, values: Sequence[str],
                 linear_below: float = 0) -> tuple[dict[str, float], bool]:
    """Set up the horizontal axis. Return each value's place, and whether the values are numbers.

    The axis is linear if the ratio of any two magnitudes other than zero is below `linear_below`.
    """
    words = list(dict.fromkeys(values))
    try:
        numbers = np.array([float(word) for word in words])
    except ValueError:
        numbers = np.full(len(words), np.nan)
    numeric = bool(np.isfinite(numbers).all())
    sizes = np.abs(numbers[numbers != 0])
    if not numeric:
        numbers = np.arange(float(len(words)))
    elif len(sizes) and sizes.max() < linear_below * sizes.min():
        return dict(zip(words, numbers)), True
    elif (numbers > 0).all():
        axes.set_xscale("log")
    elif numbers.any():
        # Linear below the smallest magnitude, so that a value such as eps = 0 has a place.
        axes.set_xscale("symlog", linthresh=sizes.min())
    if not numeric or len(words) <= 8:
        axes.set_xticks(numbers)
        crowded = len(words) * max(map(len, words)) > 50
        axes.set_xticklabels([style.literal(word) for word in words], rotation=45 if crowded else 0)
        axes.set_xticks([], minor=True)
    return dict(zip(words, numbers)), numeric


def mark_failures(axes: Axes, places: Sequence[float], color: str) -> None:
    """A labelled vertical line at the place of each value whose run has failed."""
    for place in places:
        axes.axvline(place, color=color, linestyle=":", linewidth=1)
        axes.text(place, 0.97, "failed", transform=axes.get_xaxis_transform(), color=color,
                  rotation=90, ha="right", va="top", fontsize="x-small")


def _annotate(axes: Axes, text: str, x: float, y: float) -> None:
    if not np.isnan(x + y):
        axes.annotate(text, (x, y), xytext=(0, -14), textcoords="offset points", ha="center",
                      fontsize="x-small", color="0.3",
                      bbox=dict(facecolor="white", edgecolor="none", pad=0.5))
