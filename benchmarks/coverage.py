"""How often intervals and tests are wrong, and what they can still show, on simulated cohorts.

The splits, scorers, intervals and tests are pdeeg's own. The learner is ridge regression in closed form, with classes
weighed equally, so that thousands of cohorts take minutes. Each cohort has two equal models of 1, of 5 and of 100
features, every model on features of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from benchmarks.measure import Row
from pdeeg.compare.paired import PairedBootstrap
from pdeeg.evaluate.splits import LeaveSubjectOut, Splitter, SubjectKFold
from pdeeg.targets import Classes, Score, Survival, Target
from pdeeg.targets.score_metrics import ScoreScorer
from pdeeg.transforms.features import Features

WIDTHS = (1, 5, 100)
MOST_ERRORS = 0.07
N_COHORTS, N_DRAWS = 240, 200  # A run makes 2,000 draws. Fewer only add noise to the standard error.
PENALTY = 10.0  # About that of model=logistic.
TWO_CLASSES = Classes().of(["HC", "PD"])


@dataclass(frozen=True)
class Case:
    name: str
    target: Target
    n_people: int
    patients: float = 0.5
    cv: Splitter = field(default_factory=SubjectKFold)
    logistic: bool = False


def cases() -> Iterator[Case]:
    for n in (30, 60, 150):
        yield Case("classes 1:1", TWO_CLASSES, n)
        yield Case("classes 1:3", TWO_CLASSES, n, patients=0.25)
        yield Case("score", Score(), n)
        yield Case("survival", Survival(), n)
    yield Case("classes 1:1, leave_subject_out", TWO_CLASSES, 30, cv=LeaveSubjectOut())
    yield Case("classes 1:1, logistic regression", TWO_CLASSES, 60, logistic=True)


def people(case: Case, rng: np.random.Generator) -> tuple[pd.DataFrame, NDArray]:
    """Return subjects with labels, and what the features may reflect: a class, a score or a log hazard."""
    n, target = case.n_people, case.target
    cause = rng.normal(size=n)
    if target.classes:
        y = (np.arange(n) < round(case.patients * n)).astype(int)
        cause = 1.5 * (y - 0.5)
    elif isinstance(target, Survival):  # About 40% are censored.
        event, last_visit = rng.exponential(np.exp(-cause)), rng.exponential(1.6, n)
        y = np.where(event < last_visit, event, -last_visit)
    else:
        y = cause + 0.7 * rng.normal(size=n)
    return pd.DataFrame({"subject": [f"s{i:03}" for i in range(n)], "label": target.labels(y)}), cause


def ridge(train: NDArray, y: NDArray, weights: NDArray, test: NDArray) -> NDArray:
    """Predict y less its weighted mean."""
    centre, root = weights @ train / weights.sum(), np.sqrt(weights)
    rows, y = (train - centre) * root[:, None], (y - weights @ y / weights.sum()) * root
    if rows.shape[1] < len(rows):
        return (test - centre) @ np.linalg.solve(rows.T @ rows + PENALTY * np.eye(rows.shape[1]), rows.T @ y)
    return (test - centre) @ (rows.T @ np.linalg.solve(rows @ rows.T + PENALTY * np.eye(len(rows)), y))


def held_out(case: Case, table: pd.DataFrame, models: list[NDArray], seed: int) -> list[pd.DataFrame]:
    """Cross-validate the learner on each block of features."""
    target, X = case.target, Features.from_array(models[0], table, case.target)
    y, n = X.y, len(table)
    shifts, baseline, numbers = np.zeros((len(models), n)), np.zeros(n), np.zeros(n, int)
    for fold in case.cv.balanced(X, case.cv.folds(X, seed), seed):
        train, test, known = fold.train, fold.test, y[fold.train]
        weights = len(known) / 2 / np.bincount(known)[known] if target.classes else np.ones(len(known))
        if isinstance(target, Survival):
            known = target.fitted_values(table["subject"].iloc[train], known)
        numbers[test], baseline[test] = fold.number, known.mean()
        for shift, x in zip(shifts, models, strict=True):
            if case.logistic:
                shift[test] = LogisticRegression(C=0.1).fit(x[train], known, weights).decision_function(x[test])
            else:
                shift[test] = ridge(x[train], known, weights, x[test])
    who = {"subject": table["subject"], "label": table["label"], "fold": numbers}
    if target.classes:
        return [pd.DataFrame(who | {"p_HC": expit(-shift), "p_PD": expit(shift)}) for shift in shifts]
    return [pd.DataFrame(who | {"predicted": baseline + shift, "baseline": baseline}) for shift in shifts]


def cohort(case: Case, signal: bool, seed: int) -> list[pd.DataFrame]:
    """Return the predictions of two models of each width and, with a signal, of one more that sees only noise."""
    rng = np.random.default_rng([seed, case.n_people, signal])
    table, cause = people(case, rng)
    # Wide models get more signal in all, as they lose much of it to noise.
    models = [
        rng.normal(size=(len(table), width)) + signal * cause[:, None] / width**0.35 for width in np.repeat(WIDTHS, 2)
    ]
    return held_out(case, table, models + [rng.normal(size=(len(table), 5))] * signal, seed)


def measure(case: Case, signal: bool, n_cohorts: int) -> pd.DataFrame:
    """Return a row for each cohort and model: its score and interval, and its tests."""
    rows, main = [], case.target.main
    for seed in range(n_cohorts):
        tables = cohort(case, signal, seed)
        bootstrap = PairedBootstrap([[table] for table in tables], case.target, n_draws=N_DRAWS)
        for index, width in enumerate(np.repeat(WIDTHS, 2)):
            row = dict(zip(("value", "low", "high"), bootstrap.interval(index, main), strict=True), width=width)
            if index % 2:
                row["equal"] = float(bootstrap.difference(index, index - 1, main).p <= 0.05)
            elif signal:
                row["better"] = float(bootstrap.difference(index, -1, main).p <= 0.05)
            elif isinstance(case.target, Score):
                row["r_p"] = float((ScoreScorer(tables[index]).permutation_p(seed) or 1) <= 0.05)
            rows.append(row)
    return pd.DataFrame(rows)


def errors(what: str, wrong: pd.Series, widths: pd.Series) -> Row:
    """Show a rate over all widths, which the target is for, and then for each."""
    each = " / ".join(f"{rate:.1%}" for rate in wrong.groupby(widths).mean())
    return Row(what, f"{wrong.mean():.1%} ({each})", f"at most {MOST_ERRORS:.0%}", wrong.mean() <= MOST_ERRORS)


def run() -> Iterator[Row]:
    for case in cases():
        n_cohorts = N_COHORTS // 3 if case.logistic else N_COHORTS
        chance = case.target.metrics[case.target.main].chance
        yield Row(f"{case.name}, {case.n_people} people", "all (1 / 5 / 100 features)")
        null = measure(case, False, n_cohorts)
        yield errors("  no signal: interval misses", (null["low"] > chance) | (null["high"] < chance), null["width"])
        yield errors("  no signal: equal models differ", null["equal"], null["width"])
        if "r_p" in null:
            yield errors("  no signal: r_p <= 0.05", null["r_p"], null["width"])
        real = measure(case, True, n_cohorts // 3)
        # Everyone is scored as a new person, so the mean over cohorts is what the learner achieves at this size.
        truth = real.groupby("width")["value"].transform("mean")
        yield errors("  signal: interval misses", (real["low"] > truth) | (real["high"] < truth), real["width"])
        yield errors("  signal: equal models differ", real["equal"], real["width"])
        yield Row("  signal: mean score, width", f"{truth.mean():.2f}, {(real['high'] - real['low']).mean():.2f}")
        power = f"{(real['low'] > chance).mean():.0%}, {real['better'].mean():.0%}"
        yield Row("  signal: shown above chance, above a model of noise", power)
