"""Whose each recording in class folders is, and where that is in doubt.

- An id is a name up to its first number, without dates, marks of a copy, and English words for an occasion, such as
  `rest` or `visit2`. `data.subject_from=id` groups by it, and `name` keeps whole names with no warning. Any other value
  is a regular expression that finds the id in the path within the class.
- `PD/off/p01.edf` and `PD/on/p01.edf` are one person in two sessions.
- Hidden files, companions such as `.eeg`, later parts of a split FIF, hypnograms, and folders named `derivatives` or
  `sourcedata` are not recordings. Recordings beside the class folders are left out with a warning.
- Where files or people's folders lie directly in the root, there are no classes, and the label comes from the table.
- A table named `participants`, `subjects` or `demographics` is read. Its ids may lack `sub-`, and a name in two classes
  can have a row for each, told apart by `group`. A row that puts someone in another class folder is an error; any other
  value of `group` becomes `listed_group`. With the columns `file` and `subject`, it says whose each file is.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.ids import diagnosis, ids_in, is_id, is_occasion, several_people, words
from pdeeg.data.text import person

_LEAK = "would leak: a model would be tested on someone whom it was trained on, and score too high"


@dataclass(frozen=True)
class Filed:
    """A recording in its class, ``group``.

    Attributes
    ----------
    parts
        Its folders within the class, and its name without the suffix.
    level
        Which of the ``parts`` names the person.
    name, subject
        The person's id within the class, and within the cohort.
    """

    path: Path
    group: str
    parts: tuple[str, ...]
    level: int = 0
    name: str = ""
    subject: str = ""

    @property
    def session(self) -> str:
        folders = (part for level, part in enumerate(self.parts[:-1]) if level != self.level)
        return "/".join(part.removeprefix("ses-") for part in folders if part.lower() != "eeg")

    @property
    def shown(self) -> str:
        return "/".join(filter(None, (self.group, *self.parts))) + self.path.name.removeprefix(self.parts[-1])


def owners(files: list[Filed], subject_from: str | None, same_people: bool | None) -> tuple[list[Filed], list[Notice]]:
    """Give each recording its person. The settings are those of `FolderDataset`; one that is unset can warn."""
    with_people = {file.group for file in files if len(file.parts) > 1 and not is_occasion(file.parts[0])}
    files = [_at(file, _first_name(file.parts, file.group in with_people)) for file in files]
    if subject_from == "id":
        files = _by_id(files)
    elif subject_from not in (None, "name"):
        files = [replace(file, name=_matched(str(subject_from), file)) for file in files]
    files = _across_classes(files, same_people)
    notices = _namesakes(files) if same_people is None else []
    return files, notices + (_doubts(files, same_people) if subject_from is None else [])


def _at(file: Filed, level: int) -> Filed:
    return replace(file, level=level, name=file.parts[level])


def _first_name(parts: tuple[str, ...], among_people: bool) -> int:
    """Pass over folders such as ``off`` in ``PD/off/p01.edf``. Among people's folders, ``EC`` may be initials."""
    level = next((level for level, part in enumerate(parts) if not is_occasion(part)), 0)
    return 0 if among_people and not is_id(parts[level]) else level


def _grouped(files: Iterable[Filed], key: Callable[[Filed], Hashable]) -> list[list[Filed]]:
    groups = defaultdict(list)
    for file in files:
        groups[key(file)].append(file)
    return list(groups.values())


def _shared_folders(files: list[Filed]) -> list[list[Filed]]:
    """Find the folders that were taken for a person and seem to hold several, as ``PD/oslo`` does p01 and p02."""
    in_folders = (file for file in files if file.level + 1 < len(file.parts) and not is_id(file.name))
    folders = _grouped(in_folders, lambda file: (file.group, file.name))
    return [held for held in folders if several_people(held[0].name, (file.parts[file.level + 1] for file in held))]


def _by_id(files: list[Filed]) -> list[Filed]:
    deeper = {file for held in _shared_folders(files) for file in held}
    files = [_at(file, file.level + (file in deeper)) for file in files]
    classes = _grouped(files, lambda file: file.group)
    ids = {held[0].group: ids_in((file.name for file in held), held[0].group) for held in classes}
    spelled: dict[tuple[str, ...], str] = {}
    found = (ids[file.group][file.name] for file in files)
    return [replace(file, name=spelled.setdefault(words(name), name)) for file, name in zip(files, found, strict=True)]


def _matched(pattern: str, file: Filed) -> str:
    fix = "Set data.subject_from to id, name, or a regular expression that finds the id in every path."
    try:
        found = re.search(pattern, "/".join(file.parts))
    except re.error as error:
        raise InputError(f"data.subject_from is {pattern}, which cannot be read ({error}). {fix}") from error
    if not found or not (name := found[1] if found.groups() else found[0]):
        raise InputError(f"data.subject_from is {pattern}, which finds no id in {file.shown}. {fix}")
    return name


def _across_classes(files: list[Filed], same_people: bool | None) -> list[Filed]:
    """Make one name in two classes one person or two. Unless told, two where the classes are different diagnoses."""

    def pool(file: Filed) -> str:
        return diagnosis(file.group) if same_people is None else "" if same_people else file.group

    subjects: dict[Filed, str] = {}
    for namesakes in _grouped(files, lambda file: person(file.name)):
        people = _grouped(namesakes, pool)
        for own in people:
            subjects |= dict.fromkeys(own, f"{own[0].group}:{own[0].name}" if len(people) > 1 else own[0].name)
    return [replace(file, subject=subjects[file]) for file in files]


def _namesakes(files: list[Filed]) -> list[Notice]:
    def shared(key: Callable[[Filed], Hashable], differing: Callable[[Filed], Hashable]) -> list[str]:
        found = (own for own in _grouped(files, key) if len(set(map(differing, own))) > 1)
        return [f"{own[0].name} ({listing(dict.fromkeys(file.group for file in own))})" for own in found]

    notices = []
    if apart := shared(lambda file: person(file.name), lambda file: file.subject):
        message = (
            f"These names are in several classes, and are taken for different people: {listing(apart, 6)}. If each is "
            f"one person in several states, that {_LEAK}. Add data.same_people=true if so, else data.same_people=false."
        )
        notices.append(Notice("same_name", message))
    if together := shared(lambda file: file.subject, lambda file: file.group):
        message = (
            f"These names are in several classes, and each is taken for one person, so that nothing can leak: "
            f"{listing(together, 6)}. Add data.same_people=false if they are different people, else "
            "data.same_people=true."
        )
        notices.append(Notice("same_name", message))
    return notices


def _doubts(files: list[Filed], same_people: bool | None) -> list[Notice]:
    """Say where ``data.subject_from=id`` would group the recordings otherwise."""
    notices = []
    fix = "Add data.subject_from=id to group them by id, or data.subject_from=name if each name is one person."
    by_id = dict(zip(files, _across_classes(_by_id(files), same_people), strict=True))
    joined = _grouped(files, lambda file: by_id[file].subject)
    if split := [own for own in joined if len({file.subject for file in own}) > 1]:
        cases = (f"{by_id[own[0]].name} ({listing((file.shown for file in own), 4)})" for own in split)
        message = f"Files that may be one person's are taken for several people's: {listing(cases, 6)}. That {_LEAK}."
        notices.append(Notice("same_person", f"{message} {fix}"))
    if shared := _shared_folders(files):
        cases = (f"{held[0].name} ({listing((file.shown for file in held), 3)})" for held in shared)
        message = f"These folders are each taken for one person, and may hold several: {listing(cases, 6)}."
        notices.append(Notice("several_people", f"{message} {fix}"))
    return notices
