import json
from datetime import datetime, timedelta
from itertools import accumulate

import mne
import openpyxl
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.sleep.read import Recorded, Scoring, looks_like_hypnogram, read_hypnogram

STAGES = ["W", "N1", "N2", "N3", "N2", "REM"]
SECONDS = [120, 60, 600, 300, 180, 240]
NIGHT = list(zip(STAGES, accumulate([0, *SECONDS]), SECONDS, strict=False))
EPOCHS = [(stage, onset + n, 30) for stage, onset, length in NIGHT for n in range(0, length, 30)]
START = datetime(2020, 3, 1, 23, 50)
RECORDED = Recorded(1500, 256, START)
YASA = {"W": 0, "N1": 1, "N2": 2, "N3": 3, "REM": 4}


def at(seconds, form="%H:%M:%S", start=START):
    return (start + timedelta(seconds=seconds)).strftime(form)


def since(seconds, form="%H:%M:%S"):
    return at(seconds, form, datetime(1970, 1, 1))


def bouts(header, row, rows=NIGHT):
    """Write a line for each stage, onset and duration."""
    return "\n".join([header, *(row(*cells) for cells in rows)]).lstrip("\n") + "\n"


def epochs(header, row):
    return bouts(header, row, EPOCHS)


LAYOUTS = {
    "durations": bouts("Stage,Duration (s)", lambda s, t, d: f"{s},{d}"),
    "durations, no unit": bouts("Stage,Duration", lambda s, t, d: f"{s},{d}"),
    "durations, no header": bouts("", lambda s, t, d: f"{s} {d}"),
    "durations, unknown words": bouts("Vaihe;Pituus", lambda s, t, d: f"{s};{d}"),
    "durations, numbered": bouts(
        "#,Stage,Minutes", lambda s, t, d: f"{[n[1] for n in NIGHT].index(t) + 1},{s},{d / 60}"
    ),
    "durations, ms": bouts("duration_ms,stage", lambda s, t, d: f"{d * 1000},{s}"),
    "durations, ms unsaid": bouts("duration,stage", lambda s, t, d: f"{d * 1000},{s}"),
    "durations, hours": bouts("Stadium;Dauer [h]", lambda s, t, d: f"{s};{d / 3600:.3f}".replace(".", ",")),
    "durations, clock": bouts("Stage,Length", lambda s, t, d: f"{s},{since(d)}"),
    "durations, mm:ss": bouts("Stage,Duration (mm:ss)", lambda s, t, d: f"{s},{since(d, '%M:%S')}"),
    "durations, units in cells": bouts("Stage,Duration", lambda s, t, d: f"{s},{d // 60 - 1} min 60 s"),
    "counts, plural": bouts("Stage,Epochs", lambda s, t, d: f"{s},{d // 30}"),
    "durations, of the stage": bouts("Stage,Stage seconds", lambda s, t, d: f"{s},{d}"),
    "counts": bouts("Stage,Number of epochs", lambda s, t, d: f"{s},{d // 30}"),
    "counts, unit": bouts("Stage,Duration (epochs)", lambda s, t, d: f"{s},{d // 30}"),
    "ranges": bouts("Start epoch,End epoch,Stage", lambda s, t, d: f"{t // 30 + 1},{(t + d) // 30},{s}"),
    "ranges from 0": bouts("stage,first_epoch,last_epoch", lambda s, t, d: f"{s},{t // 30},{(t + d) // 30 - 1}"),
    "ranges, open": bouts("EpochStart,EpochEnd,Stage", lambda s, t, d: f"{t // 30},{(t + d) // 30},{s}"),
    "ranges, unsaid": bouts("From,To,Stage", lambda s, t, d: f"{t // 30 + 1},{(t + d) // 30},{s}"),
    "ranges, no header": bouts("", lambda s, t, d: f"{t // 30 + 1}\t{(t + d) // 30}\t{s}"),
    "ranges in a cell": bouts("Epochs,Stage", lambda s, t, d: f"{t // 30 + 1}-{(t + d) // 30},{s}"),
    "epoch and count": bouts("Epoch,Stage,Count", lambda s, t, d: f"{t // 30 + 1},{s},{d // 30}"),
    "start and end": bouts("Stage,End (min),Start (min)", lambda s, t, d: f"{s},{(t + d) / 60},{t / 60}"),
    "two units": bouts("Onset (s),Duration,Stage", lambda s, t, d: f"{t},{d / 60},{s}"),
    "last second": bouts("Start,End,Stage", lambda s, t, d: f"{at(t)},{at(t + d - 1)},{s}"),
    "hh:mm": bouts("Inicio;Fin;Fase", lambda s, t, d: f"{at(t, '%H:%M')};{at(t + d, '%H:%M')};{s}"),
    "elapsed": bouts("My lab\nStart,End,Stage", lambda s, t, d: f"{since(t)},{since(t + d)},{s}"),
    "samples": bouts(
        "Sampling rate: 200 Hz\nstart_sample,end_sample,stage", lambda s, t, d: f"{t * 200},{(t + d) * 200},{s}"
    ),
    "footer": bouts("Stage,Duration (s)", lambda s, t, d: f"{s},{d}") + "\nTotal,1500\nW,120\n",
    "footer of labels": epochs("", lambda s, t, d: s) + "\nScored by: AB\nEnd of file\n",
    "spaces": epochs("Epoch Time Stage", lambda s, t, d: f"{t // 30 + 1} {at(t, '%I:%M:%S %p')} {s}"),
    "RemLogic": epochs(
        "RemLogic Event Export\nPatient:\tX\n\nEvents Included:\nSLEEP-S0\nSLEEP-REM\n\n"
        "Time [hh:mm:ss]\tEvent\tDuration[s]",
        lambda s, t, d: f"{at(t)}\tSLEEP-{s.replace('W', 'S0').replace('N', 'S')}\t30",
    ),
    "Domino": epochs(
        "Start Time: 01.03.2020 23:50:00\nRate: 30 s\n", lambda s, t, d: f"{at(t, '%d.%m.%Y %H:%M:%S,000')}; {s}"
    ),
    "Alice": epochs("Epoch,Time,Stage", lambda s, t, d: f"{t // 30 + 1},{at(t, '%I:%M:%S %p')},{s.replace('W', 'WK')}"),
    "Compumedics": epochs("", lambda s, t, d: s.removeprefix("N")[0]),
    "Polyman": bouts(
        "Date, Time, Recording onset, Duration, Annotation, Linked channel\n01.03.20, 23.50.03, 3, 0, Lights off, C4",
        lambda s, t, d: f"{at(t, '%d.%m.%y, %H.%M.%S')}, {t}, {d}, Sleep stage {s},",
    ),
    "Luna": bouts("class\tinstance\tchannel\tstart\tstop\tmeta", lambda s, t, d: f"{s}\t.\t.\t{t}\t{t + d}\t."),
    "Visbrain": bouts("*Duration_sec\t1500.0\n*Datafile\tnight.edf", lambda s, t, d: f"{s}\t{t + d}"),
    "Sleepware": bouts(
        "<Study><Session><Duration>1500</Duration></Session><UserStaging>",
        lambda s, t, d: f'<Stage Type="{s.replace("N", "NonREM")}" Start="{t}"/>',
    )
    + "</UserStaging></Study>",
    "Wonambi": epochs(
        '<annotations><rater name="a"><stages>',
        lambda s, t, d: (
            f"<epoch><epoch_start>{t}</epoch_start><epoch_end>{t + d}</epoch_end><stage>{s}</stage></epoch>"
        ),
    )
    + "</stages></rater></annotations>",
}

# What decides each of these, where there is no recording
OPEN = {
    "minutes": (bouts("Stage,Duration", lambda s, t, d: f"{s},{d // 60}"), {"time_unit": "min"}),
    "epochs": (bouts("Start,End,Stage", lambda s, t, d: f"{t // 30},{(t + d) // 30},{s}"), {"time_unit": "epochs"}),
    "samples": (
        bouts("onset_sample,n_samples_duration,stage", lambda s, t, d: f"{t * 256},{d * 256},{s}"),
        {"time_unit": "256Hz"},
    ),
    "samples, unsaid": (
        bouts("onset,duration,stage", lambda s, t, d: f"{t * 256},{d * 256},{s}"),
        {"time_unit": "256Hz"},
    ),
    "ends": (bouts("Stage,Duration (s)", lambda s, t, d: f"{s},{t + d}"), {"time_means": "end"}),
    "ends, no header": (bouts("", lambda s, t, d: f"{s}\t{t + d}"), {"time_means": "end"}),
}


@pytest.fixture
def save(tmp_path):
    def write(text, name="night.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def night(path, scoring=None, recorded=None):
    spans = read_hypnogram(path, scoring or Scoring(), recorded).spans(START, 1e5)
    return [(span.stage, round(span.onset, 3), round(span.duration, 3)) for span in spans]


def warnings(path, recorded=None):
    return " ".join(notice.message for notice in read_hypnogram(path, recorded=recorded).notices)


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_night(save, name):
    path = save(LAYOUTS[name])
    assert night(path) == NIGHT
    assert night(path, recorded=RECORDED) == NIGHT
    assert looks_like_hypnogram(path)


@pytest.mark.parametrize("name", OPEN)
def test_the_recording_or_a_setting_decides_between_readings(save, name):
    text, settings = OPEN[name]
    path = save(text)
    with pytest.raises(InputError, match="data.{}={}".format(*next(iter(settings.items())))):
        read_hypnogram(path)
    assert looks_like_hypnogram(path)
    assert night(path, Scoring(**settings)) == NIGHT
    assert night(path, recorded=RECORDED) == NIGHT


def test_the_recording_tells_the_epoch_and_the_kind_of_clock(save):
    path = save("".join(f"{stage}\n" * length for stage, _, length in NIGHT))
    assert night(path, recorded=RECORDED) == NIGHT
    assert "data.epoch=1" in warnings(path, RECORDED)
    path = save(bouts("Start,End,Stage", lambda s, t, d: f"{since(t)},{since(t + d)},{s}", NIGHT[1:]))
    assert night(path, recorded=RECORDED) == NIGHT[1:]


@pytest.mark.parametrize("name", ["night.csv", "night.txt", "night-annot.fif"])
@pytest.mark.parametrize("is_dated", [False, True])
def test_annotations_saved_by_mne(tmp_path, name, is_dated):
    origin = at(-30, "%Y-%m-%d %H:%M:%S.000000") if is_dated else None
    onsets = [onset + 60 + 30 * is_dated for _, onset, _ in NIGHT]
    mne.Annotations(onsets, SECONDS, [f"Sleep stage {s}" for s in STAGES], origin).save(tmp_path / name)
    assert night(tmp_path / name) == [(stage, onset + 60, length) for stage, onset, length in NIGHT]
    assert looks_like_hypnogram(tmp_path / name)


def test_dates_in_1970_count_from_the_start_in_any_spelling_but_not_in_the_evening(save):
    for start, form in ((datetime(1970, 1, 1), "%d.%m.%Y %H:%M"), (datetime(1970, 1, 1, 23, 50), "%Y-%m-%d %H:%M:%S")):
        rows = "".join(f"{at(onset, form, start)},{length},{stage}\n" for stage, onset, length in NIGHT[1:])
        assert night(save(f"onset,duration,description\n{rows}")) == NIGHT[1:]


def test_a_workbook_is_read_from_its_sheet_of_stages(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Scorer", "AB"])
    sheet = book.create_sheet("Stages")
    for row in [["Night 1"], [], ["Time", "Stage"], *([START + timedelta(seconds=t), s] for s, t, _ in EPOCHS)]:
        sheet.append(row)
    book.save(path := tmp_path / "night.xlsx")
    assert night(path) == NIGHT
    assert looks_like_hypnogram(path)
    assert "sheets are not used: Sheet" in warnings(path)


def test_numbered_stages_in_a_list_beside_a_description_and_in_bouts(save):
    codes = [YASA[stage] for stage, _, _ in EPOCHS]
    assert night(save(json.dumps(codes), "listed.json"), Scoring("yasa")) == NIGHT
    assert night(save(bouts("", lambda s, t, d: f"{YASA[s]},{d}")), Scoring("yasa")) == NIGHT
    save("time 15.0\nWake 0\nN1 1\nN2 2\nN3 3\nREM 4\n", "a_description.txt")
    assert night(save("".join(f"{code}\n" * 2 for code in codes), "a.txt")) == NIGHT


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (epochs("Stage,Pulse", lambda s, t, d: f"{s},{60 + t % 7}"), "not used: Pulse"),
        (LAYOUTS["footer"], "9 ('Total,1500')"),
        (LAYOUTS["durations, unknown words"], "Pituus is taken for each row's duration"),
        ("onset,duration,stage\n0,30,W\n90,30,N2\n", "gaps, which count as unscored: 60 s from 30 s"),
        ("Time,Stage\n0,W\n120,N1\n180,N2\n", "last stage, N2"),
        ("Time,Event\n0,W\n120,Dozing\n180,N2\n", "Dozing"),
        ("Start,Duration (s),End,Stage\n0,120,60,W\n120,60,130,N1\n", "line 2, End disagrees"),
        ("Epoch,Stage\n5,W\n6,W\n", "first epoch is taken to be 1"),
    ],
)
def test_what_is_left_out_or_assumed_is_named(save, text, named):
    assert named in warnings(save(text))


@pytest.mark.parametrize("name", ["durations", "ranges", "RemLogic", "Polyman", "Luna", "Alice", "Domino"])
def test_a_plain_file_has_no_warning(save, name):
    assert not warnings(save(LAYOUTS[name]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Time,Stage\n12:59:30,W\n01:00:00,W\n", "AM and PM"),
        ("Stage,Duration (s)\nW,120\nN2,1.200\n", "thousands"),
        ("Start epoch,End epoch,Stage\n1,8,W\n5,9,N1\n", "both W and N1"),
        ("Stage,Duration (ticks)\nW,120\nN2,60\n", "unknown. Set data.time_unit"),
        ("Stage,Duration (s)\nW,120\nN1,\nN2,600\n", "Line 3 has no duration"),
        ("Stage,A,B\nW,4,7\nN1,2,9\nN2,20,3\n", "could say how long"),
    ],
)
def test_what_cannot_be_settled_is_refused(save, text, cause):
    with pytest.raises(InputError, match=cause):
        read_hypnogram(save(text))


@pytest.mark.parametrize(
    "text",
    [
        "Patient,Recording,Group,Stage\np1,p1.edf,HC,0\np2,p2.edf,PD,2\n",
        "Kode,EEG,Stage\n1,a.edf,0\n2,b.edf,2\n",
        "Patient,Onset,Duration,Stage\n1,55,4,Stage 2\n2,61,7,Stage 3\n",
        "Code,Stage\nab,1\ncd,2\nef,3\n",
        "ID,Age,Stage\n1,60,1\n2,70,2\n",
    ],
)
def test_a_table_of_people_is_no_hypnogram(save, text):
    assert not looks_like_hypnogram(save(text))
    with pytest.raises(InputError, match="several people"):
        read_hypnogram(save(text))
