"""What a search tried and chose, as a section of a run's report."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import marks
from pdeeg.report.page import Page, Plot
from pdeeg.report.style import GREY, INK, canvas, colour, line, literal, marker

Searches = dict[str, dict[str, Any]]

FINAL = "final"
_MOST_NAMED = 6


def searches(result: RunResult) -> Searches:
    """Return the record of each fold's search by the fold's number, and that of the fit on everyone."""
    found = {str(fold): details.get("search") for fold, details in enumerate(result.info.details)}
    return {name: one for name, one in (found | {FINAL: result.metrics.get("search")}).items() if one and one["trials"]}


def add_search(page: Page, result: RunResult) -> None:
    if not (found := searches(result)):
        return
    trials = [trial for search in found.values() for trial in search["trials"]]
    states = [trial["state"] for trial in trials]
    section = page.section("Search").text(
        f"Each fold searched on its own training people: {len(trials)} trials in all, {states.count('pruned')} of them "
        f"pruned and {states.count('fail')} failed. Trial 0 has the default settings. A trial's loss is the "
        f"{result.target.loss_name} per person on inner folds; lower is better. "
        "The best loss is flattered by having been chosen, so quote "
        "the scores at the top of this page instead."
    )
    plots = [Plot(history_figure(found, marks(result.info)), "Dots are complete trials, and lines the best so far.")]
    shares = pd.DataFrame([search["importance"] for search in found.values() if search["importance"]])
    if shares.shape[1] > 1:
        caption = "What sets the best trials apart (PED-ANOVA). Dots are searches; with few trials they scatter widely."
        plots.append(Plot(importance_figure(shares, marks(result.info)), caption))
    section.plots(plots).table(choices_table(found), f"What each fold chose. {FINAL}: the model fitted on everyone")
    if errors := [trial["error"] for trial in trials if trial["error"]]:
        section.table(pd.Series(errors, name="Cause").value_counts().rename("Trials").reset_index(), "Failed trials")


def choices_table(found: Searches) -> pd.DataFrame:
    rows = []
    for fold, search in found.items():
        default, best = search["trials"][0], search["trials"][search["best"]]
        row = {"Fold": fold, "Best trial": best["number"], "Its loss": best["loss"], "Defaults' loss": default["loss"]}
        rows.append(row | {_label(key): _text(value) for key, value in best["settings"].items()})
    return pd.DataFrame(rows)


def history_figure(found: Searches, cautions: Sequence[str]) -> Figure:
    with canvas(cautions) as figure:
        axes = figure.subplots()
        for index, (fold, search) in enumerate(found.items()):
            losses = np.array([trial["loss"] for trial in search["trials"]], float)
            named = fold == FINAL or len(found) <= _MOST_NAMED
            shade = INK if fold == FINAL else colour(index) if named else GREY
            label = FINAL if fold == FINAL else f"fold {fold}" if named else None
            look = {**line(index if named and fold != FINAL else 0), "color": shade}
            axes.plot(losses, marker(index), color=shade, alpha=0.4, markersize=4)
            axes.plot(np.fmin.accumulate(losses), drawstyle="steps-post", label=label, **look)
        axes.set(title="History of the search", xlabel="Trial", ylabel="Inner loss")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if named_lines := axes.get_legend_handles_labels()[0]:
            figure.legend(handles=named_lines, loc="outside lower center", ncols=4)
    return figure


def importance_figure(shares: pd.DataFrame, cautions: Sequence[str]) -> Figure:
    means = shares.mean().sort_values()
    with canvas(cautions) as figure:
        axes = figure.subplots()
        labels = [literal(_label(key)) for key in means.index]
        axes.barh(range(len(means)), means, height=0.5, alpha=0.6, tick_label=labels)
        for row, key in enumerate(means.index):
            axes.plot(shares[key], [row] * len(shares), "o", color=INK, markersize=4, clip_on=False)
        axes.set(title="Importance of each setting", xlabel="Share", xlim=(0, 1))
    return figure


def _label(key: str) -> str:
    """Shorten the setting of a member of ``auto``: ``model.members.linear.estimator.C`` is ``linear: C``."""
    if not key.startswith("model.members."):
        return key
    member, _, setting = key.removeprefix("model.members.").partition(".")
    return f"{member}: {setting.removeprefix('estimator.')}"


def _text(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)
