"""Figures of wavelet patterns by group."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pdeeg.report.boxes import boxes_figure
from pdeeg.report.style import canvas, literal
from pdeeg.stats.people import PersonMeans
from pdeeg.transforms.base import Axis

MEASURES = {"count": ("Number of patterns", "Patterns per 30 s"), "duration": ("Duration of patterns", "Mean (s)")}


def channel_figure(means: PersonMeans, channel: str, measure: str, found: pd.DataFrame, marks: Sequence[str]) -> Figure:
    """Draw a box per band and group, with a star at each band that has a row in ``found``."""
    channels, bands, measures = (list(map(str, axis.values)) for axis in means.axes)
    groups = {
        name: means.of(name).values[:, channels.index(channel), :, measures.index(measure)] for name in means.classes
    }
    marked = np.isin(bands, found["band"][found["channel"] == channel].to_list())
    title, ylabel = MEASURES[measure]
    figure = boxes_figure(
        groups, bands, f"{literal(channel)}: {title.lower()}", marks, xlabel="Band (Hz)", ylabel=ylabel, marked=marked
    )
    # Slow patterns last dozens of times as long as fast ones.
    if measure == "duration" and all((values > 0).all() for values in groups.values()):
        figure.axes[0].set_yscale("log")
        figure.axes[0].yaxis.set_major_formatter("{x:g}")
    return figure


def effects_figure(tests: pd.DataFrame, axes: Sequence[Axis], alpha: float, fdr: float, marks: Sequence[str]) -> Figure:
    """Draw the effect by channel and band, for each pair of groups and each measure."""
    channels, bands = list(axes[0].values), list(axes[1].values)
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
                for passed, marker in ((p <= alpha, "*"), ((q <= fdr) & (p > alpha), ".")):
                    y, x = np.nonzero(passed)
                    panel.scatter(x, y, s=60, marker=marker, color="white", edgecolors="black", linewidths=0.4)
                panel.set_title(f"{literal(second, 16)} minus {literal(first, 16)}: {measure}")
                panel.set_yticks(range(len(channels)), [literal(name) for name in channels])
        for panel in panels[-1]:
            panel.set_xticks(range(len(bands)), bands, rotation=90, fontsize=8)
            panel.set_xlabel("Band (Hz)")
        figure.colorbar(image, ax=panels, label="Rank-biserial correlation")
    return figure
