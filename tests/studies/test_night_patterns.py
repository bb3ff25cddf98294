from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

from pdeeg.base.errors import InputError
from pdeeg.recipes.conduct import checked_plan
from pdeeg.recipes.settings import study
from pdeeg.studies.night_patterns.recipe import night_means, stage_shares
from pdeeg.transforms.features import Features


@pytest.mark.parametrize(
    ("word", "says"),
    [("data.n_per_group=2", "too small"), ("data.sfreq=64", "fmax=28"), ("preprocess.channels=[Pz]", "Pz is not in")],
)
def test_what_is_lacking_is_said_before_any_work(word, says):
    with pytest.raises(InputError, match=says):
        checked_plan(*study("night_patterns", ["data.n_per_group=3", "data.duration=30", word]))


def test_duration_is_the_mean_over_patterns_not_windows():
    table = pd.DataFrame({"subject": list("aaab"), "label": "x"})
    X = Features.from_array([[3, 1.0], [0, 0], [1, 5.0], [0, 0]], table, ["x"])
    np.testing.assert_allclose(night_means(X).values, [[4 / 3, 2], [0, 0]])


def test_stage_shares_come_from_the_hypnograms_that_exist(tmp_path):
    words = [f"data.root={tmp_path / 'c'}", "data.n_per_group=1", "data.duration=150"]
    shares = stage_shares(study("night_patterns", words)[1])
    np.testing.assert_allclose(shares.iloc[:, 2:], np.full((3, 5), 20))
    for left, events in zip([2, 1, 0], list(Path(tmp_path).rglob("*_events.tsv")), strict=True):
        events.unlink()
        assert len(stage_shares(study("night_patterns", words)[1])) == left


@pytest.mark.slow
def test_the_study_runs_from_end_to_end(pdeeg, home, tmp_path):
    out = tmp_path / "study"
    words = ["data.n_per_group=3", "data.duration=150", "preprocess.channels=[O1]", f"out={out}"]
    done = pdeeg("study", "night_patterns", *words)
    assert done.code == 0, done.err

    people, tests = (pd.read_csv(out / "tables" / f"{name}.csv") for name in ("people", "tests"))
    assert len(people) == 9
    assert len(tests) == 3 * 20 * 2
    for row in tests.itertuples():
        values = people.groupby("label")[f"{row.channel} {row.band} {row.measure}"]
        assert mannwhitneyu(values.get_group(row.second), values.get_group(row.first)).statistic == row.U
    assert pd.read_csv(out / "tables" / "stages.csv")["N2"].tolist() == [20, 20, 20]
    page = (out / "report.html").read_text()
    assert "cannot fall below 0.1" in page
    assert page.count("<img") == 4
