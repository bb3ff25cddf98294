import pickle
import re
import tracemalloc
from datetime import date, datetime, time

import edfio
import eeglabio.epochs
import eeglabio.raw
import h5py
import mne
import numpy as np
import pybv
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.io import savemat

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Span
from pdeeg.data.readers import EegFile, header, memory

NAMES = ["C3", "C4", "Cz"]
SIGNAL = np.random.default_rng(0).normal(0, 20, (3, 600))  # Six seconds at 100 Hz.
FORMATS = ["edf", "bdf", "vhdr", "set", "v73", "fdt", "fif"]


def edf_signal(label, data=SIGNAL[0], sfreq=100, unit="uV"):
    return edfio.EdfSignal(data, sfreq, label=label, physical_dimension=unit)


def write_edf(path, signals=None, annotations=()):
    signals = list(map(edf_signal, NAMES, SIGNAL)) if signals is None else signals
    recording = edfio.Recording(startdate=date(2020, 3, 1))
    edfio.Edf(signals, recording=recording, starttime=time(23, 59, 58), annotations=annotations).write(path)
    return path


def write_set(folder, events=(), data="a.fdt", wrap=False):
    eeg = {"nbchan": 3.0, "pnts": 600.0, "trials": 1.0, "srate": 100.0, "data": data}
    eeg["chanlocs"] = np.array([(name, "") for name in NAMES], [("labels", object), ("type", object)])
    eeg["event"] = np.array(list(events), [("type", object), ("latency", object), ("duration", object)])
    savemat(folder / "a.set", {"EEG": eeg} if wrap else eeg, do_compression=wrap)
    SIGNAL.T.astype("<f4").tofile(folder / "a.fdt")
    return folder / "a.set"


def fif_raw():
    return mne.io.RawArray(SIGNAL * 1e-6, mne.create_info(NAMES, 100, "eeg"), first_samp=50, verbose="error")


def write(folder, kind):
    """Return the file to open and the file that holds the samples."""
    path = folder / f"a.{kind}"
    if kind == "edf":
        write_edf(path, annotations=[edfio.EdfAnnotation(1, 2, "rest")])
    elif kind == "bdf":
        signals = [
            edfio.BdfSignal(x, 100, label=n, physical_dimension="uV") for n, x in zip(NAMES, SIGNAL, strict=True)
        ]
        edfio.Bdf(signals).write(path)
    elif kind == "vhdr":
        pybv.write_brainvision(
            data=SIGNAL * 1e-6,
            sfreq=100,
            ch_names=NAMES,
            fname_base="a",
            folder_out=folder,
            events=np.array([[590, 1]]),
        )
        return path, folder / "a.eeg"
    elif kind == "fdt":
        return write_set(folder), path
    elif kind == "fif":
        fif_raw().save(path, verbose="error")
    else:
        path = folder / "a.set"
        eeglabio.raw.export_set(str(path), SIGNAL * 1e-6, 100, NAMES, fmt="v7.3" if kind == "v73" else "v5")
    return path, path


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


def overwrite(path, at, new):
    content = path.read_bytes()
    path.write_bytes(content[:at] + new + content[at + len(new) :])


def assert_signal(file):
    assert (file.channels, file.sfreq, file.duration) == (tuple(NAMES), 100, 6)
    assert_allclose(file.read(NAMES, 0, 600), SIGNAL, atol=0.01)


def assert_gap(file):
    """Ten seconds are missing after the second one."""
    assert (file.stretches, file.duration) == ((Span(0, 2), Span(12, 4)), 16)
    assert_allclose(file.read(NAMES, 150, 1300), np.insert(SIGNAL, [200] * 1000, np.nan, 1)[:, 150:1300], atol=0.01)
    assert [(event.onset, event.duration) for event in file.annotations] == [(13, 1)]
    assert file.from_stored(Span(1, 1)) == Span(1, 1)
    assert file.from_stored(Span(2, 1, "a", "N2")) == Span(12, 1, "a", "N2")


@pytest.mark.parametrize("kind", FORMATS)
def test_any_piece_of_any_format_in_any_case(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(header, "CHUNK_BYTES", 2000)
    path, data = write(tmp_path, kind)
    for each in list(tmp_path.iterdir()):
        each.rename(each.with_name(each.name.upper()))
    file = pickle.loads(pickle.dumps(EegFile(path.with_name(path.name.upper()))))
    assert_signal(file)
    assert {each.name for each in file.files} == {path.name.upper(), data.name.upper()}

    @given(st.integers(0, 600), st.integers(0, 700), st.lists(st.integers(0, 2), max_size=3, unique=True))
    def check(start, n, rows):
        piece = file.read([NAMES[row] for row in rows], start, start + n)
        assert_allclose(piece, SIGNAL[rows, start : start + n], atol=0.01)

    check()


@pytest.mark.parametrize("kind", FORMATS)
def test_a_truncated_file_is_read_as_far_as_it_is_sound(tmp_path, kind):
    path, data = write(tmp_path, kind)
    content, durations = data.read_bytes(), []
    refused = []
    for size in [0, 1, 300, 1200, len(content) // 2, len(content) * 3 // 4, len(content) - 133]:
        data.write_bytes(content[:size])
        try:
            file = EegFile(path)
        except InputError as error:
            refused.append(str(error))
            continue
        durations.append(file.duration)
        assert_allclose(file.read(NAMES, 0, 600), SIGNAL[:, : round(file.duration * 100)], atol=0.01)
        assert [notice.code for notice in file.notices] == ["truncated"]
        assert f"first {file.duration:g} s" in file.notices[0].message
    assert all(re.search(rf"{path.name} cannot be read.*(truncated|does not begin)", text) for text in refused)
    assert not durations if kind in ("set", "v73") else 5 <= durations[-1] < 6


@pytest.mark.parametrize("kind", ["edf", "bdf", "vhdr", "fdt", "fif"])
@pytest.mark.parametrize("padding", [b"abc", bytes(4096), b" " * 1800])
def test_padding_is_not_signal(tmp_path, kind, padding):
    path, data = write(tmp_path, kind)
    if kind == "vhdr":
        edit(path, b"NumberOfChannels", b"DataPoints=600\nNumberOfChannels")
    data.write_bytes(data.read_bytes() + padding)
    assert_signal(file := EegFile(path))
    assert [notice.code for notice in file.notices] == ["padded"] * (kind != "fif")


@pytest.mark.parametrize("kind", ["edf", "bdf"])
@pytest.mark.parametrize("stated", [b"-1", b"0 ", b"4 "])
def test_a_record_count_that_was_never_finished(tmp_path, kind, stated):
    overwrite(path := write(tmp_path, kind)[0], 236, stated)
    assert_signal(file := EegFile(path))
    assert [notice.code for notice in file.notices] == ["unfinished"]


@pytest.mark.parametrize("samples", [b"99 ", b"101", b"50 ", b"200"])
def test_a_wrong_record_length_is_no_cut(tmp_path, samples):
    overwrite(path := write_edf(tmp_path / "a.edf", annotations=None), 256 + 3 * 216, samples)
    with pytest.raises(InputError, match="calls for"):
        EegFile(path)


def test_brainvision_without_markers_and_by_its_data_file(tmp_path):
    path, data = write(tmp_path, "vhdr")
    (tmp_path / "a.vmrk").unlink()
    assert_signal(file := EegFile(data))
    assert ([notice.code for notice in file.notices], file.files) == (["no_markers"], (path, data))


def test_a_header_is_parsed_once_until_a_file_changes(tmp_path, monkeypatch):
    path, _ = write(tmp_path, "vhdr")
    assert EegFile(path)._header.fetch is not EegFile(path)._header.fetch  # Too new to trust its times.
    monkeypatch.setattr(memory, "_SETTLED_NS", -(10**9))
    assert EegFile(path)._header.fetch is EegFile(path)._header.fetch
    edit(tmp_path / "a.vmrk", b"Stimulus", b"Comment")
    assert EegFile(path).annotations[0].condition == "S  1"


def test_a_mutated_edf_header_gives_the_right_values_or_a_reason(tmp_path):
    path, _ = write(tmp_path, "edf")
    content = path.read_bytes()
    sizes = [(184, 8), (236, 8), (252, 4), *((256 + 4 * 216 + 8 * i, 8) for i in range(4))]
    free = [(8, 80), (88, 80), (168, 8), (176, 8), (192, 44), (256 + 4 * 16, 80)]
    numbers = st.integers(-2, 120) | st.integers() | st.floats()

    @settings(max_examples=300)
    @given(st.sampled_from(sizes + free), numbers.map(lambda n: str(n).encode()) | st.binary(max_size=80))
    def check(field, value):
        path.write_bytes(content)
        overwrite(path, field[0], value.ljust(field[1])[: field[1]])
        try:
            assert_signal(EegFile(path))
        except InputError as error:
            assert field in sizes
            assert isinstance(error.__cause__, header.Damaged)

    check()


def test_a_mutated_brainvision_header_gives_the_right_values_or_a_reason(tmp_path):
    path, _ = write(tmp_path, "vhdr")
    edit(path, b"NumberOfChannels", b"DataPoints=600\nNumberOfChannels")
    lines = path.read_bytes().splitlines()
    keys = (b"Data", b"Number", b"Binary", b"Marker", b"[")

    @settings(max_examples=200)
    @given(
        st.sampled_from([line for line in lines if line.startswith(keys)]),
        st.integers().map(lambda n: str(n).encode()) | st.text("aZé/\\. =[", max_size=9).map(str.encode),
    )
    def check(target, value):
        changed = target.split(b"=")[0] + b"=" + value
        path.write_bytes(b"\n".join(changed if line == target else line for line in lines))
        try:
            assert_signal(EegFile(path))
        except InputError as error:
            assert isinstance(error.__cause__, header.Damaged)

    check()


@pytest.mark.parametrize(("at", "value", "message"), [(236, b"99999999", "calls for"), (252, b"9999", "limit is 2048")])
def test_a_lying_header_costs_no_memory(tmp_path, at, value, message):
    overwrite(path := write_edf(tmp_path / "a.edf"), at, value)

    def refuse():
        with pytest.raises(InputError, match=message):
            EegFile(path)

    EegFile(write_edf(tmp_path / "b.edf"))  # The first file loads the montage.
    assert peak_bytes(refuse) < 1e6


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_piece_of_a_night_is_read_alone(tmp_path):
    path = write_edf(tmp_path / "a.edf", annotations=None)
    assert_signal(EegFile(path))
    overwrite(path, 236, b"36000   ")
    with path.open("r+b") as file:
        file.truncate(1024 + 36000 * 600)
    assert peak_bytes(lambda: EegFile(path).read(["C4"], 2_000_000, 2_003_000)) < 500_000


def test_an_unfinished_edf_is_read_to_its_last_whole_record(tmp_path):
    overwrite(path := write_edf(tmp_path / "a.edf"), 236, b"-1      ")
    path.write_bytes(path.read_bytes() + b"abc")
    assert_signal(file := EegFile(path))
    assert [notice.code for notice in file.notices] == ["partial_record"]
    assert file.start == datetime(2020, 3, 1, 23, 59, 58)


@pytest.mark.parametrize(("unit", "gain"), [(b"V", 1e6), (b"mV", 1e3), (b"\xb5V", 1), ("µV".encode(), 1), (b"", 1)])
def test_units(tmp_path, unit, gain):
    edit(path := write_edf(tmp_path / "a.edf"), b"uV      ", unit.ljust(8))
    file = EegFile(path)
    assert_allclose(file.read(NAMES, 0, 600) / gain, SIGNAL, atol=0.01)
    assert [notice.code for notice in file.notices] == ([] if unit else ["unknown_unit"])


def test_the_rate_is_that_of_the_eeg(tmp_path):
    fast, slow = edf_signal("ECG", SIGNAL.ravel(), 300), edf_signal("O1", SIGNAL[0, :300], 50)
    assert_signal(file := EegFile(write_edf(tmp_path / "a.edf", [fast, slow, *map(edf_signal, NAMES, SIGNAL)])))
    assert file.others == {"ECG": "ECG", "O1": "EEG at another rate"}
    assert [notice.code for notice in file.notices] == ["mixed_rates"]


@pytest.mark.parametrize("signals", [[], [edf_signal("ECG")]])
def test_a_file_without_eeg_opens(tmp_path, signals):
    file = EegFile(write_edf(tmp_path / "a.edf", signals, [edfio.EdfAnnotation(3, 30, "éveil")]))
    assert (file.channels, file.annotations) == ((), (Span(3, 30, "éveil"),))


@pytest.mark.parametrize("flag", [b"EDF+D", b"EDF+C"])
def test_edf_gap(tmp_path, flag):
    path = write_edf(tmp_path / "a.edf", annotations=[edfio.EdfAnnotation(0, None, "x" * 30)])
    content = bytearray(path.read_bytes().replace(b"EDF+C", flag))
    size = (len(content) - 1280) // 6
    for record, onset in enumerate([0, 1, 12, 13, 14, 15]):
        text = b"+%d.5\x14\x14\0" % onset + (b"+13.5\x151\x14rest\x14" if record == 3 else b"")
        content[1280 + record * size + 600 : 1280 + (record + 1) * size] = text.ljust(size - 600, b"\0")
    path.write_bytes(content)
    assert_gap(file := EegFile(path))
    assert file.start == datetime(2020, 3, 1, 23, 59, 58, 500_000)
    edit(path, b"+12.5", b"+00.5")
    with pytest.raises(InputError, match="run backwards"):
        EegFile(path)


def test_brainvision_gap(tmp_path):
    path, _ = write(tmp_path, "vhdr")
    (tmp_path / "a.vmrk").write_text(
        "[Marker Infos]\nMk1=New Segment,,1,1,0,20200301235958000000\n"
        "Mk2=New Segment,,201,1,0,20200302000010000000\nMk3=Comment,rest,301,100,0"
    )
    assert_gap(EegFile(path))


@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.parametrize("data", ["renamed.fdt", SIGNAL])
def test_eeglab_gap(tmp_path, data, wrap):
    events = [("boundary", 0.5, 70.0), ("boundary", 200.5, 1000.0), ("rest", 301.0, 100.0)]
    assert_gap(EegFile(write_set(tmp_path, events, data, wrap)))


@pytest.mark.parametrize(("old", "new"), [((9, 8), (200, 8)), ((5, 8, 1, 3), (5, 8, 1, 2**30))])
def test_a_wrong_matlab_type_or_shape_is_refused(tmp_path, old, new):
    edit(path := write_set(tmp_path), np.array(old, "<u4").tobytes(), np.array(new, "<u4").tobytes())
    with pytest.raises(InputError, match="structure is damaged"):
        EegFile(path)


def test_eeglab_v73_gap(tmp_path):
    marks = [np.array(["boundary", "rest"], object), np.array([1.995, 3]), np.array([10.0, 1])]
    eeglabio.raw.export_set(str(tmp_path / "a.set"), SIGNAL * 1e-6, 100, NAMES, annotations=marks, fmt="v7.3")
    assert_gap(EegFile(tmp_path / "a.set"))


def test_eeglab_v73_in_one_variable_with_fdt(tmp_path):
    path, _ = write(tmp_path, "v73")
    SIGNAL.T.astype("<f4").tofile(tmp_path / "b.fdt")
    with h5py.File(path, "r+") as file:
        del file["data"]
        file["data"] = np.array([[ord(letter)] for letter in "b.fdt"], "u2")
        file["data"].attrs["MATLAB_class"] = np.bytes_("char")
        for name in [name for name in file if name != "#refs#"]:
            file.move(name, f"EEG/{name}")
        file["EEG"].attrs["MATLAB_class"] = np.bytes_("struct")
    assert_signal(EegFile(path))


@pytest.mark.parametrize("version", ["v5", "v7.3"])
def test_each_epoch_is_a_stretch(tmp_path, version):
    epochs, events = SIGNAL.reshape(3, 2, 300).swapaxes(0, 1), np.array([[0, 0, 1], [300, 0, 1]])
    if version == "v5":
        eeglabio.epochs.export_set(str(tmp_path / "a.set"), epochs * 1e-6, 100, events, 0, 2.99, NAMES)
    else:
        with h5py.File(write(tmp_path, "v73")[0], "r+") as stored:
            del stored["data"]
            stored["data"], stored["pnts"][...], stored["trials"][...] = epochs.swapaxes(1, 2), 300, 2
    assert_signal(file := EegFile(tmp_path / "a.set"))
    assert file.stretches == (Span(0, 3), Span(3, 3))
    assert_allclose(file.read(["Cz", "C3"], 250, 410), SIGNAL[[2, 0], 250:410], atol=0.01)


def test_fif_skips_and_joins(tmp_path):
    marks = mne.Annotations([1, 4, 5], [1, 0, 0.5], ["BAD_ACQ_SKIP", "EDGE boundary", "rest"])
    fif_raw().set_annotations(marks).save(tmp_path / "a.fif", verbose="error")
    file = EegFile(tmp_path / "a.fif")
    assert (file.stretches, file.annotations) == ((Span(0, 1), Span(2, 2), Span(4, 2)), (Span(5, 0.5, "rest"),))
    assert_allclose(file.read(NAMES, 200, 600), SIGNAL[:, 200:], atol=0.01)


@pytest.mark.parametrize(
    ("name", "n_channels", "sfreq"),
    [
        ("bdf_test.bdf", 8, 250),
        ("data_resting_EO_200Hz_raw.fif", 2, 200),
        ("duplicate_channel_labels.edf", 2, 250),
        ("example1_sleep_rec.edf", 2, 300),
        ("nox_a1_subject1.edf", 6, 200),
        ("short_psg.edf", 2, 100),
        ("test.bdf", 66, 2048),
        ("test.vhdr", 26, 1000),
        ("test_edf_stim_channel.edf", 19, 128),
        ("test_old_layout_latin1_software_filter.vhdr", 25, 250),
        ("test_units.vhdr", 26, 1000),
    ],
)
def test_vendor_files_agree_with_mne(real_data, name, n_channels, sfreq):
    path = real_data / "formats" / name
    file = EegFile(path)
    labels = list(file.labels.values())
    options = {"include": labels} if path.suffix in (".edf", ".bdf") else {}
    raw = mne.io.read_raw(path, verbose="error", **options)
    expected = raw.get_data([label if label in raw.ch_names else f"{label}-0" for label in labels]) * 1e6
    assert (len(file.channels), file.sfreq, file.duration) == (n_channels, sfreq, raw.n_times / sfreq)
    assert_allclose(file.read(file.channels, 0, raw.n_times), expected, rtol=1e-7, atol=1e-6)
    marks = [mark for mark in raw.annotations if not mark["description"].startswith("New Segment")]
    assert_allclose([event.onset for event in file.annotations], [mark["onset"] for mark in marks])
