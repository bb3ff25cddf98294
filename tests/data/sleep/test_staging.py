from dataclasses import replace
from datetime import time

import edfio
import numpy as np
import pytest
from scipy.signal import welch

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Source, Span
from pdeeg.data.simulate.night import SleepDemo
from pdeeg.data.sleep import automatic
from pdeeg.data.sleep.hypnogram import STAGES
from pdeeg.data.sleep.read import Scoring
from pdeeg.data.sleep.staging import hypnogram_spans, with_stages


def night(path, annotations=(), seconds=300):
    signal = edfio.EdfSignal(
        np.random.default_rng(0).normal(0, 20, 100 * seconds), 100, label="C4", physical_dimension="uV"
    )
    events = [edfio.EdfAnnotation(*event) for event in annotations]
    edfio.Edf([signal], annotations=events, starttime=time(23, 59)).write(path)
    return Source(path.stem, path)


def test_a_hypnogram_comes_before_events_and_those_before_annotations(tmp_path):
    source = night(tmp_path / "sub-1_eeg.edf", [(0, 300, "Sleep stage 4"), (5, 3, "arousal")])
    events = tmp_path / "sub-1_events.tsv"
    events.write_text("onset\tduration\tvalue\n0\t0\t1\n9\t0\t2\n")
    assert hypnogram_spans(source, Scoring()) == ([Span(0, 300, stage="N3")], [])
    events.write_text("onset\tduration\ttrial_type\n0\t300\tN2\n")
    assert hypnogram_spans(source, Scoring()) == ([Span(0, 300, stage="N2")], [])
    (named := tmp_path / "scored.txt").write_text("00:01:00; REM\n00:01:30; REM\n")
    spans, (notice,) = hypnogram_spans(replace(source, hypnogram=named), Scoring())
    assert spans == [Span(120, 60, stage="REM")]
    assert "starts 120 s after the signal, and ends 120 s before" in notice.message


def test_stages_keep_conditions_and_drop_nights_without_them(tmp_path):
    deep = night(tmp_path / "a.edf", [(0, 100, "W"), (100, 200, "N3")])
    deep = replace(deep, spans=(Span(0, 150, "sham"), Span(200, 50, "tone")))
    awake = night(tmp_path / "b.edf", [(0, 300, "W")])
    (kept,), (notice,) = with_stages([deep, awake], "n3", Scoring())
    assert kept.spans == (Span(100, 50, "sham", "N3"), Span(200, 50, "tone", "N3"))
    assert notice.code == "excluded_recording" and "b.edf" in notice.message
    with pytest.raises(InputError, match="No recording has any REM"):
        with_stages([deep], ["R"], Scoring())
    with pytest.raises(InputError, match="'N5' is not a sleep stage"):
        with_stages([deep], ["N5"], Scoring())


def test_automatic_stages_are_declared_and_cached_by_content(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(automatic, "_predict", lambda file, channels: calls.append(channels) or ["W", "N2"] * 5)
    kept, (notice,) = with_stages([night(tmp_path / "a.edf"), night(tmp_path / "b.edf")], ["NREM"], Scoring())
    assert [len(source.spans) for source in kept] == [5, 5] and calls == [["C4"]]
    assert notice.code == "automatic_staging" and "model-labelled" in notice.message
    with pytest.raises(InputError, match="needs 300 s"):
        with_stages([night(tmp_path / "c.edf", seconds=60)], ["N2"], Scoring())


@pytest.mark.slow
def test_yasa_agrees_with_a_real_hypnogram(real_data):
    pytest.importorskip("lightgbm")
    source = Source("a", real_data / "sleep" / "night.edf")
    scored = replace(source, hypnogram=real_data / "sleep" / "night_stages.csv")
    scoring = Scoring({1: "N3", 2: "N2", 3: "N1", 4: "REM", 5: "W"})
    nights = [hypnogram_spans(each, scoring)[0] for each in (source, scored)]
    ours, theirs = ([s.stage for t in range(15, 5010, 30) for s in spans if s.onset <= t < s.end] for spans in nights)
    agreement = np.mean(np.array(ours) == theirs)
    assert agreement > 0.82


@pytest.mark.parametrize("duration", [10, 47, 160])
def test_short_simulated_nights_have_every_stage(duration):
    cohort = SleepDemo(n_per_group=1, duration=duration, stages=list(STAGES)).load()
    assert cohort.classes == ("control", "pd", "pd_mci")
    assert all(tuple(span.stage for span in source.spans) == STAGES for source in cohort.sources)
    assert [notice.code for notice in cohort.notices] == ["simulated_data"]


def power(person, channel, low, high):
    freqs, density = welch(person.eeg[channel].reshape(-1, 30 * 128), 128, nperseg=512)
    events = person.events.assign(power=density[:, (freqs >= low) & (freqs <= high)].mean(axis=1))
    return events.groupby("trial_type")["power"].mean()


def test_simulated_stages_have_their_rhythms():
    person = SleepDemo().person(np.random.default_rng(0), "control")
    assert power(person, 4, 9, 11).idxmax() == "W"
    assert power(person, 2, 12.5, 14.5).idxmax() == "N2"
    assert power(person, 0, 0.5, 2).idxmax() == "N3"
    assert power(person, 2, 5, 7).idxmax() == "REM"


@pytest.mark.parametrize(("effect", "low", "high"), [(0, 0.75, 1.33), (2, 0, 0.5)])
def test_the_effect_sets_how_much_slow_waves_weaken(effect, low, high):
    demo, rng = SleepDemo(effect=effect, duration=300), np.random.default_rng(0)
    control, patient = (
        np.mean([power(demo.person(rng, group), 0, 0.5, 2)["N3"] for _ in range(20)]) for group in ("control", "pd_mci")
    )
    assert low < patient / control < high
