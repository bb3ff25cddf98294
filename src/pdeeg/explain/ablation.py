"""The explanation that suits any model: the loss in AUC without each band or channel."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from pdeeg.base.errors import InputError
from pdeeg.explain.ablation_scores import ablate, parts_of
from pdeeg.explain.heldout import HeldOut
from pdeeg.report.page import Page, Plot
from pdeeg.report.style import GREY, INK, canvas, colour, literal

METHOD = (
    "Each part of the held-out people's input is replaced by its mean over the training people, without retraining. "
    "Parts that carry the same information cover for each other, so a small loss does not show that a part is useless."
)
COLUMNS = {"part": "Removed", "auc": "AUC without it", "loss": "Loss in AUC", "low": "95% CI, from", "high": "to"}


def explain(
    folds: Sequence[HeldOut], page: Page, marks: Sequence[str], title: str = "What the model depends on"
) -> None:
    if not (ways := parts_of(folds[0].X)):
        raise InputError("This transform's items have no bands or named axes to remove. Explain another run.")
    section = page.section(title).text(METHOD)
    tables = {way: ablate(folds, parts) for way, parts in ways.items()}
    section.plots(
        Plot(loss_figure(table, f"Without each {way}", marks), "Lines are 95% intervals over people.")
        for way, table in tables.items()
    )
    for way, table in tables.items():
        section.table(table.rename(columns=COLUMNS), f"By {way}")


def loss_figure(table: pd.DataFrame, title: str, marks: Sequence[str]) -> Figure:
    """Draw what `pdeeg.explain.ablation_scores.ablate` returns."""
    with canvas(marks, height=max(3.2, 1.2 + 0.19 * len(table))) as figure:
        axes, rows = figure.subplots(), range(len(table))
        axes.barh(rows, table["loss"], color=colour(0))
        axes.hlines(rows, table["low"], table["high"], color=INK, linewidth=1)
        axes.axvline(0, color=GREY, linewidth=1)
        axes.set_yticks(rows, [literal(name) for name in table["part"]])
        axes.set(xlabel="Loss in AUC per person", title=title, ylim=(len(table) - 0.4, -0.6))
    return figure
