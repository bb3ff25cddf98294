"""Tables and figures that compare networks over cells of sleep stage and channel."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from sklearn.metrics import auc

from pdeeg.evaluate.result import RunResult
from pdeeg.report.figures import confusion_figure, roc_figure
from pdeeg.report.page import Plot
from pdeeg.report.style import GREY, INK, canvas, colour, literal
from pdeeg.report.text import interval, number
from pdeeg.targets.class_plots import roc_points

_LEAKY = "Leaky split"
_BASELINE = "Baseline, per person"
_LOOKS = {
    _BASELINE: ("D", GREY),
    "Per person": ("o", colour(0)),
    "Per image": ("s", colour(5)),
    "Per image, leaky": ("X", colour(1)),
}
_METRICS = {
    "accuracy": "Accuracy",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "auc": "AUC",
    "quadratic_kappa": "Quadratic kappa",
}


@dataclass(frozen=True)
class Scored:
    """A network's results in one cell: split by person and, if that was asked for, by image.

    ``baseline`` holds a plain model's metrics per person in the same cell.
    """

    model: str
    cell: str
    honest: RunResult
    leaky: RunResult | None
    baseline: dict | None = None

    @property
    def views(self) -> dict[str, dict]:
        """The metrics of each way to score."""
        views = {"Per person": self.honest.metrics["subject"], "Per image": self.honest.metrics["window"]}
        return views | ({"Per image, leaky": self.leaky.metrics["window"]} if self.leaky else {})


def auc_table(scores: Sequence[Scored]) -> pd.DataFrame:
    rows = []
    for score in scores:
        (first, person), *others = score.views.items()
        row = {"Model": score.model, "Cell": score.cell, "People": score.honest.metrics["n_subjects"]}
        row |= {"Images": len(score.honest.windows.query("repeat == repeat.min()"))}
        row |= {first: person["auc"], "95% CI": interval(person["auc_ci"], 2)}
        if score.baseline:
            row |= {"Baseline": score.baseline["auc"], "Its 95% CI": interval(score.baseline["auc_ci"], 2)}
        rows.append(row | {name: metrics["auc"] for name, metrics in others})
    return pd.DataFrame(rows)


def metric_table(scores: Sequence[Scored], *, leaky: bool = False, per_image: bool = False) -> pd.DataFrame:
    """Give each metric's mean and SD over the folds that define it. Those of the leaky split are always per image."""
    rows, (level, digits) = [], ("window", 3) if leaky or per_image else ("subject", 2)
    for score in scores:
        if result := score.leaky if leaky else score.honest:
            row = {"Model": score.model, "Cell": score.cell}
            for metric, name in _METRICS.items():
                values = result.folds[f"{level}_{metric}"].astype(float)
                row[name] = f"{number(values.mean(), digits)} ± {number(values.std(), digits)}"
            rows.append(row)
    return pd.DataFrame(rows)


def auc_figure(scores: Sequence[Scored], marks: Sequence[str]) -> Figure:
    models = _by_model(scores)
    n_rows, n_columns = math.ceil(len(models) / 2), min(2, len(models))
    marks = [*marks, *[f"{_LEAKY} where named"] * bool(scores[0].leaky)]
    with canvas(marks, width=10.4, height=0.8 + 3 * n_rows) as figure:
        for place, (model, own) in enumerate(models.items()):
            axes = figure.add_subplot(n_rows, n_columns, place + 1)
            views = [({_BASELINE: s.baseline} if s.baseline else {}) | s.views for s in own]
            for index, view in enumerate(views[0]):
                across = np.arange(len(own)) + 0.19 * (index - (len(views[0]) - 1) / 2)
                values = np.array([[v[view]["auc"], *(v[view]["auc_ci"] or [None] * 2)] for v in views], float)
                shape, shade = _LOOKS[view]
                axes.vlines(across, values[:, 1], values[:, 2], color=shade, linewidth=1.2)
                axes.plot(across, values[:, 0], shape, color=shade, label=view, markersize=5)
            axes.axhline(0.5, color=GREY, linestyle=":", linewidth=1)
            axes.set_xticks(range(len(own)), [literal(score.cell, 14) for score in own])
            axes.set(title=model, xlim=(-0.6, len(own) - 0.4), ylim=(0, 1.03), ylabel="" if place % 2 else "AUC")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def score_plots(scores: Sequence[Scored], marks: Sequence[str]) -> Iterator[Plot]:
    """Yield each network's ROC curves, and its confusion matrix in the first cell, each beside its leaky twin."""
    for model, own in _by_model(scores).items():
        first, classes = own[0], own[0].honest.classes
        caption = f"{classes[-1]} against the rest, all folds together."
        people = [_curve(score.cell, score.honest.predictions, classes) for score in own]
        yield Plot(roc_figure(people, f"{model}, per person", marks), caption)
        if first.leaky:
            images = [_curve(score.cell, score.leaky.windows, classes) for score in own if score.leaky]
            yield Plot(roc_figure(images, f"{model}, per image", [*marks, _LEAKY]), caption)
        title, caption = f"{model}, {literal(first.cell)}", "All folds together. Each run's report has its own matrix."
        counts = np.divide(first.honest.metrics["subject"]["confusion"], first.honest.predictions["repeat"].nunique())
        yield Plot(confusion_figure(counts, classes, f"{title}, per person", marks), caption)
        if first.leaky:
            counts = first.leaky.metrics["window"]["confusion"]
            yield Plot(confusion_figure(counts, classes, f"{title}, per image", [*marks, _LEAKY]), caption)


def bands_figure(table: pd.DataFrame, title: str, marks: Sequence[str]) -> Figure:
    """Draw the ``loss`` of each ``cell`` and ``part``, starred where ``low`` to ``high`` excludes 0."""
    cells, bands = table["cell"].unique(), table["part"].unique()
    loss, low, high = (
        table.pivot(index="cell", columns="part", values=name).loc[cells, bands].to_numpy()
        for name in ("loss", "low", "high")
    )
    limit = max(0.1, np.nanmax(np.abs(loss), initial=0))
    with canvas(marks, height=max(2.4, 1.3 + 0.45 * len(cells))) as figure:
        axes = figure.subplots()
        image = axes.imshow(loss, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
        for at, value in np.ndenumerate(loss):
            text = number(round(value, 2) + 0.0, 2) + "*" * bool(low[at] > 0 or high[at] < 0)
            axes.text(at[1], at[0], text, ha="center", va="center", color="white" if abs(value) > 0.6 * limit else INK)
        axes.set_xticks(range(len(bands)), bands)
        axes.set_yticks(range(len(cells)), [literal(cell, 14) for cell in cells])
        axes.set(title=title, xlabel="Band removed")
        figure.colorbar(image, label="Loss in AUC per person")
    return figure


def _by_model(scores: Sequence[Scored]) -> dict[str, list[Scored]]:
    return {score.model: [other for other in scores if other.model == score.model] for score in scores}


def _curve(cell: str, rows: pd.DataFrame, classes: tuple[str, ...]) -> tuple[str, pd.Series, pd.Series]:
    points = roc_points(rows, classes)
    points = points[points["label"] == classes[-1]]
    return f"{literal(cell, 14)}, AUC {auc(points.fpr, points.tpr):.2f}", points.fpr, points.tpr
