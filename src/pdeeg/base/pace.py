"""How long a job will still take."""

from bisect import bisect

_SECONDS_TO_MEASURE = 1


class Pace:
    """The time left of a job of equal steps, such as folds or recordings.

    The steps that have ended are the guide, as a fit that stops early takes less than its epochs suggest. The first
    ones count only while there are no others: they pay for imports and compiling, or were done by an earlier run.
    """

    def __init__(self, total: float, now: float) -> None:
        self._total, self._started = total, now
        self._ends: list[tuple[float, int]] = [(0.0, 0)]  # The seconds at which a number of steps had ended.
        self._parts: list[tuple[float, float]] = []  # The first and the latest report from inside the current step.

    def note(self, done: float, now: float) -> None:
        if int(done) > self._ends[-1][1]:
            self._ends.append((now - self._started, int(done)))
            self._parts = []
        elif done > self._ends[-1][1]:
            self._parts[1:] = [(now - self._started, done)]

    def seconds_left(self, now: float) -> float | None:
        """Return None while nothing has been measured."""
        ended_at, ended = self._ends[-1]
        spent = now - self._started - ended_at
        # Steps that were far quicker than the current one had been done before.
        step = self._ended_step() if ended and spent <= 2 * ended_at else self._current_step()
        if step is None:
            return None
        return max(0, step * (self._total - ended - 1) + max(0, step - spent)) if ended < self._total else 0

    def _ended_step(self) -> float | None:
        """Return the mean seconds of a step, over about the latter half of the time."""
        last_at, last = self._ends[-1]
        since, count = self._ends[max(1, bisect(self._ends, (last_at / 2,)) - 1)]
        # One or two steps of many may still hold the start of the workers.
        if since < 0.9 * last_at and last - count >= min(3, self._total // 10):
            return (last_at - since) / (last - count)
        # All ended at about one time, as after a slow start or in workers. That says little about many more.
        return last_at / last if last >= self._total / 10 else None

    def _current_step(self) -> float | None:
        """Return the seconds that the current step will have taken, if it goes on as since its first report."""
        if len(self._parts) < 2:
            return None
        (first_at, first), (last_at, last) = self._parts
        if last_at - first_at < _SECONDS_TO_MEASURE or last <= first:
            return None
        ended_at, ended = self._ends[-1]
        return last_at - ended_at + (ended + 1 - last) * (last_at - first_at) / (last - first)
