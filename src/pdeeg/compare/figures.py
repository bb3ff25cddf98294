"""The figures of a leaderboard."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from pdeeg.compare.leaderboard import Board, Entry
from pdeeg.report.style import COLOURS, GREY, canvas, colour, line, literal
from pdeeg.targets.class_plots import roc_points

MOST_CURVES = len(COLOURS)
_MOST_ROWS = 40


def forest_figure(board: Board, marks: Sequence[str]) -> Figure:
    """Draw each entry's score with its interval, and beside it the difference from the best."""
    table, metric, several = board.table.head(_MOST_ROWS), board.metric, len(board.table) > 1
    panels = [
        (metric, _chance(board), f"{board.metric_title} per person"),
        ("difference", 0, "Difference from the best"),
    ]
    with canvas(marks, width=10.4, height=1.3 + 0.32 * len(table)) as figure:
        both = figure.subplots(1, 1 + several, sharey=True, squeeze=False)[0]
        for axes, (column, reference, title) in zip(both, panels, strict=False):
            shades = [_shade(row) for row in range(len(table))]
            if reference is not None:
                axes.axvline(reference, color=GREY, linestyle=":", linewidth=1)
            axes.hlines(table.index, table[f"{column}_low"], table[f"{column}_high"], colors=shades, linewidth=2)
            axes.scatter(table[column], table.index, c=shades, s=36, zorder=3)
            axes.set_title(title)
            axes.tick_params(axis="y", length=0)
        both[0].set_yticks(table.index, [literal(name, 44) for name in table["name"]])
        both[0].set(ylim=(len(table) - 0.5, -0.5))
    return figure


def curves_figure(board: Board, marks: Sequence[str]) -> Figure:
    """Overlay the ROC curves of the leading entries, in the colours that they have in the forest plot."""
    with canvas(marks) as figure:
        axes = figure.subplots()
        axes.plot([0, 1], [0, 1], color=GREY, linestyle=":", linewidth=1)
        shown = board.entries[:MOST_CURVES]
        lines = [
            axes.plot(*mean_curve(entry), linewidth=1.8, clip_on=False, zorder=20 - row, **line(row))[0]
            for row, entry in enumerate(shown)
        ]
        # The space keeps a name that starts with "_" in the legend.
        axes.legend(lines, [f" {literal(entry.name, 32)}" for entry in shown], loc="lower right", fontsize=8)
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="1 - specificity", ylabel="Sensitivity")
        axes.set_title("ROC curves, per person", pad=10)
    return figure


def cost_figure(board: Board, marks: Sequence[str]) -> Figure:
    """Draw each entry's score against its time, labelled by its rank."""
    table = board.table.head(_MOST_ROWS)
    seconds = table["seconds_cross_validation"].fillna(0).clip(lower=0.01)
    with canvas(marks) as figure:
        axes = figure.subplots()
        axes.scatter(seconds, table[board.metric], c=[_shade(row) for row in range(len(table))], s=44)
        for place, *point in zip(table["rank"], seconds, table[board.metric], strict=True):
            axes.annotate(str(place), (point[0], point[1]), xytext=(5, 4), textcoords="offset points", size=9)
        axes.set(xscale="log", xlim=(seconds.min() / 3, seconds.max() * 3), xlabel="Seconds of cross-validation")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        axes.set_ylabel(f"{board.metric_title} per person")
        axes.set_title("Score and cost", pad=10)
    return figure


def mean_curve(entry: Entry) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean ROC curve over seeds, and over classes if more than two. Its area is the mean of theirs."""
    curves = [part for run in entry.runs for _, part in roc_points(run.predictions, run.classes).groupby("label")]
    if not curves:
        return np.empty(0), np.empty(0)
    corners = np.unique(np.concatenate([curve["fpr"] for curve in curves]))
    # A curve may rise straight up at a corner, so it is read just before and just after each.
    fpr = np.add.outer(corners, [-1e-9, 1e-9]).ravel()
    return fpr.clip(0, 1), np.mean([np.interp(fpr, curve["fpr"], curve["tpr"]) for curve in curves], axis=0)


def _chance(board: Board) -> float | None:
    """Return the score of a model that has learned nothing, if there is one such score."""
    if (baseline := f"baseline_{board.metric}") in board.table:
        return float(board.table[baseline].mean())
    if board.metric == "balanced_accuracy":
        return 1 / len(board.task.classes)
    return board.task.target.metrics[board.metric].chance


def _shade(row: int) -> str:
    return colour(row) if row < MOST_CURVES else GREY
