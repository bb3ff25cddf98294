"""Clock times as scoring software writes them."""

import re
from collections.abc import Sequence

from pdeeg.data.sleep.codes import number
from pdeeg.data.sleep.hypnogram import DAY

_CLOCK = re.compile(
    r"(?:.{6,24}?[ T])??(\d{1,2})([:.])([0-5]\d)\2([0-5]\d(?:[.,]\d+)?) ?(?:([ap])\.?m\.?)?(?:Z|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_LONGEST_STEP = 0.75 * DAY


def clock_seconds(text: str) -> float | None:
    """Return the seconds after midnight of ``22.18.17``, ``01:00:00,000`` or ``15/01/2016 10:30:00 PM``."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):  # Spreadsheets and pandas write midnight as its date alone.
        return 0.0
    if not (found := _CLOCK.fullmatch(" ".join(text.split()))):
        return None
    hours, _, minutes, seconds, half = found.groups()
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
    return 3600 * hour + 60 * int(minutes) + float(seconds.replace(",", "."))


def time_value(text: str) -> float | None:
    """Read a number, a clock time, or two parts such as ``02:30``, which give 150 of the smaller unit."""
    if (value := number(text)) is not None:
        return value
    if parts := re.fullmatch(r"(\d{1,4}):([0-5]\d(?:\.\d+)?)", text):
        return 60 * int(parts[1]) + float(parts[2])
    return clock_seconds(text) if len(text) < 60 else None


def elapsed(clocks: Sequence[float]) -> tuple[list[float], float]:
    """Return the seconds since the earliest of some times of day, across midnight, and that time."""
    times = [clocks[0]]
    for clock in clocks[1:]:
        step = (clock - times[-1]) % DAY
        times.append(times[-1] + (step if step < _LONGEST_STEP else step - DAY))
    first = min(times)
    return [round(time - first, 6) for time in times], first % DAY
