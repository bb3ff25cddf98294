import json
import shutil

import mne
import pandas as pd
import pytest
from scipy import stats


@pytest.fixture
def cohort(pdeeg, tmp_path):
    assert pdeeg("simulate", tmp_path / "a, b", "data.n_per_group=4", "data.duration=12").code == 0
    return tmp_path / "a, b"


def inspected(pdeeg, *words):
    done = pdeeg("inspect", *words, "--json")
    assert done.code == 0, done.err
    assert pdeeg("inspect", *words).code == 0
    return json.loads(done.out)


def test_a_cohort_has_counts_and_demographics(pdeeg, cohort):
    facts = inspected(pdeeg, cohort)
    assert (facts["n_subjects"], facts["n_recordings"], len(facts["channels"])) == (8, 8, 19)
    assert [warning["code"] for warning in facts["warnings"]] == ["simulated_data"]
    ages = pd.read_csv(cohort / "participants.tsv", sep="\t").groupby("group")["age"]
    (row,) = (row for row in facts["demographics"] if row[""] == "age")
    assert row["pd"] == f"{ages.mean()['pd']:.1f} ({ages.std()['pd']:.1f})"
    assert row["p"] == pytest.approx(stats.ttest_ind(*(part for _, part in ages), equal_var=False).pvalue)


def test_a_file_with_two_channels_is_named_and_the_others_keep_theirs(pdeeg, cohort):
    odd = sorted(cohort.rglob("*.edf"))[3]
    raw = mne.io.read_raw(odd, preload=True, verbose="error")
    raw.pick(["C3", "C4"]).export(odd, overwrite=True, verbose="error")
    facts = json.loads(pdeeg("inspect", cohort, "--json").out)
    assert (len(facts["channels"]), len(facts["quality"])) == (19, 7)
    assert any(odd.name in each["message"] and "19 channels to 2" in each["message"] for each in facts["warnings"])


def test_duplicates_and_broken_files_warn_in_inspect_and_stop_training(pdeeg, home, cohort):
    files = sorted(cohort.rglob("*.edf"))
    shutil.copy(files[0], files[1])
    files[2].write_bytes(files[2].read_bytes()[:9000])
    facts = inspected(pdeeg, cohort)
    assert facts["n_recordings"] == 7
    assert {"duplicate_recording", "excluded_recording"} < {warning["code"] for warning in facts["warnings"]}

    train = ["train", "model=logistic", "data=bids", f"data.root='{cohort}'", "cv.n_splits=2", f"out={home / 'run'}"]
    assert files[2].name in pdeeg(*train).err
    assert "data.allow_duplicates=true" in pdeeg(*train, "data.skip_broken=true").err
    assert pdeeg(*train, "data.skip_broken=true", "data.allow_duplicates=true").code == 0
    assert "duplicate_recording" in (home / "run" / "metrics.json").read_text()


def test_a_table_without_a_label_can_be_looked_at(pdeeg, cohort):
    rows = [f"{number},{path.relative_to(cohort)}" for number, path in enumerate(cohort.rglob("*.edf"))]
    (cohort / "list.csv").write_text("\n".join(["subject,file", *rows]))
    facts = inspected(pdeeg, cohort / "list.csv")
    assert (facts["n_subjects"], facts["warnings"][0]["code"]) == (8, "no_label")


def test_a_recording_and_a_hypnogram(pdeeg, cohort):
    facts = inspected(pdeeg, next(cohort.rglob("*.edf")))
    assert (facts["channels"][:2], facts["sfreq"], facts["duration"]) == (["Fp1", "Fp2"], 128, 12)
    (cohort / "night.txt").write_text("W\nN2\nN2\nREM\n")
    seconds = {"W": 30, "N1": 0, "N2": 60, "N3": 0, "REM": 30}
    assert inspected(pdeeg, cohort / "night.txt")["stage_seconds"] == seconds
