import json

import pytest
from sklearn.metrics import roc_auc_score

from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.fold import Outcome
from pdeeg.evaluate.pairs import LeavePairOut
from pdeeg.evaluate.splits import SubjectKFold


def test_training_scores_are_those_of_the_folds_model_on_its_own_people(cohort, logistic, tmp_path):
    X, cv = cohort({"A": 9, "B": 4}), LeavePairOut(n_repeats=2, replicate=True, score_training=True)
    found = cross_validate(logistic, X, cv, store=tmp_path).folds
    for fold in cv.folds(X, 0):
        train = X[sorted(set(fold.train))]
        rows = train.table.assign(y=train.y, p=logistic.load(tmp_path / str(fold.number)).outputs(train)[:, 1])
        for level, own in (("window", rows), ("subject", rows.groupby("subject")[["y", "p"]].mean())):
            assert found[f"train_{level}_auc"][fold.number] == pytest.approx(roc_auc_score(own["y"], own["p"]))
    assert cross_validate(logistic, X, cv, store=tmp_path).folds.equals(found)


def test_they_are_left_out_unless_asked_for_and_older_folds_still_open(cohort, logistic, tmp_path):
    found = cross_validate(logistic, cohort({"A": 4, "B": 4}), SubjectKFold(n_splits=2), store=tmp_path)
    assert not [name for name in found.folds if name.startswith("train_")]
    path = tmp_path / "0" / "fold.json"
    path.write_text(
        json.dumps({key: value for key, value in json.loads(path.read_text()).items() if key != "training"})
    )
    assert Outcome.read(path.parent).training == {}
