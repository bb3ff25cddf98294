"""Numbers as a reader wants them, in a page or a terminal."""

import math
from collections.abc import Sequence

UNDEFINED = "n/a"


def number(value: float | None, digits: int = 3) -> str:
    return UNDEFINED if value is None or math.isnan(value) else f"{value:.{digits}f}"


def interval(ends: Sequence[float | None] | None, digits: int = 3) -> str:
    """Give "low to high": a dash between the ends would be lost among minus signs."""
    texts = [number(end, digits) for end in ends or [None]]
    return UNDEFINED if UNDEFINED in texts else " to ".join(texts)
