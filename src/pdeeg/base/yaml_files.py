"""YAML as plain data. A file may come from a stranger, so it is measured before anything is built from it."""

from pathlib import Path
from typing import Any

import yaml

from pdeeg.base.errors import InputError

# A run's config is about 2 kB, and 6 levels deep.
MOST_BYTES = 1_000_000
MOST_LEVELS = 32
MOST_REPEATED = 100_000  # The characters and values that aliases may add.


def yaml_text(content: object) -> str:
    """Write plain data as YAML, with its keys in their own order."""
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True)


def read_yaml(path: Path) -> Any:
    """Read a YAML file as plain data. Nothing in it is called or resolved."""
    try:
        if not path.is_file():  # A pipe or a device would never end.
            raise ValueError("there is no such file")
        with path.open("rb") as stream:
            content = stream.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            raise ValueError(f"it is larger than {MOST_BYTES:,} bytes")
        _measure(content)
        return yaml.safe_load(content)
    except yaml.MarkedYAMLError as error:
        # The full message quotes a piece of the line, which may be a piece of a password.
        cause = f"line {error.problem_mark.line + 1}: {error.problem}" if error.problem_mark else str(error.problem)
    except (OSError, ValueError, LookupError, AttributeError, OverflowError, yaml.YAMLError) as error:
        cause = str(error)
    raise InputError(f"{path} is missing or damaged ({cause}). Mend it, or run the command that made it again.")


def _measure(content: bytes) -> None:
    """Raise ValueError if the document, with its aliases written out, would be too deep or too long."""
    anchors: dict[str | None, tuple[int, int]] = {}  # The size and the levels of each finished value.
    open_values: list[list[Any]] = [[None, 0, 0]]  # Anchor, size and levels so far, from the document inwards.
    repeated = 0
    for event in yaml.parse(content, yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            open_values.append([event.anchor, 1, 1])
            size, levels = 0, 0
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, size, levels = open_values.pop()
            anchors[anchor] = size, levels
        elif isinstance(event, yaml.ScalarEvent):
            size, levels = anchors[event.anchor] = 1 + len(event.value), 0
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise ValueError(f"the alias *{event.anchor} stands for itself, or for nothing")
            size, levels = anchors[event.anchor]
            repeated += size
        else:
            continue
        if repeated > MOST_REPEATED:
            raise ValueError(f"its aliases repeat more than {MOST_REPEATED:,} characters")
        if len(open_values) - 1 + levels > MOST_LEVELS:
            raise ValueError(f"it is nested more than {MOST_LEVELS} levels deep")
        parent = open_values[-1]
        parent[1] += size
        parent[2] = max(parent[2], levels + 1)
