"""Reading tables of features."""

import numpy as np
import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.features.dataset import FeatureDataset
from pdeeg.data.features.folder import write_folder
from pdeeg.data.features.names import columns_by_channel, describes_person
from pdeeg.runs.experiment import Inputs
from pdeeg.targets import Classes
from pdeeg.transforms.bandpower import BandPower
from pdeeg.transforms.rows import columns_of, read_rows

NAMES = ["C3_alpha", "C3_beta", "O1_alpha", "O1_beta", "T7_alpha", "T7_beta"]


def tables(prefix="p", seed=0, n=6):
    ids = [f"{prefix}{number}" for number in range(n)]
    features = pd.DataFrame(np.random.default_rng(seed).normal(size=(n, len(NAMES))), columns=NAMES)
    features.insert(0, "participant_id", ids)
    return features, pd.DataFrame({"participant_id": ids, "group": np.resize(["HC", "PD"], n)})


def made(relative=True, sfreq=128):
    return {"made": {"transform": {"class": "B", "settings": {"relative": relative}}, "cleaning": {"sfreq": sfreq}}}


def read(*roots, **settings):
    return Inputs(data=FeatureDataset(root=list(map(str, roots)), **settings), transform=BandPower())


def notices(inputs):
    return {notice.code: notice.message for notice in (*inputs.cohort.notices, *inputs.extraction.notices)}


def test_values_keep_every_digit_and_the_fingerprint_follows_content(tmp_path):
    features, people = tables()
    features["C3_alpha"] *= 1e-60
    write_folder(tmp_path / "a", features, people)
    write_folder(tmp_path / "b", features.iloc[::-1, ::-1], people)
    write_folder(tmp_path / "c", features.assign(O1_beta=np.nextafter(features["O1_beta"], 9)), people)
    a, b, c = (read(tmp_path / name).extraction for name in "abc")
    np.testing.assert_array_equal(a.features.load(), features[NAMES])
    assert a.features.table["label"].tolist() == people["group"].tolist()
    assert a.fingerprint == b.fingerprint != c.fingerprint


def test_folders_are_matched_by_name_and_are_sites(tmp_path):
    first, second = tables("p"), tables("q", 1)
    write_folder(tmp_path / "a", *first)
    other = second[0].iloc[:, ::-1].rename(columns={"T7_alpha": "t3_Alpha"}).drop(columns="C3_beta")
    write_folder(tmp_path / "b", other, second[1].rename(columns={"group": "Group"}))
    inputs = read(tmp_path / "a", tmp_path / "b")
    X, kept = inputs.extraction.features, [name for name in NAMES if name != "C3_beta"]
    assert list(X.axes[0].values) == kept
    np.testing.assert_array_equal(X.load(), pd.concat([first[0], second[0]])[kept])
    assert X.table["site"].tolist() == ["a"] * 6 + ["b"] * 6
    assert "b has no values for C3_beta" in notices(inputs)["excluded_features"]
    assert "unknown_settings" in notices(inputs)


def test_one_id_in_two_folders(tmp_path):
    for name, seed in (("a", 0), ("b", 1), ("copy", 0)):
        write_folder(tmp_path / name, *tables(seed=seed))
    apart, same = (read(tmp_path / "a", tmp_path / "b", same_people=flag) for flag in (False, True))
    assert len(apart.cohort.participants) == 12
    assert "shared_ids" in notices(apart)
    assert len(same.cohort.participants) == 6
    with pytest.raises(InputError, match="a:p0 and copy:p0"):
        read(tmp_path / "a", tmp_path / "copy").check()


def test_different_settings_are_not_pooled_in_silence(tmp_path):
    for seed, (name, about) in enumerate({"a": made(), "b": made(relative=False), "c": made(sfreq=100)}.items()):
        write_folder(tmp_path / name, *tables(name, seed), about)
    with pytest.raises(InputError, match=r"transform\.relative is True and False"):
        read(tmp_path / "a", tmp_path / "b").check()
    assert "different_settings" in notices(read(tmp_path / "a", tmp_path / "b", allow_different_settings=True))
    assert "sfreq is 128 and 100" in notices(read(tmp_path / "a", tmp_path / "c"))["different_settings"]
    with pytest.raises(InputError, match="made differently"):
        read_rows(tmp_path / "b", columns_of(read(tmp_path / "a").cohort), Classes())


def test_columns_about_people_are_no_features(tmp_path):
    features, _ = tables()
    table = features.assign(ill=[0, 1] * 3, MoCA=np.arange(6) + 0.5, scanner="x", tremor=[0, 2] * 3)
    table.to_csv(tmp_path / "all.csv", index=False)
    inputs = read(tmp_path / "all.csv", label="ill")
    assert list(inputs.axes[0].values) == [*NAMES, "tremor"]
    assert "MoCA, scanner" in notices(inputs)["not_features"]
    assert "tremor" in notices(inputs)["doubtful_features"]
    assert list(read(tmp_path / "all.csv", label="ill", participant_columns="tremor").axes[0].values) == NAMES


@pytest.mark.parametrize(
    ("cell", "message"), [("high", "Row 3 .* 'high' for O1_beta"), ("1,200", "decimals or thousands")]
)
def test_a_cell_that_is_no_plain_number_is_refused(tmp_path, cell, message):
    features, people = tables()
    write_folder(tmp_path / "a", features.assign(O1_beta=[1, cell, 2, 3, 4, 5]), people)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a").check()


def test_several_rows_a_person(tmp_path):
    (off, people), (on, _) = tables(), tables(seed=1)
    features = pd.concat([off.assign(session="1", stage="N2"), on.assign(session="2", stage="REM")])
    visits = pd.concat([people.assign(session="1", drug="off"), people.assign(session="2", drug="on")])
    write_folder(tmp_path / "a", features, visits)
    X = read(tmp_path / "a", label="drug").extraction.features
    np.testing.assert_array_equal(X[X.table["label"] == "on"].load(), on[NAMES])
    assert X.table["subject"].nunique() == 6
    np.testing.assert_array_equal(read(tmp_path / "a", stages="n2").extraction.features.load(), off[NAMES])
    write_folder(tmp_path / "a", features, visits.drop(columns="session"))
    with pytest.raises(InputError, match="two rows for p0 that differ in drug"):
        read(tmp_path / "a").check()


def test_a_table_may_be_wider_than_a_table_of_people(tmp_path):
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(2, 2100))).add_prefix("Cz_")
    write_folder(tmp_path / "a", values.assign(participant_id=["a", "b"], group=["HC", "PD"]))
    assert read(tmp_path / "a").extraction.features.shape == (2, 2100)


def test_new_rows_are_put_in_the_order_of_training(tmp_path):
    features, people = tables()
    write_folder(tmp_path / "a", features, people)
    columns = columns_of(read(tmp_path / "a").cohort)
    X, rows, _ = read_rows(features[NAMES[::-1]].assign(ledd=300), columns, Classes())
    np.testing.assert_array_equal(X.load(), features[NAMES])
    assert rows[0].attributes["ledd"] == "300"
    with pytest.raises(InputError, match="lacks 1 of the model's 6 columns: O1_beta"):
        read_rows(features.drop(columns="O1_beta"), columns, Classes())


def test_names():
    found = columns_by_channel(["FP1_alpha_peak", "global_alpha", "T3 alpha_peak", "C3-C4_beta", "Cz"])
    assert found == {"alpha_peak": {"Fp1": 0, "T7": 2}}
    assert all(map(describes_person, ["Age (years)", "UPDRS3", "Unnamed: 0", "is_PD", "H&Y"]))
    assert not any(map(describes_person, ["burst_duration", "average_power", "O1_time", "x1"]))
