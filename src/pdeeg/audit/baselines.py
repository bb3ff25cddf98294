"""What a model scores without any EEG, and what the EEG model scores within a sex or a site."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from pdeeg.evaluate.metrics import summarise, with_interval
from pdeeg.evaluate.splits import Splitter
from pdeeg.targets.class_metrics import ClassScorer, probability_columns
from pdeeg.targets.classes import head_count
from pdeeg.transforms.features import Features

LENGTH, TOGETHER = "recording length", "all together"
_UNIT = ["subject", "label"]


def unit_traits(X: Features, people: pd.DataFrame) -> pd.DataFrame:
    """Return the traits that vary, for each person and label. Length runs from the first item to the last."""
    recordings = X.table.assign(end=X.table["onset"] + X.table["duration"]).groupby([*_UNIT, "recording"])
    length = (recordings["end"].max() - recordings["onset"].min()).groupby(_UNIT).sum().round(3)
    units = people.reindex(length.index.get_level_values("subject")).set_axis(length.index).assign(**{LENGTH: length})
    return units.loc[:, units.nunique() > 1]


def baselines(
    X: Features, units: pd.DataFrame, cv: Splitter, predictions: pd.DataFrame, seed: int = 0
) -> list[dict[str, Any]]:
    """Score logistic regression on each trait and on all, in the folds that gave the EEG model's ``predictions``.

    ``lead`` is the EEG model's AUC minus the baseline's; its interval draws the same people for both.
    """
    unit = units.index.get_indexer(pd.MultiIndex.from_frame(X.table[_UNIT]))
    folds = [(fold, np.unique(unit[fold.train]), np.unique(unit[fold.test])) for fold in cv.folds(X, seed)]
    who = units.index.to_frame(index=False)
    y = pd.Index(X.classes).get_indexer(who["label"])
    eeg = ClassScorer(predictions, X.classes, cv.paired)
    weights = np.vstack([np.ones(len(eeg.people)), eeg.draws(seed)])
    eeg_auc = eeg(weights)["auc"]
    choices = {str(name): [name] for name in units} | ({TOGETHER: list(units)} if units.shape[1] > 1 else {})
    found = []
    for name, columns in choices.items():
        values, parts = pd.get_dummies(units[columns]).to_numpy(float), []
        for fold, train, test in folds:
            model = make_pipeline(
                SimpleImputer(keep_empty_features=True), StandardScaler(), LogisticRegression(class_weight="balanced")
            )
            # Rounded, so that rounding error does not rank people whom the traits cannot tell apart.
            p = model.fit(values[train], y[train]).predict_proba(values[test]).round(9)
            scores = dict(zip(probability_columns(X.classes), p.T, strict=True))
            parts.append(who.iloc[test].assign(fold=fold.number, **scores))
        auc = ClassScorer(pd.concat(parts, ignore_index=True), X.classes, cv.paired)(weights)["auc"]
        lead = eeg_auc - auc
        found.append(
            {"from": name, **with_interval("auc", auc[0], auc[1:]), **with_interval("lead", lead[0], lead[1:])}
        )
    return found


def subgroups(
    predictions: pd.DataFrame, people: pd.DataFrame, classes: Sequence[str], seed: int = 0
) -> list[dict[str, Any]]:
    """Score the held-out predictions of each sex and each site. A group that lacks a class has no AUC."""
    found = []
    for trait in people.columns.intersection(["sex", "site"]):
        for value, rows in predictions.groupby(predictions["subject"].map(people[trait])):
            scores = summarise(rows, classes, seed)
            kept = ("auc", "auc_ci", "accuracy", "sensitivity", "specificity")
            found.append({"group": f"{trait} {value}", "people": head_count(rows)} | {key: scores[key] for key in kept})
    return found
