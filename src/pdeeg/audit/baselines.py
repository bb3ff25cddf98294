"""What a model scores without any EEG, and what the EEG model scores within a sex or a site."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from pdeeg.evaluate.splits import Splitter
from pdeeg.targets import Target, as_target
from pdeeg.targets.intervals import Floats, estimate, paired_test
from pdeeg.transforms.features import Features

LENGTH, TOGETHER = "recording length", "all together"
_UNIT = ["subject", "label"]
_FEWEST_IN_GROUP = 4  # Without classes. Any two people have r = 1 or -1.


def unit_traits(X: Features, people: pd.DataFrame) -> pd.DataFrame:
    """Return the traits that vary, for each person and label. Length runs from the first item to the last."""
    recordings = X.table.assign(end=X.table["onset"] + X.table["duration"]).groupby([*_UNIT, "recording"])
    length = (recordings["end"].max() - recordings["onset"].min()).groupby(_UNIT).sum().round(3)
    units = people.reindex(length.index.get_level_values("subject")).set_axis(length.index).assign(**{LENGTH: length})
    return units.loc[:, units.nunique() > 1]


def baselines(
    X: Features, units: pd.DataFrame, cv: Splitter, predictions: pd.DataFrame, seed: int = 0
) -> list[dict[str, Any]]:
    """Score a linear model of each trait and of all, in the folds that gave the EEG model's ``predictions``.

    ``lead`` is the EEG model's main metric minus the baseline's; its interval draws the same people for both.
    """
    target, main = X.target, X.target.main
    unit = units.index.get_indexer(pd.MultiIndex.from_frame(X.table[_UNIT]))
    own_folds = cv.balanced(X, cv.folds(X, seed), seed)
    folds = [(fold, np.unique(unit[fold.train]), np.unique(unit[fold.test])) for fold in own_folds]
    who = units.index.to_frame(index=False)
    eeg = target.scorer(predictions, cv.paired)
    weights = np.vstack([np.ones(len(eeg.people)), eeg.draws(seed)])
    eeg_scores = eeg(weights)[main]
    choices = {str(name): [name] for name in units} | ({TOGETHER: list(units)} if units.shape[1] > 1 else {})
    found = []
    for name, columns in choices.items():
        values, parts = pd.get_dummies(units[columns]).to_numpy(float), []
        for fold, train, test in folds:
            outputs = _linear_model(target, who.iloc[train], values[train], values[test])
            rows = who.iloc[test].assign(fold=fold.number, **dict(zip(target.columns, outputs.T, strict=True)))
            parts.append(target.annotate(rows, who.iloc[train]))
        scores = target.scorer(pd.concat(parts, ignore_index=True), cv.paired)(weights)[main]
        lead = paired_test(eeg_scores, scores, eeg.design, target.metrics[main])
        ends = np.round([lead.low, lead.high], 6)
        found.append(
            {"from": name}
            | estimate(main, scores[0], scores[1:], eeg.design, target.metrics[main])
            | {"lead": round(lead.value, 6), "lead_ci": ends.tolist() if np.isfinite(ends).all() else None}
        )
    return found


def subgroups(
    predictions: pd.DataFrame, people: pd.DataFrame, classes: Target | Sequence[str], seed: int = 0
) -> list[dict[str, Any]]:
    """Score the held-out predictions of each sex and each site. A metric that a group cannot have is ``None``."""
    target, found = as_target(classes), []
    others = ("accuracy", "sensitivity", "specificity") if target.classes else target.headline[1:]
    for trait in people.columns.intersection(["sex", "site"]):
        for value, rows in predictions.groupby(predictions["subject"].map(people[trait])):
            enough = target.classes or rows["subject"].nunique() >= _FEWEST_IN_GROUP
            scores = target.scorer(rows).summary(seed) if enough else {}
            kept = {key: scores.get(key) for key in (target.main, f"{target.main}_ci", *others)}
            found.append({"group": f"{trait} {value}", "people": target.census(rows)} | kept)
    return found


def _linear_model(target: Target, people: pd.DataFrame, train: Floats, test: Floats) -> Floats:
    """Fit the training ``people``'s labels by logistic or ridge regression, and return the target's columns.

    Outputs are rounded, so that rounding error does not rank people whom the traits cannot tell apart.
    """
    scale = make_pipeline(SimpleImputer(keep_empty_features=True), StandardScaler())
    train, test, y = scale.fit_transform(train), scale.transform(test), target.y(people["label"])
    if target.classes:
        return LogisticRegression(class_weight="balanced").fit(train, y).predict_proba(test).round(9)
    response = target.response(people["subject"], y)
    model = Ridge().fit(train, response.values, target.weights(people["subject"], y))
    return target.from_response(model.predict(test).reshape(len(test), -1).round(9), response.centre, response.scale)
