import json
import shutil
from dataclasses import dataclass, replace

import mne
import numpy as np
import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Cohort, Source, Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording
from pdeeg.transforms.bandpower import BandPower
from pdeeg.transforms.base import Axis, WindowTransform
from pdeeg.transforms.cache import FeatureCache, signal_key
from pdeeg.transforms.extract import extract
from pdeeg.transforms.features import Features

CLEANING = Cleaning(("O1", "O2"), (), 128.0, None, None, None, 2.0, 0.0, 500.0, 0.1)


@dataclass(frozen=True, kw_only=True)
class Spread(WindowTransform):
    gain: float = 1.0

    def axes(self, cleaning):
        return (Axis("channel", cleaning.channels),)

    def compute(self, windows, cleaning):
        return self.gain * windows.std(axis=-1)


def write(path, size):
    """Write three windows, in which O1 has the SDs ``size``, ``size`` + 1 and ``size`` + 2, and O2 twice those."""
    wave = np.repeat(size + np.arange(3), 256) * np.tile([1, -1], 384) * 1e-6
    raw = mne.io.RawArray([wave, 2 * wave], mne.create_info(["O1", "O2"], 128, "eeg"), verbose="error")
    raw.save(path, overwrite=True, verbose="error")
    return path


def run(*sources, transform=None, cleaning=CLEANING, cache=None):
    return extract(Cohort("test", sources, "group", ("C", "P")), cleaning, transform or Spread(), cache=cache)


@pytest.fixture
def source(tmp_path):
    return Source("a", write(tmp_path / "a_eeg.fif", 10), label="C")


@pytest.fixture
def computed(monkeypatch):
    """The names of the files whose signal has been read."""
    names, windows = [], Recording.windows
    monkeypatch.setattr(Recording, "windows", lambda self: names.append(self.source.path.name) or windows(self))
    return names


def test_values_stay_with_their_people(source, tmp_path):
    X = run(source, Source("b", write(tmp_path / "b_eeg.fif", 20), label="P")).features
    assert X.load() == pytest.approx(np.outer([10, 11, 12, 20, 21, 22], [1, 2]), rel=1e-5)
    assert (X.y.tolist(), X.table["onset"].tolist()) == ([0, 0, 0, 1, 1, 1], [0, 2, 4] * 2)
    some = X[[5, 0, 3]]
    assert some.table["subject"].tolist() == ["b", "a", "b"]
    assert np.concatenate(list(some.batches(2)))[:, 0] == pytest.approx([22, 10, 20], rel=1e-5)
    assert X[[]].load().shape == X.load([]).shape == (0, 2)
    assert X.row_freqs() is None


def test_conditions_become_labels(source):
    X = run(replace(source, label="", spans=(Span(0, 2, "P"), Span(2, 4, "C")))).features
    assert X.table["label"].tolist() == ["P", "C", "C"]


def test_a_moved_or_relabelled_file_hits(source, computed, tmp_path):
    first = run(source)
    moved = replace(source, path=source.path.rename(tmp_path / "moved_eeg.fif"))
    again, relabelled = run(moved), run(replace(moved, subject="z", label="P"))
    assert computed == ["a_eeg.fif"]
    assert np.array_equal(again.features.load(), first.features.load())
    assert again.quality["kept"].tolist() == [3]
    assert relabelled.features.y.tolist() == [1, 1, 1]
    assert first.fingerprint == again.fingerprint != relabelled.fingerprint


def test_only_a_changed_file_misses(source, computed, tmp_path):
    other = Source("b", write(tmp_path / "b_eeg.fif", 20), label="P")
    first = run(source, other)
    write(other.path, 30)
    second = run(source, other)
    assert computed == ["a_eeg.fif", "b_eeg.fif", "b_eeg.fif"]
    assert second.features.load()[3, 0] == pytest.approx(30, rel=1e-5)
    assert first.fingerprint != second.fingerprint


def test_settings_and_code_versions_are_in_the_key(source, computed, monkeypatch):
    first = run(source)
    assert run(source, transform=Spread(gain=2)).fingerprint == first.fingerprint
    run(source, cleaning=replace(CLEANING, overlap=0.5))
    run(replace(source, spans=(Span(0, 4),)))
    monkeypatch.setattr(Spread, "version", 2)
    run(source)
    monkeypatch.setattr("pdeeg.data.recording.VERSION", -1)
    run(source)
    assert len(computed) == 6


def test_the_order_of_bands_is_in_the_key(source):
    bands = {"low": (1, 30), "high": (30, 64)}
    forward = run(source, transform=BandPower(bands=bands)).features.load()
    backward = run(source, transform=BandPower(bands=dict(reversed(bands.items())))).features.load()
    assert backward == pytest.approx(forward[..., ::-1])


def test_marks_kept_beside_the_signal_are_in_the_key(source):
    # BrainVision keeps them in a .vmrk file, which is not one that the signal is read from.
    plain, marked = Recording(source, CLEANING), Recording(source, CLEANING)
    marked.file.annotations = (Span(0, 1, "BAD_blink"),)
    assert signal_key(marked) != signal_key(plain)


def edit(**changes):
    return lambda data: json.dumps(json.loads(data) | changes).encode()


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("values.bin", lambda data: data[:-4]),
        ("values.bin", lambda data: data[::-1]),
        ("items.json", lambda _: b""),
        ("entry.json", lambda data: data[:20]),
        ("entry.json", lambda _: b"[]"),
        ("entry.json", edit(n_items=2)),
        ("entry.json", edit(arrays={})),
        ("entry.json", edit(format=0)),
    ],
)
def test_a_damaged_entry_is_computed_again(source, computed, name, damage):
    first = run(source)
    expected, path = first.features.load(), first.entries[0].folder / name
    path.write_bytes(damage(path.read_bytes()))
    assert np.array_equal(run(source).features.load(), expected)
    run(source)
    assert len(computed) == 2


def test_the_draft_of_a_killed_run_is_cleared_away(source):
    folder = run(source).entries[0].folder
    draft = folder.rename(folder.with_name(f".{folder.name}.0123abcd.partial"))
    run(source)
    assert not draft.exists()


def test_a_mirror_serves_an_empty_cache(source, computed, own_workspace):
    run(source).entries[0].export(own_workspace / "pipeline" / "features" / "spread")
    shutil.rmtree(FeatureCache().root)
    assert run(source).features.load().shape == (3, 2)
    assert len(computed) == 1


def test_values_that_are_not_finite_are_refused_and_not_kept(source):
    with pytest.raises(InputError, match=r"not finite for .*a_eeg\.fif"):
        run(source, transform=Spread(gain=np.inf))
    assert not [path for path in FeatureCache().root.iterdir() if path.is_dir()]


def test_values_that_disagree_with_the_axes_are_refused(source, monkeypatch):
    monkeypatch.setattr(Spread, "axes", lambda *_: (Axis("band", ("a", "b", "c")),))
    with pytest.raises(InputError, match=r"shape \(3, 2\) for 3 items"):
        run(source)


def test_a_recording_without_a_good_window_is_left_out_and_named(source, tmp_path):
    huge = Source("b", write(tmp_path / "huge_eeg.fif", 900), label="P")
    found = run(huge, source)
    assert found.features.load()[:, 0] == pytest.approx([10, 11, 12], rel=1e-5)
    assert found.quality[["kept", "too large"]].to_numpy().tolist() == [[0, 3], [3, 0]]
    assert [notice.code for notice in found.notices][-1] == "excluded_recording"
    assert "huge_eeg.fif" in found.notices[-1].message
    with pytest.raises(InputError, match=r"No recording has a usable window \(windows dropped: 3 too large\)"):
        run(huge)


def test_a_copied_file_is_computed_once(source, computed, tmp_path):
    shutil.copy(source.path, tmp_path / "b_eeg.fif")
    found = run(source, Source("b", tmp_path / "b_eeg.fif", label="C"))
    assert (len(found.features), len(computed)) == (6, 1)


def test_an_array_needs_a_row_for_each_item():
    with pytest.raises(InputError, match="3 items and 2 rows"):
        Features.from_array(np.zeros((3, 1)), pd.DataFrame({"subject": ["a", "b"], "label": "C"}), "CP")
