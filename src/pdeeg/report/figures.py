"""The figures of a classifier's result, from plain arrays and tables.

Each takes ``marks``, the cautions to print in it: see :func:`pdeeg.report.style.canvas`.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from pdeeg.report.style import GREY, INK, canvas, colour, line, literal

_MOST_CURVES = 40


def roc_figure(curves: Sequence[tuple[str, ArrayLike, ArrayLike]], title: str, marks: Sequence[str]) -> Figure:
    """Overlay ROC curves, each a legend text (see ``literal``), false positive rates and true positive rates."""
    with canvas(marks) as figure:
        axes = figure.subplots()
        axes.plot([0, 1], [0, 1], color=GREY, linestyle=":", linewidth=1)
        lines = [
            axes.plot(fpr, tpr, linewidth=2, clip_on=False, zorder=3 + len(curves) - index, **line(index))[0]
            for index, (_, fpr, tpr) in enumerate(curves)
        ]
        # The space keeps a name that starts with "_" in the legend.
        axes.legend(lines, [f" {name}" for name, _, _ in curves], loc="lower right")
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="1 - specificity", ylabel="Sensitivity")
        axes.set_title(title, pad=10)
    return figure


def confusion_figure(counts: ArrayLike, classes: Sequence[str], title: str, marks: Sequence[str]) -> Figure:
    """Draw ``counts`` (true class, predicted class), shaded by the share of the true class."""
    counts = np.asarray(counts, dtype=float)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    names = [literal(name, 18) for name in classes]
    with canvas(marks) as figure:
        axes = figure.subplots()
        axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
        for (row, column), share in np.ndenumerate(shares):
            text = f"{counts[row, column].round(1):.10g}\n({share:.0%})"
            shade = "white" if share > 0.6 else INK
            axes.text(column, row, text, ha="center", va="center", color=shade, size=min(13, 48 / len(names)))
        axes.set_xticks(range(len(names)), names, **_slant(names))
        axes.set_yticks(range(len(names)), names)
        axes.set(xlabel="Predicted class", ylabel="True class", title=title)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    return figure


def scores_figure(
    scores: Mapping[str, ArrayLike], ylabel: str, threshold: float | None, title: str, marks: Sequence[str]
) -> Figure:
    """Draw a dot per probability, a column per class, with a bar at each class's median."""
    names = [literal(name, 18) for name in scores]
    jitter = np.random.default_rng(0)
    with canvas(marks) as figure:
        axes = figure.subplots()
        for index, given in enumerate(scores.values()):
            values = np.asarray(given, dtype=float)
            if values.size:
                across = index + jitter.uniform(-0.22, 0.22, values.size)
                axes.scatter(across, values, s=28, color=colour(index), alpha=0.7, linewidths=0)
                axes.hlines(float(np.median(values)), index - 0.3, index + 0.3, color=INK, linewidth=2)
        if threshold is not None:
            axes.axhline(threshold, color=GREY, linestyle=":", linewidth=1)
        axes.set_xticks(range(len(names)), names, **_slant(names))
        axes.set(xlim=(-0.6, len(names) - 0.4), ylim=(-0.03, 1.03), xlabel="True class", title=title)
        axes.set_ylabel(literal(ylabel, 50))
    return figure


def learning_figure(histories: Sequence[pd.DataFrame], marks: Sequence[str]) -> Figure:
    """Draw a line per fit, from tables of ``epoch`` and any of ``train_`` or ``val_`` + ``loss`` or ``accuracy``.

    Of very many fits, an evenly spaced sample is drawn, and the legend says so.
    """
    shown = [histories[i] for i in np.linspace(0, len(histories) - 1, min(len(histories), _MOST_CURVES), dtype=int)]
    recorded = {name for history in shown for name in history.dropna(axis=1, how="all")}
    sides = {"train": ("Training", colour(0), "-"), "val": ("Validation", colour(1), "--")}
    measures = [name for name in ("loss", "accuracy") if recorded & {f"{side}_{name}" for side in sides}] or ["loss"]
    with canvas(marks, width=10.4, height=3.8) as figure:
        for axes, measure in zip(figure.subplots(1, len(measures), squeeze=False)[0], measures, strict=True):
            legend: dict[str, Line2D] = {}
            for side, (name, shade, dashes) in sides.items():
                column = f"{side}_{measure}"
                for history in shown:
                    if column in history and history[column].notna().any():
                        look = {"color": shade, "linestyle": dashes, "alpha": 0.8 if len(shown) <= 10 else 0.35}
                        legend[name] = axes.plot(history["epoch"], history[column], marker=".", **look)[0]
            sample = f"{len(shown)} of {len(histories)} folds" if len(shown) < len(histories) else None
            axes.legend(legend.values(), legend.keys(), title=sample)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
            axes.set(xlabel="Epoch", title=measure.capitalize())
    return figure


def _slant(names: Sequence[str]) -> dict[str, Any]:
    crowded = len(names) * max(map(len, names)) > 36
    return {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
