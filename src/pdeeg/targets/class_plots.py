"""The figures of predicted classes."""

import numpy as np
import pandas as pd
from sklearn.metrics import auc, roc_curve

from pdeeg.report.figures import confusion_figure, roc_figure, scores_figure
from pdeeg.report.page import Plot
from pdeeg.report.style import literal
from pdeeg.targets.base import Results


def class_plots(result: Results, classes: tuple[str, ...]) -> dict[str, Plot]:
    return {"roc": _roc(result, classes), "confusion": _confusion(result, classes), "scores": _scores(result, classes)}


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


def _roc(result: Results, classes: tuple[str, ...]) -> Plot:
    people = roc_points(result.predictions, classes)
    source = "Held-out predictions of all folds together." if result.cross_validated else "The stored model's answers."
    if len(classes) == 2:
        parts = [("Per person", people)]
        if len(result.windows) != len(result.predictions):  # With one item a person, the curves are the same.
            parts.append((f"Per {result.item}", roc_points(result.windows, classes)))
        title, caption = "ROC curve", source
        if result.paired:
            caption += " The reported AUC compares only within pairs, so it differs from this area."
    else:
        parts = [(str(name), points) for name, points in people.groupby("label", sort=False)]
        title, caption = "ROC curves, per person", f"Each class against the rest. {source}"
    curves = [
        (f"{literal(name, 20)}, AUC {auc(points.fpr, points.tpr):.3f}", points.fpr, points.tpr)
        for name, points in parts
        if len(points)
    ]
    return Plot(roc_figure(curves, title, result.marks), f"{caption} The dotted line is chance.")


def _confusion(result: Results, classes: tuple[str, ...]) -> Plot:
    repeats = result.predictions["repeat"].nunique()
    counts = np.asarray(result.metrics["subject"]["confusion"]) / repeats
    figure = confusion_figure(counts, classes, "Confusion matrix, per person", result.marks)
    caption = "People by true and most probable class, with their share of the true class."
    return Plot(figure, caption + (f" Mean of {repeats} repeats." if repeats > 1 else ""))


def _scores(result: Results, classes: tuple[str, ...]) -> Plot:
    two = len(classes) == 2
    columns = [f"p_{name}" for name in classes]
    people = result.predictions.groupby(["subject", "label"])[columns].mean().reset_index()
    scores = {name: people.loc[people["label"] == name, f"p_{classes[1] if two else name}"] for name in classes}
    ylabel = f"Probability of {classes[1] if two else 'the true class'}"
    figure = scores_figure(scores, ylabel, 0.5 if two else None, "Each person's score", result.marks)
    caption = "A dot is a person, and a bar is the median."
    return Plot(figure, caption + (" The dotted line divides the predicted classes." if two else ""))
