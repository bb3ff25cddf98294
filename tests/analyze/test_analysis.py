import json

import numpy as np
import pandas as pd
import pytest

from pdeeg.analyze import parts
from pdeeg.analyze.verdict import verdict
from pdeeg.audit.measure import AUC

QUICK = ["cv.n_splits=3", "analyze.permutations=19"]


def cohort(folder, effect=0.0, age_gap=0.0, sites=1):
    """Write features that follow age, and the disease by ``effect``. Patients are ``age_gap`` years older."""
    rng, ill = np.random.default_rng(0), np.arange(48) % 2
    age = rng.normal(60, 5, 48) + age_gap * ill
    ids = {"participant_id": [f"p{number}" for number in range(48)]}
    people = {"group": np.where(ill, "PD", "HC"), "age": age.round(), "site": np.arange(48) // 2 % sites}
    values = rng.normal(size=(4, 48)) + effect * ill + (age - 60) / 10
    pd.DataFrame(ids | people).to_csv(folder / "participants.tsv", sep="\t", index=False)
    pd.DataFrame(ids | dict(zip("abcd", values, strict=True))).to_csv(folder / "features.tsv", sep="\t", index=False)
    return folder


def analyze(pdeeg, out, *words):
    done = pdeeg("analyze", *words, *QUICK, f"out={out}")
    assert done.code == 0, done.err
    found = json.loads((out / "analysis.json").read_text())
    return found, " ".join(found["verdict"])


def test_a_better_baseline_does_not_take_the_verdict():
    def scored(name, auc):
        return {"name": name, "cv": "subject_kfold", "n_subjects": 40, "auc": auc, "auc_ci": [auc - 0.2, auc + 0.2]}

    found = {"task": "PD", "model": scored("the model", 0.6), "baseline": scored("the baseline", 0.78)}
    found |= {"permuted": "baseline", "permutation": {"p": 0.01, "null": [0.5] * 99}}
    said = " ".join(verdict(found | {"failed": {}, "warnings": [], "covariates": {"add": [], "remove": []}}, AUC))
    assert "stays with the model" in said
    assert "The model is not shown to beat chance" in said
    assert "Only the baseline was refitted, and it has p = 0.01 in 99" in said


@pytest.mark.slow
def test_a_null_cohort_is_at_chance(pdeeg, home):
    found, said = analyze(pdeeg, home / "out", "data=demo", "data.effect=0", "data.n_per_group=8", "data.duration=32")
    assert not found["failed"]
    assert said.startswith("Simulated data")
    assert "The model is not shown to beat chance" in said
    assert (home / "out" / "report-files" / "methods.txt").is_file()


@pytest.mark.slow
def test_a_real_effect_holds_at_a_new_site_and_outlasts_a_stop(pdeeg, home, tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    path, out = cohort(tmp_path, effect=2.5, sites=2), home / "out"
    with monkeypatch.context() as patch:
        patch.setattr(parts, "explanation", stop)
        assert pdeeg("analyze", path, *QUICK, f"out={out}").code == 130
    written = (out / "runs" / "model" / "metrics.json").stat().st_mtime_ns
    monkeypatch.setattr("pdeeg.audit.refits.Refitter._scores", stop)  # No refit is needed again.
    found, said = analyze(pdeeg, out, path)
    assert (out / "runs" / "model" / "metrics.json").stat().st_mtime_ns == written
    assert not found["failed"]
    assert "The model beats chance" in said
    assert "the model beats that" in said.partition("Age alone")[2].partition(")")[0]
    assert "which beats chance (mean of sites)" in said
    assert "may come from" not in said


@pytest.mark.slow
def test_age_is_named_and_a_failed_part_loses_no_other(pdeeg, home, tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "explanation", lambda *_: 1 / 0)
    found, said = analyze(pdeeg, home / "out", cohort(tmp_path, age_gap=15))
    assert "the score may come from age" in said
    assert "beats that" not in said.partition("Age alone")[2]
    assert list(found["failed"]) == ["Explaining the model"]
    assert "This report is incomplete" in said
    html = (home / "out" / "report.html").read_text()
    assert html.index("<h2>Verdict") == html.index("<h2>")
    assert "Group differences: rank tests" in html
