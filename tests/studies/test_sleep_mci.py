import json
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
from pdeeg.recipes.conduct import checked_plan
from pdeeg.recipes.settings import study
from pdeeg.transforms.cwt import Cwt
from pdeeg.transforms.vmd import Vmd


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


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("study.cells={N2:[C3,Pz]}", "N2 Pz cannot be run.*Pz is not in any recording.*study.cells"),
        ("study.cells={N7:[C3]}", "not a sleep stage"),
        ("study.cells={}", "need an entry"),
        ("preprocess.sfreq=40", "64 Hz or more"),
        ("cv=window_kfold", "held-out people"),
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


@pytest.mark.parametrize("kind", [Cwt, Vmd])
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

    tables = {path.stem: pd.read_csv(path).set_index("Model") for path in out.glob("tables/[abmt]*.csv")}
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
