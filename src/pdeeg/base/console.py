"""Messages and progress bars, on standard error so that standard output stays fit for scripts."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rich.console import Console
from rich.progress import BarColumn, Progress, ProgressColumn, Task, TaskID, TaskProgressColumn, TextColumn
from rich.text import Text

from pdeeg.base.crew import in_worker
from pdeeg.base.errors import Notice
from pdeeg.base.pace import Pace
from pdeeg.base.passwords import masked

console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)

_SECONDS_BETWEEN_LOG_LINES = 20
_showing = ContextVar("showing", default=False)


def say(message: str) -> None:
    console.print(masked(message))


def warn(notice: Notice) -> None:
    console.print(f"Warning [{notice.code}]: {masked(notice.message)}", style="yellow")


class Bar:
    """A progress bar with the time left. In a log file it is an occasional plain line."""

    def __init__(self, display: Progress | None = None, title: str = "", total: float = 1) -> None:
        self._display, self._title, self._total = display, title, total
        self._last_line = time.monotonic()
        self._pace = Pace(total, self._last_line)
        self._task = display.add_task(title, total=total, detail="", pace=self._pace) if display else TaskID(0)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A bar that is sent to a worker shows nothing there."""
        return Bar, ()

    def update(self, done: float, detail: str = "") -> None:
        if self._display is None:
            return
        now = time.monotonic()
        self._pace.note(done, now)
        self._display.update(self._task, completed=done, detail=detail)
        if not console.is_terminal and done and now - self._last_line > _SECONDS_BETWEEN_LOG_LINES:
            self._last_line = now
            left = _time_left(self._pace)
            say(f"{self._title}: {done / self._total:.0%}{left and ', '}{left}. {detail}")


class _TimeLeft(ProgressColumn):
    def render(self, task: Task) -> Text:
        return Text(_time_left(task.fields["pace"]), style="progress.remaining")


def _time_left(pace: Pace) -> str:
    seconds = pace.seconds_left(time.monotonic())
    return "" if seconds is None else f"about {duration_text(seconds)} left"


@contextmanager
def progress(title: str, total: float) -> Iterator[Bar]:
    """Show a bar, unless this is a step of a larger job that shows one already."""
    if _showing.get() or in_worker.get():
        yield Bar()
        return
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        _TimeLeft(),
        TextColumn("{task.fields[detail]}", markup=False),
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
