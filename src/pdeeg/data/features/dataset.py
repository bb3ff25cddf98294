"""Cohorts that come as tables of features: one hospital's, or several pooled by their columns' names.

- `session`, `recording`, `condition` and `stage` tell a person's rows apart, and can be the label.
- The label, the time to an event, covariates and participant columns are never features. Nor is a column of text, one
  named like a label or a clinical score, or one that the sidecar does not list (`not_features`).
- With no sidecar, a column without a channel that holds whole numbers, or stands among columns with one, is a feature
  with the warning `doubtful_features`.
- A missing or infinite value gets the median of each fold's training rows (`missing_features`). A word among numbers is
  an error, and so are two people with the same row.
- Pooled columns are matched in any order and letter case, and `T3_alpha` is `T7_alpha`. One that a folder lacks is left
  out for everyone (`excluded_features`); under `cv=leave_site_out` only a fold's training sites decide.
- One id in two folders is two people, `<folder>:<id>` (`shared_ids`).
- Sidecars that differ only in rate, notch or the channels of the average reference warn `different_settings`. A folder
  without one warns `unknown_settings`.
- A table has up to 16,384 columns (2,000 as a workbook), 2 million cells and 32 MB.
"""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Self, cast

import numpy as np

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source
from pdeeg.data.dataset import Dataset, Step
from pdeeg.data.features.folder import Sidecar, differences
from pdeeg.data.features.names import KEYS, column_key
from pdeeg.data.features.table import Row, read_features
from pdeeg.data.labels import left_out
from pdeeg.data.paths import existing
from pdeeg.data.table import one_spelling
from pdeeg.data.text import fold, match, person

Tables = dict[str, list[Row]]

_TELLING_VALUES = 6  # Fewer different numbers can agree by chance.


@dataclass(kw_only=True)
class FeatureDataset(Dataset):
    """Rows of features in place of recordings. No cleaning and no transform is applied to them.

    Parameters
    ----------
    root
        A folder with ``features.tsv`` and ``participants.tsv``, one table with both kinds of column, or a list of such.
        In a list, a row that names no site has its folder's name for one.
    participant_columns
        Columns of the table of features that describe people.
    same_people
        Whether an id that two folders have is one person. Otherwise it is two, each called ``<folder>:<id>``.
    allow_different_settings
        Pool folders whose sidecars show that they were made differently.
    """

    root: str | list[str]
    participant_columns: list[str] | str | None = None
    same_people: bool = False
    allow_different_settings: bool = False

    def __post_init__(self) -> None:
        self._needed: tuple[str, ...] = ()
        self._all_columns = False
        if not self.root:
            raise InputError("data.root is empty. Give a folder of features, or a list of them.")

    @property
    def name(self) -> str:
        return "+".join(self._roots)

    def needing(self, columns: Sequence[str]) -> Self:
        changed = copy(self)
        changed._needed = tuple(columns)
        return changed

    def with_all_columns(self) -> Self:
        """Return this cohort with every column that any folder has, for a model that chooses among them."""
        changed = copy(self)
        changed._all_columns = True
        return changed

    def discover(self) -> Step:
        given = _as_list(self.participant_columns)
        reserved = [*given, *self._needed, *(self.where or ()), *filter(None, [self.label, self.site_column])]
        tables, notices = {}, []
        for name, root in self._roots.items():
            tables[name], more = read_features(existing(root, "data.root"), reserved, self.subject_column)
            notices += more
        columns = list(dict.fromkeys(name for rows in tables.values() for row in rows for name in row.attributes))
        if unknown := [name for name in given if not match(name, columns)]:
            raise InputError(f"data.participant_columns names {listing(unknown)}, which {self.name} lacks. Mend it.")
        notices += _settings_notices(tables, self.allow_different_settings)
        tables, unshared = _matched_columns(tables, self._all_columns)
        rows, namesakes = self._pooled(tables, columns)
        empty = left_out((row.subject for row in rows if np.isnan(row.values).all()), "have no value for any feature")
        sources, respelled = one_spelling([row for row in rows if not np.isnan(row.values).all()])
        sources.sort(key=lambda source: (*_keys(source), cast(Row, source).values.tobytes()))
        return sources, [*notices, *unshared, *namesakes, *empty, *respelled, *_repeats(sources)]

    def events(self, source: Source) -> tuple[()]:
        raise InputError(f"{source.path} has no column condition. Add one, or change data.label.")

    def duplicates(self, sources: Sequence[Source]) -> list[Notice]:
        owners: dict[bytes, dict[str, None]] = {}
        for row in cast(Sequence[Row], sources):
            if len(np.unique(row.values)) >= _TELLING_VALUES:
                owners.setdefault(row.values.astype(np.float32).tobytes(), {})[row.subject] = None
        if not (shared := [" and ".join(people) for people in owners.values() if len(people) > 1]):
            return []
        message = (
            f"These people have the same row of features, so a model is tested on what it saw: {listing(shared, 5)}."
        )
        if not self.allow_duplicates:
            raise InputError(f"{message} Keep one of each, or add data.allow_duplicates=true.")
        return [Notice("duplicate_recording", message)]

    def _column(self, sources: list[Source], setting: str) -> list[str]:
        if setting == "subject_column":  # The tables were joined by it.
            return [source.subject for source in sources]
        return super()._column(sources, setting)

    def _readable(self, sources: list[Source]) -> Step:
        return sources, []

    def _staged(self, sources: list[Source], stages: list[str] | str) -> Step:
        held = sorted({source.attributes.get("stage", "") for source in sources} - {""})
        if absent := [stage for stage in _as_list(stages) if not match(stage, held)]:
            raise InputError(f"No row of {self.name} has the stage {listing(absent)}. Its stages: {listing(held)}.")
        kept = [source for source in sources if match(source.attributes.get("stage", ""), _as_list(stages))]
        lost = {source.subject for source in sources} - {source.subject for source in kept}
        return kept, left_out(lost, f"have no {listing(_as_list(stages))}")

    @property
    def _roots(self) -> dict[str, str]:
        """Name each by as much of the end of its path as tells it from the others."""
        roots = _as_list(self.root)
        paths = [Path(root).expanduser().resolve() for root in roots]
        paths = [path if path.is_dir() else path.parent if path.stem == "features" else path for path in paths]
        if twice := [path for path, count in Counter(paths).items() if count > 1]:
            raise InputError(f"data.root has {twice[0]} twice. List each folder once.")
        names = [path.stem if path.is_file() else path.name for path in paths]
        depth = 1
        while len(set(names)) < len(names):
            depth += 1
            names = ["-".join(path.parts[-depth:]) for path in paths]
        return dict(zip(names, roots, strict=True))

    def _pooled(self, tables: Tables, columns: list[str]) -> tuple[list[Row], list[Notice]]:
        """Give every row a site, one spelling of each participant column, and an id that no stranger has."""
        if len(tables) == 1:
            return next(iter(tables.values())), []
        counts = Counter(name for rows in tables.values() for name in {person(row.subject) for row in rows})
        spelling = {fold(name): name for name in reversed(columns)}
        pooled, clashing = [], set()
        for name, rows in tables.items():
            for row in rows:
                subject, site = row.subject, row.site or name
                if counts[person(subject)] > 1 and not self.same_people:
                    clashing.add(subject)
                    subject = f"{name}:{subject}"
                about = {spelling[fold(column)]: text for column, text in row.attributes.items()}
                pooled.append(replace(row, subject=subject, site=site, attributes=about | {"site": site}))
        message = (
            f"Several folders have the ids {listing(sorted(clashing), 5)}. They are taken for different people. "
            "If they are the same, add data.same_people=true, or a person will be both trained and tested on."
        )
        return pooled, [Notice("shared_ids", message)] if clashing else []


def _as_list(value: list[str] | str | None) -> list[str]:
    return [value] if isinstance(value, str) else value or []


def _keys(source: Source) -> tuple[str, ...]:
    return source.subject, *(source.attributes.get(name, "") for name in KEYS)


def _repeats(sources: list[Source]) -> list[Notice]:
    people = sorted({keys[0] for keys, count in Counter(map(_keys, sources)).items() if count > 1})
    message = (
        f"These ids have several rows, and no {' or '.join(KEYS)} tells them apart: {listing(people, 10)}. "
        "Each id is taken for one person, whose rows stay together in a split."
    )
    return [Notice("repeated_rows", message)] if people else []


def _settings_notices(tables: Tables, allowed: bool) -> list[Notice]:
    """Refuse folders that were made differently, and say where that cannot be known."""
    sidecars = {name: rows[0].sidecar for name, rows in tables.items()}
    made = {name: sidecar.made for name, sidecar in sidecars.items() if sidecar.made}
    notices = []
    for one, other in combinations(made, 2):
        chosen, equipment = differences(made[one], made[other])
        message = f"{one} and {other} were made with different settings: {'; '.join(chosen + equipment)}."
        if chosen and not allowed:
            raise InputError(f"{message} Make them alike, or add data.allow_different_settings=true.")
        if chosen or equipment:
            notices.append(Notice("different_settings", f"{message} A model may tell the folders apart by that."))
    if len(tables) > 1 and (unknown := [name for name in tables if name not in made]):
        message = f"No sidecar says how the features of {listing(unknown)} were made."
        notices.append(Notice("unknown_settings", f"{message} Check that all folders were made alike."))
    if simulated := [name for name, sidecar in sidecars.items() if sidecar.simulated]:
        message = f"The features of {listing(simulated)} are from simulated EEG, and say nothing about patients."
        notices.append(Notice("simulated_data", message))
    return notices


def _matched_columns(tables: Tables, keep_all: bool) -> tuple[Tables, list[Notice]]:
    """Keep the features for which every table has values, or else any table, in the order of their names."""
    spelling: dict[str, str] = {}
    held: dict[str, dict[str, int]] = {}
    for name, rows in tables.items():
        keys = [column_key(column) for column in rows[0].names]
        filled = np.isfinite([row.values for row in rows]).sum(axis=0) > 0
        spelling = dict(zip(keys, rows[0].names, strict=True)) | spelling
        held[name] = {key: position for position, key in enumerate(keys) if filled[position]}
    shared = sorted(key for key in spelling if all(key in columns for columns in held.values()))
    if not shared:
        examples = "; ".join(f"{name} has {listing(rows[0].names, 4)}" for name, rows in tables.items())
        raise InputError(f"The folders share no column of features: {examples}. Give a feature one name in all.")
    notices, fate = [], f"Those columns are left out for everyone; {len(shared)} of {len(spelling)} are used."
    if keep_all and len(tables) > 1:
        shared = sorted({key for columns in held.values() for key in columns})
        fate = "A model that trains on it leaves those columns out, and one that is tested on it fills them in."
    for name, columns in held.items():
        if lacking := [column for key, column in spelling.items() if key not in columns]:
            notices.append(Notice("excluded_features", f"{name} has no values for {listing(lacking, 10)}. {fate}"))
    sidecars = [rows[0].sidecar for rows in tables.values()]
    units = {column_key(column): unit for sidecar in sidecars for column, unit in sidecar.units.items()}
    made = next((sidecar.made for sidecar in sidecars if sidecar.made), None)
    sidecar = Sidecar(made, {spelling[key]: units.get(key, "") for key in shared})
    names, matched = tuple(sidecar.units), {}
    for name, rows in tables.items():
        positions = np.array([held[name].get(key, -1) for key in shared])
        values = [np.append(row.values, np.nan)[positions] for row in rows]
        matched[name] = [
            replace(row, names=names, values=own, sidecar=sidecar) for row, own in zip(rows, values, strict=True)
        ]
    return matched, notices
