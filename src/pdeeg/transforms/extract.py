"""From a cohort to its features, computing only what the cache lacks."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from pdeeg.base.console import progress, say
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.files import digest
from pdeeg.base.parallel import Compute
from pdeeg.data.cohort import Cohort, Source
from pdeeg.data.components import component_notices
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.quality import WINDOW_FIX, header_notices, quality_notices, quality_table, recording_names, why_empty
from pdeeg.data.recording import Recording, SharedRecording
from pdeeg.targets import Classes, Target
from pdeeg.transforms.base import Transform
from pdeeg.transforms.cache import Entry, FeatureCache, entry_key, signal_key
from pdeeg.transforms.features import Features


@dataclass(frozen=True)
class Extraction:
    """A cohort's features, and how they came about.

    Attributes
    ----------
    quality
        One row per recording, as `pdeeg.data.quality.quality_table` gives it.
    fingerprint
        Names the signals, the people and their labels. It is the same for every transform and on every machine.
    """

    features: Features
    quality: pd.DataFrame
    notices: tuple[Notice, ...]
    entries: tuple[Entry, ...]
    fingerprint: str


@dataclass(frozen=True)
class _Origin:
    """The same cohort under other transforms, each extracted once, and without its labels."""

    cohort: Cohort
    cleaning: Cleaning
    compute: Compute | None
    cache: FeatureCache
    left_out: Sequence[Source] = ()
    known: dict[str, Features] = field(default_factory=dict)

    def __call__(self, transform: Transform) -> Features:
        if (key := repr(transform)) not in self.known:
            found = extract(self.cohort, self.cleaning, transform, self.compute, self.cache, left_out=self.left_out)
            self.known[key] = replace(found.features.unlabelled(), origin=self)
        return self.known[key]


def extract(
    cohort: Cohort,
    cleaning: Cleaning,
    transform: Transform,
    compute: Compute | None = None,
    cache: FeatureCache | None = None,
    target: Target | None = None,
    left_out: Sequence[Source] = (),
    also: Sequence[Transform] = (),
) -> Extraction:
    """Return the features of a cohort's recordings, but for those ``left_out``.

    Without a ``target``, its labels are classes. While a recording is open, the cache is ``also`` filled for the
    transforms that a model will ask for.
    """
    used = [number for number, source in enumerate(cohort.sources) if source not in left_out]
    cache, sources = cache or FeatureCache(), [cohort.sources[number] for number in used]
    axes = transform.axes(cleaning)
    signals, keys, files = [], [], []
    for source in sources:
        recording = Recording(source, cleaning)
        files.append(recording.file)
        signals.append(signal_key(recording))
        keys.append(entry_key(signals[-1], recording, transform))

    found = {key: entry for key in keys if (entry := cache.find(key))}
    missing = [job for job in zip(keys, signals, sources, strict=True) if job[0] not in found]
    say(f"Features: {len(sources) - len(missing)} recordings from the cache, {len(missing)} to compute.")
    with progress("Features", len(missing)) as bar:
        filled = (compute or Compute()).map(partial(_fill, cache, cleaning, transform, also), missing)
        for done, ((key, *_), entry) in enumerate(zip(missing, filled, strict=True), start=1):
            found[key] = entry
            bar.update(done)

    entries = tuple(found[key] for key in keys)
    quality = quality_table(sources, [entry.quality for entry in entries])
    quality["recording"] = np.take(recording_names(cohort.sources), used).tolist()  # The same whoever is left out
    empty = [not entry.n_items for entry in entries]
    if all(empty):
        odd = "".join(f" {notice.message}" for notice in quality_notices(quality, [False] * len(empty))[:1])
        raise InputError(f"No recording has a usable window ({why_empty(quality)}).{odd} {WINDOW_FIX}")
    names, notices = quality["recording"], (*header_notices(files, cleaning), *quality_notices(quality, empty))
    notices += tuple(component_notices(quality, len(cleaning.inputs)))
    notices += tuple(transform.notices(sources, cleaning, sum((Counter(entry.tally) for entry in entries), Counter())))
    tables = [_table(*parts) for parts in zip(sources, names, entries, strict=True) if parts[2].n_items]
    places = np.concatenate(
        [np.c_[np.full(e.n_items, number), np.arange(e.n_items)] for number, e in enumerate(entries)]
    )
    origin = _Origin(cohort, cleaning, compute, cache, left_out)
    table = pd.concat(tables, ignore_index=True)
    features = Features(table, axes, cohort.classes, entries, places, origin, target or Classes())
    people = sorted((source.subject, source.label, signal) for source, signal in zip(sources, signals, strict=True))
    return Extraction(features, quality, notices, entries, digest(people, cohort.classes)[:12])


def _fill(
    cache: FeatureCache,
    cleaning: Cleaning,
    transform: Transform,
    also: Sequence[Transform],
    job: tuple[str, str, Source],
) -> Entry:
    key, signal, source = job
    recording = (SharedRecording if also else Recording)(source, cleaning)
    for other in also:
        with suppress(InputError):  # The model meets it again, and says what it does without.
            cache.fill(entry_key(signal, recording, other), recording, other)
    return cache.fill(key, recording, transform)


def _table(source: Source, name: str, entry: Entry) -> pd.DataFrame:
    items = entry.items()
    label = source.label or items["condition"]
    who = {"subject": source.subject, "label": label, "recording": name, "session": source.session, "site": source.site}
    return pd.concat([pd.DataFrame(who, index=items.index), items], axis=1)
