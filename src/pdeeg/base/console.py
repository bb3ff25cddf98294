"""Messages and progress bars, on standard error so that standard output stays fit for scripts."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn, TimeRemainingColumn

from pdeeg.base.errors import Notice

console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)

_SECONDS_BETWEEN_LOG_LINES = 20
_showing = ContextVar("showing", default=False)


def say(message: str) -> None:
    console.print(message)


def warn(notice: Notice) -> None:
    console.print(f"Warning [{notice.code}]: {notice.message}", style="yellow")


class Bar:
    """A progress bar with the time left. In a log file it is an occasional plain line."""

    def __init__(self, display: Progress | None = None, title: str = "", total: float = 1) -> None:
        self._display, self._title, self._total = display, title, total
        self._task = display.add_task(title, total=total, detail="") if display else TaskID(0)
        self._started = self._last_line = time.monotonic()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A bar that is sent to a worker shows nothing there."""
        return Bar, ()

    def update(self, done: float, detail: str = "") -> None:
        if self._display is None:
            return
        self._display.update(self._task, completed=done, detail=detail)
        now = time.monotonic()
        if not console.is_terminal and done and now - self._last_line > _SECONDS_BETWEEN_LOG_LINES:
            self._last_line = now
            left = (now - self._started) * (self._total - done) / done
            say(f"{self._title}: {done / self._total:.0%}, about {duration_text(left)} left. {detail}")


@contextmanager
def progress(title: str, total: float) -> Iterator[Bar]:
    """Show a bar, unless this is a step of a larger job that shows one already."""
    if _showing.get():
        yield Bar()
        return
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        TextColumn("left  {task.fields[detail]}", markup=False),
    )
    token = _showing.set(True)
    try:
        with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as display:
            yield Bar(display, title, total)
    finally:
        _showing.reset(token)


def duration_text(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.0f} s"
