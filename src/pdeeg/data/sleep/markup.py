"""Hypnograms kept as XML: NSRR, Profusion, RemLogic, Sleepware and Wonambi."""

import io
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from pdeeg.base.errors import InputError, listing
from pdeeg.data.cohort import Span
from pdeeg.data.sleep.clock import clock_seconds, elapsed
from pdeeg.data.sleep.codes import CONVENTIONS, Scoring, number, stage_of
from pdeeg.data.sleep.hypnogram import DAY
from pdeeg.data.sleep.scored import Scored

MAX_DEPTH = 32
MAX_ELEMENTS = 500_000


def read_markup(text: str, scoring: Scoring) -> Scored:
    root = _parse(text)
    if epochs := root.findall(".//SleepStages/SleepStage"):
        length = scoring.epoch if root.find(".//EpochLength") is None else _seconds(root, ".//EpochLength")
        marks = [Span(n * length, length, (epoch.text or "").strip()) for n, epoch in enumerate(epochs)]
        return Scored(marks, codes=CONVENTIONS["rk"])
    if events := [event for event in root.iter("ScoredEvent") if _is_stage(event)]:
        marks = [Span(_seconds(event, "Start"), _seconds(event, "Duration"), _concept(event)) for event in events]
        return Scored(marks, codes=CONVENTIONS["rk"])
    if events := [event for event in root.iter("Event") if event.findtext("Type", "").strip().startswith("SLEEP-")]:
        starts = [_seconds(event, "StartTime", is_clock=True) for event in events]
        onsets, clock = elapsed(starts)
        marks = [
            Span(onset, (_seconds(event, "StopTime", is_clock=True) - start) % DAY, event.findtext("Type", "").strip())
            for event, start, onset in zip(events, starts, onsets, strict=True)
        ]
        return Scored(marks, clock)
    if changes := root.findall(".//UserStaging//Stage") or root.findall(".//StagingData//Stage"):
        return _sleepware(root, changes)
    if raters := [rater for rater in root.iter("rater") if rater.find("stages/epoch") is not None]:
        return _wonambi(raters, scoring)
    return Scored([])


def _sleepware(root: Element, changes: list[Element]) -> Scored:
    """Each stage lasts until the next, and the last until the session ends."""
    onsets = [value for change in changes if (value := number(change.get("Start", ""))) is not None]
    if len(onsets) < len(changes):
        raise InputError("A Stage has no number for its Start. Export the file again.")
    ends = [*onsets[1:], max(onsets[-1], number(root.findtext(".//Session/Duration", "")) or 0)]
    rows = zip(onsets, ends, changes, strict=True)
    return Scored([Span(onset, end - onset, change.get("Type", "")) for onset, end, change in rows])


def _wonambi(raters: list[Element], scoring: Scoring) -> Scored:
    chosen = [rater for rater in raters if len(raters) == 1 or rater.get("name") == scoring.column]
    if not chosen:
        names = listing(rater.get("name") for rater in raters)
        raise InputError(f"It has several raters. Set data.stage_column to one of: {names}.")
    marks = []
    for epoch in chosen[0].findall("stages/epoch"):
        onset = _seconds(epoch, "epoch_start")
        marks.append(Span(onset, _seconds(epoch, "epoch_end") - onset, epoch.findtext("stage", "").strip()))
    return Scored(marks)


def _is_stage(event: Element) -> bool:
    kind = event.findtext("EventType", "").strip().lower()
    return kind.startswith("stages") or (not kind and bool(stage_of(event.findtext("EventConcept", "").split("|")[0])))


def _concept(event: Element) -> str:
    """Of ``Stage 1 sleep|1``, return the name if it is known and else the code."""
    name, _, code = (part.strip() for part in event.findtext("EventConcept", "").partition("|"))
    return name if stage_of(name) is not None else code or name


def _seconds(parent: Element, tag: str, is_clock: bool = False) -> float:
    text = parent.findtext(tag, "").strip()
    if (value := clock_seconds(text) if is_clock else number(text)) is None:
        raise InputError(f"A {parent.tag} has {text[:40]!r} for its {tag.lstrip('./')}. Export the file again.")
    return value


def _parse(text: str) -> Element:
    depth = count = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), events=("start", "end")):
            element.tag = element.tag.rpartition("}")[2]
            depth += 1 if event == "start" else -1
            count += event == "start"
            if depth > MAX_DEPTH or count > MAX_ELEMENTS:
                raise InputError(
                    f"Its XML is past the limit of {MAX_DEPTH} levels or {MAX_ELEMENTS:,} elements. "
                    "Export the stages alone."
                )
    except DefusedXmlException as error:
        raise InputError("Its XML defines entities, which pdeeg does not expand. Remove the DOCTYPE.") from error
    except ParseError as error:
        raise InputError(f"Its XML is damaged or cut short ({error}). Export it again.") from error
    return element
