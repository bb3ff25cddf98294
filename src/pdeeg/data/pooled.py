"""Several cohorts as one. `Preprocess.resolve` finds their shared channels and common rate.

Ids become `ds004584:sub-001`. Each person has the attribute `cohort`, which is also their `site` unless their table
gives one. In a user's own cohort, `control`, `ctl`, `ctrl`, `hc` and `healthy` mean control, and `pd` and `parkinson`
mean pd; anyone else is reported and left out. `data.eyes` does not cut its recordings.

For other words or settings, describe the cohort in the YAML file. Its classes pair in order with the pool's:

    cohorts:
      - ds004584
      - {_target_: pdeeg.data.bids.BidsDataset, root: clinic, task: rest, label: arm, classes: [B, A]}
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.bids import BidsDataset
from pdeeg.data.cohort import Cohort, Source, Span
from pdeeg.data.dataset import Dataset
from pdeeg.data.folder import FolderDataset
from pdeeg.data.kinds import kind_of
from pdeeg.data.labels import select
from pdeeg.data.paths import existing
from pdeeg.data.public.catalogue import CATALOGUE, Entry
from pdeeg.data.public.dataset import recordings
from pdeeg.data.public.harmonise import harmonise, spell
from pdeeg.data.public.tasks import TaskDataset
from pdeeg.data.table import TableDataset
from pdeeg.data.text import match


@dataclass(kw_only=True)
class PooledDataset(TaskDataset):
    """Cohorts side by side. A person's id becomes ``<cohort>:<id>``, and their site the cohort unless they have one.

    Parameters
    ----------
    cohorts
        Each is the id of a public cohort, a name in ``roots``, the path of a folder or a table, or a `Dataset`.
        A `Dataset` that names its classes has them matched, in order, to the pool's.
    roots
        By name: the copy of a public cohort, or a folder or table of the user's.
    """

    cohorts: list[str | Dataset]
    roots: dict[str, str | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        names = self._names
        if len(names) < 2:
            raise InputError(f"data.cohorts needs two or more cohorts, and has: {listing(names)}. Add one.")
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(
                f"data.cohorts has {listing(twice)} twice. List each once; give namesakes other names in data.roots."
            )
        if unused := [name for name, root in self.roots.items() if root and name not in (*names, *CATALOGUE)]:
            raise InputError(f"data.roots has {listing(unused)}, and data.cohorts does not. Add it there.")
        super().__post_init__()

    @property
    def name(self) -> str:
        return "+".join(self._names)

    @property
    def entries(self) -> list[Entry]:
        return [CATALOGUE[item] for item in self.cohorts if isinstance(item, str) and item in CATALOGUE]

    @property
    def _names(self) -> list[str]:
        return [Path(item).stem or item if isinstance(item, str) else item.name for item in self.cohorts]

    def discover(self) -> tuple[list[Source], list[Notice]]:
        # The user's own come first, so that a mistyped name does not wait for a download.
        members = sorted(zip(self._names, self.cohorts, strict=True), key=lambda member: str(member[1]) in CATALOGUE)
        sources, notices = [], []
        for name, item in members:
            found, more = self._member(item)
            sources += [_prefixed(name, source) for source in found]
            notices += [replace(notice, message=f"{name}: {notice.message}") for notice in more]
        sources, more = self._select(sources)
        return sources, list(dict.fromkeys([*notices, *more, *self._strangers(sources)]))

    def events(self, source: Source) -> tuple[Span, ...]:
        item = self.cohorts[self._names.index(source.attributes["cohort"])]
        return super().events(source) if str(item) in CATALOGUE else self._dataset(item).events(source)

    def load(self) -> Cohort:
        cohort = super().load()
        notices = []
        for name in self._names:
            held = {label for s in cohort.sources if s.attributes["cohort"] == name for label in s.labels}
            if not held:
                raise InputError(
                    f"Nobody in {name} has {cohort.label} {' or '.join(cohort.classes)} under these settings. "
                    f"Give its table a column {cohort.label} with those values, or take it out of data.cohorts."
                )
            if lacking := [label for label in cohort.classes if label not in held]:
                message = f"{name} has no {listing(lacking)}, so a model can score by telling the sites apart."
                notices.append(Notice("confound", message))
        return replace(cohort, notices=(*cohort.notices, *notices))

    def _member(self, item: str | Dataset) -> tuple[list[Source], list[Notice]]:
        if isinstance(item, str) and item in CATALOGUE:
            return recordings(CATALOGUE[item], self.roots.get(item), f"data.roots.{item}")
        dataset = self._dataset(item)
        if dataset.label or dataset.classes or dataset.merge or dataset.stages:
            return self._relabelled(dataset)
        sources, notices = dataset.discover()
        if dataset.where:
            sources, more = select(sources, dataset.where)
            notices = [*notices, *more]
        return [replace(source, attributes=harmonise(source.attributes)) for source in sources], notices

    def _dataset(self, item: str | Dataset) -> Dataset:
        if isinstance(item, Dataset):
            return item
        if not self.roots.get(item) and not Path(item).expanduser().exists():
            raise InputError(
                f"data.cohorts: {item} is neither a path nor a public cohort ({listing(CATALOGUE)}). "
                "Correct it, or give its path in data.roots."
            )
        path = existing(self.roots.get(item) or item, f"data.roots.{item}")
        if kind_of(path) == "folder":
            return FolderDataset(root=str(path))
        return BidsDataset(root=str(path)) if path.is_dir() else TableDataset(table=str(path))

    def _relabelled(self, dataset: Dataset) -> tuple[list[Source], list[Notice]]:
        """Let a member label its own recordings, and file those labels under the pool's."""
        cohort = dataset.load()
        label = str(self.label)
        names = {name: spell(label, name) for name in cohort.classes}
        if dataset.classes and self.classes:
            if len(cohort.classes) != len(self.classes):
                raise InputError(
                    f"The classes of {cohort.name} ({listing(cohort.classes)}) cannot be paired with the pool's "
                    f"({listing(self.classes)}). List as many, in the same order."
                )
            names = dict(zip(cohort.classes, self.classes, strict=True))
        sources = [
            replace(source, label="", attributes=harmonise(source.attributes) | {label: names[source.label]})
            if source.label
            else source
            for source in cohort.sources
        ]
        return sources, list(cohort.notices)

    def _strangers(self, sources: list[Source]) -> list[Notice]:
        """Report groups that are none of the classes: they may be one of them under another name."""
        if self.label != "group" or not self.classes or self.merge:
            return []
        people = {(s.attributes["cohort"], s.attributes.get("group", ""), s.subject) for s in sources}
        counts = Counter((name, group) for name, group, _ in people if group and not match(group, self.classes))
        return [
            Notice("excluded_recording", f"{count} people of {name} are left out, as their group is {group!r}.")
            for (name, group), count in sorted(counts.items())
        ]


def _prefixed(name: str, source: Source) -> Source:
    site = source.site or name
    attributes = {**source.attributes, "cohort": name, "site": site}
    if "cohort" in source.attributes:
        attributes["original_cohort"] = source.attributes["cohort"]
    return replace(source, subject=f"{name}:{source.subject}", site=site, attributes=attributes)
