"""Does age, sex or site give the label away? For any target; `pdeeg.data.confounds` has the test for classes."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from pdeeg.base.errors import Notice
from pdeeg.data.cohort import Cohort
from pdeeg.data.confounds import ALPHA, associations, confound_notice, traits
from pdeeg.data.text import fold
from pdeeg.targets import Target

# Of the way from chance to a perfect score: r = 0.2, or C = 0.6, as for the AUC.
_WEAKEST = 0.2


def trait_tests(people: pd.DataFrame, labels: pd.DataFrame, target: Target) -> list[dict[str, Any]]:
    """Test each column of ``people`` against ``labels``, which has rows of subject and label.

    A result has ``trait``, ``n`` people, the target's main metric, ``p`` (Bonferroni's) and ``confounds``. Without
    classes, p is from the F test of a least-squares fit to the people's mean scores or martingale residuals.
    """
    labels = labels.drop_duplicates()
    if target.classes:
        if not labels["subject"].is_unique:  # People are then their own controls.
            return []
        tests = associations(people, labels.set_index("subject")["label"])
        return [asdict(test) | {"confounds": test.confounds} for test in tests]
    fits = {str(name): fit for name, column in people.items() if (fit := _regress(column.dropna(), labels, target))}
    metric, found = target.metrics[target.main], []
    chance = metric.chance or 0.0
    for name, (n, value, uncorrected) in fits.items():
        p = min(1.0, uncorrected * len(fits))
        confounds = p < ALPHA and value >= chance + _WEAKEST * (metric.high - chance)
        found.append({"trait": name, "n": n, target.main: value, "p": p, "confounds": confounds})
    return found


def trait_notices(cohort: Cohort, target: Target, removed: Sequence[str] = ()) -> list[Notice]:
    """Warn of each trait that predicts the label, unless it is ``removed`` from the features."""
    gone = {"sex" if fold(name) == "gender" else fold(name) for name in removed}
    title = target.metrics[target.main].title
    return [
        confound_notice(test["trait"], cohort.label, f"{title} {test[target.main]:.2f}", test["p"], test["n"])
        for test in trait_tests(traits(cohort), cohort.labels, target.of(cohort.classes))
        if test["confounds"] and test["trait"] not in gone
    ]


def _regress(trait: pd.Series, labels: pd.DataFrame, target: Target) -> tuple[int, float, float] | None:
    """Return the people who have the trait, its main metric and p; or ``None`` if they are too few or all alike."""
    rows = labels[labels["subject"].isin(trait.index)]
    if rows["label"].nunique() < 2:
        return None
    response = target.response(rows["subject"], target.y(rows["label"]))
    outcome = pd.Series(response.values[:, 0]).groupby(rows["subject"].to_numpy()).mean()
    columns = pd.get_dummies(trait[outcome.index].to_frame()).to_numpy(float)
    columns, y = columns - columns.mean(axis=0), (outcome - outcome.mean()).to_numpy()
    slopes, _, rank, _ = np.linalg.lstsq(columns, y, rcond=1e-9)
    freedom, fitted = len(y) - rank - 1, columns @ slopes
    if trait[outcome.index].nunique() < 2 or freedom < 1 or not y.any():
        return None
    f = (fitted @ fitted / rank) / max(((y - fitted) ** 2).sum() / freedom, 1e-12)
    each = fitted.round(9)[outcome.index.get_indexer(rows["subject"]), None]
    outputs = target.from_response(each, response.centre, response.scale)
    scored = target.annotate(rows.assign(**dict(zip(target.columns, outputs.T, strict=True))), rows)
    value = target.scorer(scored).point()[target.main]
    return (len(y), value, float(stats.f.sf(f, rank, freedom))) if np.isfinite(value) else None
