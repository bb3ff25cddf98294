"""The classifiers' table and ROC curves."""

import numpy as np
import pandas as pd

from pdeeg.recipes.context import StudyContext
from pdeeg.report.figures import roc_figure
from pdeeg.report.page import Plot, Section
from pdeeg.report.stability import stability_table, stability_text
from pdeeg.report.style import literal
from pdeeg.report.text import interval, number
from pdeeg.runs.train import Run
from pdeeg.studies.holo_hilbert.bands import named_ratio
from pdeeg.targets.class_plots import roc_points

BASELINE = "baseline"
_METRICS = {"sensitivity": "Sensitivity", "specificity": "Specificity", "precision": "Precision", "f1": "F1"}
_METRICS |= {"accuracy": "Accuracy", "auc": "AUC"}


def show_classifiers(lab: StudyContext, section: Section, part: str, runs: dict[str, Run]) -> None:
    first = next(iter(runs.values())).result
    marks = [*lab.marks, *["Leaky split"] * first.info.leaky]
    lab.note(first.notices)
    section.text(
        f"Scores of {first.predictions['subject'].nunique()} held-out people, each from a model that chose its ratios "
        f"and was trained in their fold; {first.classes[-1]} is the positive class. All classifiers share the folds. "
        "The best of them is picked on the people who score it, so expect less of it in a new cohort."
        + " The baseline is logistic regression on relative band power."
        * (BASELINE in runs)
    )
    rows, curves = [], []
    for name, run in runs.items():
        metrics = run.result.metrics["subject"]
        scores = {title: metrics[key] for key, title in _METRICS.items()}
        rows.append({"Model": name, **scores, "AUC, 95% CI": interval(metrics["auc_ci"])})
        if name == BASELINE:
            continue
        points = roc_points(run.result.predictions, first.classes)
        points = points[points["label"] == first.classes[-1]]
        area = np.trapezoid(points["tpr"], points["fpr"])
        curves.append((f"{name}, AUC {number(area)}", points["fpr"], points["tpr"]))
    lab.table(section, f"performance_{part}", pd.DataFrame(rows), "Scores per person")
    figure = roc_figure(curves, f"{literal(first.classes[-1])} against the rest, per person", marks)
    section.plots([Plot(figure, "Held-out predictions of all folds together. The dotted line is chance.")])
    if len(chosen := stability_table(first.info.details)):
        section.text(stability_text(first.info.details))
        chosen["feature"] = chosen["feature"].map(named_ratio)
        lab.table(section, f"stability_{part}", chosen, f"The ratios chosen for {first.info.model}")
