"""Limiting recordings to sleep stages."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source, Span
from pdeeg.data.readers import EegFile
from pdeeg.data.repair import declared_bad
from pdeeg.data.sleep.automatic import stage_automatically
from pdeeg.data.sleep.codes import Scoring, plain, stage_of
from pdeeg.data.sleep.hypnogram import STAGES, Hypnogram
from pdeeg.data.sleep.read import NoStagesError, Recorded, annotated_hypnogram, read_hypnogram

_AUTOMATIC = "automatic_staging"
_MOST_SHOWN = 5


def with_stages(
    sources: Sequence[Source], stages: Sequence[str], scoring: Scoring
) -> tuple[list[Source], list[Notice]]:
    """Limit each recording to its bouts of ``stages``, and drop those that have none."""
    wanted = stage_names(stages)
    kept, dropped, automatic = [], [], []
    messages = defaultdict(list)
    for source in sources:
        bouts, found = hypnogram_spans(source, scoring)
        for notice in found:
            if notice.code == _AUTOMATIC:
                automatic.append(source.path.name)
            else:
                messages[notice.code].append(notice.message)
        if spans := _within([bout for bout in bouts if bout.stage in wanted], source.spans):
            kept.append(replace(source, spans=spans))
        else:
            dropped.append(f"{source.path.name} ({source.subject})")
    notices = [Notice(code, _first_few(texts)) for code, texts in messages.items()]
    if sources and not kept:
        causes = "".join(f" {notice.message}" for notice in notices)
        raise InputError(f"No recording has any {' or '.join(wanted)}.{causes} Check data.stages and the hypnograms.")
    if automatic:
        notices.append(_model_labelled(automatic))
    if dropped:
        message = f"{len(dropped)} recordings have no {' or '.join(wanted)} and are left out: {listing(dropped)}."
        notices.append(Notice("excluded_recording", message))
    return kept, notices


def hypnogram_spans(source: Source, scoring: Scoring, keep: bool = True) -> tuple[list[Span], list[Notice]]:
    """Return every bout of a recording: from its hypnogram, its BIDS events, its annotations, or else YASA.

    ``keep`` puts YASA's stages in the cache.
    """
    file = EegFile(source.path, source.not_eeg)
    if (hypnogram := scored_hypnogram(source, file, scoring)) is None:
        bouts = stage_automatically(file, tuple(declared_bad(source, file)), keep).spans(None, file.duration)
        return bouts, [_model_labelled([source.path.name])]
    notices = list(hypnogram.notices)
    if faults := hypnogram.mismatches(file.start, file.duration, scoring.epoch):
        notices.append(Notice("hypnogram_mismatch", f"The hypnogram of {source.path.name} {', and '.join(faults)}."))
    return hypnogram.spans(file.start, file.duration), notices


def stage_names(stages: Sequence[str]) -> list[str]:
    """Spell stages as in `STAGES`. NREM is N1, N2 and N3."""
    names = set()
    for name in [stages] if isinstance(stages, str) else stages:
        if plain(name) == "nrem":
            names |= {"N1", "N2", "N3"}
        elif stage := stage_of(name):
            names.add(stage)
        else:
            raise InputError(f"{name!r} is not a sleep stage. Choose data.stages from: {listing(STAGES)}, NREM.")
    return [stage for stage in STAGES if stage in names]


def scored_hypnogram(source: Source, file: EegFile, scoring: Scoring) -> Hypnogram | None:
    recorded = Recorded(file.duration, file.sfreq, file.start)
    if source.hypnogram:
        return read_hypnogram(source.hypnogram, scoring, recorded)
    if events := _events_beside(source.path):
        with suppress(NoStagesError):
            return read_hypnogram(events, scoring, recorded)
    with suppress(NoStagesError):
        return annotated_hypnogram(file, scoring)
    return None


def _events_beside(path: Path) -> Path | None:
    events = path.with_name(f"{path.stem.rpartition('_')[0]}_events.tsv")
    return events if events.is_file() else None


def _within(bouts: Sequence[Span], spans: Sequence[Span] | None) -> tuple[Span, ...]:
    if spans is None:
        return tuple(bouts)
    pairs = ((max(span.onset, bout.onset), min(span.end, bout.end), span, bout) for span in spans for bout in bouts)
    return tuple(
        Span(onset, end - onset, span.condition, bout.stage) for onset, end, span, bout in pairs if end > onset
    )


def _model_labelled(names: Sequence[str]) -> Notice:
    return Notice(
        _AUTOMATIC,
        f"{len(names)} recordings have no hypnogram, so their stages are model-labelled, by YASA: "
        f"{listing(names, most=10)}. Its errors may differ between patients and controls.",
    )


def _first_few(messages: Sequence[str]) -> str:
    more = len(messages) - _MOST_SHOWN
    return " ".join(messages[:_MOST_SHOWN]) + (f" The same goes for {more} more." if more > 0 else "")
