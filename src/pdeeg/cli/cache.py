"""Show the cache by kind and size, or prune it.

pdeeg cache
pdeeg cache prune                    drafts and damaged features
pdeeg cache prune --older-than 30d   also what has not been used for that long
pdeeg cache prune --max-size 20GB    also the least recently used, until the rest fits
pdeeg cache prune --all
"""

import argparse
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from pdeeg.base.disk import BYTES, size_text
from pdeeg.base.errors import InputError, listing

if TYPE_CHECKING:
    from pdeeg.transforms.upkeep import Item

_SECONDS = {"min": 60, "h": 3600, "d": 86400, "w": 7 * 86400}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", nargs="?", choices=["show", "prune"], default="show")
    parser.add_argument("--older-than", metavar="AGE", help="such as 12h, 30d or 8w")
    parser.add_argument("--max-size", metavar="SIZE", help="such as 500MB or 20GB")
    parser.add_argument("--all", action="store_true", help="all that no running job uses")


def run(args: argparse.Namespace) -> None:
    from pdeeg.base.workspace import workspace
    from pdeeg.transforms.upkeep import contents, prune

    cache = workspace() / "cache"
    age, size = _amount("--older-than", args.older_than, _SECONDS), _amount("--max-size", args.max_size, BYTES)
    if args.action == "prune":
        done = prune(cache, age, -1 if args.all else size)
        print(f"Removed {len(done.removed)} ({_size(done.removed)}).")
        if done.in_use:
            print(f"Kept {len(done.in_use)} ({_size(done.in_use)}) that a running job may need.")
    elif args.all or age is not None or size is not None:
        raise InputError("--older-than, --max-size and --all choose what to remove. Give them to `pdeeg cache prune`.")
    items = contents(cache)
    kinds: dict[str, list[Item]] = {}
    for item in items:
        kinds.setdefault("drafts" if item.draft else item.kind, []).append(item)
    print(f"{cache}\n{'Kind':<12}{'Entries':>8}{'Size':>11}")
    for kind, found in [*sorted(kinds.items()), ("total", items)]:
        print(f"{kind:<12}{len(found):>8}{_size(found):>11}")


def _amount(option: str, text: str | None, units: Mapping[str, int]) -> float | None:
    if text is None:
        return None
    for unit, worth in units.items():
        if match := re.fullmatch(rf"(\d+(?:\.\d+)?) ?{unit}", text, re.IGNORECASE):
            return float(match[1]) * worth
    raise InputError(f"{option} is {text!r}. Give a number and one of the units {listing(units)}.")


def _size(items: Sequence["Item"]) -> str:
    return size_text(sum(item.size for item in items))
