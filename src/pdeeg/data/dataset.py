"""What every way of describing a cohort shares: choosing the label and the classes."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Cohort, Source, Span
from pdeeg.data.readers import annotated_spans

_USUAL_LABELS = ("label", "group", "diagnosis")
_CONTROL_NAMES = {"c", "cn", "con", "control", "controls", "ctl", "ctrl", "hc", "healthy", "nc", "normal"}


def match(name: str, available: Iterable[str]) -> str | None:
    """Find ``name`` among ``available``, forgiving letter case and stray spaces."""
    names = list(available)
    if name in names:
        return name
    return next((other for other in names if other.strip().casefold() == name.strip().casefold()), None)


@dataclass(kw_only=True)
class Dataset(ABC):
    """Where a cohort is and what to predict. A subclass finds the recordings; `load` labels them.

    Parameters
    ----------
    label
        A participant column, ``session``, or ``condition`` (events). Default: a column named label, group or diagnosis.
    classes
        The values to keep, the positive one last. Default: all of them, with controls first.
    """

    label: str | None = None
    classes: list[str] | None = None

    @property
    @abstractmethod
    def name(self) -> str:
        """A short name for reports and MLflow."""

    @abstractmethod
    def discover(self) -> tuple[list[Source], list[Notice]]:
        """Return every recording, not yet labelled, and what the user should know about them."""

    def events(self, source: Source) -> tuple[Span, ...]:
        """Return the conditions of a recording."""
        return annotated_spans(source.path)

    def load(self) -> Cohort:
        sources, notices = self.discover()
        label = self._label_column(sources)
        if any(label in source.attributes for source in sources):
            sources = [replace(source, label=source.attributes.get(label, "")) for source in sources]
        elif label == "session":
            sources = [replace(source, label=source.session) for source in sources]
        else:
            sources = [replace(source, spans=self.events(source)) for source in sources]

        if not any(source.labels for source in sources):
            others = listing(column for column in _columns(sources) if column != label)
            raise InputError(
                f"No recording of {self.name} has a value for {label}. Set data.label to one of: {others}."
            )
        if unlabelled := sorted({source.subject for source in sources if not source.labels}):
            message = f"Recordings of {len(unlabelled)} people have no {label} and are left out: {listing(unlabelled)}."
            notices.append(Notice("excluded_recording", message))
        classes = self._classes(label, Counter(value for source in sources for value in source.labels))
        kept = [_restrict(source, classes) for source in sources]
        return Cohort(self.name, tuple(source for source in kept if source.labels), label, classes, tuple(notices))

    def _label_column(self, sources: list[Source]) -> str:
        columns = _columns(sources)
        for wanted in [self.label] if self.label else _USUAL_LABELS:
            if found := match(wanted, columns):
                return found
        problem = f"has no label column {self.label!r}" if self.label else "has no column named label or group"
        raise InputError(f"{self.name} {problem}. Set data.label to one of: {listing(columns)}.")

    def _classes(self, label: str, counts: Counter[str]) -> tuple[str, ...]:
        available = listing(f"{value} ({count} recordings)" for value, count in sorted(counts.items()))
        spellings = {value.casefold(): value for value, _ in reversed(counts.most_common())}
        classes = self.classes or sorted(spellings.values(), key=lambda v: (v.casefold() not in _CONTROL_NAMES, v))
        for name in classes:
            if match(name, counts) is None:
                raise InputError(
                    f"No recording of {self.name} has {label} {name!r}. Choose data.classes from: {available}."
                )
        if len({name.casefold() for name in classes}) < max(2, len(classes)):
            raise InputError(
                f"Two or more different classes are needed; got {listing(classes)}. In {self.name}, {label} has: "
                f"{available}. Change data.label or data.classes."
            )
        return tuple(classes)


def _columns(sources: list[Source]) -> list[str]:
    """Return all that could be the label."""
    return list(dict.fromkeys([*(name for source in sources for name in source.attributes), "session", "condition"]))


def _restrict(source: Source, classes: tuple[str, ...]) -> Source:
    """Spell labels as the classes are spelled, and drop those that are not among them."""
    if source.label:
        label = match(source.label, classes)
        return replace(source, label=label) if label else replace(source, label="", spans=())
    named = ((span, match(span.condition, classes)) for span in source.spans or ())
    return replace(source, spans=tuple(replace(span, condition=name) for span, name in named if name))
