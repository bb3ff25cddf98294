"""From participant columns to numbers. They travel in the table of items, as text under ``covariate:<name>``."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Cohort
from pdeeg.data.public.harmonise import spell
from pdeeg.data.spreadsheet import as_number
from pdeeg.data.text import fold, match
from pdeeg.targets.intervals import Floats
from pdeeg.targets.numeric import read_numbers
from pdeeg.transforms.features import COVARIATE, Features

_SAME = ("sex", "gender")
_MISSING = ("", "n/a", "na", "nan", "unknown", "?", "-")
_MOST_CATEGORIES = 12


@dataclass(frozen=True, kw_only=True)
class Covariates:
    """Participant columns to ``remove`` from the EEG's features, and to ``add`` to them."""

    remove: list[str] = field(default_factory=list)
    add: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.remove, *self.add]))

    def read(self, cohort: Cohort, outcome: Sequence[str] = ()) -> tuple[pd.DataFrame, list[Notice]]:
        """Return a row of text for each recording. The label and other ``outcome`` columns cannot be covariates."""
        rows = [{"site": s.site, "session": s.session, **s.attributes} for s in cohort.sources]
        table, found, notices = pd.DataFrame(rows).fillna(""), {}, []
        for name in self.names:
            column = _column(name, list(table))
            if match(column, [cohort.label, *outcome]):
                raise InputError(
                    f"{column} is what is predicted, so it cannot be a covariate. Take it out of the list."
                )
            found[name] = values = _checked(table[column].map(lambda text, name=name: spelled(name, text)), column)
            if len(lacking := sorted({s.subject for s, text in zip(cohort.sources, values, strict=True) if not text})):
                message = f"{column} is missing for {listing(lacking, 10)}, who get the training people's mean."
                notices.append(
                    Notice("missing_covariate", f"{message} If the gaps follow the label, they give it away.")
                )
        return pd.DataFrame(found), notices


def attach(X: Features, by_recording: pd.DataFrame) -> Features:
    """Give each item the covariates in its recording's row."""
    columns = {COVARIATE + name: X.table["recording"].map(values).fillna("") for name, values in by_recording.items()}
    return replace(X, table=X.table.assign(**columns))


def spelled(name: str, value: object) -> str:
    """Return a covariate's value in one spelling, and empty if it is missing. BIDS writes the oldest age as 89+."""
    text = fold(str(value))
    if value is None or text in _MISSING:
        return ""
    return spell("sex", text) if fold(name) in _SAME else text.rstrip("+") if fold(name) == "age" else text


@dataclass(frozen=True)
class Coding:
    """How covariates become centred columns: a number is one, and a category one for each of its training values.

    Attributes
    ----------
    levels
        By covariate: its values, or None for a number.
    means
        Of each column, over the training people. A missing or unknown value is given this mean.
    """

    levels: dict[str, list[str] | None]
    means: list[float]

    @classmethod
    def fit(cls, table: pd.DataFrame, names: Sequence[str]) -> Self:
        people = table[["subject", *(COVARIATE + name for name in names)]].drop_duplicates()
        levels: dict[str, list[str] | None] = {}
        for name in names:
            values = sorted(set(people[COVARIATE + name]) - {""})
            levels[name] = None if np.isfinite([as_number(value) for value in values]).all() else values
        return cls(levels, pd.DataFrame(_columns(people, levels)).mean().fillna(0).tolist())

    def __call__(self, table: pd.DataFrame) -> Floats:
        if lacking := [name for name in self.levels if COVARIATE + name not in table]:
            raise InputError(f"The model needs each person's {listing(lacking)}. Give them as covariates.")
        return np.nan_to_num(_columns(table, self.levels) - self.means)


def _columns(table: pd.DataFrame, levels: Mapping[str, list[str] | None]) -> Floats:
    parts = [np.empty((len(table), 0))]
    for name, known in levels.items():
        values = table[COVARIATE + name]
        if known is None:
            parts.append(values.map({text: as_number(text) for text in values.unique()}).to_numpy(float)[:, None])
        else:
            marks = values.to_numpy(object)[:, None] == np.array(known, object)
            parts.append(np.where(marks.any(axis=1, keepdims=True), marks, np.nan))
    return np.hstack(parts)


def _column(name: str, columns: list[str]) -> str:
    for spelling in (name, *(_SAME if fold(name) in _SAME else ())):
        if found := match(spelling, columns):
            return found
    raise InputError(f"The covariate {name} is no column of the cohort. Choose from: {listing(columns)}.")


def _checked(values: pd.Series, column: str) -> pd.Series:
    known = sorted(set(values) - {""})
    if len(known) < 2:
        raise InputError(
            f"The covariate {column} is the same for everyone ({listing(known)}). Take it out of the list."
        )
    words = [text for text, number in zip(known, read_numbers(known, column), strict=True) if np.isnan(number)]
    if words and len(words) < len(known) / 2:
        raise InputError(
            f"The covariate {column} has numbers, and also {listing(words, 5)}. Make those numbers or n/a."
        )
    if words and len(known) > _MOST_CATEGORIES:
        raise InputError(f"The covariate {column} has {len(known)} different texts, too many to fit. Group them.")
    return values
