"""From finished runs to a leaderboard: in the terminal, as CSV and as HTML."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pdeeg.base.console import say, warn
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.tables import write_csv
from pdeeg.base.workspace import workspace
from pdeeg.compare.grouping import group_runs
from pdeeg.compare.leaderboard import Board, rank
from pdeeg.compare.page import flat_table, leaderboard_page, print_boards
from pdeeg.evaluate.result import RunResult
from pdeeg.report.terminal import stdout
from pdeeg.runs.find import find_run
from pdeeg.tracking.fetch import run_folder
from pdeeg.tracking.query import finished_runs


def compare(
    names: Sequence[str] = (), where: str = "", metric: str | None = None, out: Path | None = None
) -> list[Board]:
    """Rank the named runs, or else those in MLflow that pass the filter ``where``, and write the result to ``out``.

    Runs whose target has no such ``metric`` are ranked by their main one.
    """
    out = (out or workspace() / "runs" / "leaderboard").expanduser()
    if out.is_file():
        raise InputError(f"--out {out} is a file. Give a folder.")
    if names and where:
        raise InputError("--filter chooses among the runs in MLflow. Give either runs or a filter.")
    results, notices = ([_light(find_run(name).result) for name in names], []) if names else _tracked(where)
    if not results:
        fix = f"Check the filter {where}" if where else "Start one with: pdeeg train"
        raise InputError(f"MLflow has no finished run to compare. {fix}")
    grouped = group_runs(results)
    known = dict.fromkeys(name for task, _ in grouped for name in task.target.metrics)
    if metric and metric not in known:
        raise InputError(f"These runs have no metric {metric}. For --metric, choose from: {listing(known)}.")
    if replaced := len(results) - sum(len(entry.runs) for _, entries in grouped for entry in entries):
        say(f"Left out, as later runs have the same data, settings and seed: {replaced} of {len(results)} runs.")
    boards = [rank(task, entries, metric if metric in task.target.metrics else None) for task, entries in grouped]
    print_boards(boards)
    write_csv(out / "leaderboard.csv", flat_table(boards))
    page = leaderboard_page(boards, notices).write(out / "leaderboard.html")
    stdout().print(f"\nLeaderboard: {page}, and {out / 'leaderboard.csv'}", soft_wrap=True)
    return boards


def _tracked(where: str) -> tuple[list[RunResult], list[Notice]]:
    """Read the runs in MLflow. One whose files are lost must not hold up the others."""
    results, notices = [], []
    for run_id in finished_runs(where):
        try:
            results.append(_light(RunResult.read(run_folder(run_id, model=False))))
        except InputError as error:
            notices.append(Notice("unreadable_run", f"The run {run_id} is left out. {error}"))
            warn(notices[-1])
    return results, notices


def _light(result: RunResult) -> RunResult:
    """Drop the windows: hundreds of runs are held at once, and only people are compared."""
    return replace(result, windows=pd.DataFrame())
