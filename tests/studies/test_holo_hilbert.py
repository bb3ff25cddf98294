from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.recording import Recording
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.splits import Holdout
from pdeeg.recipes.conduct import checked_plan
from pdeeg.recipes.settings import study
from pdeeg.stats.clusters import ClusterTest
from pdeeg.stats.people import PersonMeans
from pdeeg.stats.recipe import features
from pdeeg.studies.holo_hilbert.bands import band_name, named_axes, named_ratio
from pdeeg.studies.holo_hilbert.eyes import by_condition
from pdeeg.studies.holo_hilbert.layers import Layers
from pdeeg.studies.holo_hilbert.recipe import FoldsBesideHoldout
from pdeeg.studies.holo_hilbert.stages import Stages, stage_column
from pdeeg.transforms.hhsa import Hhsa

SMALL = ["data.duration=16", "preprocess.channels=[O1,O2]", "transform.lowest=4", "transform.highest=32"]
SMALL += ["transform.n_trials=2", "compute.n_jobs=1"]


def test_the_folds_never_touch_the_test_people():
    table = pd.DataFrame({"subject": np.arange(80) // 2, "label": np.repeat(["a", "b"], 40)}).astype(str)
    ((_, train, _),) = Holdout(test_size=0.4).split(table, 3)
    folds = list(FoldsBesideHoldout(test_size=0.4).split(table, 3))
    assert sorted(np.concatenate([test for _, _, test in folds])) == list(train)
    assert all(sorted([*fit, *test]) == list(train) for _, fit, test in folds)


def test_the_papers_size_has_its_reference_channels_and_bands_and_needs_people_for_its_folds():
    words = ["size=paper", "data.n_per_group=5", "data.duration=16", "data.sfreq=1000", "study.models=[knn]"]
    recipe, lab = study("holo_hilbert", [*words, "study.baseline=false"])
    planned = recipe.plan(lab)[0]
    cleaning = planned.cleaning
    assert (cleaning.reference, cleaning.ica, cleaning.sfreq, cleaning.h_freq) == (("Fz",), True, 1000, None)
    assert set(lab.experiment().data.channels) - set(cleaning.channels) == {"Fz", "T7", "T8"}
    assert named_axes(planned.axes)[2].values[-2:] == ("high \N{GREEK SMALL LETTER GAMMA}", "128-256 Hz")
    unfiltered = replace(cleaning, ica=False, l_freq=None, notch=None)
    recording = Recording(planned.cohort.sources[0], unfiltered)
    first, fz = recording.file.read([cleaning.channels[0], "Fz"], 0, 8000)
    np.testing.assert_allclose(next(recording.windows()).data[0, 0], first - fz, atol=1e-6)
    with pytest.raises(InputError, match="only 3 for 10 folds"):
        checked_plan(recipe, lab)
    rows = {row.paper: row for row in recipe.counterparts(lab)}
    assert "Fz is dropped" in rows["26 channels, referenced to Fz"].difference
    assert rows["2,500 Hz; carriers up to 256 Hz"].ours == "1000 Hz; up to 256 Hz"


def test_the_baseline_is_relative_band_power_in_the_same_folds():
    recipe, lab = study("holo_hilbert", ["data.n_per_group=4", "data.duration=16", "study.models=[knn]"])
    model, baseline = recipe.plan(lab)
    assert (model.transform.relative, baseline.transform.relative) == (False, True)
    assert (baseline.choice("transform"), baseline.config["tabular"]["reducer"]) == ("bandpower", None)
    assert (baseline.cv, baseline.seed) == (model.cv, model.seed)


def test_octaves_have_the_papers_names_only_if_they_are_its_octaves():
    assert [band_name(centre) for centre in (0, 0.707, 2.83, 22.6, 4.24)] == ["trend", "low δ", "δ2", "β", "3-6 Hz"]
    assert named_ratio("F8, AM 0.71 Hz, carrier 5.66 Hz / C3, trend") == "F8, AM low δ, carrier θ / C3, trend"


def test_figure_1_follows_the_alpha_rhythm_to_its_modulation():
    t = np.arange(1024) / 128
    envelope = 1 + 0.5 * np.cos(2 * np.pi * 1.5 * t)
    epoch = envelope * np.cos(2 * np.pi * 10 * t) + np.cos(2 * np.pi * 35 * t) + np.cos(2 * np.pi * 2.5 * t)
    layers = Layers.of(epoch, 128, Hhsa())
    assert np.corrcoef(layers.envelope, envelope)[0, 1] > 0.9
    assert max(np.corrcoef(imf, envelope)[0, 1] for imf in layers.second[:-1]) > 0.9
    np.testing.assert_allclose(layers.second.sum(axis=0), layers.envelope, atol=1e-4)


def test_a_stage_above_two_is_late():
    table = pd.DataFrame({"label": ["hc", *["pd"] * 5], "subject": list("abcdef")})
    column = pd.Series([3, 1, 2, 2.5, 3, np.nan], pd.MultiIndex.from_frame(table))
    stages = Stages.of(PersonMeans(table, np.zeros((6, 1)), (), ("hc", "pd")), column)
    assert stages.groups.tolist() == ["hc", "early stage", "early stage", "late stage", "late stage", ""]


def test_the_column_of_stages_is_found_by_its_usual_names():
    cohort = study("holo_hilbert", ["data.n_per_group=1", "data.duration=2"])[1].experiment().data.load()

    def having(name):
        return replace(cohort, sources=tuple(replace(source, attributes={name: "2"}) for source in cohort.sources))

    for name in ("HY", "H&Y stage", "hy_off", "H and Y", "Hoehn-Yahr"):
        assert stage_column(having(name), None).name == name
    for name in ("hypertension", "neuropathy", "hand_y", "stage"):
        assert stage_column(having(name), None) is None
    assert stage_column(having("stage"), "stage").name == "stage"
    with pytest.raises(InputError, match="no numeric column HY"):
        stage_column(having("stage"), "HY")


@pytest.mark.parametrize("effect", [0, 1])
def test_patients_react_less_to_closing_their_eyes_only_if_that_is_planted(effect):
    _, lab = study("holo_hilbert", [*SMALL, "data.n_per_group=10", f"data.effect={effect}"])
    opened, closed = by_condition(features(lab, lab.experiment().extraction), "eyes_open", "eyes_closed")
    change = replace(closed, values=closed.values - opened.values)
    assert (change.of("control").values[:, :, 0, 1] > 0).all()  # The trend of alpha
    found = ClusterTest(axes=change.axes, permutations=500).compare(*change.contrasts())
    assert found.significant.any() == bool(effect)
    assert (found.significant & (found.t < 0))[:, 0, 1].all() == bool(effect)


@pytest.mark.slow
def test_the_study_runs_from_end_to_end(pdeeg, home, tmp_path, monkeypatch):
    monkeypatch.setattr("pdeeg.report.page.write_files", lambda *_: None)  # SVG and PDF would double the time.
    out = tmp_path / "study"
    words = [*SMALL, "data.n_per_group=18", "study.scores=[ham_d]", "study.drawn=0", f"out={out}"]
    words += ["study.models=[knn]", "study.permutations=200", "study.test_size=0.34", "study.folds=2"]
    done = pdeeg("study", "holo_hilbert", *words, "study.baseline=false")
    assert done.code == 0, done.err

    def table(name):
        return pd.read_csv(out / "tables" / f"{name}.csv")

    assert "eyes_closed minus eyes_open, in the 36 of 36 people" in (out / "report.html").read_text()
    assert len(list((out / "tables").glob("clusters_eyes_closed*"))) == 2
    assert table("clusters_pd-minus-control")["p"].min() < 0.05
    tested, skipped = table("correlations"), table("scores_left_out")
    accounted = [*tested["group"], *skipped.query("column == 'ham_d'")["group"]]
    assert sorted(accounted) == ["control", "early stage", "late stage", "pd"]
    assert tested["group"].str.contains("stage").any()
    assert not table("beside_the_paper")["Here"].eq("Not in this report").any()
    inner, test = (RunResult.read(out / "runs" / f"knn-{part}_people") for part in ("training", "test"))
    assert set(inner.predictions["subject"]).isdisjoint(test.predictions["subject"])
    assert inner.predictions["subject"].nunique() + test.predictions["subject"].nunique() == 36
    assert table("performance_test_people")["AUC"].tolist() == [test.metrics["subject"]["auc"]]
    assert table("stability_training_people")["folds"].sum() == 2 * 3
