"""Each held-out person's answer, the worst first. Answers from several repeats are averaged."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pdeeg.targets.numeric import PREDICTED
from pdeeg.targets.survival_metrics import times_and_events

_WHO = ["subject", "label"]


def class_people(predictions: pd.DataFrame, classes: Sequence[str]) -> tuple[pd.DataFrame, str]:
    columns, names = [f"p_{name}" for name in classes], np.array(classes, object)
    wrong = names[predictions[columns].to_numpy().argmax(axis=1)] != predictions["label"]
    groups = predictions.assign(wrong=wrong).groupby(_WHO)
    people = groups[[*columns, "wrong"]].mean().reset_index()
    probabilities = people[columns].to_numpy()
    chosen = names[probabilities.argmax(axis=1)]
    missed = chosen != people["label"]
    table = pd.DataFrame({"Person": people["subject"], "True class": people["label"], "Predicted class": chosen})
    table["Misclassified"] = np.where(missed, "yes", "no")
    for name in classes[1:] if len(classes) == 2 else classes:
        table[f"Probability of {name}"] = people[f"p_{name}"]
    unit = "people" if people["subject"].is_unique else "answers (one for each person and class)"
    text = f"{missed.sum()} of {len(table)} {unit} were misclassified. The predicted class is the most probable."
    if len(predictions) > len(people):
        table["Share of repeats wrong"] = people["wrong"]
        text += " Probabilities are means over the repeats, whereas the metrics count each repeat's answer."
    of_truth = probabilities[np.arange(len(people)), pd.Index(classes).get_indexer(people["label"])]
    return table.iloc[np.lexsort((of_truth, ~missed))], text


def score_people(predictions: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    people = predictions.groupby(_WHO)[PREDICTED].mean().reset_index()
    observed = people["label"].astype(float)
    table = pd.DataFrame({"Person": people["subject"], "Observed": observed, "Predicted": people[PREDICTED]})
    table["Error"] = table["Predicted"] - observed
    text = "The error is the predicted score less the observed one. The largest errors come first."
    return table.sort_values("Error", key=abs, ascending=False, kind="stable"), text


def risk_people(people: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Tabulate the ``people`` of `pdeeg.targets.survival.Survival.by_risk`."""
    time, event = times_and_events(people["y"].to_numpy())
    table = pd.DataFrame({"Person": people["subject"], "Time": time, "Event": np.where(event, "yes", "censored")})
    table["Risk"], table["Risk group"] = people[PREDICTED], people["risk"].astype(str)
    text = f"A risk only ranks people, and the highest come first. The median time observed is {np.median(time):.3g}."
    return table.sort_values("Risk", ascending=False, kind="stable"), text
