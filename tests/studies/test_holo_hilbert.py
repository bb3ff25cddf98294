import shutil

import numpy as np
import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.splits import Holdout
from pdeeg.recipes.conduct import checked_plan
from pdeeg.recipes.settings import study
from pdeeg.studies.holo_hilbert.recipe import FoldsBesideHoldout


def test_the_folds_never_touch_the_test_people():
    table = pd.DataFrame({"subject": np.arange(80) // 2, "label": np.repeat(["a", "b"], 40)}).astype(str)
    ((_, train, _),) = Holdout(test_size=0.4).split(table, 3)
    folds = list(FoldsBesideHoldout(test_size=0.4).split(table, 3))
    assert sorted(np.concatenate([test for _, _, test in folds])) == list(train)
    assert all(sorted([*fit, *test]) == list(train) for _, fit, test in folds)


def test_the_papers_size_has_its_reference_and_needs_people_for_its_folds():
    recipe, lab = study("holo_hilbert", ["size=paper", "data.n_per_group=5", "data.duration=8", "study.models=[knn]"])
    assert (lab.experiment().cleaning.reference, lab.experiment().cleaning.ica) == (("Fz",), True)
    with pytest.raises(InputError, match="only 3 for 10 folds"):
        checked_plan(recipe, lab)


@pytest.mark.slow
def test_the_study_runs_from_end_to_end(pdeeg, home, tiny, tmp_path):
    root, out = tmp_path / "cohort", tmp_path / "study"
    shutil.copytree(study("holo_hilbert", tiny)[1].experiment().data.write(), root)
    for path in root.glob("sub-*/eeg/*_eeg.edf"):
        events = "onset\tduration\ttrial_type\n0\t12\teyes_open\n12\t12\teyes_closed\n"
        path.with_name(path.name.replace("eeg.edf", "events.tsv")).write_text(events)
    words = ["data=bids", f"data.root={root}", "preprocess.channels=[O1,O2,Fz]", f"out={out}"]
    words += ["study.models=[knn]", "study.permutations=100", "study.test_size=0.34", "study.folds=2"]
    done = pdeeg("study", "holo_hilbert", *words)
    assert done.code == 0, done.err

    assert "eyes_closed minus eyes_open, in the 12 of 12 people" in (out / "report.html").read_text()
    assert len(list((out / "tables").glob("clusters_eyes_closed*"))) == 2
    inner, test = (RunResult.read(out / "runs" / f"knn-{part}_people") for part in ("training", "test"))
    assert set(inner.predictions["subject"]).isdisjoint(test.predictions["subject"])
    assert (len(inner.predictions), len(test.predictions)) == (8, 4)
    table = pd.read_csv(out / "tables" / "performance_test_people.csv")
    assert table["AUC"].tolist() == [test.metrics["subject"]["auc"]]
    assert pd.read_csv(out / "tables" / "stability_training_people.csv")["folds"].sum() == 2 * 3
