"""The ``key=value`` words of a command line."""

import itertools
import json
import re
from collections.abc import Mapping, Sequence

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from pdeeg.base.errors import InputError


def parse(word: str) -> Override:
    """Read a word in Hydra's grammar. What that would want in quotes, such as ``data.root=Müller (2)``, may be bare."""
    key, equals, value = word.partition("=")
    if not equals and not key.startswith("~"):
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
    """Expand ``a=1,2`` and ``a=range(1,3)`` into every combination."""
    options = []
    for word in words:
        override = parse(word)
        if override.is_sweep_override() and not override.is_discrete_sweep():
            raise InputError(f"{word} has no end of values. List them with commas, or use range(start,stop).")
        swept = override.is_sweep_override()
        options.append(
            [f"{override.get_key_element()}={v}" for v in override.sweep_string_iterator()] if swept else [word]
        )
    return [list(combination) for combination in itertools.product(*options)]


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
