"""The plots of one run."""

from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import auc, roc_curve

from pdeeg.base.files import atomic
from pdeeg.base.tables import write_csv
from pdeeg.evaluate.result import RunResult
from pdeeg.report.figures import confusion_figure, learning_figure, roc_figure, scores_figure
from pdeeg.report.page import Plot
from pdeeg.report.style import literal, png
from pdeeg.report.wording import marks

_NAMES = ("roc", "confusion", "scores", "learning_curves")


def run_plots(result: RunResult) -> dict[str, Plot]:
    """Return the plots by file name. Only a model trained in epochs has ``learning_curves``."""
    plots = {"roc": _roc(result), "confusion": _confusion(result), "scores": _scores(result)}
    if not result.history.empty:
        figure = learning_figure([rows for _, rows in result.history.groupby("fold")], marks(result.info))
        caption = "One line per fold. Validation data are set aside from that fold's training data."
        plots["learning_curves"] = Plot(png(figure), caption, wide=True)
    return plots


def write_plots(result: RunResult, folder: Path) -> dict[str, Plot]:
    """Write each plot as a PNG, and the points of the per-person ROC curves as ``roc.csv``."""
    plots = run_plots(result)
    for name in _NAMES:
        if name not in plots:
            (folder / f"{name}.png").unlink(missing_ok=True)
            continue
        image = plots[name].image
        with atomic(folder / f"{name}.png") as draft:
            draft.write_bytes(image if isinstance(image, bytes) else png(image))
    write_csv(folder / "roc.csv", roc_points(result.predictions, result.classes))
    return plots


def roc_points(rows: pd.DataFrame, classes: tuple[str, ...]) -> pd.DataFrame:
    """Return fpr, tpr and label: the curve of the last of two classes, or of each of more against the rest.

    A class has no curve if all rows or none belong to it.
    """
    curves = []
    for name in classes[1:] if len(classes) == 2 else classes:
        positive = rows["label"] == name
        if positive.nunique() == 2:
            fpr, tpr, _ = roc_curve(positive, rows[f"p_{name}"])
            curves.append(pd.DataFrame({"fpr": fpr, "tpr": tpr, "label": name}))
    return pd.concat(curves, ignore_index=True) if curves else pd.DataFrame(columns=["fpr", "tpr", "label"])


def _roc(result: RunResult) -> Plot:
    people = roc_points(result.predictions, result.classes)
    if len(result.classes) == 2:
        parts = [("Per person", people), ("Per window", roc_points(result.windows, result.classes))]
        title, caption = "ROC curve", "Held-out predictions of all folds together."
        if result.info.cv == "leave_pair_out":
            caption += " The reported AUC compares only within pairs, so it differs from this area."
    else:
        parts = [(str(name), points) for name, points in people.groupby("label", sort=False)]
        title, caption = "ROC curves, per person", "Each class against the rest, all folds together."
    curves = [
        (f"{literal(name, 20)}, AUC {auc(points.fpr, points.tpr):.3f}", points.fpr, points.tpr)
        for name, points in parts
        if len(points)
    ]
    return Plot(png(roc_figure(curves, title, marks(result.info))), f"{caption} The dotted line is chance.")


def _confusion(result: RunResult) -> Plot:
    repeats = result.predictions["repeat"].nunique()
    counts = np.asarray(result.metrics["subject"]["confusion"]) / repeats
    figure = confusion_figure(counts, result.classes, "Confusion matrix, per person", marks(result.info))
    caption = "People by true and most probable class, with their share of the true class."
    return Plot(png(figure), caption + (f" Mean of {repeats} repeats." if repeats > 1 else ""))


def _scores(result: RunResult) -> Plot:
    classes, two = result.classes, len(result.classes) == 2
    columns = [f"p_{name}" for name in classes]
    people = result.predictions.groupby(["subject", "label"])[columns].mean().reset_index()
    scores = {name: people.loc[people["label"] == name, f"p_{classes[1] if two else name}"] for name in classes}
    ylabel = f"Probability of {classes[1] if two else 'the true class'}"
    figure = scores_figure(scores, ylabel, 0.5 if two else None, "Each person's score", marks(result.info))
    caption = "A dot is a person, and a bar is the median."
    return Plot(png(figure), caption + (" The dotted line divides the predicted classes." if two else ""))
