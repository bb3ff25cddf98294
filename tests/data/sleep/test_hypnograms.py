import json
from datetime import datetime, timedelta
from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.data.sleep.hypnogram import STAGES
from pdeeg.data.sleep.read import MAX_BYTES, Scoring, looks_like_hypnogram, read_hypnogram

RK = {"W": 0, "N1": 1, "N2": 2, "N3": 4, "REM": 5}
BACKWARDS = {1: "N3", "2": "N2", 3: "N1", 4: "REM", 5: "W"}


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hypnograms")

    def write(text, name="night.txt", encoding="utf-8"):
        (folder / name).write_text(text, encoding=encoding)
        return folder / name

    return write


def epochs(hypnogram):
    return [seconds / 30 for seconds in hypnogram.stage_seconds.values()]


def exports(night, start):
    """Write one night in every text format."""

    def at(n, form):
        return (start + timedelta(seconds=30 * n)).strftime(form)

    def rows(row):
        return "".join(row(n, stage) for n, stage in enumerate(night))

    def remlogic(stage):
        return "SLEEP-REM" if stage == "REM" else f"SLEEP-S{RK[stage]}"

    changes = [(30 * n, stage) for n, stage in enumerate(night) if n == 0 or night[n - 1] != stage]
    full, iso = "%d/%m/%Y %H:%M:%S", "%Y-%m-%dT%H:%M:%S.000"
    yield rows(lambda n, s: f"{s.lower()}\n")
    yield rows(lambda n, s: f"Sleep stage {'R' if s == 'REM' else RK[s]}\n")
    yield "# 0: Wake, 1: N1, 2: N2, 4: N3, 5: REM\n" + rows(lambda n, s: f"{RK[s]:e}\n")
    yield "My lab\n\nEpoch;Stage\n" + rows(lambda n, s: f"{n + 1};{s}\n")
    yield "onset\tduration\ttrial_type\n" + rows(lambda n, s: f"{30 * n}\t30\t{s}\n{30 * n + 2}\t3\tarousal\n")
    if len(changes) < len(night) - 2:
        yield "Time,Stage\n" + "".join(f"{t},{s}\n" for t, s in [*changes, (30 * len(night), night[-1])])
    yield "Start Time: 23.09.2020 01:00:00\nRate: 30 s\n\n" + rows(lambda n, s: f"{at(n, '%H:%M:%S,000')}; {s}\n")
    yield "Heure de début,Heure de fin,Événement,Durée,\n[],[],[],[s],\n" + rows(
        lambda n, s: f"{at(n, full)},{at(n + 1, full)},{'Éveil' if s == 'W' else s},30,\n"
    )
    yield "RemLogic Event Export\nSLEEP-S0\n\nSleep Stage\tTime [hh:mm:ss]\tEvent\tDuration[s]\n" + rows(
        lambda n, s: f"{s}\t{at(n, '%I:%M:%S %p')}\t{remlogic(s)}\t30\n{s}\t{at(n, '%I:%M:%S %p')}\tMCAP-A1\t4\n"
    )
    stages = rows(lambda n, s: f"<SleepStage>{RK[s]}</SleepStage>")
    yield f"<CMPStudyConfig><EpochLength>30</EpochLength><SleepStages>{stages}</SleepStages></CMPStudyConfig>"
    events = rows(
        lambda n, s: (
            f"<ScoredEvent><EventType>Stages|Stages</EventType><EventConcept>x|{RK[s]}</EventConcept>"
            f"<Start>{30 * n}</Start><Duration>30.0</Duration></ScoredEvent>"
        )
    )
    yield f'<?xml version="1.0" encoding="UTF-8"?><PSGAnnotation><ScoredEvents>{events}</ScoredEvents></PSGAnnotation>'
    events = rows(
        lambda n, s: (
            f"<Event><Type>{remlogic(s)}</Type><StartTime>{at(n, iso)}</StartTime>"
            f"<StopTime>{at(n + 1, iso)}</StopTime></Event>"
        )
    )
    yield f"<EventExport><Events>{events}</Events></EventExport>"


@given(
    st.lists(st.tuples(st.sampled_from(STAGES), st.integers(1, 6)), min_size=1, max_size=10),
    st.integers(-600, 60),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_every_format_gives_the_night_that_was_written(save, bouts, from_midnight, encoding):
    night = [stage for stage, count in bouts for _ in range(count)]
    start = datetime(2020, 2, 1) + timedelta(seconds=from_midnight)
    expected = [(stage, 30 * len(list(run))) for stage, run in groupby(night)]
    for text in exports(night, start):
        path = save(text, encoding=encoding)
        spans = read_hypnogram(path).spans(start, 1e4)
        assert [(span.stage, span.duration) for span in spans] == expected, text
        assert spans[0].onset == 0
        assert looks_like_hypnogram(path)


@pytest.mark.parametrize(("start", "first"), [("23:58:00", ("W", 150)), ("00:01:00", ("N2", 0))])
def test_clock_times_align_across_midnight(save, start, first):
    hypnogram = read_hypnogram(save("00:00:30; W\n00:01:00; N2\n00:01:30; N2\n"))
    span = hypnogram.spans(datetime.fromisoformat(f"2001-01-01 {start}"), 600)[0]
    assert (span.stage, span.onset) == first


def test_a_recording_that_starts_after_midnight_skips_the_evening(save):
    hypnogram = read_hypnogram(save("23:59:30; W\n00:00:00; N1\n00:00:30; N2\n"))
    start = datetime(2001, 1, 1, 0, 0, 10)
    assert [(s.stage, s.onset, s.end) for s in hypnogram.spans(start, 45)] == [("N1", 0, 20), ("N2", 20, 45)]
    assert hypnogram.mismatches(start, 45) == ["starts 40 s before the signal"]


def test_numbers_are_never_guessed(save):
    path = save("0\n1\n2\n3\n4\n4\n")
    with pytest.raises(InputError, match=r"4 \(2 times\).*data.stage_codes"):
        read_hypnogram(path)
    assert epochs(read_hypnogram(path, Scoring("yasa"))) == [1, 1, 1, 1, 2]
    assert epochs(read_hypnogram(path, Scoring("rk", epoch=60))) == [2, 2, 2, 6, 0]
    assert "no REM" in read_hypnogram(path, Scoring("rk")).notices[0].message
    assert "30 s have unknown codes" in read_hypnogram(path, Scoring(BACKWARDS)).notices[0].message
    assert epochs(read_hypnogram(save("W\n1\n2\n3\n4\nR\n"))) == [1, 1, 1, 2, 1]


@pytest.mark.parametrize(
    "text", ["W\n#REF!\nN2\n", "onset,duration,event\n0,30,W\n30,30,Dozing\n35,4,arousal\n60,30,N2\n"]
)
def test_an_unknown_label_keeps_its_place_and_is_reported(save, text):
    hypnogram = read_hypnogram(save(text))
    assert [(bout.onset, bout.stage) for bout in hypnogram.bouts] == [(0, "W"), (60, "N2")]
    assert hypnogram.unscored_seconds == 30
    assert "30 s have unknown codes" in hypnogram.notices[0].message


def test_a_sidecar_states_the_codes(save):
    save(json.dumps({"value": {"Levels": {"1": "Wake", "2": {"Description": "REM sleep"}}}}), "task-a_events.json")
    path = save("onset\tduration\tvalue\n0\t30\t1\n30\t60\t2\n", "sub-1_task-a_events.tsv")
    assert epochs(read_hypnogram(path)) == [1, 0, 0, 0, 2]


@pytest.mark.parametrize(
    "text",
    ["subject,file,stage\n1,a.edf,2\n2,b.edf,3\n", "participant_id\tsex\tstage\nsub-1\tW\t1\n", "name,age\nx,3\n", ""],
)
def test_a_cohort_table_is_no_hypnogram(save, text):
    assert not looks_like_hypnogram(save(text))


REFUSED = {
    "32 levels": lambda: "<a>" * 100_000,
    "entities": lambda: '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
    "cut short": lambda: "<CMPStudyConfig><SleepStages><SleepStage>1",
    "16 MB": lambda: "W" * (MAX_BYTES + 1),
    "500,000 lines": lambda: "W\n" * 500_001,
    "200 columns": lambda: "W," * 300,
    "2,000,000 cells": lambda: ("W," * 100 + "\n") * 21_000,
    "thousands": lambda: "onset;stage\n990;W\n1,020;W\n",
    "31 days": lambda: "onset,duration,stage\n0,1e300,W\n",
    "both W and N2": lambda: "onset,duration,stage\n0,60,W\n30,30,N2\n",
    "Line 3 has 'soon'": lambda: "onset,stage\n0,W\nsoon,N2\n",
    "one of: 1, 2": lambda: "W,W\nN1,N2\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_file_and_the_cause(save, cause):
    with pytest.raises(InputError, match=f"night.txt.*{cause}"):
        read_hypnogram(save(REFUSED[cause]()))


@pytest.mark.parametrize(
    ("name", "scoring", "expected"),
    [
        ("brux1.txt", Scoring(), [106, 91, 482, 55 + 112, 179]),
        ("SN001_test_edfann.edf", Scoring(), [151, 109, 430, 23, 141]),
        ("noxturnal_events_example_unicode.csv", Scoring(), [213, 66, 466, 364, 249]),
        ("rbdtector_sleep_profile.txt", Scoring(), [3, 10, 45, 0, 63]),
        ("sub-02_hypno_30s.txt", Scoring(), [36, 9, 31, 22, 0]),
        ("data_full_6hrs_100Hz_hypno_30s.txt", Scoring(), [43, 22, 318, 182, 155]),
        ("basictype_scorefile.txt", Scoring("rk"), [51, 55, 541, 121, 146]),
        ("sub-1_task-Sleep_acq-psg_events.tsv", Scoring("yasa", "stage_hum"), [200, 57, 398, 172, 87]),
    ],
)
def test_real_exports(real_data, name, scoring, expected):
    path = real_data / "hypnograms" / name
    assert epochs(read_hypnogram(path, scoring)) == expected
    if scoring.codes:
        with pytest.raises(InputError, match="stage_codes"):
            read_hypnogram(path)


def test_real_change_points(real_data):
    hypnogram = read_hypnogram(real_data / "sleep" / "night_stages.csv", Scoring(BACKWARDS))
    assert hypnogram.stage_seconds == pytest.approx({"W": 60, "N1": 210, "N2": 2850, "N3": 1110, "REM": 796})
