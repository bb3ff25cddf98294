"""The figures of an audit. Each takes ``marks``: see :func:`pdeeg.report.style.canvas`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pdeeg.audit.measure import AUC, Measure, accuracy
from pdeeg.report.style import GREY, INK, canvas, colour, line, literal, marker

_CHANCE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1}


def splits_figure(
    splits: Mapping[str, Any], chance: float, marks: Sequence[str], measure: Measure | None = None
) -> Figure:
    """Draw a metric per window of ``splits[labels][split]``: by default, the balanced accuracy."""
    measure = measure or accuracy(chance)
    with canvas(marks) as figure:
        axes, lowest = figure.subplots(), 0.0
        names = {"person": "Split by person", "window": "Split by window (leaky)"}
        for index, (split, name) in enumerate(names.items()):
            scores = [splits[labels][split]["window"] for labels in ("true", "shuffled")]
            across = np.arange(2) + 0.38 * (index - 0.5)
            look: dict[str, Any] = {"color": colour(index), "hatch": "//" * index, "edgecolor": "white", "label": name}
            axes.bar(across, [score[measure.key] or 0 for score in scores], 0.35, **look)
            for x, score in zip(across, scores, strict=True):
                low, high = measure.ends(score)
                axes.vlines(x, low, high, color=INK)
                axes.text(x, max(high, 0) + 0.015, measure.text(score[measure.key]), ha="center")
                lowest = min(lowest, 1.1 * low)
        axes.axhline(chance, **_CHANCE)
        axes.set_xticks(range(2), ["Labels as given", "Labels shuffled"])
        axes.set(ylim=(lowest, 1.08), ylabel=f"{measure.heading} per window", title="What each split scores")
        if measure.percent:
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def null_figure(
    null: Sequence[float],
    observed: float,
    p: float,
    marks: Sequence[str],
    measure: Measure = AUC,
    title: str = "The score against chance",
) -> Figure:
    with canvas(marks) as figure:
        axes, bins = figure.subplots(), np.linspace(measure.low, measure.high, 41).tolist()
        axes.hist(null, bins, color=GREY, label=f"Permuted labels ({len(null)})")
        axes.axvline(observed, color=colour(0), linewidth=2, label=f"Labels as given (p = {p:.2g})")
        axes.set(xlim=(measure.low, 1.02), xlabel=f"{measure.heading} per person", ylabel="Permutations", title=title)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def intervals_figure(
    rows: Mapping[str, Mapping[str, Any]], title: str, marks: Sequence[str], measure: Measure = AUC
) -> Figure:
    """Draw each row's metric with its interval. The first row is what the others are set against."""
    with canvas(marks, height=max(3.2, 1.4 + 0.35 * len(rows))) as figure:
        axes = figure.subplots()
        for y, row in enumerate(rows.values()):
            if row[measure.key] is None:
                why = "lacks a class" if measure == AUC else "too few or too alike"
                axes.text(measure.low + 0.02, y, why, va="center", color=GREY)
                continue
            low, high = measure.ends(row)
            axes.hlines(y, low, high, color=INK if y else colour(0), linewidth=2)
            axes.plot(row[measure.key], y, "o", color=INK if y else colour(0))
        axes.axvline(measure.chance, **_CHANCE)
        axes.set_yticks(range(len(rows)), [literal(name, 22) for name in rows])
        axes.set(xlim=(measure.low, 1.02), ylim=(len(rows) - 0.5, -0.5), title=title)
        axes.set_xlabel(f"{measure.heading} per person, with 95% interval")
    return figure


def reliability_figure(bins: pd.DataFrame, marks: Sequence[str]) -> Figure:
    with canvas(marks) as figure:
        axes = figure.subplots()
        axes.plot([0, 1], [0, 1], **_CHANCE)
        for index, (name, rows) in enumerate(bins.groupby("class", sort=False)):
            look = {"marker": marker(index), "label": f"Class {literal(name)}", **line(index)}
            axes.plot(rows["predicted"], rows["observed"], clip_on=False, **look)
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="Predicted probability", ylabel="Share who are of the class")
        axes.set_title("Calibration", pad=10)
        axes.legend(loc="lower right")
    return figure


def score_bins_figure(bins: pd.DataFrame, marks: Sequence[str]) -> Figure:
    values = bins[["predicted", "observed"]].to_numpy()
    with canvas(marks) as figure:
        axes, ends = figure.subplots(), [values.min(), values.max()]
        axes.plot(ends, ends, **_CHANCE)
        axes.plot(bins["predicted"], bins["observed"], "o-", color=colour(0))
        axes.set(xlabel="Mean predicted score", ylabel="Mean observed score", title="Calibration")
    return figure


def people_figure(points: pd.DataFrame, marks: Sequence[str], measure: Measure = AUC) -> Figure:
    """Draw the metric over ``n_train``: a dot for each draw of people, and a line through their means."""
    means, lowest = points.groupby("n_train")[measure.key].mean(), points[measure.key].min()
    with canvas(marks) as figure:
        axes = figure.subplots()
        axes.scatter(points["n_train"], points[measure.key], s=16, color=GREY, alpha=0.6, linewidths=0)
        axes.plot(means.index, means, "o-", color=colour(0))
        axes.axhline(measure.chance, **_CHANCE)
        axes.set(xlim=(0, None), ylim=(min(measure.chance - 0.1, lowest - 0.05), 1.02), title="Learning curve")
        axes.set(xlabel="People trained on in a fold", ylabel=f"{measure.heading} per person")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
