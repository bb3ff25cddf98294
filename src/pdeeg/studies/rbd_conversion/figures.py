"""Figures of frames, of scores per channel, and histograms of scores."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from pdeeg.report.head import scalp_map
from pdeeg.report.style import GREY, INK, canvas, colour, literal
from pdeeg.studies.rbd_conversion.scan import shown_metrics
from pdeeg.targets import Target
from pdeeg.transforms.base import Axis


def frames_figure(images: Mapping[str, NDArray], freqs: Axis, times: Axis, unit: str, marks: Sequence[str]) -> Figure:
    """Draw titled frames (n_freqs, n_times) side by side, on one colour scale."""
    low, high = np.percentile(list(images.values()), [1, 100])
    with canvas(marks, width=10.4, height=3.2) as figure:
        panels = figure.subplots(1, len(images), sharey=True, squeeze=False)[0]
        for axes, (title, image) in zip(panels, images.items(), strict=True):
            drawn = axes.pcolormesh(times.values, freqs.values, image, vmin=low, vmax=high, rasterized=True)
            axes.set(title=title, xlabel="Time (s)")
        panels[0].set_ylabel("Frequency (Hz)")
        figure.colorbar(drawn, ax=panels, label=unit, pad=0.02)
    return figure


def bars_figure(scan: pd.DataFrame, title: str, marks: Sequence[str], target: Target | None = None) -> Figure:
    """Draw what `pdeeg.studies.rbd_conversion.scan.scan_channels` returns, the best channel first."""
    metrics = shown_metrics(target)
    main, width = list(metrics)[-1], 0.8 / len(metrics)
    scan = scan.sort_values(main, ascending=False, kind="stable")
    places = np.arange(len(scan))
    with canvas(marks, width=10.4, height=3.6) as figure:
        axes = figure.subplots()
        for number, (name, (_, label)) in enumerate(metrics.items()):
            centres = places - 0.4 + (number + 0.5) * width
            axes.bar(centres, scan[name], width, color=colour(0 if name == main else 5), label=label)
            axes.errorbar(centres, scan[name], scan[f"{name}_se"], fmt="none", color=INK, linewidth=1)
        axes.axhline(0.5, color=INK, linestyle=":", linewidth=1)
        axes.set_xticks(places, [literal(name, 10) for name in scan["channel"]], rotation=90 * (len(scan) > 24))
        axes.set(ylim=(0, 1.02), ylabel="Score per person", title=title)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
    return figure


def scalp_figure(scan: pd.DataFrame, title: str, marks: Sequence[str], target: Target | None = None) -> Figure:
    """Map the main score from chance, or the worst channel if lower, to 1: a narrower scale makes noise a pattern."""
    main, (_, label) = shown_metrics(target).popitem()
    with canvas(marks, height=4.2) as figure:
        axes = figure.subplots()
        drawn = scalp_map(axes, list(scan["channel"]), scan[main], limits=(min(0.5, scan[main].min()), 1.0))
        figure.colorbar(drawn, ax=axes, label=f"{label} per person", shrink=0.8)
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
            axes.margins(y=0.3)  # Room for the legend.
            axes.legend()
    return figure
