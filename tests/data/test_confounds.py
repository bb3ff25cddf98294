from pathlib import Path

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.data.cohort import Cohort, Source
from pdeeg.data.confounds import associations, confound_notices, size_notices, traits

Y = np.repeat([0, 1], 30)


def cohort(y=Y, label="group", subjects=None, **columns):
    rows = [{name: str(values[i]) for name, values in columns.items()} for i in range(len(y))]
    sources = [
        Source(f"s{subjects[i] if subjects else i:03}", Path(), "", row.get("site", ""), "AB"[y[i]], row)
        for i, row in enumerate(rows)
    ]
    return Cohort("test", tuple(sources), label, ("A", "B"))


def named(cohort):
    return [notice.message.split()[0] for notice in confound_notices(cohort)]


def test_a_planted_age_gap_is_found_among_missing_values():
    age = np.random.default_rng(0).normal(60 + 8 * Y, 6).round()
    made = cohort(AGE=["n/a", "", *age[2:-1], "89+"])
    (found,) = associations(traits(made), made.labels.set_index("subject")["label"])
    assert (found.n, found.auc) == (58, pytest.approx(roc_auc_score(Y[2:], [*age[2:-1], 89])))
    assert named(made) == ["Age"]


def test_planted_sex_and_site_are_found_in_any_spelling():
    assert named(cohort(Gender=["f", "Female", "M"] * 10 + ["male"] * 30)) == ["Sex"]
    assert named(cohort(Gender=["f", "M"] * 15 + ["Female", "male"] * 15)) == []
    assert named(cohort(site=["x"] * 24 + ["y"] * 30 + ["x"] * 6)) == ["Site"]


@pytest.mark.slow
def test_balanced_cohorts_rarely_warn():
    rng = np.random.default_rng(0)
    drawn = (
        cohort(age=rng.normal(60, 8, 60), sex=rng.choice(["F", "M"], 60), site=rng.choice(list("xyz"), 60))
        for _ in range(60)
    )
    assert sum(bool(named(made)) for made in drawn) <= 7  # 3 are expected.


def test_nothing_is_said_of_the_label_itself_or_of_labels_within_people():
    assert named(cohort(label="Sex", Sex=np.array(["F", "M"])[Y])) == []
    assert named(cohort(subjects=[*range(30), 0, *range(31, 60)], age=50 + 20 * Y)) == []
    assert named(cohort(age=["n/a"] * 30 + list(range(30)), sex=[""] * 60)) == []


def test_a_class_is_small_under_twenty_people():
    assert size_notices(cohort(Y[10:])) == []
    assert ": 19 A." in size_notices(cohort(Y[11:]))[0].message


def test_sex_confounds_the_dementia_cohort_until_labels_are_shuffled(real_data):
    words = ["data=bids", f"data.root={real_data / 'dementia-rest'}", "data.label=Group", "data.classes=[C,A]"]
    built = experiment(compose(["model=logistic", *words]))
    (notice,) = (notice for notice in built.cohort.notices if notice.code == "confound")
    assert notice.message.startswith("Sex alone predicts Group (AUC 0.64")
    assert "confound" not in {notice.code for notice in built.changed(shuffle_labels=True).cohort.notices}
