"""Choosing among the ways in which a table's times can be read."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import pairwise

from pdeeg.base.errors import InputError, listing
from pdeeg.data.sleep.hypnogram import DAY
from pdeeg.data.sleep.scored import MAX_DAYS

_SHORTEST_EPOCH = 10.0
_BRIEF_BOUT = 600.0  # Every night has a bout that is shorter.


@dataclass(frozen=True)
class Recorded:
    """What the recording says of the night: its seconds, its rate in Hz and its start."""

    duration: float
    sfreq: float | None = None
    start: datetime | None = None


@dataclass(frozen=True)
class Reading:
    """The rows' onsets and durations in seconds, under some settings. A duration of 0 lasts until the next row.

    Attributes
    ----------
    settings
        What the file left open and this reading takes for it, as the user would set it.
    in_seconds
        Whether every unit that the file left open is taken for seconds.
    staged
        The rows that hold a stage, as opposed to other events.
    """

    onsets: list[float]
    durations: list[float]
    settings: str
    in_seconds: bool
    staged: Sequence[int]

    @cached_property
    def spans(self) -> list[tuple[float, float]]:
        return sorted((self.onsets[row], self.durations[row]) for row in self.staged)

    @cached_property
    def lengths(self) -> list[float]:
        lengths = [duration or after - onset for (onset, duration), (after, _) in pairwise(self.spans)]
        return sorted(length for length in [*lengths, self.spans[-1][1]] if length > 0)

    @property
    def end(self) -> float:
        return sum(self.spans[-1])

    @property
    def joins(self) -> float:
        """The share of rows that end where the next begins."""
        pairs = pairwise(self.spans)
        met = [abs(onset + length - after) <= 0.05 * min(length, 30) for (onset, length), (after, _) in pairs]
        return sum(met) / len(met) if met else 0.0

    def ends_with(self, duration: float, epoch: float) -> bool:
        """Tell whether it ends within an epoch of the recording. A last row with no duration lasts an epoch."""
        onset, length = self.spans[-1]
        return abs(onset + (length or epoch) - duration) < epoch

    def only_has_gaps(self) -> bool:
        """Tell rows that cover a fair part of their time, once, from rows whose columns differ in unit."""
        return 0.2 < sum(self.lengths) / max(self.end - self.spans[0][0], 1) <= 1 and self.lengths[0] >= _SHORTEST_EPOCH

    def in_whole_epochs(self, epoch: float) -> bool:
        whole = [length > epoch / 2 and abs(length - epoch * round(length / epoch)) < 0.1 for length in self.lengths]
        return sum(whole) >= 0.75 * len(whole)

    def could_be_a_night(self) -> bool:
        if not self.lengths:
            return True
        if self.lengths[0] == self.lengths[-1] >= 1 and _BRIEF_BOUT <= self.end <= DAY:  # A label every few seconds
            return True
        brief = self.lengths[len(self.lengths) // 5]
        return brief >= _SHORTEST_EPOCH and (self.end <= DAY or (self.in_seconds and self.lengths[0] <= 60))


def choose(readings: list[Reading], epoch: float, recorded: Recorded | None) -> tuple[Reading, list[str]]:
    """Return the one reading that fits, and a caution unless it is the evident one. Stop if several fit."""
    if len(readings) == 1:
        return readings[0], []
    readings = [r for r in readings if all(abs(onset) + abs(length) < MAX_DAYS * DAY for onset, length in r.spans)]
    if not readings:
        raise InputError(f"It has a time beyond {MAX_DAYS} days in any unit. Count from the recording's start.")
    if joined := [reading for reading in readings if reading.joins > 0.5]:
        readings = [r for r in readings if r in joined or (r.in_seconds and r.only_has_gaps())]
    nights = [reading for reading in readings if reading.could_be_a_night()]
    whole = [reading for reading in nights if reading.in_whole_epochs(epoch)]
    evident = [reading for reading in whole if reading.in_seconds]
    likely = [r for r in nights if r.in_seconds or (r in whole and r.lengths and r.lengths[0] < _BRIEF_BOUT)]

    # Each test in turn, from the surest. The first that leaves one reading decides.
    tests = [(evident, ""), (likely, "no other gives bouts like a night's"), (readings, "its rows then join up")]
    if recorded:
        exact = [r for r in readings if r.ends_with(recorded.duration, epoch)]
        near = [r for r in readings if 0.75 < r.end / max(recorded.duration, 1) < 1.1]
        why = "that fits the recording's length"
        tests = [(exact, why), (evident, ""), (near, why), *tests[1:]]
    for fitting, reason in tests:
        if len(fitting) == 1:
            reading = fitting[0]
            if (
                reading.in_seconds
                and (reading in nights or joined == fitting)
                and sum(r.in_seconds for r in readings) == 1
            ):
                return reading, []
            return reading, [
                f"Its times are read as with {reading.settings}, since {reason or 'they are whole epochs'}."
            ]
    options = listing((f"{r.settings} ({r.end / 60:.4g} min)" for r in evident or likely or readings), most=6)
    length = f" The recording lasts {recorded.duration / 60:.4g} min." if recorded else ""
    raise InputError(
        f"It does not say how to read its times.{length} Set one of: {options}. Samples take their rate, "
        "as in data.time_unit=256Hz. A heading such as 'Duration (min)' or 'End (s)' also decides."
    )
