"""The ``key=value`` words of a command line."""

import itertools
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString
from hydra.errors import HydraException

from pdeeg.base.errors import InputError, listing
from pdeeg.config.groups import SEARCH_PATH, groups

_MOST_VALUES = 100_000


def parse(word: str) -> Override:
    """Read a word in Hydra's grammar. What that would want in quotes, such as ``data.root=Müller (2)``, may be bare."""
    key, equals, value = word.partition("=")
    if not key.strip("+~") or not (equals or key.startswith("~")):
        raise InputError(
            f"{word!r} is not a setting. Write key=value with no space around the =, as in model=logistic."
        )
    if listed := re.fullmatch(r"\[(.*)\]", value):
        quoted = f"[{','.join(_quoted(item.strip()) for item in listed[1].split(','))}]"
    else:
        quoted = _quoted(value)
    for attempt in (word, f"{key}={quoted}"):
        try:
            return OverridesParser.create().parse_overrides([attempt])[0]
        except HydraException:
            continue
    raise InputError(f"{word!r} cannot be read. Write key=value, as in model=logistic or 'data.classes=[HC,PD]'.")


def sweep(words: Sequence[str]) -> list[list[str]]:
    """Expand ``a=1,2``, ``a=range(1,3)`` and ``model=glob(*)`` into every combination."""
    overrides = [parse(word) for word in words]
    available = groups(search_path(overrides))
    options = [
        [f"{item.get_key_element()}={value}" for value in _values(item, available)]
        if item.is_sweep_override()
        else [word]
        for word, item in zip(words, overrides, strict=True)
    ]
    return [list(combination) for combination in itertools.product(*options)]


def search_path(overrides: Sequence[Override]) -> list[Path]:
    """Return the further folders of configs that ``--config-dir`` or ``hydra.searchpath`` names."""
    found = []
    for value in (item.value() for item in overrides if item.key_or_group == SEARCH_PATH):
        for name in value if isinstance(value, list) else [value]:
            if not (folder := Path(str(name).removeprefix("file://")).expanduser()).is_dir():
                raise InputError(f"{name} is not a folder. Give one that holds configs, as conf/ does.")
            found.append(folder.resolve())
    return found


def _values(override: Override, available: Mapping[str, list[str]]) -> list[str]:
    word, key, value = override.input_line, override.key_or_group, override.value()
    if isinstance(value, Glob):
        if key not in available:
            raise InputError(f"{word}: glob chooses among a group's options. The groups are: {listing(available)}.")
        if not (matched := value.filter(available[key])):
            raise InputError(f"{word} matches nothing. Choose from: {listing(available[key])}.")
        return matched
    if not override.is_discrete_sweep():
        raise InputError(f"{word} has no end of values. List them with commas, or use range(start,stop).")
    try:
        values = list(itertools.islice(override.sweep_string_iterator(), _MOST_VALUES + 1))
    except (HydraException, ValueError) as error:
        raise InputError(f"{word} cannot be swept ({error}). List its values with commas.") from error
    if not 0 < len(values) <= _MOST_VALUES:
        raise InputError(f"{word} must have from 1 to {_MOST_VALUES:,} values. Check its start, stop and step.")
    return values


def setting(key: str, value: object) -> str:
    """Write a word that `parse` reads back as this value, whatever characters it holds."""
    return f"{key}={_written(value)}"


def _written(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_written, value))}]"
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{name}:{_written(item)}" for name, item in value.items()) + "}"
    return _quoted(value) if isinstance(value, str) else json.dumps(value)


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()
