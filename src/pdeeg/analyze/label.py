"""What to predict, if that is plain; otherwise the columns that could be meant, each with the words that choose it."""

import re
import shlex
from contextlib import suppress

import pandas as pd

from pdeeg.base.errors import InputError, listing
from pdeeg.config.overrides import setting
from pdeeg.data.cohort import Source
from pdeeg.data.dataset import USUAL_LABELS, Dataset
from pdeeg.data.demographics import numbers
from pdeeg.data.events import is_bad, is_break
from pdeeg.data.folder import FolderDataset
from pdeeg.data.labels import key
from pdeeg.data.text import match
from pdeeg.targets import Classes, Target

_MOST_CLASSES = 6
_TIME = re.compile("time|year|month|day|follow", re.IGNORECASE)


def check_label(data: Dataset, target: Target) -> None:
    """Raise `InputError`, listing the candidates, unless the settings leave one sensible thing to predict."""
    sources = data.discover()[0]
    table = _columns(sources)
    if problem := _problem(data, table, wants_classes=isinstance(target, Classes)):
        lines = [line for name in table for line in _candidates(table, name)] + _events(data, sources)
        if not lines:
            raise InputError(f"{problem} No column varies between recordings. Add one, such as group, to its table.")
        width = max(len(words) for words, _ in lines)
        rows = [f"  {words:<{width}}   {values}" for words, values in lines]
        raise InputError("\n".join([f"{problem} Add one of these to the command:", *rows]))


def _problem(data: Dataset, table: pd.DataFrame, *, wants_classes: bool) -> str:
    """Say why the label is not plain, or return an empty text."""
    if data.label:
        if not (column := match(data.label, [*table, "session", "condition"])):
            return f"{data.name} has no column {data.label!r}."
    else:
        usual = [found for name in USUAL_LABELS if (found := match(name, list(table)))]
        if not usual:
            return f"{data.name} has no column named group, label or diagnosis, so what to predict is not plain."
        column = usual[0]
        if isinstance(data, FolderDataset) and "group" in usual:  # The class folders
            column = "group"
        elif len({tuple(table[name].map(key)) for name in usual}) > 1:
            return f"In {data.name}, the columns {listing(usual)} differ, and each could be what to predict."
    if column not in table:  # Sessions and events are checked as the cohort is read.
        return ""
    count = len(_counts(table, column))
    if count < 2:
        return f"In {data.name}, {column} is the same for everyone."
    if not wants_classes:
        return "" if data.label or numbers(table[column]) is not None else f"{column} holds classes, and no numbers."
    if count > _MOST_CLASSES and not (data.classes or data.merge or data.threshold is not None):
        return f"In {data.name}, {column} has {count} values: too many for classes, unless data.classes names them."
    return ""


def _columns(sources: list[Source]) -> pd.DataFrame:
    """Return a row of text for each recording, under its person's name."""
    rows = [({"session": s.session} if s.session else {}) | dict(s.attributes) for s in sources]
    return pd.DataFrame(rows, index=[source.subject for source in sources]).fillna("")


def _counts(table: pd.DataFrame, name: str) -> pd.Series:
    """Count the people who have each value of a column, with its spellings taken together."""
    values = table[name][table[name] != ""]
    spelled = values.groupby(values.map(key).to_numpy()).transform("first")
    return pd.Series(spelled.index).groupby(spelled.to_numpy()).nunique()


def _candidates(table: pd.DataFrame, name: str) -> list[tuple[str, str]]:
    """Return the words that make a column the label, each with a description of its values."""
    counts, label, found = _counts(table, name), _word("data.label", name), []
    if 2 <= len(counts) <= _MOST_CLASSES and counts.max() > 1:
        found.append((label, listing(f"{value} ({people} people)" for value, people in counts.items())))
    if len(counts) > 2 and (values := numbers(table[name])) is not None:
        people = values.dropna().index.nunique()
        found.append((f"target=score {label}", f"numbers from {values.min():g} to {values.max():g} ({people} people)"))
    if set(map(key, counts.index)) == {"0", "1"}:
        times = [other for other in table if other != name and _TIME.search(other)]
        found += [
            (f"target=survival {label} {_word('target.time', time)}", f"the time until {name} is 1")
            for time in times
            if numbers(table[time]) is not None
        ]
    return found


def _events(data: Dataset, sources: list[Source]) -> list[tuple[str, str]]:
    """Offer the conditions of the first recording, if it has a few."""
    with suppress(InputError, IndexError):
        names = {span.condition for span in data.events(sources[0])}
        if 2 <= len(names := {name for name in names if not (is_bad(name) or is_break(name))}) <= _MOST_CLASSES:
            return [("data.label=condition", f"events within a recording: {listing(sorted(names))}")]
    return []


def _word(name: str, value: str) -> str:
    """Write a setting as it is typed in a shell."""
    plain = re.fullmatch(r"[A-Za-z]\w*", value, re.ASCII)
    return f"{name}={value}" if plain else shlex.quote(setting(name, value))
