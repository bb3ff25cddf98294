"""Clinical scores, by person and label."""

import re
from collections.abc import Collection

import pandas as pd

from pdeeg.base.errors import InputError, listing
from pdeeg.data.cohort import Cohort
from pdeeg.data.demographics import numbers

FEWEST_SCORED = 8
MOTOR = re.compile("updrs|hoehn|tremor|bradykinesia|finger.?tap", re.IGNORECASE)
_IDENTIFIER = re.compile(r"(.*[ _.-])?id|subject|participant", re.IGNORECASE)


def numeric_columns(cohort: Cohort) -> pd.DataFrame:
    """Return the columns that hold numbers, indexed by label and subject: a score can differ between sessions."""
    rows = [((label, s.subject), dict(s.attributes)) for s in cohort.sources for label in sorted(s.labels)]
    index = pd.MultiIndex.from_tuples([key for key, _ in rows], names=["label", "subject"])
    text = pd.DataFrame([row for _, row in rows], index=index).fillna("")
    found = {name: values for name, column in text.items() if (values := numbers(column)) is not None}
    return pd.DataFrame(found, index=index).groupby(level=["label", "subject"]).mean()


def clinical_scores(cohort: Cohort, wanted: list[str] | None) -> dict[tuple[str, str], pd.Series]:
    """Return, for a score and a class in which it varies, its value by person. Default: every numeric column."""
    columns = numeric_columns(cohort)
    usable = {
        (str(name), label): values
        for name in columns
        for label in cohort.classes
        if not obstacle(values := columns.loc[label][name].dropna())
    }
    chosen = choose_scores(cohort, list(dict.fromkeys(name for name, _ in usable)), wanted)
    return {key: values for key, values in usable.items() if key[0] in chosen}


def obstacle(values: pd.Series) -> str:
    """Say why a group's known values of a score cannot be correlated, or return "" if they can."""
    if len(values) < FEWEST_SCORED:
        return f"known in {len(values)}, and a test needs {FEWEST_SCORED} people"
    return "" if values.nunique() > 1 else "the same for everyone"


def choose_scores(cohort: Cohort, usable: list[str], wanted: list[str] | None) -> list[str]:
    """Check the wanted scores against the columns that vary enough. Default: all of those, but for ids and classes."""
    if lacking := [name for name in wanted or () if name not in usable]:
        raise InputError(
            f"{cohort.name} has no score {listing(lacking)} that varies over enough people. "
            f"Choose scores from: {listing(usable)}."
        )
    return [name for name in usable if not _no_score(cohort, name)] if wanted is None else wanted


def left_out(cohort: Cohort, chosen: Collection[str], wanted: list[str] | None) -> dict[str, str]:
    """Return each participant column that is not among the ``chosen`` scores, with the reason."""
    numeric = numeric_columns(cohort)

    def reason(name: str) -> str:
        if why := _no_score(cohort, name):
            return why
        if name not in numeric:
            return "under 90% of its values are numbers" if any(cohort.participants.get(name, ())) else "empty"
        if wanted is not None:
            return "not among the scores asked for"
        return obstacle(numeric[name].dropna()) or "varies over too few people of any one class"

    names = dict.fromkeys(name for source in cohort.sources for name in source.attributes)
    return {name: reason(name) for name in names if name not in chosen}


def _no_score(cohort: Cohort, name: str) -> str:
    """A label that was cut at a threshold is still a score: it has more values than there are classes."""
    if name == cohort.label and len({source.attributes.get(name) for source in cohort.sources}) <= len(cohort.classes):
        return "holds the classes"
    return "an identifier" if _IDENTIFIER.fullmatch(name) else ""
