"""The figures of an audit. Each takes ``marks``: see :func:`pdeeg.report.style.canvas`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pdeeg.report.style import GREY, INK, canvas, colour, literal

_CHANCE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1}


def splits_figure(splits: Mapping[str, Any], chance: float, marks: Sequence[str]) -> Figure:
    """Draw the balanced accuracy per window of ``splits[labels][split]``."""
    with canvas(marks) as figure:
        axes = figure.subplots()
        for index, (split, name) in enumerate(
            {"person": "Split by person", "window": "Split by window (leaky)"}.items()
        ):
            scores = [splits[labels][split]["window"] for labels in ("true", "shuffled")]
            across = np.arange(2) + 0.38 * (index - 0.5)
            axes.bar(across, [score["balanced_accuracy"] for score in scores], 0.35, color=colour(index), label=name)
            for x, score in zip(across, scores, strict=True):
                axes.vlines(x, *score["balanced_accuracy_ci"], color=INK)
                axes.text(x, score["balanced_accuracy_ci"][1] + 0.015, f"{score['balanced_accuracy']:.0%}", ha="center")
        axes.axhline(chance, **_CHANCE)
        axes.set_xticks(range(2), ["Labels as given", "Labels shuffled"])
        axes.set(ylim=(0, 1.08), ylabel="Balanced accuracy per window", title="What each split scores")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def null_figure(null: Sequence[float], observed: float, p: float, marks: Sequence[str]) -> Figure:
    with canvas(marks) as figure:
        axes = figure.subplots()
        axes.hist(null, np.linspace(0, 1, 41).tolist(), color=GREY, label=f"Permuted labels ({len(null)})")
        axes.axvline(observed, color=colour(0), linewidth=2, label=f"Labels as given (p = {p:.2g})")
        axes.set(xlim=(0, 1.02), xlabel="AUC per person", ylabel="Permutations", title="The score against chance")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def intervals_figure(rows: Mapping[str, Mapping[str, Any]], title: str, marks: Sequence[str]) -> Figure:
    """Draw each ``auc`` with its ``auc_ci``. The first row is what the others are set against."""
    with canvas(marks, height=max(3.2, 1.4 + 0.35 * len(rows))) as figure:
        axes = figure.subplots()
        for y, row in enumerate(rows.values()):
            if row["auc"] is None:
                axes.text(0.02, y, "lacks a class", va="center", color=GREY)
                continue
            axes.hlines(y, *row["auc_ci"], color=INK if y else colour(0), linewidth=2)
            axes.plot(row["auc"], y, "o", color=INK if y else colour(0))
        axes.axvline(0.5, **_CHANCE)
        axes.set_yticks(range(len(rows)), [literal(name, 22) for name in rows])
        axes.set(xlim=(0, 1.02), ylim=(len(rows) - 0.5, -0.5), xlabel="AUC per person, with 95% interval", title=title)
    return figure


def reliability_figure(bins: pd.DataFrame, marks: Sequence[str]) -> Figure:
    with canvas(marks) as figure:
        axes = figure.subplots()
        axes.plot([0, 1], [0, 1], **_CHANCE)
        for name, rows in bins.groupby("class", sort=False):
            axes.plot(rows["predicted"], rows["observed"], "o-", clip_on=False, label=f"Class {literal(name)}")
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="Predicted probability", ylabel="Share who are of the class")
        axes.set_title("Calibration", pad=10)
        axes.legend(loc="lower right")
    return figure


def people_figure(points: pd.DataFrame, marks: Sequence[str]) -> Figure:
    """Draw ``auc`` over ``n_train``: a dot for each draw of people, and a line through their means."""
    means = points.groupby("n_train")["auc"].mean()
    with canvas(marks) as figure:
        axes = figure.subplots()
        axes.scatter(points["n_train"], points["auc"], s=16, color=GREY, alpha=0.6, linewidths=0)
        axes.plot(means.index, means, "o-", color=colour(0))
        axes.axhline(0.5, **_CHANCE)
        axes.set(xlim=(0, None), ylim=(min(0.4, points["auc"].min() - 0.05), 1.02), title="Learning curve")
        axes.set(xlabel="People trained on in a fold", ylabel="AUC per person")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
