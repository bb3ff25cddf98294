"""Tables in the terminal."""

import sys

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table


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
