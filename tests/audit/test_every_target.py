from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LogisticRegression

from pdeeg.audit import verdicts
from pdeeg.audit.baselines import baselines, subgroups, unit_traits
from pdeeg.audit.calibration import calibration_of
from pdeeg.audit.measure import main_measure
from pdeeg.audit.permutation import p_value
from pdeeg.audit.refits import Refit, Refitter
from pdeeg.covariates.confounds import trait_notices, trait_tests
from pdeeg.data.cohort import Cohort, Source
from pdeeg.data.demographics import demographics
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.splits import LeaveSubjectOut, SubjectKFold
from pdeeg.models.classical.tabular import Tabular
from pdeeg.targets import Classes
from pdeeg.targets.score import Score
from pdeeg.targets.survival import Survival
from pdeeg.transforms.features import Features

N, CV = 48, SubjectKFold(n_splits=2)
NAMES = [f"s{i:02}" for i in range(N)]
OWN, NOISE, OTHER = np.random.default_rng(0).normal(size=(3, N))
PATIENT = np.arange(N) % 2
MODEL = Tabular(estimator=LogisticRegression())
LABELS = {
    "classes": (Classes().of("AB"), np.where(OWN > 0, "A", "B")),
    "score": (Score(), OWN.round(3)),
    "survival": (Survival(), [f"{np.exp(-value):.3f}{'+' * (i % 3 == 0)}" for i, value in enumerate(OWN)]),
}


def features(signal, target, labels):
    return Features.from_array(np.c_[signal, NOISE], pd.DataFrame({"subject": NAMES, "label": labels}), target)


@pytest.mark.parametrize(("name", "cv"), [*((name, CV) for name in LABELS), ("classes", LeaveSubjectOut())])
def test_a_refit_scores_what_the_run_does(name, cv):
    X = features(OWN + OTHER, *LABELS[name])
    run = cross_validate(MODEL, X, cv)
    refit = Refitter(MODEL, X, cv)(Refit(full=True))
    assert {level: refit[level] for level in ("subject", "window")} == run.scores()
    assert (refit[X.target.main], refit["n_train"]) == (refit["subject"][X.target.main], run.folds["n_train"].mean())


@pytest.mark.parametrize("knows_more", [False, True])
def test_a_model_that_only_knows_the_diagnosis_is_exposed(knows_more):
    X = features(4 * PATIENT + (OWN if knows_more else OTHER), Score(), (4 * PATIENT + OWN).round(3))
    run = Refitter(MODEL, X, CV, diagnoses=pd.Series(np.array(["HC", "PD"])[PATIENT], NAMES))
    r = run(Refit())["r"]
    null = [run(Refit(number, within_diagnoses=True))["r"] for number in range(19)]
    assert min(null) > 0.6 > run(Refit(0))["r"]
    test = {"r": r, "null": null, "null_mean": np.mean(null), "p": p_value(r, null), "smallest_p": 0.05}
    test |= {"scheme": "within diagnoses", "diagnoses": {"HC": {"r": None}, "PD": {"r": None}}}
    assert ("knows more" in verdicts.beyond_diagnosis(test, main_measure(Score()))) == knows_more


@pytest.mark.parametrize("name", ["score", "survival"])
def test_age_that_holds_the_label_beats_an_eeg_of_noise(name):
    X = features(OTHER, *LABELS[name])
    people = pd.DataFrame({"age": 70 + 8 * OWN, "site": ["x"] * 46 + ["y"] * 2}, NAMES)
    predictions, main = cross_validate(MODEL, X, CV).predictions, X.target.main
    found = {row["from"]: row for row in baselines(X, unit_traits(X, people), CV, predictions)}
    assert found["age"][main] > 0.9
    assert found["age"]["lead_ci"][1] < 0
    tests = trait_tests(people[["age"]].assign(noise=OTHER), X.table[["subject", "label"]], X.target)
    assert [test["confounds"] for test in tests] == [True, False]
    assert [row[main] is None for row in subgroups(predictions, people, X.target)] == [False, True]


def test_traits_are_tested_as_scipy_does():
    labels, score = pd.DataFrame({"subject": NAMES, "label": OWN.astype(str)}), Score()
    (age,) = trait_tests(pd.DataFrame({"age": OWN + 3 * OTHER}, NAMES), labels, score)
    assert (age["r"], age["p"]) == pytest.approx(tuple(stats.pearsonr(OWN + 3 * OTHER, OWN)))
    (site,) = trait_tests(pd.DataFrame({"site": list("xyz") * 16}, NAMES), labels, score)
    assert site["p"] == pytest.approx(stats.f_oneway(OWN[::3], OWN[1::3], OWN[2::3]).pvalue)


def test_a_removed_trait_gets_no_warning_and_a_score_gets_demographics():
    rows = [{"Age": f"{70 + 8 * own:.0f}", "moca": f"{25 - 2 * own:.0f}"} for own in OWN]
    sources = [Source(name, Path(), label=row["moca"], attributes=row) for name, row in zip(NAMES, rows, strict=True)]
    cohort = Cohort("test", tuple(sources), "moca", ())
    assert trait_notices(cohort, Score())[0].message.startswith("Age alone predicts moca (Pearson's r 0.9")
    assert trait_notices(cohort, Score(), ["AGE"]) == []
    table = demographics(cohort)
    assert (table[""].tolist(), table["Everyone"][0]) == (["People", "Age", "moca"], "48")


@pytest.mark.parametrize(("stretch", "words"), [(1, "not clearly"), (3, "more widely"), (0.3, "too close")])
def test_the_calibration_slope_finds_a_planted_stretch(stretch, words):
    score = 20 + OWN + NOISE / 2
    rows = pd.DataFrame({"subject": NAMES, "label": score.astype(str), "predicted": 20 + stretch * OWN, "baseline": 20})
    found = calibration_of(rows, Score())
    assert found["slope"] == pytest.approx(stats.linregress(rows["predicted"], score).slope, abs=1e-5)
    assert words in verdicts.calibration(found)
    assert "no calibration slope" in verdicts.calibration(calibration_of(rows.assign(predicted=20.0), Score()))


@pytest.mark.parametrize("command", [["stats"], ["study", "sleep_mci"], ["study", "rbd_conversion"]])
def test_what_needs_classes_says_so(pdeeg, command):
    assert "compares classes, and target=score has none" in pdeeg(*command, "target=score").err
