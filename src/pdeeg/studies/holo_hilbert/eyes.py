"""How a person's EEG changes when they close their eyes."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Cohort
from pdeeg.data.dataset import Dataset
from pdeeg.stats.people import PersonMeans, person_means
from pdeeg.transforms.features import Features


def with_conditions(cohort: Cohort, data: Dataset, conditions: Sequence[str]) -> Cohort:
    """Keep the labelled recordings' spans of these conditions, for people who have all of them under one label."""
    sources = []
    for source in cohort.sources:
        spans = data.events(source) if source.spans is None else source.spans
        if source.label and (spans := tuple(span for span in spans if span.condition in conditions)):
            sources.append(replace(source, spans=spans))
    held = {(source.subject, source.label, span.condition) for source in sources for span in source.spans or ()}
    complete = (s for s in sources if all((s.subject, s.label, name) in held for name in conditions))
    return replace(cohort, sources=tuple(complete))


def by_condition(X: Features, first: str, second: str) -> tuple[PersonMeans, PersonMeans]:
    """Return the means in each of two conditions, row for row, of those who have both."""
    parts = []
    for name in (first, second):
        if not (rows := X.table["condition"] == name).any():
            raise InputError(f"No usable window is of {name}. Shorten preprocess.window, or set study.eyes=null.")
        parts.append(person_means(X[rows]))
    one, other = (pd.MultiIndex.from_frame(part.table) for part in parts)
    return parts[0][one.isin(other)], parts[1][other.isin(one)]
