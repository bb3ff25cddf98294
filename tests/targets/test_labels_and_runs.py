import json
import re

import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.cli import main
from pdeeg.data.bids import BidsDataset
from pdeeg.data.simulate.conversion import ConversionDemo
from pdeeg.targets import Score, Survival

SMALL = ["model=logistic", "data.n_per_group=10", "data.duration=16"]


@pytest.fixture
def cohort_with(tmp_path):
    root = ConversionDemo(root=str(tmp_path / "cohort"), n_per_group=6, duration=4).write()

    def rewritten(**columns):
        people = [f"sub-{number:03d}" for number in range(1, 7)]
        pd.DataFrame({"participant_id": people, **columns}).to_csv(root / "participants.tsv", sep="\t", index=False)
        return BidsDataset(root=str(root), label=next(iter(columns)))

    return rewritten


def test_scores_are_read_in_one_spelling_and_gaps_are_named(cohort_with):
    cohort = Score().cohort(cohort_with(moca=["26", "26.0", "25,5", "n/a", "refused", "-0"]))
    assert [source.label for source in cohort.sources] == ["26", "26", "25.5", "0"]
    assert re.findall(r"sub-\d+", " ".join(notice.message for notice in cohort.notices)) == ["sub-004", "sub-005"]


@pytest.mark.parametrize(("values", "words"), [(["PD"] * 3 + ["HC"] * 3, "needs numbers"), (["1,200"] * 6, "comma")])
def test_what_is_no_score_is_refused(cohort_with, values, words):
    with pytest.raises(InputError, match=words):
        Score().cohort(cohort_with(moca=values))


def test_events_are_never_guessed(cohort_with):
    data = cohort_with(status=[1, 2, 2, 2, 2, 1], years=[3, 1, 2.5, 4, 0, 7])
    with pytest.raises(InputError, match=r"Who had the event.*target\.event"):
        Survival(time="years").cohort(data)
    with pytest.raises(InputError, match=r"target\.time to one of: years"):
        Survival(event="2").cohort(data)
    labels = [source.label for source in Survival(time="Years", event="2").cohort(data).sources]
    assert labels == ["3+", "1", "2.5", "4", "0", "7+"]


def test_a_score_taken_for_classes_says_what_to_type(capsys):
    assert main(["train", *SMALL, "data.label=moca"]) == 1
    assert "add target=score" in capsys.readouterr().err


def test_a_score_run_reports_each_diagnosis_and_what_eeg_adds(tmp_path, capsys):
    words = ["target=score", "data.label=moca", "covariates.remove=[age,sex]", "covariates.add=age"]
    assert main(["train", *SMALL, *words, f"out={tmp_path / 'run'}"]) == 0
    metrics = json.loads((tmp_path / "run" / "metrics.json").read_text())
    assert {name: own["n_subjects"] for name, own in metrics["within"].items()} == {"control": 10, "pd": 10}
    assert metrics["subject"]["r"] > max(own["r"] for own in metrics["within"].values())
    assert "mixed_diagnoses" in [warning["code"] for warning in metrics["warnings"]]
    added = metrics["covariates"]
    assert added["gain"] == pytest.approx(metrics["subject"]["r"] - added["alone"]["r"], abs=1e-5)
    assert list(pd.read_csv(tmp_path / "run" / "predictions.csv"))[-2:] == ["predicted", "baseline"]
    for shown in (capsys.readouterr().out, (tmp_path / "run" / "report.html").read_text()):
        assert "Within pd" in shown and "EEG adds" in shown and "training mean" in shown


def test_a_survival_run_finds_the_simulated_hazard(tmp_path):
    words = ["model=cox", "data=demo_conversion", "data.duration=16", "target=survival", "target.time=years"]
    assert main(["train", *words, "final_fit=false", f"out={tmp_path / 'run'}"]) == 0
    assert json.loads((tmp_path / "run" / "metrics.json").read_text())["subject"]["c_index_ci"][0] > 0.5
    assert (tmp_path / "run" / "plots" / "kaplan_meier.png").is_file()
