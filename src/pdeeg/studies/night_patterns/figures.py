"""Figures of wavelet patterns by group."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from pdeeg.report.boxes import boxes, group_legend
from pdeeg.report.style import GREY, INK, canvas, literal
from pdeeg.stats.people import PersonMeans
from pdeeg.transforms.base import Axis

MEASURES = {"count": ("Number of patterns", "Patterns per 30 s"), "duration": ("Duration of patterns", "Mean (s)")}


def compared_figure(
    groups: Mapping[str, ArrayLike],
    axis: Axis,
    found: pd.DataFrame,
    tests: pd.DataFrame | None,
    marks: Sequence[str],
    *,
    title: str,
    ylabel: str,
) -> Figure:
    """Draw boxes along an axis, on grey where ``found`` has a row. Under them go the percent differences of ``tests``.

    Both tables have a column that is named as the axis, and ``tests`` has first, second, percent and mark.
    """
    ticks = list(map(str, axis.values))
    pairs = [] if tests is None else [pair for _, pair in tests.groupby(["first", "second"], sort=False)]
    heights = [3.0, 0.26 * len(pairs)] if pairs else [3.0]
    with canvas(marks, 10.4, 1.2 + sum(heights)) as figure:
        panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        if pairs:
            _percents(panels[1], [pair.set_index(axis.name) for pair in pairs], ticks)
        boxes(panels[0], groups, ticks, means=True)
        panels[0].set(title=title, ylabel=ylabel)
        for place in np.flatnonzero(np.isin(ticks, found[axis.name].to_list())):
            panels[0].axvspan(place - 0.47, place + 0.47, color="0.91", linewidth=0, zorder=0)
        panels[-1].tick_params(axis="x", labelsize=8, labelrotation=60 if len(ticks) > 10 else 0)
        group_legend(figure, groups)
    return figure


def _percents(panel: Axes, pairs: Sequence[pd.DataFrame], ticks: Sequence[str]) -> None:
    percent = np.array([pair["percent"].reindex(ticks) for pair in pairs], dtype=float)
    panel.imshow(percent, cmap="RdBu_r", vmin=-100, vmax=100, aspect="auto")
    for row, pair in enumerate(pairs):
        for place, (value, mark) in enumerate(zip(percent[row], pair["mark"].reindex(ticks).fillna(""), strict=True)):
            text = (_signed(round(value)) if np.isfinite(value) else "n/a") + mark
            ink, weight = "white" if abs(value) > 55 else INK, "bold" if mark == "*" else "normal"
            panel.text(place, row, text, ha="center", va="center", fontsize=7.5, color=ink, fontweight=weight)
    names = [f"{literal(pair['second'].iloc[0], 12)} vs {literal(pair['first'].iloc[0], 12)}, %" for pair in pairs]
    panel.set_yticks(range(len(pairs)), names, fontsize=8)


def _signed(number: int) -> str:
    return f"{number:+d}".replace("-", "\N{MINUS SIGN}") if number else "0"


def channel_figure(
    means: PersonMeans,
    channel: str,
    measure: str,
    found: pd.DataFrame,
    marks: Sequence[str],
    *,
    tests: pd.DataFrame | None = None,
    distorted: Collection[str] = (),
) -> Figure:
    """Draw a box per band and group, as `compared_figure` does. ``found`` and ``tests`` are those of the measure."""
    channels, bands, measures = (list(map(str, axis.values)) for axis in means.axes)
    groups = {
        name: means.of(name).values[:, channels.index(channel), :, measures.index(measure)] for name in means.classes
    }
    tests = None if tests is None else tests[tests["channel"] == channel]
    title, ylabel = MEASURES[measure]
    title, found = f"{literal(channel)}: {title.lower()}", found[found["channel"] == channel]
    figure = compared_figure(groups, means.axes[1], found, tests, marks, title=title, ylabel=ylabel)
    panel = figure.axes[0]
    # Slow patterns last dozens of times as long as fast ones.
    if measure == "duration" and all((values > 0).all() for values in groups.values()):
        panel.set_yscale("log")
        panel.yaxis.set_major_formatter("{x:g}")
    _hatch(panel, bands, distorted)
    _name_bands(figure.axes[-1], bands, distorted)
    return figure


def _hatch(panel: Axes, bands: Sequence[str], distorted: Collection[str]) -> None:
    if places := [place for place, band in enumerate(bands) if band in distorted]:
        panel.axvspan(places[0] - 0.5, places[-1] + 0.5, fill=False, hatch="//", edgecolor=(GREY, 0.5), linewidth=0)


def _name_bands(panel: Axes, bands: Sequence[str], distorted: Collection[str]) -> None:
    panel.set_xticks(range(len(bands)), ["†" * (band in distorted) + band for band in bands])
    panel.set_xlabel("Band (Hz)" + "; † distorted by the rate or the filters" * bool(distorted))


def effects_figure(
    tests: pd.DataFrame,
    axes: Sequence[Axis],
    alpha: float,
    fdr: float,
    marks: Sequence[str],
    *,
    distorted: Collection[str] = (),
) -> Figure:
    """Draw the effect by channel and band, for each pair of groups and each measure."""
    channels, bands = list(axes[0].values), list(map(str, axes[1].values))
    pairs = tests.groupby(["first", "second"], sort=False)
    with canvas(marks, 10.4, 1.0 + pairs.ngroups * (0.5 + 0.25 * len(channels))) as figure:
        panels = figure.subplots(pairs.ngroups, len(MEASURES), sharex=True, sharey=True, squeeze=False)
        for row, ((first, second), pair) in zip(panels, pairs, strict=True):
            for panel, measure in zip(row, MEASURES, strict=True):
                cells = pair[pair["measure"] == measure].set_index(["channel", "band"])
                effect, p, q = (
                    cells[name]
                    .reindex(pd.MultiIndex.from_product([channels, bands]))
                    .to_numpy()
                    .reshape(-1, len(bands))
                    for name in ("effect", "p", "q")
                )
                image = panel.imshow(effect, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto")
                for passed, marker, size in ((p <= alpha, "*", 90), ((q <= fdr) & (p > alpha), ".", 30)):
                    y, x = np.nonzero(passed)
                    panel.scatter(x, y, s=size, marker=marker, color="white", edgecolors="black", linewidths=0.4)
                _hatch(panel, bands, distorted)
                panel.set_title(f"{literal(second, 16)} minus {literal(first, 16)}: {measure}")
                panel.set_yticks(range(len(channels)), [literal(name) for name in channels])
        for panel in panels[-1]:
            _name_bands(panel, bands, distorted)
            panel.tick_params(axis="x", labelsize=8, labelrotation=90)
        figure.colorbar(image, ax=panels, label="Rank-biserial correlation")
    return figure
