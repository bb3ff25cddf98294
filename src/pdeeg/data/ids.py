"""What the names of files and folders say about whose they are."""

import re
from collections import Counter
from collections.abc import Iterable

from pdeeg.data.text import fold

_CONTROLS = "c|cn|con|controls?|ctl|ctrl|hc|healthy|nc|normal"
_PATIENTS = r"i?pdd?|parkinson\w*|patients?|cases?|ad|alzheimer\w*|ftd|dlb|msa|psp|i?rbd|mci|dementia|et|adhd"
_PERSON = rf"sub|subj|subject|participant|person|pat|pt|id|p|s|{_CONTROLS}|{_PATIENTS}"
_COUNTED = "ses|sess|session|run|visit|night|day|week|month|year|part|block|trial|take"
_STATES = (
    "rest|resting|restingstate|rs|state|task|oddball|walk|walking|sleep|wake|nap|eyes|open|closed|eyesopen|eyesclosed|"
    "eo|ec|on|off|med|meds|medon|medoff|dbs|stim|sham|pre|post|before|after|baseline|follow|followup|up|retest|"
    "eeg|psg|raw|epo|clean|cleaned|filtered|edf|data|recordings|new|old|final|hypnograms?"
)
_GAP = r"[\s._-]*"
_START, _END = r"(?<![^\W\d_])", r"(?![^\W\d_])"  # A word ends where its letters do.

_COPY = re.compile(rf"^copy of |\s*\(\d+\)|{_GAP}{_START}(copy|kopie|copie|copia)( \d+)?$", re.I)
_OCCASION = re.compile(rf"{_START}(({_COUNTED}){_GAP}\d+|({_STATES}){_END}){_GAP}", re.I)
_DATE = re.compile(rf"(?<!\d)((19|20)\d\d[._-]?[01]\d[._-]?[0-3]\d|\d\d[.-]\d\d[.-](19|20)\d\d)(?!\d){_GAP}")
_NUMBERED = re.compile(rf"{_START}({_PERSON}){_GAP}(?!(19|20)\d\d[._-]\d\d)\d+", re.I)
# The number of a site, a study or a year is part of an id, and does not end it.
_SHARED = re.compile(
    rf"(site|cent(er|re)|clinic|study|cohort|group|batch|ds){_GAP}\d+|(?<!\d)(19|20)\d\d(?=[._-]\d\d)", re.I
)
_COUNTER = re.compile(rf"(\D*[^\W\d_])(?:{_GAP}[1-4]|[\s._-]+[a-d])", re.I)


def ids_in(names: Iterable[str], group: str = "") -> dict[str, str]:
    """Return the part of each name that seems to be the person's id, for the names of one class, ``group``.

    That is the name up to its first number, without dates, marks of a copy and words for an occasion: ``p01_rest``,
    ``p01_2``, ``visit2_p01`` and ``p01 (2)`` give ``p01``, and ``PD_01`` stays whole.
    """
    names = set(names)
    # Windows numbers the files that are renamed together: patient (1), patient (2). A copy has no (1).
    series = {name.removesuffix("(1)") for name in names if re.fullmatch(r"\D*\(1\)", name)}
    series = {stem for stem in series if stem.strip() not in names}
    bare = {name: name if name.rpartition("(")[0] in series else _bare(name) for name in names}
    ids = {name: _through_number(text) for name, text in bare.items()}
    if len(set(ids.values())) == 1 and len(ids) > 2 and not any(map(_NUMBERED.search, ids.values())):
        ids = {name: _through_number(bare[name], len(found)) for name, found in ids.items()}  # As in A7_01, A7_02, ...
    # smith_1 and smith_2 beside jones_1 count visits; rec_1 and rec_2 among their like count people.
    stems = Counter(re.sub(rf"{_GAP}(\d+|{_START}[a-z])$", "", fold(found)) for found in ids.values())
    for name, found in ids.items():
        if (counted := _COUNTER.fullmatch(found)) and len(stems) > 1 and stems[stem := fold(counted[1])] <= 4:
            last = words(stem)[-1]
            if len(stem) > 1 and last not in words(group) and not re.fullmatch(_PERSON, last):
                ids[name] = counted[1]
    return ids


def words(name: str) -> tuple[str, ...]:
    """Split a name into words and numbers, so that ``P-01`` and ``p1`` are equal."""
    return tuple(word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", fold(name))) or (name,)


def is_id(name: str) -> bool:
    """Tell whether a name plainly numbers a person, as ``p01``, ``PD_7`` and ``sub-003`` do."""
    return _NUMBERED.search(name) is not None


def is_occasion(name: str) -> bool:
    """Tell whether a name, such as ``ses-2``, ``off`` or ``eeg``, says only when or how a recording was made."""
    return not re.search(r"[^\W_]", _OCCASION.sub("", name))


def diagnosis(group: str) -> str:
    """Return the diagnosis that a class is named for: ``pd`` for ``PD_off``, and nothing for ``eyes_open``."""
    return " ".join(word for word in words(group) if re.fullmatch(f"{_CONTROLS}|{_PATIENTS}", word))


def _bare(name: str) -> str:
    for pattern in (_COPY, _OCCASION, _DATE):
        name = pattern.sub("", name).strip(" ._-") or name
    return name


def _through_number(text: str, start: int = 0) -> str:
    masked = _SHARED.sub(lambda found: "#" * len(found[0]), text)
    if numbered := _NUMBERED.search(masked, start):
        before = text[: numbered.start()]  # A mere word there, as in stroop_p01, may be the task.
        return text[: numbered.end()] if diagnosis(before) or re.search(r"\d", before) else numbered[0]
    number = re.compile(r"\d+").search(masked, start)
    return text[: number.end()] if number else text


def several_people(folder: str, names: Iterable[str]) -> bool:
    """Tell whether the names in a folder number different people, as p01 and p02 do, and run1 and run2 do not."""
    ids = set(ids_in(names).values())
    people = {name for name in ids if is_id(name) and not re.fullmatch(r"[sc]\d", fold(name))}  # s1 may be a session.
    if not re.search(r"\d", folder):
        people |= {name for name in ids if is_id(name) or re.fullmatch(r"\w{0,3}\d{2,}", name)}
    return len(people) > 1
