"""From what a table says about people to the classes that a model tells apart."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source
from pdeeg.data.spreadsheet import as_number, may_be_thousands
from pdeeg.data.text import fold, match

# On a command line, true and false reach us as booleans.
Values = str | bool | list[str | bool]

CONTROL_NAMES = {"c", "cn", "con", "control", "controls", "ctl", "ctrl", "hc", "healthy", "nc", "normal"}


def key(value: object) -> str:
    """Return what spellings of one value share: ``PD.`` is ``pd``, and ``1.0`` is ``1``."""
    return re.sub(r"^(-?\d+)[.,]0{1,2}$", r"\1", fold(str(value))).removesuffix(".")


def left_out(people: Iterable[str], reason: str) -> list[Notice]:
    """Name the people whose recordings are not used, if there are any."""
    names = sorted(set(people))
    who = "1 person" if len(names) == 1 else f"{len(names)} people"
    message = f"Recordings of {who} {reason} and are left out: {listing(names)}."
    return [Notice("excluded_recording", message)] if names else []


def select(sources: list[Source], where: Mapping[str, Values]) -> tuple[list[Source], list[Notice]]:
    """Keep the recordings that have, in every named column, one of the wanted values."""
    rows = [{"subject": s.subject, "session": s.session, "site": s.site, **s.attributes} for s in sources]
    columns = list(dict.fromkeys(name for row in rows for name in row))
    kept, notices = list(zip(sources, rows, strict=True)), []
    for name, values in where.items():
        if (column := match(name, columns)) is None:
            raise InputError(f"data.where names {name!r}, which is no column. Choose from: {listing(columns)}.")
        wanted = _present(values, {row.get(column, "") for row in rows}, f"data.where asks for {column}")
        notices += left_out((source.subject for source, row in kept if not row.get(column)), f"have no {column}")
        kept = [(source, row) for source, row in kept if key(row.get(column, "")) in wanted]
    if not kept:
        raise InputError(f"Nobody meets all of data.where={dict(where)}. Drop one of its conditions.")
    return [source for source, _ in kept], notices


def merge(sources: list[Source], merged: Mapping[str, Values]) -> list[Source]:
    """Give the listed values their class's name. Other values stay as they are."""
    found = {value for source in sources for value in source.labels}
    names: dict[str, str] = {}
    for name, values in merged.items():
        for value in _present(values, found, f"data.merge gives {name} the value"):
            if names.setdefault(value, name) != name:
                raise InputError(f"data.merge puts {value!r} in both {names[value]} and {name}. Keep it in one.")
    return [rename(source, lambda value: names.get(key(value), value)) for source in sources]


def sides(label: str, threshold: float, positive: str | None, classes: Sequence[str] | None) -> dict[str, str]:
    """Name the classes ``low`` (below the threshold) and ``high`` (at or above it), the positive one last."""
    names = {"low": f"{label}_below_{threshold:g}", "high": f"{label}_at_least_{threshold:g}"}
    order = ["high", "low"] if positive == "low" else ["low", "high"]
    if not classes:
        return {side: names[side] for side in order}
    if len({key(name) for name in classes}) != 2 or len(classes) != 2:
        raise InputError(f"A threshold makes two classes, and data.classes has: {listing(classes)}. Give two names.")
    known = {key(word): side for side, name in names.items() for word in (side, name)}
    if all(stated := [known.get(key(name), "") for name in classes]) and stated[0] != stated[1]:
        if positive and stated != order:
            raise InputError(f"data.positive is {positive}, but data.classes ends with {classes[1]}. Set only one.")
        return {side: names[side] for side in stated}
    if positive is None:
        raise InputError(
            f"Who is {classes[1]}? Add data.positive=low if it is those with {label} below {threshold:g}, "
            "or data.positive=high if it is the others."
        )
    return dict(zip(order, classes, strict=True))


def split(
    sources: list[Source], label: str, threshold: float, names: Mapping[str, str]
) -> tuple[list[Source], list[Notice]]:
    """Turn scores into the two classes named by `sides`. What is no number is reported and gets no class."""
    scores = {value: as_number(value) for source in sources for value in sorted(source.labels)}
    if unsure := [value for value in scores if may_be_thousands(value)]:
        raise InputError(
            f"{label} has {listing(unsure, most=5)}, where the comma may mark decimals or thousands. "
            "Write them with a decimal point and no thousands separator."
        )
    numbers = {value: score for value, score in scores.items() if not math.isnan(score)}
    if not numbers:
        raise InputError(f"data.threshold needs numbers, and {label} has: {listing(scores, most=10)}. Unset it.")
    least, most = min(numbers.values()), max(numbers.values())
    if not least < threshold <= most:
        raise InputError(
            f"data.threshold={threshold:g} leaves a class with nobody: {label} runs from {least:g} to {most:g}. "
            "Choose a threshold between them."
        )
    named = {value: names["low" if score < threshold else "high"] for value, score in numbers.items()}
    unread = (f"{source.subject} ({value})" for source in sources for value in source.labels if value not in named)
    notices = left_out(unread, f"have a value for {label} that is not a number")
    return [rename(source, lambda value: named.get(value, "")) for source in sources], notices


def choose(
    sources: list[Source], classes: Sequence[str] | None, order: Sequence[str], label: str, cohort: str
) -> tuple[str, ...]:
    """Check the wanted classes, or take all: controls first, then by alphabet, then those in ``order``."""
    counts = Counter(value for source in sources for value in sorted(source.labels))
    available = listing(f"{value} ({count} recordings)" for value, count in sorted(counts.items()))
    spellings = {key(value): value for value, _ in reversed(counts.most_common())}
    ranks = {key(name): rank for rank, name in enumerate(order)}
    found = sorted(spellings, key=lambda name: (name not in CONTROL_NAMES, ranks.get(name, -1), name))
    classes = classes or [spellings[name] for name in found]
    for name in classes:
        if key(name) not in spellings:
            raise InputError(f"No recording of {cohort} has {label} {name!r}. Choose data.classes from: {available}.")
    if len({key(name) for name in classes}) < max(2, len(classes)):
        raise InputError(
            f"Two or more different classes are needed; got {listing(classes)}. In {cohort}, {label} has: "
            f"{available}. Change data.label or data.classes."
        )
    return tuple(classes)


def restrict(sources: list[Source], classes: Sequence[str]) -> list[Source]:
    """Spell labels as the classes are spelled, and drop those that are not among them."""
    names = {key(name): name for name in classes}
    renamed = (rename(source, lambda value: names.get(key(value), "")) for source in sources)
    return [source for source in renamed if source.labels]


def rename(source: Source, name: Callable[[str], str]) -> Source:
    """Give a recording's label, or each of its conditions, a new name. An empty name drops it."""
    if source.label:
        label = name(source.label)
        return replace(source, label=label) if label else replace(source, label="", spans=())
    spans = (replace(span, condition=name(span.condition)) for span in source.spans or ())
    return replace(source, spans=tuple(span for span in spans if span.condition))


def _present(values: Values, found: set[str], asking: str) -> set[str]:
    """Return the keys of ``values``. One that nobody has is more likely a slip than a wish."""
    wanted = values if isinstance(values, list) else [values]
    known = {key(value) for value in found if value}
    for value in wanted:
        if key(value) not in known:
            raise InputError(f"{asking} {value!r}, which nobody has. Choose from: {listing(sorted(found - {''}))}.")
    return {key(value) for value in wanted}
