import mne_bids
import numpy as np
import pytest
from scipy.signal import welch
from sklearn.metrics import roc_auc_score

from pdeeg.base.errors import InputError
from pdeeg.base.seeds import derive_seed
from pdeeg.data.simulate.resting import RestingDemo

SMALL = {"n_per_group": 2, "duration": 8}


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("PDEEG_HOME", str(tmp_path))


def contents(root):
    return {path.relative_to(root): path.read_bytes() for path in root.rglob("*") if path.is_file()}


def test_the_seed_decides_every_byte(tmp_path):
    a, b, c = (RestingDemo(root=str(tmp_path / name), seed=name == "c", **SMALL).write() for name in "abc")
    assert contents(a) == contents(b)
    assert all(data != contents(c)[name] for name, data in contents(a).items() if name.suffix == ".edf")


def test_mne_bids_reads_the_planted_signal():
    demo = RestingDemo(**SMALL)
    path = mne_bids.BIDSPath(root=demo.write(), subject="002", task="rest", datatype="eeg")
    raw = mne_bids.read_raw_bids(path, verbose="error")
    planted = demo.person(np.random.default_rng(derive_seed(0, "sub-002")), "pd")
    assert (raw.ch_names, raw.info["sfreq"], raw.info["line_freq"]) == (list(demo.channels), 128, 50)
    np.testing.assert_allclose(raw.get_data(units="uV"), planted.eeg, atol=0.02)


def test_it_loads_as_a_cohort_that_says_it_is_simulated():
    cohort = RestingDemo(**SMALL).load()
    assert cohort.classes == ("control", "pd")
    assert [notice.code for notice in cohort.notices] == ["simulated_data"]
    assert list(cohort.participants) == ["group", "age", "sex", "moca", "updrs", "hoehn_yahr"]
    assert (cohort.participants["updrs"] == "").tolist() == [True, False, True, False]


def test_patients_are_slower_and_the_groups_overlap():
    demo, groups = RestingDemo(duration=8), ["control", "pd"] * 60
    eeg = np.array([demo.person(np.random.default_rng(i), group).eeg for i, group in enumerate(groups)])
    freqs, power = welch(eeg, 128)
    theta, alpha = (power[..., (freqs >= low) & (freqs < high)].sum((1, 2)) for low, high in [(4, 8), (8, 13)])
    assert 0.75 < roc_auc_score(groups, theta / alpha) < 0.98


def test_without_an_effect_the_group_does_not_touch_the_eeg():
    demo = RestingDemo(effect=0, duration=8)
    control, patient = (demo.person(np.random.default_rng(1), group) for group in demo.groups)
    np.testing.assert_array_equal(control.eeg, patient.eeg)


def test_other_data_is_never_overwritten(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "participants.tsv").write_text("mine")
    with pytest.raises(InputError, match="add data=bids"):
        RestingDemo(root=str(tmp_path / "mine"), **SMALL).load()
    assert list(contents(tmp_path / "mine").values()) == [b"mine"]
