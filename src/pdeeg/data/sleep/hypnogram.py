"""A night's sleep stages, and where they fall in a recording."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from pdeeg.base.errors import InputError, Notice
from pdeeg.data.cohort import Span

STAGES = ("W", "N1", "N2", "N3", "REM")
DAY = 86_400.0
_ROUNDING = 0.05  # Seconds by which neighbouring epochs may miss each other.
_OVERLAP = 1.0  # Clock times cut to whole seconds overlap by up to this.


@dataclass(frozen=True)
class Hypnogram:
    """Bouts of sleep stages, in order and without overlap.

    Attributes
    ----------
    bouts
        In seconds from the hypnogram's own zero.
    onset, end
        The part that it covers, scored or not.
    clock
        The time of day of its zero, in seconds after midnight; ``None`` where zero is the recording's start.
    """

    bouts: tuple[Span, ...]
    onset: float
    end: float
    clock: float | None = None
    notices: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, epochs: Iterable[Span], clock: float | None = None, notices: Iterable[Notice] = ()) -> "Hypnogram":
        """Merge epochs into bouts. An epoch with no stage is unscored."""
        ordered = sorted(epochs, key=lambda epoch: epoch.onset)
        bouts: list[Span] = []
        for epoch in (epoch for epoch in ordered if epoch.stage and epoch.duration > 0):
            last = bouts[-1] if bouts else None
            if last and last.stage == epoch.stage and epoch.onset <= last.end + _ROUNDING:
                bouts[-1] = replace(last, duration=max(last.end, epoch.end) - last.onset)
                continue
            if last and epoch.onset < last.end:
                if last.end - epoch.onset > _OVERLAP:
                    raise InputError(
                        f"{epoch.onset:g} s is scored as both {last.stage} and {epoch.stage}. Keep one scoring a file."
                    )
                bouts[-1] = replace(last, duration=epoch.onset - last.onset)
            bouts.append(epoch)
        return cls(tuple(bouts), ordered[0].onset, max(epoch.end for epoch in ordered), clock, tuple(notices))

    @property
    def stage_seconds(self) -> dict[str, float]:
        return {stage: round(sum((b.duration for b in self.bouts if b.stage == stage), 0.0), 6) for stage in STAGES}

    @property
    def unscored_seconds(self) -> float:
        """Movement time, unknown codes and gaps."""
        return max(0.0, round(self.end - self.onset - sum(bout.duration for bout in self.bouts), 6))

    def spans(self, start: datetime | None, duration: float) -> list[Span]:
        """Return the bouts within a recording, in seconds from its first sample."""
        shift = self._shift(start, duration)
        edges = ((max(0.0, b.onset + shift), min(duration, b.end + shift), b.stage) for b in self.bouts)
        return [Span(onset, end - onset, stage=stage) for onset, end, stage in edges if end > onset]

    def mismatches(self, start: datetime | None, duration: float, epoch: float = 30.0) -> list[str]:
        """Say how it fails to fit a recording. Less than an epoch at either end is usual."""
        shift = self._shift(start, duration)
        late, short = self.onset + shift, duration - self.end - shift
        found = []
        if self.clock is not None and time_of_day(start) is None:
            found.append("has clock times and the signal has no start time, so they are taken to start together")
        if abs(late) >= epoch:
            found.append(f"starts {abs(late):.0f} s {'after' if late > 0 else 'before'} the signal")
        if abs(short) >= epoch:
            found.append(
                f"ends {abs(short):.0f} s {'before' if short > 0 else 'after'} the signal "
                f"({self.end - self.onset:.0f} s of hypnogram, {duration:.0f} s of signal)"
            )
        return found

    def _shift(self, start: datetime | None, duration: float) -> float:
        """Go by the time of day alone: dates are often anonymised, and 01/02 can be read two ways."""
        if self.clock is None or (began := time_of_day(start)) is None:
            return 0.0
        after = (self.clock - began) % DAY
        nearest_first = sorted((after, after - DAY), key=abs)
        return max(nearest_first, key=lambda shift: min(duration, self.end + shift) - max(0.0, self.onset + shift))


def time_of_day(moment: datetime | None) -> float | None:
    """Return seconds after midnight; ``None`` also for what EDF writers put in place of an unknown start."""
    if moment is None or moment.replace(tzinfo=None) == datetime(1985, 1, 1):
        return None
    return 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6
