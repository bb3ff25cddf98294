"""What two of the cohorts keep outside the usual BIDS places."""

import json
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import pandas as pd

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Source, Span
from pdeeg.data.spreadsheet import read_table

_EYES = {"Eyes Closed": "eyes_closed", "Eyes Open": "eyes_open"}
_MARK_SECONDS = 1.0
_RESTORE = "Restore it from the published dataset."


def new_mexico(source: Source) -> Source:
    """Take the medication from the session's own column, and keep only the rest that precedes the oddball task."""
    medication = source.attributes.get(f"sess{source.session.lstrip('0')}_Med", "")
    events = source.path.with_name(source.path.stem.removesuffix("_eeg") + "_events.tsv")
    return replace(source, attributes={**source.attributes, "medication": medication}, spans=_rest(events))


def san_diego(source: Source) -> Source:
    """Take the diagnosis from the id, the medication from the session, and the ratings from ``beh/``."""
    group = source.subject.removeprefix("sub-")[:2]
    ratings = _ratings(source.path.parents[1] / "beh" / (source.path.stem.removesuffix("_eeg") + "_beh.json"))
    found = {
        "group": group if group in ("hc", "pd") else "",
        "medication": source.session if source.session in ("off", "on") else "",
        "updrs": str(ratings.get("Total UPDRS", "")),
        "hoehn_yahr": str(ratings.get("H&Y", "")),
    }
    return replace(source, attributes={**source.attributes, **found})


def _rest(path: Path) -> tuple[Span, ...]:
    """Join marks that come once a second into spans. A lone mark is a false start."""
    if not path.exists():
        raise InputError(f"{path} is missing, so rest cannot be told from the oddball task. {_RESTORE}")
    table = read_table(path).reindex(columns=["onset", "trial_type"], fill_value="")
    onsets = pd.to_numeric(table["onset"], errors="coerce")
    names = (_EYES.get(name.partition(":")[0]) for name in table["trial_type"])
    marks = sorted((onset, name) for onset, name in zip(onsets, names, strict=True) if name and pd.notna(onset))
    runs: list[tuple[str, list[float]]] = []
    for condition, block in groupby(marks, key=lambda mark: mark[1]):
        last = -float("inf")
        for onset, _ in block:
            if onset - last > 1.5 * _MARK_SECONDS:
                runs.append((condition, []))
            runs[-1][1].append(last := onset)
    return tuple(Span(run[0], run[-1] - run[0] + _MARK_SECONDS, name) for name, run in runs if len(run) > 1)


def _ratings(path: Path) -> dict[str, object]:
    if not path.exists():
        return {}
    try:
        return dict(json.loads(path.read_bytes())["questionairres"])  # The dataset's own spelling.
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} holds no ratings ({error!r}). {_RESTORE}") from error
