"""The valid files that are damaged. The writers of recordings and hypnograms are those of the parsers' own tests."""

import io
import json
import struct
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time
from functools import cache, partial
from pathlib import Path

import edfio
import numpy as np
import openpyxl
import xlwt
from scipy.io import savemat

from pdeeg.data.features.folder import FORMAT
from tests.data.sleep.test_hypnograms import exports
from tests.data.sleep.test_tables import LAYOUTS, OPEN
from tests.data.test_readers import NAMES, SIGNAL, write, write_edf

FAMILIES = ("edf", "brainvision", "eeglab", "hypnogram", "cohort", "features", "bids")
NIGHT = ["W", "W", "W", "W", "N1", "N2", "N3", "REM"]


@dataclass(frozen=True)
class Original:
    """``pack`` makes files of ``parts``, so damage can lie under a zip's checksum. ``intact`` files lie beside them."""

    reader: str
    parts: dict[str, bytes]
    pack: Callable = dict
    intact: tuple = ()


@cache
def originals(family):
    return dict(globals()[f"_{family}"]())


def _written(writer):
    """Return the files that a function writes to a folder, beginning with the one that it names."""
    with tempfile.TemporaryDirectory() as folder:
        first = writer(Path(folder))
        return {file.name: file.read_bytes() for file in [first, *sorted(Path(folder).iterdir())]}


def _recording(kind):
    return _written(lambda folder: write(folder, kind)[0])


def _edf():
    yield "edf", Original("recording", plus := _recording("edf"))
    yield "bdf", Original("recording", _recording("bdf"))
    gapped = plus["a.edf"].replace(b"EDF+C", b"EDF+D").replace(b"+5\x14\x14", b"+9\x14\x14")
    yield "gaps", Original("recording", {"a.edf": gapped})
    yield "unfinished", Original("recording", {"a.edf": gapped[:236] + b"-1      " + gapped[244:-99]})


def _brainvision():
    files = _recording("vhdr")
    files["a.vmrk"] += b"Mk2=New Segment,,1,1,0,20200301235958000000\nMk3=New Segment,,201,1,0,20200302000010000000\n"
    files["a.vmrk"] += b"Mk4=Comment,rest,301,100,0\nMk5=Bad Interval,,401,50,2\n"
    yield "multiplexed", Original("recording", files)
    head = files["a.vhdr"].replace(b"=MULTIPLEXED", b"=VECTORIZED\nDataPoints=600")
    yield "vectorized", Original("recording", files | {"a.vhdr": head})
    head = files["a.vhdr"].replace(b"=BINARY", b"=ASCII")
    head = head.replace(
        b"[Binary Infos]", b"[ASCII Infos]\nDecimalSymbol=.\nSkipLines=0\nSkipColumns=0\n[Binary Infos]"
    )
    yield "ascii", Original("recording", files | {"a.vhdr": head, "a.eeg": _text(SIGNAL.T.round(1), " ")})


def _eeglab():
    fields = {"nbchan": 3, "pnts": 600, "trials": 1, "srate": 100, "xmin": 0, "ref": "common", "data": "a.fdt"}
    fields["chanlocs"] = [{"labels": name, "type": "EEG"} for name in NAMES]
    fields["event"] = [
        {"type": "boundary", "latency": 200.5, "duration": 1000, "epoch": 1},
        {"type": "rest", "latency": 301, "duration": 100, "epoch": 2},
    ]
    samples = {"a.fdt": SIGNAL.T.astype("<f4").tobytes()}
    for name, change in {"fields": {}, "epochs": {"pnts": 200, "trials": 3}}.items():
        parts = {"set.json": json.dumps(fields | change).encode()} | samples
        yield name, Original("recording", parts, _as_set)
    yield "fdt", Original("recording", files := _as_set({"set.json": json.dumps(fields).encode()} | samples))
    yield "compressed", Original("recording", files, _compressed)
    yield "embedded", Original("recording", _recording("set"))
    yield "hdf5", Original("recording", _recording("v73"))


def _as_set(parts):
    def matlab(value):
        if isinstance(value, list) and value and all(isinstance(item, dict) and item for item in value):
            rows = [tuple(matlab(item.get(key)) for key in value[0]) for item in value]
            return np.array(rows, [(key, object) for key in value[0]])
        if isinstance(value, dict):
            return {key: matlab(item) for key, item in value.items()}
        return float(value) if isinstance(value, int) else [] if value is None else value

    try:
        with warnings.catch_warnings(action="ignore"):  # A field whose name MATLAB forbids is left out.
            savemat(file := io.BytesIO(), {"EEG": matlab(json.loads(parts["set.json"]))})
    except Exception:  # The damage left nothing that MATLAB could hold.
        file = io.BytesIO(parts["set.json"])
    return {"a.set": file.getvalue(), "a.fdt": parts["a.fdt"]}


def _compressed(parts):
    packed = zlib.compress(parts["a.set"][128:])
    return parts | {"a.set": parts["a.set"][:128] + struct.pack("<II", 15, len(packed)) + packed}


def _text(rows, separator="\t"):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def _zipped(name, parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for part, content in parts.items():
            archive.writestr(zipfile.ZipInfo(part), content, zipfile.ZIP_DEFLATED)
    return {name: file.getvalue()}


def _tables(reader, stem, rows, intact=()):
    """One table as text, as the XML inside a workbook, and as the bytes of a new and an old workbook."""
    yield "csv", Original(reader, {f"{stem}.csv": _text(rows, ",")}, intact=intact)
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    sheet = old.add_sheet("Sheet")
    for number, row in enumerate(rows):
        new.active.append(row)
        for place, cell in enumerate(row):
            style = {datetime: "yyyy-mm-dd", time: "hh:mm:ss"}.get(type(cell), "General")
            sheet.write(number, place, cell, xlwt.easyxf(num_format_str=style))
    new.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        parts = {part: archive.read(part) for part in archive.namelist() if not part.startswith("docProps")}
    del parts["xl/theme/theme1.xml"]
    yield "xml", Original(reader, parts, partial(_zipped, f"{stem}.xlsx"), intact)
    yield "xlsx", Original(reader, _zipped(f"{stem}.xlsx", parts), intact=intact)
    old.save(file := io.BytesIO())
    yield "xls", Original(reader, {f"{stem}.xls": file.getvalue()}, intact=intact)


def _hypnogram():
    for number, text in enumerate(exports(NIGHT, datetime(2020, 1, 1, 23, 59))):
        yield f"export{number}", Original("hypnogram", {"night.txt": text.encode()})
    for name, text in (LAYOUTS | {f"open: {name}": text for name, (text, _) in OPEN.items()}).items():
        yield name, Original("hypnogram", {"night.txt": text.encode()})
    rows = [["Epoch", "Time", "Stage"], *([n + 1, time(23, n // 2, n % 2 * 30), s] for n, s in enumerate(NIGHT))]
    yield from _tables("hypnogram", "night", rows)
    events = _text([["onset", "duration", "stage"], *([30 * n, 30, n % 3] for n in range(6))])
    levels = json.dumps({"stage": {"Levels": {"0": "Wake", "1": "N1", "2": {"Description": "N2"}}}})
    yield "levels", Original("hypnogram", {"a_events.tsv": events, "a_events.json": levels.encode()})
    notes = [edfio.EdfAnnotation(30 * n, 30, f"Sleep stage {stage}") for n, stage in enumerate(NIGHT)]
    yield "edf", Original("hypnogram", _written(lambda folder: write_edf(folder / "night.edf", [], notes)))


def _cohort():
    rows = [["subject", "file", "group", "session", "age", "seen", "hypnogram"]]
    rows += [[f"Zoé{n}", f"p{n}.edf", ["HC", "PD"][n % 2], 1, 60.5, datetime(2020, 1, 2), "n.txt"] for n in range(4)]
    yield from _tables("cohort", "cohort", rows, tuple((f"p{n}.edf", b"") for n in range(4)))


def _features():
    rows = [["participant_id", "group", "C3_alpha", "O1_beta"], *([f"p{n}", "AB"[n % 2], n / 7, -n] for n in range(4))]
    yield from _tables("features", "clinic", rows)
    made = {"transform": {"class": "B", "settings": {"relative": True}}, "cleaning": {"sfreq": 128}}
    sidecar = {"format": FORMAT, "pdeeg": "1.0", "made": made, "units": {"C3_alpha": "dB"}, "simulated": True}
    parts = {"features.tsv": _text([row[0], *row[2:]] for row in rows), "participants.tsv": _text(r[:2] for r in rows)}
    yield "folder", Original("features", parts | {"features.json": json.dumps(sidecar).encode()})


def _bids():
    stem = "sub-0{0}/ses-1/eeg/sub-0{0}_ses-1_task-rest_".format
    about = {"PowerLineFrequency": 50, "SamplingFrequency": 100, "EEGReference": "Cz", "RecordingType": "continuous"}
    about |= {"RecordingDuration": 6, "SoftwareFilters": {"high": {"cutoff": 0.5}}, "Manufacturer": "A"}
    channels = [["name", "type", "units", "status", "reference", "low_cutoff"]]
    channels += [[name, "EEG", "uV", "bad" if name == "Cz" else "good", "A1", 0.5] for name in NAMES]
    parts = {
        "participants.tsv": _text([["participant_id", "group", "age"], ["sub-01", "PD", 61], ["sub-02", "HC", 59.5]]),
        "participants.json": b'{"group": {"Levels": {"PD": "patient", "HC": "control"}}, "age": {"Units": "year"}}',
        "dataset_description.json": b'{"Name": "a", "BIDSVersion": "1.9.0", "Keywords": ["simulated"]}',
        "task-rest_eeg.json": json.dumps(about).encode(),
        "sub-01/sub-01_sessions.tsv": _text([["session_id", "moca", "acq_time"], ["ses-1", 26, "2020-03-01T23:59:58"]]),
        "sub-01/ses-1/sub-01_ses-1_scans.tsv": b"filename\tquality\neeg/sub-01_ses-1_task-rest_eeg.edf\t1\n",
        stem(1) + "eeg.json": json.dumps(about).encode(),
        stem(1) + "channels.tsv": _text(channels),
        stem(1) + "events.tsv": b"onset\tduration\ttrial_type\tvalue\n0\t4\trest\t1\n4.5\t1\tBAD_move\tn/a\n",
        stem(1) + "events.json": b'{"onset": {"Units": "s"}, "value": {"Levels": {"1": "rest"}}}',
    }
    edf = _recording("edf")["a.edf"]
    intact = tuple((stem(n) + "eeg.edf", edf) for n in (1, 2))
    yield "folder", Original("bids", parts, intact=intact)
    marks = [["onset", "duration", "sample", "trial_type", "value", "channel"], ["n/a", "n/a", 50, "artefact", 2, "C3"]]
    marks += [[1, 0, 100, "bad_start", 3, "n/a"], [2, 0, 200, "bad_end", 3, "n/a"], [3, 0, 300, "boundary", 4, "n/a"]]
    about |= {"RecordingType": "epoched", "EpochLength": 2}
    others = {stem(1) + "events.tsv": _text(marks), stem(1) + "eeg.json": json.dumps(about).encode()}
    yield "epoched", Original("bids", parts | others, intact=intact)
