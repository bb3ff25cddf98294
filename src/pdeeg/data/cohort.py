"""Who is in a cohort, which files are theirs, and what each is labelled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import pandas as pd

from pdeeg.base.errors import Notice

NO_WINDOW, UNREADABLE, UNSELECTED = "No usable window", "Missing or unreadable", "Not selected by data.where"
NO_STAGES = "Without the sleep stages"


@dataclass(frozen=True)
class Span:
    """A part of a recording, in seconds from its first sample."""

    onset: float
    duration: float
    condition: str = ""
    stage: str = ""

    @property
    def end(self) -> float:
        return self.onset + self.duration


@dataclass(frozen=True)
class Source:
    """One recording on disk, with what its sidecar files or its table row say about it.

    Attributes
    ----------
    label
        Its class; empty where each span's condition is the label.
    attributes
        Its row of the participants or cohort table, as text. An empty text is a missing value.
    spans
        The parts to use; ``None`` for the whole recording.
    not_eeg, bad_channels
        Channels that a sidecar declares to be of another kind, or faulty.
    line_freq
        The mains frequency in Hz, where known.
    hypnogram
        The file that holds its sleep stages, where one is named.
    """

    subject: str
    path: Path
    session: str = ""
    site: str = ""
    label: str = ""
    attributes: Mapping[str, str] = field(default_factory=dict)
    spans: tuple[Span, ...] | None = None
    not_eeg: tuple[str, ...] = ()
    bad_channels: tuple[str, ...] = ()
    line_freq: float | None = None
    hypnogram: Path | None = None

    @property
    def labels(self) -> set[str]:
        return {self.label} if self.label else {span.condition for span in self.spans or ()} - {""}


@dataclass(frozen=True)
class Remaining:
    """How many recordings and people are left after a step, and the ``reason`` for which that step drops any."""

    reason: str
    recordings: int
    people: int

    @classmethod
    def of(cls, reason: str, sources: Sequence[Source]) -> Self:
        return cls(reason, len(sources), len({source.subject for source in sources}))

    @classmethod
    def of_rows(cls, reason: str, rows: pd.DataFrame) -> Self:
        """Count in a table with the columns subject and recording."""
        return cls(reason, len(rows[["subject", "recording"]].drop_duplicates()), rows["subject"].nunique())


@dataclass(frozen=True)
class Cohort:
    """Labelled recordings. ``label`` names what is predicted; the last of ``classes`` is the positive one.

    ``flow`` counts the recordings that were found, and then those left after each step that could drop some.
    """

    name: str
    sources: tuple[Source, ...]
    label: str
    classes: tuple[str, ...]
    notices: tuple[Notice, ...] = ()
    flow: tuple[Remaining, ...] = field(default=(), compare=False)

    def keeping(self, sources: Sequence[Source], reason: str) -> Self:
        """Return the cohort with only these recordings. The others are lost for ``reason``."""
        return replace(self, sources=tuple(sources), flow=(*self.flow, Remaining.of(reason, sources)))

    @property
    def labels(self) -> pd.DataFrame:
        """The columns subject and label, with a row for each label of each recording."""
        rows = [(source.subject, label) for source in self.sources for label in sorted(source.labels)]
        return pd.DataFrame(rows, columns=["subject", "label"])

    @property
    def participants(self) -> pd.DataFrame:
        """One row of text per person, from their first recording."""
        rows = {source.subject: dict(source.attributes) for source in reversed(self.sources)}
        return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="subject")).fillna("").sort_index()
