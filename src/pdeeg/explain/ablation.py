"""The explanation that suits any model: the score that it loses without each band, measure or channel."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure

from pdeeg.base.errors import InputError, listing
from pdeeg.explain.ablation_scores import ablate
from pdeeg.explain.heldout import HeldOut
from pdeeg.explain.parts import Part, parts_of
from pdeeg.explain.scalp import association_maps, associations, loss_map, on_scalp
from pdeeg.report.page import Page, Plot, Section
from pdeeg.report.style import GREY, INK, canvas, colour, literal

METHOD = (
    "Each part of the held-out people's input is replaced by its mean over the training people, without retraining. "
    "Parts that carry the same information cover for each other, so a small loss does not show that a part is useless."
)
COLUMNS = {"part": "Removed", "auc": "AUC without it", "loss": "Loss in AUC", "low": "95% CI, from", "high": "to"}
_MOST_BARS = 20


def explain(
    folds: Sequence[HeldOut], page: Page, marks: Sequence[str], title: str = "What the model depends on"
) -> None:
    if not (ways := parts_of(folds[0].X)):
        raise InputError("This transform's items have no bands or named axes to remove. Explain another run.")
    section = page.section(title).text(METHOD)
    # One pass for all ways reads each fold's items once.
    every = {f"{way}: {name}": part for way, parts in ways.items() for name, part in parts.items()}
    # A model may see only some of a row's measures, and the others would rank above any whose loss is below zero.
    measures = {f"measure: {name}": name for name in ways.get("measure", ())}
    found = ablate(folds, every, if_used=measures).set_index("part")
    if unused := [name for key, name in measures.items() if key not in found.index]:
        section.text(f"The model's answers do not depend at all on {listing(unused)}.")
        ways["measure"] = {name: part for name, part in ways["measure"].items() if name not in unused}
    tables = {
        way: found.loc[[f"{way}: {name}" for name in parts]].set_axis(list(parts)).reset_index(names="part")
        for way, parts in ways.items()
        if parts
    }
    if tables:
        add_losses(section, folds, tables, marks, _association_plots(folds, ways, tables, marks))


def add_losses(
    section: Section,
    folds: Sequence[HeldOut],
    tables: Mapping[str, pd.DataFrame],
    marks: Sequence[str],
    more: Sequence[Plot] = (),
) -> None:
    """Show tables of `pdeeg.explain.ablation_scores.losses`, each under the name of its way to cut."""
    target = folds[0].X.target
    metric = target.metrics[target.main].title
    if all(table["loss"].isna().all() for table in tables.values()):
        census = target.census(pd.concat(fold.X.table for fold in folds))
        section.text(
            f"The loss cannot be measured: the people of these folds ({census}) are too few or too alike to give "
            f"{metric}. Raise --refit, so that more folds are fitted again."
        )
        return
    plots = []
    for way, table in tables.items():
        shown = table if len(table) <= _MOST_BARS else table.nlargest(_MOST_BARS, "loss")
        caption = "Lines are 95% intervals over people."
        if len(shown) < len(table):
            caption += f" These are the largest of {len(table)}, so some are large by chance."
        plots.append(Plot(loss_figure(shown, f"Without each {way}", marks, metric), caption))
    for way, table in tables.items():
        if way != "measure" and on_scalp(list(table["part"])):
            caption = "A white dot marks a loss whose 95% interval lies above zero."
            figure = loss_map(table, f"Without each {way}", f"Loss in {metric}", marks)
            plots.append(Plot(figure, caption, name="scalp map of loss"))
    section.plots([*plots, *more])
    names = COLUMNS | {target.main: f"{metric} without it", "loss": f"Loss in {metric}"}
    for way, table in tables.items():
        section.table(table.rename(columns=names), f"By {way}")


def loss_figure(table: pd.DataFrame, title: str, marks: Sequence[str], metric: str = "AUC") -> Figure:
    """Draw what `pdeeg.explain.ablation_scores.ablate` returns."""
    with canvas(marks, height=max(3.2, 1.2 + 0.19 * len(table))) as figure:
        axes, rows = figure.subplots(), range(len(table))
        axes.barh(rows, table["loss"], color=colour(0))
        axes.hlines(rows, table["low"], table["high"], color=INK, linewidth=1)
        axes.axvline(0, color=GREY, linewidth=1)
        axes.locator_params(axis="x", nbins=5)
        axes.set_yticks(rows, [literal(name) for name in table["part"]])
        axes.set(xlabel=f"Loss in {metric} per person", title=title, ylim=(len(table) - 0.4, -0.6))
    return figure


def _association_plots(
    folds: Sequence[HeldOut],
    ways: Mapping[str, Mapping[str, Part]],
    tables: Mapping[str, pd.DataFrame],
    marks: Sequence[str],
) -> list[Plot]:
    X, way = folds[0].X, next((name for name in tables if name != "channel"), None)
    # Where each item has its own frequencies, a band is in no fixed place.
    if way is None or "channel" not in ways or X.row_freqs([0]) is not None:
        return []
    ranked = tables[way].sort_values("loss", ascending=False, kind="stable")["part"]
    if not (found := associations(folds, {name: ways[way][name] for name in ranked}, ways["channel"])):
        return []
    caption = (
        f"The {way}s with the largest loss, as measured in the held-out people. Red: a higher value goes with a "
        f"higher {X.target.quantity('')}; blue: with a lower one. They were chosen on these people, so this is no test."
    )
    return [Plot(association_maps(found, marks), caption, wide=True, name="scalp maps of association")]
