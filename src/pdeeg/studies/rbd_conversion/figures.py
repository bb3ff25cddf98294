"""Figures of scores per channel, and histograms of scores."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from pdeeg.report.head import scalp_map
from pdeeg.report.style import GREY, INK, canvas, colour, literal


def bars_figure(scan: pd.DataFrame, title: str, marks: Sequence[str]) -> Figure:
    """Draw what `pdeeg.studies.rbd_conversion.scan.scan_channels` returns, the best channel first."""
    scan = scan.sort_values("auc", ascending=False, kind="stable")
    places = np.arange(len(scan))
    with canvas(marks, width=10.4, height=3.6) as figure:
        axes = figure.subplots()
        for shift, name, label, shade in ((-0.2, "accuracy", "Accuracy", colour(5)), (0.2, "auc", "AUC", colour(0))):
            axes.bar(places + shift, scan[name], 0.4, color=shade, label=label)
            axes.errorbar(places + shift, scan[name], scan[f"{name}_se"], fmt="none", color=INK, linewidth=1)
        axes.axhline(0.5, color=INK, linestyle=":", linewidth=1)
        axes.set_xticks(places, [literal(name, 10) for name in scan["channel"]], rotation=90 * (len(scan) > 24))
        axes.set(ylim=(0, 1.02), ylabel="Score per person", title=title)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
    return figure


def scalp_figure(scan: pd.DataFrame, title: str, marks: Sequence[str]) -> Figure:
    """Map the AUC from chance, or the worst channel if lower, to 1: a narrower scale makes noise a pattern."""
    with canvas(marks, height=4.2) as figure:
        axes = figure.subplots()
        drawn = scalp_map(axes, list(scan["channel"]), scan["auc"], limits=(min(0.5, scan["auc"].min()), 1.0))
        figure.colorbar(drawn, ax=axes, label="AUC per person", shrink=0.8)
        axes.set_title(title)
    return figure


def histogram_figure(
    frames: pd.DataFrame, people: pd.DataFrame, classes: Sequence[str], title: str, marks: Sequence[str]
) -> Figure:
    """Show each true class's held-out probabilities of the last class, per frame and per person."""
    column = f"p_{classes[-1]}"
    people = people.groupby(["subject", "label"])[column].mean().reset_index()
    with canvas(marks, width=10.4, height=3.2) as figure:
        left, right = figure.subplots(1, 2)
        for axes, rows, unit, n_bins in ((left, frames, "frames", 30), (right, people, "people", 14)):
            for code, name in enumerate(classes):
                scores = rows.loc[rows["label"] == name, column]
                shares = np.full(len(scores), 1 / len(scores))
                look = {"color": colour(code), "alpha": 0.6, "label": f" {literal(name)} ({len(scores):,})"}
                axes.hist(scores, n_bins, range=(0, 1), weights=shares, hatch="//" * code, **look)
            axes.axvline(0.5, color=GREY, linestyle=":", linewidth=1)
            axes.yaxis.set_major_formatter(PercentFormatter(1))
            axes.set(xlim=(0, 1), xlabel=f"Probability of {literal(classes[-1])}", title=f"{title}: {unit}")
            axes.set_ylabel("Share of the class")
            axes.legend()
    return figure
