"""Early and late disease, by Hoehn and Yahr stage."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError, listing
from pdeeg.data.cohort import Cohort
from pdeeg.data.demographics import demographics
from pdeeg.stats.people import FEWEST, PersonMeans
from pdeeg.stats.scores import numeric_columns

EARLY, LATE = "early stage", "late stage"
LAST_EARLY_STAGE = 2
_HOEHN_YAHR = re.compile(r"hoehn|yahr|(?<![a-z])h([^a-z]*|[^a-z]+and[^a-z]+)y(stage|(?![a-z]))", re.IGNORECASE)


def stage_column(cohort: Cohort, wanted: str | None) -> pd.Series | None:
    """Return the stages by label and subject: the ``wanted`` column, or else the first named like Hoehn and Yahr."""
    columns = numeric_columns(cohort)
    if wanted is not None and wanted not in columns:
        raise InputError(
            f"{cohort.name} has no numeric column {wanted}. Choose study.stage_column from: {listing(columns)}."
        )
    name = wanted or next(filter(_HOEHN_YAHR.search, map(str, columns)), None)
    return None if name is None else columns[name]


@dataclass(frozen=True, eq=False)
class Stages:
    """People with one row each in ``means``. ``groups`` has each row's control class or stage, or "" if unknown."""

    means: PersonMeans
    groups: np.ndarray

    @classmethod
    def of(cls, means: PersonMeans, column: pd.Series) -> "Stages":
        stage, control = means.aligned(column).to_numpy(), means.classes[0]
        cases = [means.table["label"] == control, stage > LAST_EARLY_STAGE, stage > 0]
        return cls(means, np.select(cases, [control, LATE, EARLY], ""))

    def count(self, group: str) -> int:
        return int((self.groups == group).sum())

    @property
    def patients(self) -> dict[str, PersonMeans]:
        """The early and the late patients, under their own labels."""
        return {name: self.means[self.groups == name] for name in (EARLY, LATE)}

    @property
    def relabelled(self) -> PersonMeans:
        """Everyone, labelled by group. The classes are the groups that are large enough to test."""
        classes = tuple(name for name in (self.means.classes[0], EARLY, LATE) if self.count(name) >= FEWEST)
        return replace(self.means, table=self.means.table.assign(label=self.groups), classes=classes)

    def demographics(self, cohort: Cohort) -> pd.DataFrame:
        """Compare the participant columns of early and late patients."""
        group = dict(zip(self.means.table["subject"], self.groups.tolist(), strict=True))
        sources = (replace(s, label=group[s.subject]) for s in cohort.sources if group.get(s.subject) in (EARLY, LATE))
        return demographics(replace(cohort, sources=tuple(sources), classes=(EARLY, LATE)))
