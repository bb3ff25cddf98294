"""Clinical scores, by person and label."""

import re

import pandas as pd

from pdeeg.base.errors import InputError, listing
from pdeeg.data.cohort import Cohort
from pdeeg.data.demographics import numbers

FEWEST_SCORED = 8
MOTOR = re.compile("updrs|hoehn|tremor|bradykinesia|finger.?tap", re.IGNORECASE)
_COGNITIVE = re.compile("moca|mmse", re.IGNORECASE)


def numeric_columns(cohort: Cohort) -> pd.DataFrame:
    """Return the columns that hold numbers, indexed by label and subject: a score can differ between sessions."""
    rows = [((label, s.subject), dict(s.attributes)) for s in cohort.sources for label in sorted(s.labels)]
    index = pd.MultiIndex.from_tuples([key for key, _ in rows], names=["label", "subject"])
    text = pd.DataFrame([row for _, row in rows], index=index).fillna("")
    found = {name: values for name, column in text.items() if (values := numbers(column)) is not None}
    return pd.DataFrame(found, index=index).groupby(level=["label", "subject"]).mean()


def clinical_scores(cohort: Cohort, wanted: list[str] | None) -> dict[tuple[str, str], pd.Series]:
    """Return, for a score and a class in which it varies, its value by person. Default: the usual clinical scales."""
    columns = numeric_columns(cohort)
    usable = {
        (str(name), label): values
        for name in columns
        for label in cohort.classes
        if len(values := columns.loc[label][name].dropna()) >= FEWEST_SCORED and values.nunique() > 1
    }
    chosen = choose_scores(cohort, list(dict.fromkeys(name for name, _ in usable)), wanted)
    return {key: values for key, values in usable.items() if key[0] in chosen}


def choose_scores(cohort: Cohort, usable: list[str], wanted: list[str] | None) -> list[str]:
    """Check the wanted scores against the columns that vary enough. Default: the usual clinical scales among those."""
    if lacking := [name for name in wanted or () if name not in usable]:
        raise InputError(
            f"{cohort.name} has no score {listing(lacking)} that varies over enough people. "
            f"Choose scores from: {listing(usable)}."
        )
    return [name for name in usable if MOTOR.search(name) or _COGNITIVE.search(name)] if wanted is None else wanted
