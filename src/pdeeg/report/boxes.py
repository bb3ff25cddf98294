"""Box plots in which every dot is a person."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from pdeeg.report.style import INK, canvas, colour, literal, marker


def boxes(
    axes: Axes,
    groups: Mapping[str, ArrayLike],
    ticks: Sequence[str],
    marked: ArrayLike | None = None,
    *,
    means: bool = False,
) -> None:
    """At each tick, draw a box per group. A group is (n_people, n_ticks).

    ``marked`` ticks get a star. With ``means``, each box gets a white diamond at its mean.
    """
    step, places = 0.8 / len(groups), np.arange(len(ticks))
    for number, group in enumerate(groups.values()):
        values = np.asarray(group, float).reshape(-1, len(ticks))
        centres = places + (number - (len(groups) - 1) / 2) * step
        axes.boxplot(
            [column[np.isfinite(column)] for column in values.T],
            positions=centres,
            widths=0.8 * step,
            patch_artist=True,
            showfliers=False,
            showcaps=False,
            manage_ticks=False,
            boxprops={"facecolor": (colour(number), 0.25), "edgecolor": colour(number)},
            whiskerprops={"color": colour(number)},
            medianprops={"color": INK},
        )
        if means:
            mean = np.ma.masked_invalid(values).mean(axis=0)
            axes.scatter(centres, mean, s=12, marker="D", color="white", edgecolors=INK, linewidths=0.6, zorder=4)
        spread = np.linspace(-0.25, 0.25, len(values))[:, None] * step
        axes.scatter(centres + spread, values, s=9, color=colour(number), marker=marker(number), linewidths=0, zorder=3)
    for place in places[np.asarray(marked, bool)] if marked is not None else ():
        axes.text(place, 0.99, "*", transform=axes.get_xaxis_transform(), ha="center", va="top", fontsize=13)
    axes.set_xticks(places, ticks, fontsize=8, rotation=60 if len(ticks) > 10 else 0)
    axes.set_xlim(-0.6, len(ticks) - 0.4)
    axes.margins(y=0.1)


def group_legend(figure: Figure, names: Collection[str]) -> None:
    """Name the groups of `boxes` beside the figure."""
    keys = [Line2D([], [], color=colour(number), marker=marker(number), linestyle="") for number in range(len(names))]
    figure.legend(keys, [literal(name) for name in names], loc="outside right center", title="Left to right")


def boxes_figure(
    groups: Mapping[str, ArrayLike],
    ticks: Sequence[str],
    title: str,
    marks: Sequence[str],
    *,
    xlabel: str = "",
    ylabel: str = "",
    marked: ArrayLike | None = None,
) -> Figure:
    """Return `boxes` as a wide figure with a legend."""
    with canvas(marks, 10.4, 3.8) as figure:
        axes = figure.subplots()
        boxes(axes, groups, ticks, marked)
        axes.set(title=title, xlabel=xlabel, ylabel=ylabel)
        group_legend(figure, groups)
    return figure
