from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

from pdeeg.base.errors import InputError
from pdeeg.recipes.conduct import checked_plan
from pdeeg.recipes.settings import study
from pdeeg.stats.people import PersonMeans
from pdeeg.studies.night_patterns.figures import channel_figure
from pdeeg.studies.night_patterns.recipe import night_means, stage_shares
from pdeeg.studies.night_patterns.tables import compare, describe
from pdeeg.transforms.base import Axis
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


def test_a_figure_gives_each_percent_with_its_mark_and_flags_distorted_bands():
    axes = Axis("channel", ("O1",)), Axis("band", ("1-2", "2-4", "4-6", "6-8")), Axis("measure", ("count",))
    controls = np.arange(97.0, 104)
    values = np.c_[
        np.r_[controls, controls / 4],
        np.r_[controls, controls + 4],
        np.r_[controls, controls],
        np.r_[[0] * 7, controls],
    ]
    people = pd.DataFrame({"subject": range(14), "label": ["hc"] * 7 + ["pd"] * 7})
    means = PersonMeans(people, values.reshape(14, 1, 4, 1), axes, ("hc", "pd"))
    tests = compare(means, 0.001, 0.05)
    figure = channel_figure(means, "O1", "count", tests[tests["p"] <= 0.001], [], tests=tests, distorted=["6-8"])
    boxes, percents = figure.axes
    assert [text.get_text() for text in percents.texts] == ["\N{MINUS SIGN}75*", "+4°", "0", "n/a°"]
    assert [label.get_text() for label in percents.get_xticklabels()] == ["1-2", "2-4", "4-6", "†6-8"]
    assert sum(bool(patch.get_hatch()) for patch in boxes.patches) == 1
    assert describe(means).loc[1, ["group", "mean", "median"]].tolist() == ["pd", 25, 25]
    np.testing.assert_allclose(describe(means)["SD"][0], controls.std(ddof=1))


def test_without_an_effect_no_band_differs():
    words = ["data.n_per_group=8", "data.duration=30", "data.classes=[control,pd]", "preprocess.channels=[O1]"]
    found = study("night_patterns", [*words, "data.effect=0", "compute.n_jobs=1"])[1].experiment().extraction
    tests = compare(night_means(found.features), 0.001, 0.05)
    assert len(tests) == 40
    assert set(tests["mark"]) == {""}


@pytest.mark.slow
def test_the_study_finds_the_gamma_deficit_from_end_to_end(pdeeg, home, tmp_path):
    out = tmp_path / "study"
    words = ["data.n_per_group=8", "data.duration=150", "data.classes=[control,pd]", "preprocess.channels=[O1]"]
    done = pdeeg("study", "night_patterns", *words, "compute.n_jobs=1", f"out={out}")
    assert done.code == 0, done.err

    people, tests = (pd.read_csv(out / "tables" / f"{name}.csv") for name in ("people", "tests"))
    assert len(people) == 16
    assert len(tests) == 20 * 2
    for row in tests.itertuples():
        values = people.groupby("label")[f"{row.channel} {row.band} {row.measure}"]
        assert mannwhitneyu(values.get_group(row.second), values.get_group(row.first)).statistic == row.U
    gamma = tests[tests["band"].isin(["36-38", "38-40"])]
    assert gamma["mark"].tolist() == ["*"] * 4
    assert gamma["percent"].between(-90, -30).all()
    assert not tests["distorted"].any()
    assert pd.read_csv(out / "tables" / "stages.csv")["N2"].tolist() == [20, 20]
    assert (out / "report.html").read_text().count("<img") == 5
    beside = pd.read_csv(out / "tables" / "beside_the_paper.csv").set_index("The paper")["Here"]
    assert beside.index[beside == "Not in this report"].tolist() == ["Figures 1a and 2a: the sensors and electrodes"]


@pytest.mark.slow
def test_a_small_slow_cohort_is_told_what_it_cannot_show(pdeeg, home, tmp_path):
    words = ["data.n_per_group=3", "data.duration=30", "data.sfreq=100", "preprocess.channels=[O1]", "size=paper"]
    done = pdeeg("study", "night_patterns", *words, "transform.fmin=26", "compute.n_jobs=1", f"out={tmp_path / 's'}")
    assert done.code == 0, done.err
    tests = pd.read_csv(tmp_path / "s" / "tables" / "tests.csv")
    assert set(tests["band"][~tests["distorted"]]) == {"26-28", "28-30"}
    page = (tmp_path / "s" / "report.html").read_text()
    assert "cannot fall below 0.1" in page
    assert "from 30 to 40 Hz are distorted by a sampling rate of 100 Hz" in page
