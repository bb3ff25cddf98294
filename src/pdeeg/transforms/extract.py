"""From a cohort to its features, computing only what the cache lacks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pdeeg.base.console import progress, say
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.files import digest
from pdeeg.base.parallel import Compute
from pdeeg.data.cohort import Cohort, Source
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording
from pdeeg.transforms.base import Transform
from pdeeg.transforms.cache import Entry, FeatureCache, entry_key, signal_key
from pdeeg.transforms.features import Features


@dataclass(frozen=True)
class Extraction:
    """A cohort's features, and how they came about.

    Attributes
    ----------
    quality
        One row per recording: subject, recording, the windows kept, and a column for each reason to drop one.
    fingerprint
        Names the signals, the people and their labels. It is the same for every transform and on every machine.
    """

    features: Features
    quality: pd.DataFrame
    notices: tuple[Notice, ...]
    entries: tuple[Entry, ...]
    fingerprint: str


def extract(
    cohort: Cohort,
    cleaning: Cleaning,
    transform: Transform,
    compute: Compute | None = None,
    cache: FeatureCache | None = None,
) -> Extraction:
    """Return the features of every recording of a cohort."""
    cache, sources = cache or FeatureCache(), cohort.sources
    axes = transform.axes(cleaning)
    signals, keys = [], []
    for source in sources:
        recording = Recording(source, cleaning)
        signals.append(signal_key(recording))
        keys.append(entry_key(signals[-1], recording, transform))

    found = {key: entry for key in keys if (entry := cache.find(key))}
    missing = [(key, source) for key, source in zip(keys, sources, strict=True) if key not in found]
    say(f"Features: {len(sources) - len(missing)} recordings from the cache, {len(missing)} to compute.")
    with progress("Features", len(missing)) as bar:
        filled = (compute or Compute()).map(partial(_fill, cache, cleaning, transform), missing)
        for done, ((key, _), entry) in enumerate(zip(missing, filled, strict=True), start=1):
            found[key] = entry
            bar.update(done)

    entries = tuple(found[key] for key in keys)
    names = _recording_names(sources)
    quality = pd.DataFrame([{"kept": 0} | entry.tally for entry in entries]).fillna(0).astype(int)
    quality.insert(0, "recording", names)
    quality.insert(0, "subject", [source.subject for source in sources])
    notices = _losses(quality, entries, cleaning) + _duplicates(quality, signals)
    tables = [_table(*parts) for parts in zip(sources, names, entries, strict=True) if parts[2].n_items]
    places = np.concatenate(
        [np.c_[np.full(e.n_items, number), np.arange(e.n_items)] for number, e in enumerate(entries)]
    )
    features = Features(pd.concat(tables, ignore_index=True), axes, cohort.classes, entries, places)
    people = sorted((source.subject, source.label, signal) for source, signal in zip(sources, signals, strict=True))
    return Extraction(features, quality, notices, entries, digest(people, cohort.classes)[:12])


def _fill(cache: FeatureCache, cleaning: Cleaning, transform: Transform, job: tuple[str, Source]) -> Entry:
    key, source = job
    return cache.fill(key, Recording(source, cleaning), transform)


def _recording_names(sources: Sequence[Source]) -> list[str]:
    """Return file names, numbered where several recordings have the same one."""
    names = pd.Series([source.path.name for source in sources])
    numbered = names + " #" + (names.groupby(names).cumcount() + 1).astype(str)
    return names.where(~names.duplicated(keep=False), numbered).tolist()


def _table(source: Source, name: str, entry: Entry) -> pd.DataFrame:
    items = entry.items()
    label = source.label or items["condition"]
    who = {"subject": source.subject, "label": label, "recording": name, "session": source.session, "site": source.site}
    return pd.concat([pd.DataFrame(who, index=items.index), items], axis=1)


def _duplicates(quality: pd.DataFrame, signals: Sequence[str]) -> tuple[Notice, ...]:
    """The guard of a split goes by name, so it cannot see one recording filed under two people."""
    shared = [
        " = ".join(copies["recording"] + " (" + copies["subject"] + ")")
        for _, copies in quality.groupby(np.array(signals), sort=False)
        if copies["subject"].nunique() > 1
    ]
    if not shared:
        return ()
    message = (
        f"Different people have the same recording: {listing(shared, most=10)}. A model may be tested on what it "
        "was trained on. Take the copies out, or give them one subject."
    )
    return (Notice("duplicate_recording", message),)


def _losses(quality: pd.DataFrame, entries: Sequence[Entry], cleaning: Cleaning) -> tuple[Notice, ...]:
    empty = quality[[entry.n_items == 0 for entry in entries]]
    if empty.empty:
        return ()
    dropped = empty.drop(columns=["subject", "recording", "kept"]).sum()
    cause = listing(f"{count} {reason}" for reason, count in dropped.items() if count) if dropped.any() else None
    cause = f"windows dropped: {cause}" if cause else f"too short for this transform and {cleaning.window:g} s windows"
    fix = "Check the files' units, or change preprocess.window, preprocess.reject or preprocess.flat."
    if len(empty) == len(quality):
        raise InputError(f"No recording has a usable window ({cause}). {fix}")
    message = (
        f"{len(empty)} recordings have no usable window ({cause}) and are left out: {listing(empty['recording'])}."
    )
    return (Notice("excluded_recording", f"{message} {fix}"),)
