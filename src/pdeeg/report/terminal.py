"""A run's result in the terminal."""

import sys
from pathlib import Path

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from pdeeg.evaluate.result import RunResult
from pdeeg.report.text import interval, number
from pdeeg.report.wording import marks, remarks, task


def stdout() -> Console:
    """Return a console on which text stays text. Into a file or a pipe, it does not squeeze tables."""
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 200)


def print_table(rows: pd.DataFrame, title: str) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in rows:
        table.add_column(str(name), overflow="fold")
    for row in rows.itertuples(index=False):
        table.add_row(*(_cell(value) for value in row))
    stdout().print(f"\n{title}", style="bold", soft_wrap=True)
    stdout().print(table)


def _cell(value: object) -> str:
    return "" if pd.isna(value) else f"{value:.3g}" if isinstance(value, float) else str(value)


def print_summary(result: RunResult, folder: Path) -> None:
    """Print the main scores, and where the report is, on standard output."""
    info, subject, window = result.info, result.metrics["subject"], result.metrics["window"]
    table = Table("", "Per person", "95% CI", "Per window", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for key in result.target.headline:
        scores = number(subject.get(key)), interval(subject.get(f"{key}_ci")), number(window.get(key))
        table.add_row(result.target.metrics[key].title, *scores)

    out = stdout()
    cautions = "".join(f" [{mark.lower()}]" for mark in marks(info))
    out.print(f"\n{info.model} on {info.data}: {task(result)}, {info.cv}{cautions}", style="bold", soft_wrap=True)
    out.print(table)
    for remark in remarks(result):
        out.print(remark, soft_wrap=True)
    if info.leaky:
        caution = "LEAKY: the same people were in training and test. These scores do not hold for a new person."
        out.print(caution, style="bold red", soft_wrap=True)
    out.print(f"Report: {folder / 'report.html'}", soft_wrap=True)
