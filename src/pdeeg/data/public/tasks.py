"""Datasets whose attributes are harmonised, and which can therefore be given a task by name."""

from dataclasses import dataclass, replace
from typing import Literal

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source, Span
from pdeeg.data.dataset import Dataset
from pdeeg.data.labels import left_out
from pdeeg.data.public.catalogue import TASKS, Entry
from pdeeg.data.public.harmonise import spell
from pdeeg.data.text import match


@dataclass(kw_only=True)
class TaskDataset(Dataset):
    """A dataset with named tasks.

    Parameters
    ----------
    task
        Chooses the people, and the label and classes unless those are given.
    medication
        Keep only the patients' recordings in this state, and every control.
    eyes
        Keep only rest with the eyes closed, or open.
    """

    task: str = "diagnosis"
    medication: Literal["off", "on"] | None = None
    eyes: Literal["closed", "open"] | None = None

    def __post_init__(self) -> None:
        self.task = match(self.task, TASKS) or self.task
        for entry in self.entries:
            self._check(entry)
        if self.task not in TASKS:
            raise InputError(f"There is no task {self.task!r}. Set data.task to one of: {listing(TASKS)}.")
        task = TASKS[self.task]
        self.label = self.label or task.label
        if self.label == task.label and not (self.classes or self.merge):
            self.classes = list(task.classes)
        if self.classes:
            self.classes = [spell(self.label, name) for name in self.classes]

    @property
    def entries(self) -> list[Entry]:
        """The public cohorts that it draws on."""
        return []

    def events(self, source: Source) -> tuple[Span, ...]:
        return source.spans or ()

    def _check(self, entry: Entry) -> None:
        if self.task not in entry.tasks:
            raise InputError(f"{entry.id} has no task {self.task!r}. Set data.task to one of: {listing(entry.tasks)}.")
        if self.medication and "medication" not in entry.tasks:
            raise InputError(f"{entry.id} does not give the state of medication. Leave data.medication unset.")
        if self.eyes and self.eyes not in entry.eyes:
            raise InputError(f"{entry.id} marks no rest with eyes {self.eyes}. Leave data.eyes unset.")

    def _select(self, sources: list[Source]) -> tuple[list[Source], list[Notice]]:
        """Keep the people, visits and parts that the settings ask for."""
        if TASKS[self.task].patients_only:
            sources = [source for source in sources if source.attributes.get("group") != "control"]
        notices = []
        if self.medication:
            patients = [source for source in sources if source.attributes.get("group") != "control"]
            unknown = (s.subject for s in patients if s.attributes.get("medication") not in ("off", "on"))
            notices += left_out(unknown, "are not known to be off or on medication")
            sources = [
                source
                for source in sources
                if source.attributes.get("group") == "control" or source.attributes.get("medication") == self.medication
            ]
        sources = [self._rest(source) for source in sources]
        if empty := [source.path.name for source in sources if source.spans == ()]:
            notices.append(Notice("excluded_recording", f"Left out, with no such rest marked: {listing(empty)}."))
        if match(self.label or "", ("group", "diagnosis")):
            notices += [entry.diagnosis_notice for entry in self.entries if entry.diagnosis_notice]
        return [self._plain(source) for source in sources if source.spans != ()], notices

    def _rest(self, source: Source) -> Source:
        if not self.eyes or source.spans is None:
            return source
        return replace(source, spans=tuple(span for span in source.spans if span.condition == f"eyes_{self.eyes}"))

    def _plain(self, source: Source) -> Source:
        """Unname the spans of a recording that has no label, or the state of the eyes would pass for one."""
        label = self.label or ""
        if not source.spans or match(label, ("condition", "session")):
            return source
        if source.attributes.get(match(label, source.attributes) or ""):
            return source
        return replace(source, spans=tuple(replace(span, condition="") for span in source.spans))
