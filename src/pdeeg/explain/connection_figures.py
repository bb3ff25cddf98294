"""Figures of directed connectivity: heat maps, arrows on a head, predicted scores and their coefficients."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from pdeeg.report.head import outline, positions
from pdeeg.report.style import GREY, INK, canvas, colour, line, literal, marker
from pdeeg.report.text import number


def arrows_figure(
    edges: pd.DataFrame, channels: Sequence[str], bands: Sequence[str], title: str, marks: Sequence[str]
) -> Figure:
    """Draw rows of band, source, target, ``weight`` (the width) and ``solid``.

    If any channel has no known position, all are set round a ring.
    """
    points = positions(channels)
    with canvas(marks, height=5.4) as figure:
        axes = figure.subplots()
        if np.isfinite(points).all():
            outline(axes)
        else:
            turn = np.linspace(0, 2 * np.pi, len(channels), endpoint=False)
            points = np.column_stack([np.sin(turn), np.cos(turn)])
            axes.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), aspect="equal")
            axes.set_axis_off()
        places, used = dict(zip(channels, map(tuple, points), strict=True)), {*edges["source"], *edges["target"]}
        for name, place in places.items():
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
            shade, size, weight = (INK, 9, "bold") if name in used else (GREY, 7.5, "normal")
            label = axes.annotate(literal(name, 8), place, ha="center", va="center", bbox=box, zorder=2.5)
            label.set(color=shade, size=size, weight=weight)
        largest = edges["weight"].abs().max()
        for edge in edges.to_dict("records"):
            band = list(bands).index(edge["band"])
            arrow = FancyArrowPatch(
                places[edge["source"]],
                places[edge["target"]],
                arrowstyle="-|>",
                connectionstyle=f"arc3,rad={0.12 + 0.13 * band}",  # The bands of one pair stay apart.
                mutation_scale=13,
                shrinkA=9,
                shrinkB=9,
                **line(band),
                linewidth=0.8 + 2.2 * abs(edge["weight"]) / largest,
                alpha=1 if edge["solid"] else 0.35,
                zorder=3,
            )
            axes.add_patch(arrow)
        keys = [Line2D([], [], linewidth=2, **line(index)) for index in range(len(bands))]
        figure.legend(keys, map(literal, bands), loc="outside lower center", ncols=min(len(bands), 4))
        axes.set_title(title)
    return figure


def heat_maps_figure(rows: Mapping[str, pd.Series], channels: Sequence[str], marks: Sequence[str]) -> Figure:
    """Draw a row of min-max scaled matrices for each series, which is indexed by band, target and source."""
    bands = next(iter(rows.values())).index.unique("band")
    shown = range(0, len(channels), -(-len(channels) // 16))
    names = [literal(channels[at], 6) for at in shown]
    with canvas(marks, width=10.4, height=0.5 + 2.7 * len(rows)) as figure:
        grid = figure.subplots(len(rows), len(bands), squeeze=False, sharex=True, sharey=True)
        for panels, (name, values) in zip(grid, rows.items(), strict=True):
            for axes, band in zip(panels, bands, strict=True):
                matrix = values.xs(band, level="band").unstack("source")
                axes.imshow(matrix.reindex(index=channels, columns=channels).fillna(0.0))
                axes.set_title(f"{literal(name, 14)}, {literal(band, 10)}", size=9)
                axes.set_xticks(shown, names, size=7.5, rotation=90)
                axes.set_yticks(shown, names, size=7.5)
                axes.set(xlabel="Source", ylabel="Target")
                axes.label_outer()
    return figure


def predictions_figure(
    panels: Mapping[str, tuple[pd.DataFrame, float]], patients: Collection[str], score: str, marks: Sequence[str]
) -> Figure:
    """Draw shift against score for each table of people, with its r."""
    with canvas(marks, height=5.4) as figure:
        column = figure.subplots(len(panels), squeeze=False, sharex=True)[:, 0]
        for axes, (name, (rows, r)) in zip(column, panels.items(), strict=True):
            ill = rows.index.isin(patients)
            for index, (group, chosen) in enumerate({"Controls": ~ill, "Patients": ill}.items()):
                look: dict[str, Any] = {"color": colour(index), "marker": marker(index)}
                axes.scatter(rows["score"][chosen], rows["shift"][chosen], s=22, label=group, **look)
            axes.axhline(0, color=GREY, linestyle=":", linewidth=1)
            if not rows["shift"].any():
                axes.text(0.5, 0.75, "No coefficient was stable", ha="center", color=GREY, transform=axes.transAxes)
                axes.set_yticks([0])
            axes.set(title=f"{name}: held-out r = {number(r, 2)}", ylabel="Predicted, less the mean")
        column[-1].set_xlabel(literal(score))
        figure.legend(*column[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def coefficients_figure(
    panels: Mapping[str, tuple[pd.Series, pd.Series]], stability: float, score: str, marks: Sequence[str]
) -> Figure:
    """Draw each feature's coefficient, and beside it those near zero. A panel has coefficients and shares of runs."""
    with canvas(marks, width=10.4, height=0.8 + 2.2 * len(panels)) as figure:
        grid = figure.subplots(len(panels), 2, squeeze=False)
        for (whole, near), (name, (coefficients, shares)) in zip(grid, panels.items(), strict=True):
            values, stable = coefficients.to_numpy(), shares.to_numpy() >= stability
            for axes in (whole, near):
                axes.axhline(0, color=GREY, linewidth=0.6)
                at = np.flatnonzero(values)
                axes.vlines(at, 0, values[at], colors=np.where(stable[at], colour(1), GREY).tolist(), linewidth=1)
                axes.scatter(np.flatnonzero(stable), values[stable], s=16, color=colour(1), zorder=3)
                axes.set(xlim=(-0.02 * len(values) - 0.5, 1.02 * len(values)), xlabel="Feature")
                if "band" in coefficients.index.names:
                    bands, starts = np.unique(coefficients.index.get_level_values("band"), return_index=True)
                    axes.set_xticks(starts, [literal(band, 10) for band in bands], ha="left")
                    axes.set_xlabel("Connection")
            limit = np.abs(values).max() / 10 or 1
            whole.set(title=f"{literal(score, 20)}. {name}", ylabel="Coefficient")
            near.set(title="Near zero, ten times enlarged", ylim=(-limit, limit))
        keys = [Line2D([], [], color=colour(1), marker="o", markersize=4), Line2D([], [], color=GREY)]
        labels = [f"Non-zero in {stability:.0%} of runs or more", "In fewer"]
        figure.legend(keys, labels, loc="outside lower center", ncols=2)
    return figure
