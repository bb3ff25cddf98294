import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Source
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording
from pdeeg.data.sleep.read import Scoring
from pdeeg.data.sleep.staging import with_stages
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.recipes.conduct import checked_plan
from pdeeg.recipes.settings import study
from pdeeg.studies.sleep_mci import design
from pdeeg.transforms.cwt import Cwt
from pdeeg.transforms.fourier import Gabor, MargenauHill
from pdeeg.transforms.vmd import Vmd
from pdeeg.transforms.wavelet_tree import Dwt, Wpt


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    root = tmp_path_factory.mktemp("cohort") / "nights"
    return [f"data.root={root}", "data.n_per_group=4", "data.duration=150", "data.effect=3", "cv.n_splits=2"]


def test_the_paper_has_six_cells_and_more_scales_in_n2(nights):
    recipe, lab = study("sleep_mci", [*nights, "size=paper", "study.leaky=false"])
    assert recipe.cells == {"N2": ["C3", "C4"], "N3": ["F3", "F4"], "REM": ["C3", "C4"]}
    found = {
        (e.choice("model"), *e.data.stages, *e.cleaning.channels): len(e.transform.axes(e.cleaning)[0])
        for e in replace(recipe, cells={"N2": "C3", "N3": "F4"}).plan(lab)
    }
    scales = {("N2", "C3"): 176, ("N3", "F4"): 146}
    assert found == {("cwt_cnn", *c): n for c, n in scales.items()} | {("vmd_cnn", *c): 256 for c in scales}
    assert lab.cohort.classes == ("pd", "pd_mci")

    few = replace(recipe, cells={"N2": "C3", "N3": "F4"})
    layers = design.layer_table(few._experiments(lab)).set_index("Input")
    # These follow from the paper's Tables 2 and 3.
    assert layers["Weights"].tolist() == [5_193_890, 3_883_170, 18_615_314]
    assert layers.loc["146 x 146"].tolist()[1:3] == ["3 x 32, 3 x 64, 2 x 128, 2 x 256", "128, 64, 32, 2"]
    differences = " ".join(row.difference for row in few.counterparts(lab))
    assert not re.search("Changed|compact|side differs|an earlier one|mean logit", differences)


def test_the_table_of_differences_follows_the_settings(nights):
    words = ["size=paper", "model.epochs=3", "search=grid", "study.cells={N2:C3}", "study.n2_scales=100"]
    recipe, lab = study("sleep_mci", [*nights, *words, "study.models=[cwt_cnn]"])
    rows = {row.paper: row for row in recipe.counterparts(lab)}
    differences = " ".join(row.difference for row in rows.values())
    for said in ("by this run's settings: epochs.", "side differs", "other cells", "leaves out vmd_cnn", "is nested"):
        assert said in differences
    assert len(rows) <= 20


def test_each_transform_gets_its_own_options(nights):
    words = ["study.transforms=[dwt,wpt]", "study.options.dwt.wavelet=db4", "study.options.cwt.omega0=12"]
    recipe, lab = study("sleep_mci", [*nights, *words, "study.cells={N2:C3}", "study.models=[cwt_cnn]"])
    found = {str(cell): experiment.transform for cell, experiment in recipe._experiments(lab).items()}
    assert found == {
        "cwt_cnn N2 C3": Cwt(omega0=12, n_columns=8),
        "cwt_cnn on dwt N2 C3": Dwt(wavelet="db4", n_columns=8),
        "cwt_cnn on wpt N2 C3": Wpt(n_columns=8),
    }


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("study.cells={N2:[C3,Pz]}", "N2 Pz cannot be run.*Pz is not in any recording.*study.cells"),
        ("study.cells={N7:[C3]}", "not a sleep stage"),
        ("study.cells={}", "need an entry"),
        ("preprocess.sfreq=40", "64 Hz or more"),
        ("cv=window_kfold", "held-out people"),
        ("study.options.dwt.wavelet=db4", "names dwt, and the transforms in use are vmd"),
    ],
)
def test_what_is_lacking_is_said_before_any_work(nights, own_workspace, setting, words):
    with pytest.raises(InputError, match=words):
        checked_plan(*study("sleep_mci", [*nights, "study.models=[vmd_cnn]", setting]))
    assert not (own_workspace / "cache" / "features").exists()


def test_a_stage_that_nobody_reached_is_named(tmp_path):
    words = [f"data.root={tmp_path / 'nights'}", "data.n_per_group=2", "data.duration=60", "cv.n_splits=2"]
    recipe, lab = study("sleep_mci", [*words, "study.cells={REM:C3}", "study.models=[vmd_cnn]"])
    lab.experiment().data.write()
    for events in tmp_path.rglob("*_events.tsv"):
        events.write_text(events.read_text().replace("REM", "N1"))
    with pytest.raises(InputError, match=r"REM C3 cannot be run\. No recording has any REM"):
        recipe.plan(lab)


@pytest.mark.parametrize("kind", [Cwt, Vmd, Dwt, Wpt, Gabor, MargenauHill])
def test_a_real_night_has_more_slow_waves_in_n3_than_in_rem(real_data, kind):
    night = Source("a", real_data / "sleep" / "night.edf", hypnogram=real_data / "sleep" / "night_stages.csv")
    cleaning, transform = Preprocess().resolve([EegFile(night.path)]), kind(n_columns=8)
    scoring, slow = Scoring({1: "N3", 2: "N2", 3: "N1", 4: "REM", 5: "W"}), {}
    for stage in ("N2", "N3", "REM"):
        (source,), _ = with_stages([night], [stage], scoring)
        blocks = list(transform.apply(Recording(source, cleaning)))
        values = np.concatenate([block.values for block in blocks]).astype(float)
        assert np.isfinite(values).all()
        hertz = np.concatenate([b.row_freqs for b in blocks]) if kind is Vmd else transform.freqs(cleaning)
        power = (10**values).mean(axis=-1)
        slow[stage] = np.median((power * (hertz < 2)).sum(axis=-1) / power.sum(axis=-1))
    assert slow["N3"] > max(slow["N2"], slow["REM"])


@pytest.mark.slow
def test_the_study_from_end_to_end(pdeeg, home, nights):
    out = home / "study"
    ran = pdeeg("study", "sleep_mci", *nights, "study.cells={REM:[C3]}", "model.epochs=2", f"out={out}")
    assert ran.code == 0, ran.err
    runs = json.loads((out / "study.json").read_text())["runs"]
    assert list(runs) == ["cwt_cnn REM C3", "cwt_cnn REM C3 leaky", "vmd_cnn REM C3", "vmd_cnn REM C3 leaky"]

    tables = {path.stem: pd.read_csv(path, index_col=0) for path in out.glob("tables/*.csv")}
    people = pd.read_csv(out / runs["vmd_cnn REM C3"] / "predictions.csv")
    images = pd.read_csv(out / runs["vmd_cnn REM C3 leaky"] / "windows.csv.gz")

    def auc(rows):
        return roc_auc_score(rows["label"] == "pd_mci", rows["p_pd_mci"])

    assert set(zip(images["stage"], images["duration"], strict=True)) == {("REM", 4)}
    assert tables["auc"].loc["vmd_cnn", "Per person"] == pytest.approx(auc(people), abs=1e-5)
    assert tables["auc"].loc["vmd_cnn", "Per image, leaky"] == pytest.approx(auc(images), abs=1e-3)
    by_fold = [auc(rows) for _, rows in people.groupby("fold")]
    assert tables["metrics"].loc["vmd_cnn", "AUC"] == f"{np.mean(by_fold):.2f} ± {np.std(by_fold, ddof=1):.2f}"
    assert list(tables["bands"].loc["vmd_cnn", "Removed"]) == ["delta", "theta", "alpha", "beta", "gamma"]
    assert (tables["timing"] > 0).all(axis=None)
    assert "Convolution 6 of 15" in (out / "report.html").read_text(encoding="utf-8")

    counts = tables["image_counts"].loc["vmd_cnn"]
    assert (counts["Images"], counts["Of pd"]) == (len(images), (images["label"] == "pd").sum())
    assert counts["Minutes"] == pytest.approx(4 * len(images) / 60, abs=1e-3)
    assert tables["training"]["Epochs run"].tolist() == [2, 2]
    assert tables["auc"]["Baseline"].between(0, 1).all()
    absent = tables["beside_the_paper"].query("Here == 'Not in this report'").index.str.partition(":")
    assert [first for first, *_ in absent] == ["Sections 5.1 and 5.2", "Tables 1 and 13", "Next step 3", "Next step 6"]


@pytest.mark.slow
@pytest.mark.parametrize("effect", [4, 0])
def test_the_planted_effect_is_found_and_no_other(tmp_path, effect):
    words = [f"data.root={tmp_path / 'nights'}", "data.n_per_group=20", "data.duration=100", f"data.effect={effect}"]
    words += ["cv.n_splits=2", "model.epochs=4", "study.cells={REM:C3}", "study.leaky=false", "compute.n_jobs=1"]
    recipe, lab = study("sleep_mci", [*words, "study.models=[vmd_cnn]"])
    (one,) = recipe.plan(lab)
    low, high = cross_validate(one.learner, one.features, one.cv, one.seed).scores()["subject"]["auc_ci"]
    assert low > 0.5 if effect else low < 0.5 < high
