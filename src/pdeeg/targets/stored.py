"""A target as ``metrics.json`` and ``pipeline.json`` record it."""

from collections.abc import Mapping
from typing import Any

from pdeeg.base.errors import InputError, listing
from pdeeg.targets.base import Target
from pdeeg.targets.classes import Classes
from pdeeg.targets.score import Score
from pdeeg.targets.survival import Survival

KINDS: dict[str, type[Target]] = {"classes": Classes, "score": Score, "survival": Survival}


def restore_target(about: Mapping[str, Any]) -> Target:
    """Read what `Target.describe` wrote. A file that names no target is about classes."""
    name = about.get("target", "classes")
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(f"The run predicts {name!r}, and this pdeeg knows only {listing(KINDS)}. Upgrade pdeeg.")
    return KINDS[name]().of(about["classes"])
