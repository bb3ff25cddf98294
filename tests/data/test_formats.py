"""Files of epochs, the formats that MNE reads for us, and what MNE's Info says."""

import struct

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from pdeeg.base.errors import InputError
from pdeeg.data.channels import derivation
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.readers import EegFile, annotated_spans, header, is_recording, other

NAMES = ["Fp1", "Fp2", "F3"]
SIGNAL = np.random.default_rng(0).normal(0, 20, (3, 600)).round()  # Six seconds at 100 Hz.
EVENTS = ["rare", "usual", "usual", "rare", "usual", "usual"]


def raw():
    return mne.io.RawArray(SIGNAL * 1e-6, mne.create_info(NAMES, 100, "eeg"), verbose="error")


def write_epochs(path):
    codes = {"rare": 1, "usual": 2}
    events = np.array([[20 + 100 * number, 0, codes[name]] for number, name in enumerate(EVENTS)])
    epochs = mne.Epochs(raw(), events, codes, -0.2, 0.79, baseline=None, preload=True, verbose="error")
    epochs.export(path, verbose="error") if path.suffix == ".set" else epochs.save(path, verbose="error")
    return path


def nihon_kohden(folder):
    head = bytearray(0x1800 + 0x27 + 30)
    head[:16] = head[0x81:0x91] = b"EEG-1100A V01.00"
    head[0x91] = head[0x400 + 17] = head[0x17FE] = 1
    struct.pack_into("<I", head, 0x92, 0x400)
    struct.pack_into("<I", head, 0x400 + 18, 0x1800)
    struct.pack_into("<HI", head, 0x1800 + 0x1A, 100, 60)
    head[0x1826], head[0x1827::10] = 3, bytes([0, 1, 2])
    samples = np.vstack([(SIGNAL * 10.24).round() + 0x8000, np.zeros(600)]).T.astype("<u2")
    (folder / "a.EEG").write_bytes(head + samples.tobytes())
    (folder / "a.21E").write_text("[ELECTRODE]\n0000=FP1\n")
    return ["a.EEG", "a.21E"]


def persyst(folder):
    (folder / "a.lay").write_text(
        "[FileInfo]\nFile=a.dat\nFileType=Interleaved\nSamplingRate=100\nHeaderLength=0\nCalibration=1\n"
        "WaveformCount=3\nDataType=0\n[Patient]\nSex=m\nHand=r\nBirthDate=01/01/50\nTestDate=01/02/2020\n"
        "TestTime=10:00:00\n[ChannelMap]\nFp1-Ref=1\nFp2-Ref=2\nF3-Ref=3\n"
    )
    SIGNAL.T.astype("<i2").tofile(folder / "a.dat")
    return ["a.lay", "a.dat"]


def nicolet(folder):
    (folder / "a.head").write_text(
        "start_ts=2020-01-02 10:00:00.000\nnum_samples=600\nsample_freq=100\nconversion_factor=1\nnum_channels=3\n"
        "elec_names=[FP1,FP2,F3]\npat_id=1\nadm_id=1\nrec_id=1\nduration_in_sec=6\nsample_bytes=2\n"
    )
    SIGNAL.T.astype("<i2").tofile(folder / "a.data")
    return ["a.data", "a.head"]


def zipped_fif(folder):
    raw().save(folder / "a.fif.gz", verbose="error")
    return ["a.fif.gz"]


@pytest.mark.parametrize("write", [nihon_kohden, persyst, nicolet, zipped_fif])
def test_a_format_that_mne_reads(tmp_path, write):
    names = write(tmp_path)
    assert [path.name for path in tmp_path.iterdir() if is_recording(path)] == names[:1]
    file = EegFile(tmp_path / names[0])
    assert (file.channels, file.duration, [path.name for path in file.files]) == (tuple(NAMES), 6, names)
    assert_allclose(file.read(NAMES, 150, 420), SIGNAL[:, 150:420], atol=0.1)
    assert not file._header.loaded


def test_a_cut_file_that_mne_reads(tmp_path):
    path = tmp_path / nihon_kohden(tmp_path)[0]
    path.write_bytes(path.read_bytes()[: -8 * 150 + 3])
    assert (file := EegFile(path)).duration == 4.5
    assert "The last 1.5 s of 6 s are lost" in file.notices[0].message


def test_a_missing_library_or_header_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(other, "find_spec", lambda name: None)
    (tmp_path / "a.mff").mkdir()
    with pytest.raises(InputError, match=r"pip install mffpy$"):
        EegFile(tmp_path / "a.mff")
    (tmp_path / "b.eeg").write_bytes(bytes(600))
    with pytest.raises(InputError, match=r"needs its header, a \.vhdr"):
        EegFile(tmp_path / "b.eeg")


@pytest.mark.parametrize("name", ["a-epo.fif", "a.fif.gz", "a.set"])
def test_epochs_are_stretches_with_their_events(tmp_path, monkeypatch, name):
    monkeypatch.setattr(header, "CHUNK_BYTES", 1200)  # Two epochs at a time
    file = EegFile(path := write_epochs(tmp_path / name))
    assert [(span.onset, span.duration) for span in file.stretches] == [(number, 1) for number in range(6)]
    assert [(span.onset, span.condition) for span in annotated_spans(path)] == list(enumerate(EVENTS))
    assert_allclose(file.read(NAMES[::-1], 250, 530), SIGNAL[::-1, 250:530], atol=0.01)
    with pytest.raises(InputError, match=r"add preprocess\.window=1$"):
        Preprocess().resolve([file])


def test_a_cut_file_of_epochs_keeps_the_whole_ones(tmp_path):
    path = write_epochs(tmp_path / "a-epo.fif")
    path.write_bytes(path.read_bytes()[:-2000])
    file = EegFile(path)
    assert (len(file.epochs), file.notices[0].code) == (4, "truncated")
    assert_allclose(file.read(NAMES, 0, 600), SIGNAL[:, :400], atol=0.01)


def test_what_info_says(tmp_path):
    noted = raw().set_channel_types({"Fp1": "eog"}, verbose="error").rename_channels({"F3": "EEG T3-LER"})
    noted.info["bads"], noted.info["line_freq"] = ["EEG T3-LER", "Fp1"], 60
    noted.add_proj(mne.compute_proj_raw(noted, n_eeg=1, verbose="error"), verbose="error")
    noted.save(tmp_path / "a.fif", verbose="error")
    file = EegFile(tmp_path / "a.fif")
    assert (file.channels, file.bad_channels, file.line_freq) == (("Fp2", "T7"), ("T7",), 60)
    assert [notice.code for notice in file.notices] == ["unapplied_projections"]


@pytest.mark.parametrize("suffix", ["LE", "LER", "REF", "AVG", "AR", "CAR", "A1A2", "M1M2", "AvgRef", "Linked"])
def test_a_reference_in_a_label(suffix):
    assert derivation(f"EEG F3-{suffix}") == ("F3", suffix.upper())


@pytest.mark.parametrize(
    ("name", "naming"), [("a.fif", "neuromag"), ("sub-1_eeg.fif", "bids"), ("a-epo.fif", "neuromag")]
)
def test_a_split_file_is_one_recording(tmp_path, name, naming):
    long = mne.io.RawArray(np.tile(SIGNAL, 300) * 1e-6, raw().info, verbose="error")
    if "epo" in name:
        long = mne.make_fixed_length_epochs(long, 6, preload=True, verbose="error")
    long.save(tmp_path / name, split_size="2MB", split_naming=naming, verbose="error")
    (first,) = filter(is_recording, tmp_path.iterdir())
    file = EegFile(first)
    assert (file.duration, len(file.files), set(file.files)) == (1800, 3, set(tmp_path.iterdir()))
    assert_allclose(file.read(NAMES, 179_400, 180_000), SIGNAL, atol=0.01)
