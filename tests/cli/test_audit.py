import json
import shutil

import pandas as pd
import pytest

from pdeeg.audit.settings import audit
from pdeeg.config.build import inputs
from pdeeg.config.compose import compose
from pdeeg.tracking.store import open_store

QUICK = ["model=logistic", "audit.permutations=3", "audit.draws=1"]


@pytest.fixture
def table(tiny, tmp_path):
    """Settings for the tiny cohort's files under other columns."""
    files = [source.path for source in inputs(compose(tiny)).cohort.sources]

    def make(**columns):
        pd.DataFrame({"file": files, **columns}).to_csv(tmp_path / "cohort.csv", index=False)
        return ["data=table", f"data.table={tmp_path / 'cohort.csv'}"]

    return make


@pytest.mark.slow
def test_an_audit_prints_and_stores_the_same_findings(pdeeg, home, tiny, template_home, monkeypatch):
    done = pdeeg("audit", *tiny, *QUICK, f"out={home / 'a'}")
    found = json.loads((home / "a" / "audit.json").read_text())
    assert (found["format"], found["permutation"]["smallest_p"]) == (1, 0.25)
    assert found["sentences"][0].startswith("Simulated data")
    assert all(sentence in done.out for sentence in found["sentences"])
    assert "small_cohort" in [warning["code"] for warning in found["warnings"]]
    assert (home / "a" / "report.html").read_text().count("<img") == 6
    assert "the model was repeated on 3 permutations" in (home / "a" / "report-files" / "methods.txt").read_text()
    assert pd.read_csv(home / "a" / "tables" / "permutations.csv")["auc"].tolist() == found["permutation"]["null"]
    assert audit([], home / "a" / "config.yaml")[0].permutations == 3

    def fits():
        store = open_store()
        runs = store.client.search_runs([store.experiment_id], "tags.fit != ''")
        (null,) = (run.info.run_id for run in runs if run.data.tags["fit"] == "permutations")
        points = sorted(store.client.get_metric_history(null, "permutations/auc"), key=lambda point: point.step)
        assert [point.value for point in points] == found["permutation"]["null"]
        return sorted(run.info.run_name for run in runs)

    names = fits()
    assert {"LEAKY window split", "SHUFFLED person split", "learning curve", "without EEG: age"} <= set(names)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{shutil.copy(template_home / 'mlflow.db', home / 'b.db')}")
    assert pdeeg("log", home / "a").code == 0
    assert fits() == names


@pytest.mark.slow
def test_labels_within_people_are_permuted_there_and_a_site_is_held_out(pdeeg, home, table):
    data = table(subject=list("abcdef") * 2, label=["off"] * 6 + ["on"] * 6, site=["x", "x", "<y>"] * 4)
    assert pdeeg("audit", *data, *QUICK, "cv=leave_site_out", "cv.test_sites=[x]", f"out={home / 'a'}").code == 0
    found = json.loads((home / "a" / "audit.json").read_text())
    assert (found["permutation"]["scheme"], found["associations"]) == ("within people", [])
    assert set(pd.read_csv(home / "a" / "runs" / "person-split" / "predictions.csv")["subject"]) == set("abde")


def test_a_leaky_config_is_audited_against_a_split_by_person():
    built = audit(["model=logistic", "cv=window_kfold", "cv.n_splits=3"])[1].experiment()
    assert (built.cv.leaky, built.cv.n_splits, built.choice("cv")) == (False, 3, "subject_kfold")


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("audit.permutations=0", "audit.permutations=0 is not valid"),
        ("audit.permutation=9", "Did you mean audit.permutations"),
        ("audit=9", "Name one"),
        ("cv=leave_site_out", "two or more sites"),
    ],
)
def test_mistakes_are_named_before_any_work(pdeeg, own_workspace, tiny, word, message):
    assert message in pdeeg("audit", "model=logistic", *tiny, word).err
    assert not (own_workspace / "cache" / "features").exists()
