import mne
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.signal import butter, lfilter, resample_poly

from pdeeg.base.errors import InputError
from pdeeg.data.broken import readable
from pdeeg.data.cohort import Source
from pdeeg.data.duplicates import duplicate_notices, find_duplicates
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.quality import assess, quality_notices, quality_table
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording
from pdeeg.data.simulate.resting import RestingDemo
from pdeeg.data.simulate.rhythms import spread

NAMES = RestingDemo().channels


def eeg(seed, seconds=60):
    return RestingDemo(duration=seconds).person(np.random.default_rng(seed), "control").eeg


def cleaned(path, **chosen):
    recording = Recording(Source("a", path), Preprocess(**chosen).resolve([EegFile(path)]))
    return recording, np.concatenate([windows.data for windows in recording.windows()])


@settings(max_examples=6, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(start=st.integers(0, 25 * 128), rate=st.sampled_from([100, 128, 250]), seed=st.integers(0, 99))
def test_a_copy_is_found_however_it_was_cut_and_cleaned(write_eeg, start, rate, seed):
    original, name = eeg(seed), f"{start}-{rate}-{seed}"
    copy = lfilter(*butter(2, [1, 30], "band", fs=128), original[:, start:] - original[9, start:])
    copy = -3 * resample_poly(copy, rate, 128, axis=1)
    copy += np.random.default_rng(seed).normal(0, 2, copy.shape)
    paths = [
        write_eeg(f"{name}/a_eeg.fif", original[:, : 45 * 128], 128, NAMES),
        write_eeg(f"{name}/b_eeg.fif", eeg(seed + 1), 128, NAMES),
        write_eeg(f"{name}/c_eeg.fif", copy[::-1], rate, NAMES[::-1]),
    ]
    ((a, b, _, lag),) = find_duplicates([EegFile(path) for path in paths], "abc")
    assert (a, b) == (0, 2)
    assert lag == pytest.approx(start / 128, abs=0.1)


def test_a_cropped_night_is_found(write_eeg):
    nights = np.random.default_rng(0).normal(0, 10, (2, 3600 * 64))
    signals = nights[0], nights[1], nights[0, 1234 * 64 + 7 :]
    files = [EegFile(write_eeg(f"{n}_eeg.fif", signal, 64)) for n, signal in enumerate(signals)]
    assert [found[:2] for found in find_duplicates(files, "abc")] == [(0, 2)]


def test_a_shared_tone_spike_or_flat_line_is_no_duplicate_nor_is_ones_own_copy(write_eeg):
    times = np.arange(30 * 128) / 128
    common = 80 * np.sin(2 * np.pi * 10 * times) + 3000 * (times == 5)
    signals = [common + np.random.default_rng(seed).normal(0, 5, len(times)) for seed in (0, 1, 1)] + [0 * times] * 2
    files = [EegFile(write_eeg(f"{number}_eeg.fif", signal)) for number, signal in enumerate(signals)]
    assert not list(find_duplicates(files, "abbcd"))


def test_the_published_duplicate_is_found_and_strangers_are_not(real_data):
    # sub-008 is left out because it is that very recording.
    strangers = [path for path in sorted((real_data / "pd-medication").rglob("*.edf")) if "sub-008" not in path.name]
    paths = sorted((real_data / "duplicates").glob("*.edf")) + strangers
    (notice,) = duplicate_notices([Source(str(number), path) for number, path in enumerate(paths)])
    assert "patient808.edf of 0 and patient809.edf of 1" in notice.message


def test_flat_clipped_and_huge_channels_are_named_and_rebuilt(write_eeg):
    signal = eeg(0, 20)
    signal[NAMES.index("C3")] = 7
    signal[NAMES.index("O1")] = signal[NAMES.index("O1")].clip(-12, 12)
    signal[NAMES.index("F4")] *= 100
    path = write_eeg("a_eeg.fif", signal, 128, NAMES)
    recording, windows = cleaned(path)
    assert recording.repair.findings == {
        "channels": "C3 (flat, rebuilt), F4 (too large, rebuilt), O1 (clipped, rebuilt)"
    }
    assert len(windows) == 5
    assert np.ptp(windows) < 300
    assert assess(Preprocess(repair=False).resolve([EegFile(path)]), Source("a", path)).tally["too large"] == 5


@pytest.mark.parametrize(("scale", "codes"), [(1, set()), (1e-3, {"bad_amplitude"}), (1e3, {"bad_amplitude"})])
def test_a_wrong_unit_is_a_warning(write_eeg, scale, codes):
    source = Source("a", write_eeg("a_eeg.fif", scale * eeg(0, 8), 128, NAMES))
    table = quality_table([source], [assess(Preprocess().resolve([EegFile(source.path)]), source)])
    assert {notice.code for notice in quality_notices(table, [False])} == codes


def test_ica_takes_out_planted_blinks_and_muscle_and_keeps_the_brain(write_eeg):
    brain, rng = eeg(3), np.random.default_rng(0)
    times = np.arange(brain.shape[1]) / 128
    blinks = sum(np.exp(-(((times - onset) / 0.12) ** 2)) for onset in rng.uniform(0, 60, 30))
    muscle = mne.filter.filter_data(rng.normal(0, 1, len(times)), 128, 20, None, verbose="error") * (times % 6 < 2)
    dirty = (
        brain + 150 * np.outer(spread(NAMES, "Fpz", 0.05), blinks) + 60 * np.outer(spread(NAMES, "T7", 0.02), muscle)
    )
    _, truth = cleaned(write_eeg("brain_eeg.fif", brain, 128, NAMES), reject=None)
    path = write_eeg("dirty_eeg.fif", dirty, 128, NAMES)
    _, before = cleaned(path, reject=None)
    recording, after = cleaned(path, reject=None, ica=True)
    assert recording.repair.findings["components"] == "1 eye, 1 muscle"
    for name, share in (("Fp1", 0.4), ("T7", 0.6)):
        row = recording.cleaning.channels.index(name)
        assert np.std((after - truth)[:, row]) < share * np.std((before - truth)[:, row])
    row = recording.cleaning.channels.index("O1")
    assert np.corrcoef(after[:, row].ravel(), truth[:, row].ravel())[0, 1] > 0.98


def test_ica_needs_enough_channels(write_eeg):
    with pytest.raises(InputError, match="needs 8 or more channels"):
        cleaned(write_eeg(), ica=True)


def test_a_broken_file_is_named_and_can_be_skipped(write_eeg, tmp_path):
    (tmp_path / "b.edf").write_text("no EEG")
    sources = [Source("a", write_eeg()), Source("b", tmp_path / "b.edf")]
    with pytest.raises(InputError, match=r"(?s)b\.edf.*data.skip_broken=true"):
        readable(sources, skip=False)
    kept, (notice,) = readable(sources, skip=True)
    assert (kept, notice.code, "b.edf" in notice.message) == (sources[:1], "excluded_recording", True)
