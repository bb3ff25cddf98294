"""What every way of describing a cohort shares: choosing the people, the label and the classes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

from pdeeg.base.bounds import Positive
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data import labels
from pdeeg.data.broken import readable
from pdeeg.data.cohort import NO_STAGES, UNREADABLE, UNSELECTED, Cohort, Remaining, Source, Span
from pdeeg.data.duplicates import duplicate_notices, refuse_duplicates
from pdeeg.data.events import is_bad, is_break
from pdeeg.data.labels import Values
from pdeeg.data.readers import annotated_spans
from pdeeg.data.sleep.codes import Scoring
from pdeeg.data.text import match, person

Step = tuple[list[Source], list[Notice]]

USUAL_LABELS = ("label", "group", "diagnosis")


@dataclass(kw_only=True)
class Dataset(ABC):
    """Where a cohort is and what to predict. A subclass finds the recordings; `load` labels them.

    Parameters
    ----------
    label
        A participant column, ``session``, or ``condition`` (events). Default: a column named label, group or diagnosis.
    classes
        The values to keep, the positive one last. Default: all of them, with controls first.
    merge
        New classes, each with the values that it takes in. Other values stay as they are.
    threshold, positive
        Split a score into ``low`` (below the threshold) and ``high``, and say which is positive (default: high).
        ``classes`` then names the negative and the positive class.
    where
        Keep only those who have, in each of these columns, the value or one of the values.
    subject_column, site_column
        Participant columns that say whose a recording is and where it was made, in place of the usual ones.
    stages
        Use only these sleep stages.
    stage_codes, stage_column, epoch
        How to read hypnograms: what their codes mean, which column holds them, and the seconds that each covers.
    time_unit, time_means
        The unit of a hypnogram's times, and what a lone column of them gives, where its headings do not say.
    skip_broken
        Go on without the files that are missing or cannot be read.
    allow_duplicates
        Train even if two people have the same recording.
    """

    label: str | None = None
    classes: list[str] | None = None
    merge: dict[str, Values] | None = None
    threshold: float | None = None
    positive: Literal["low", "high"] | None = None
    where: dict[str, Values] | None = None
    stages: list[str] | str | None = None
    stage_codes: dict[int | str, str] | str | None = None
    stage_column: str | None = None
    epoch: Positive = 30
    time_unit: str | None = None
    time_means: Literal["start", "end", "duration"] | None = None
    skip_broken: bool = False
    allow_duplicates: bool = False
    subject_column: str | None = None
    site_column: str | None = None

    @property
    @abstractmethod
    def name(self) -> str:
        """A short name for reports and MLflow."""

    @property
    def scoring(self) -> Scoring:
        """How this cohort's hypnograms are read."""
        return Scoring(self.stage_codes, self.stage_column, self.epoch, self.time_unit, self.time_means)

    @abstractmethod
    def discover(self) -> Step:
        """Return every recording, not yet labelled, and what the user should know about them."""

    def events(self, source: Source) -> tuple[Span, ...]:
        """Return the conditions of a recording."""
        return annotated_spans(source.path)

    def needing(self, columns: Sequence[str]) -> Self:
        """Return this cohort for a run that reads these participant columns, which can then be no features."""
        return self

    def duplicates(self, sources: Sequence[Source]) -> list[Notice]:
        """Look for one recording under two people. Unless ``allow_duplicates``, that is an `InputError`."""
        notices = duplicate_notices(sources)
        if not self.allow_duplicates:
            refuse_duplicates(notices)
        return list(notices)

    def load_unlabelled(self) -> Cohort:
        """Return the recordings, whether or not they have a label."""
        sources, notices = self._discovered()
        sources, selected = labels.select(sources, self.where) if self.where else (sources, [])
        sources, broken = self._readable(sources)
        sources, staged = self._staged(sources, self.stages) if self.stages else (sources, [])
        return Cohort(self.name, tuple(sources), "", (), (*notices, *selected, *broken, *staged))

    def load(self) -> Cohort:
        """Return the recordings, labelled with their classes."""
        noted = _Steps()
        sources = noted(self._discovered(), "")
        label = self._label_column(sources)
        by_events = label == "condition" and not any(label in source.attributes for source in sources)
        if self.where:
            sources = noted(labels.select(sources, self.where), UNSELECTED)
        if by_events:
            sources = noted(self._readable(sources), UNREADABLE)
            sources = [replace(source, spans=_conditions(self.events(source))) for source in sources]
        else:
            sources = [replace(source, label=_value(source, label)) for source in sources]
        sources = noted(self._labelled(sources, label), f"No value for {label}")
        wanted = self.classes
        if self.threshold is not None:
            names = labels.sides(label, self.threshold, self.positive, self.classes)
            sources, unread = labels.split(sources, label, self.threshold, names)
            sources = noted(([source for source in sources if source.labels], unread), f"No number for {label}")
            wanted = list(names.values())
        elif self.merge:
            sources = labels.merge(sources, self.merge)
        classes = labels.choose(sources, wanted, list(self.merge or ()), label, self.name)
        sources = noted((labels.restrict(sources, classes), []), "Of another class")
        if not by_events:
            sources = noted(self._readable(sources), UNREADABLE)
        if self.stages:
            sources = noted(self._staged(sources, self.stages), NO_STAGES)
        if empty := [name for name in classes if not any(name in source.labels for source in sources)]:
            reasons = [notice.message for notice in noted.notices if notice.code == "excluded_recording"]
            problem = f"Nobody in {self.name} is left with {label} {listing(empty)}. Mend this or change data.classes:"
            raise InputError("\n".join([problem, *reasons[-5:]]))
        return Cohort(self.name, tuple(sources), label, classes, tuple(noted.notices), tuple(noted.flow))

    def load_numbers(self, read: Callable[[Sequence[Source], str], list[str]]) -> Cohort:
        """Return the recordings for a target without classes.

        ``read`` is given them, labelled with the text of ``data.label``, and that column's name. It returns their
        labels, with an empty one for each that lacks a number.
        """
        if unused := [name for name in ("classes", "merge", "threshold") if getattr(self, name) is not None]:
            raise InputError(
                f"data.{unused[0]} makes classes, and this target has none. Set data.{unused[0]}=null. To keep only "
                "some people, write 'data.where={group:PD}'."
            )
        noted = _Steps()
        sources = noted(self._discovered(), "")
        label = self._label_column(sources)
        if self.where:
            sources = noted(labels.select(sources, self.where), UNSELECTED)
        sources = [replace(source, label=_value(source, label)) for source in sources]
        sources = noted(self._labelled(sources, label), f"No value for {label}")
        found = list(zip(sources, read(sources, label), strict=True))
        unread = labels.left_out((source.subject for source, text in found if not text), f"lack a number for {label}")
        sources = [replace(source, label=text) for source, text in found if text]
        sources = noted((sources, unread), f"No number for {label}")
        sources = noted(self._readable(sources), UNREADABLE)
        if self.stages:
            sources = noted(self._staged(sources, self.stages), NO_STAGES)
        return Cohort(self.name, tuple(sources), label, (), tuple(noted.notices), tuple(noted.flow))

    def _discovered(self) -> Step:
        sources, notices = self.discover()
        if self.subject_column:
            people = self._column(sources, "subject_column")
            if lacking := [source.subject for source, name in zip(sources, people, strict=True) if not name]:
                raise InputError(f"{self.subject_column} is empty for {listing(lacking, 10)}. Fill it in.")
            sources = [replace(source, subject=name) for source, name in zip(sources, people, strict=True)]
        if self.site_column:
            sites = self._column(sources, "site_column")
            sources = [replace(source, site=site) for source, site in zip(sources, sites, strict=True)]
        return sources, notices

    def _column(self, sources: list[Source], setting: str) -> list[str]:
        """Return each recording's value in the column that a setting names, with one spelling for each value."""
        rows = [{"subject": s.subject, "participant_id": s.subject, "site": s.site, **s.attributes} for s in sources]
        columns = list(dict.fromkeys(name for row in rows for name in row))
        if (column := match(wanted := getattr(self, setting), columns)) is None:
            raise InputError(f"data.{setting} is {wanted!r}, which is no column. Choose from: {listing(columns)}.")
        spellings: dict[str, str] = {}
        return [spellings.setdefault(person(text := row.get(column, "")), text) for row in rows]

    def _readable(self, sources: list[Source]) -> Step:
        return readable(sources, self.skip_broken)

    def _label_column(self, sources: list[Source]) -> str:
        if self.threshold is not None and self.merge:
            raise InputError("data.threshold and data.merge both make the classes. Set only one of them.")
        if self.threshold is None and self.positive:
            raise InputError("data.positive needs data.threshold. Without one, the last of data.classes is positive.")
        columns = _columns(sources)
        for wanted in [self.label] if self.label else USUAL_LABELS:
            if found := match(wanted, columns):
                return found
        problem = f"has no label column {self.label!r}" if self.label else "has no column named label or group"
        raise InputError(f"{self.name} {problem}. Set data.label to one of: {listing(columns)}.")

    def _labelled(self, sources: list[Source], label: str) -> Step:
        if not (kept := [source for source in sources if source.labels]):
            others = listing(column for column in _columns(sources) if column != label)
            raise InputError(
                f"No recording of {self.name} has a value for {label}. Set data.label to one of: {others}."
            )
        return kept, labels.left_out((source.subject for source in sources if not source.labels), f"have no {label}")

    def _staged(self, sources: list[Source], stages: list[str] | str) -> Step:
        from pdeeg.data.sleep.staging import with_stages

        return with_stages(sources, stages, self.scoring)


class _Steps:
    """Called with each step and its reason to drop recordings, it keeps the notices and counts what is left."""

    def __init__(self) -> None:
        self.notices: list[Notice] = []
        self.flow: list[Remaining] = []

    def __call__(self, step: Step, reason: str) -> list[Source]:
        sources, notices = step
        self.notices += notices
        self.flow.append(Remaining.of(reason, sources))
        return sources


def _conditions(events: Sequence[Span]) -> tuple[Span, ...]:
    """Marks of bad signal and of breaks are no classes."""
    return tuple(event for event in events if not (is_bad(event.condition) or is_break(event.condition)))


def _columns(sources: list[Source]) -> list[str]:
    """Return all that could be the label."""
    return list(dict.fromkeys([*(name for source in sources for name in source.attributes), "session", "condition"]))


def _value(source: Source, column: str) -> str:
    return source.attributes.get(column, source.session if column == "session" else "")
