"""A leaderboard as a page, as a table for a CSV file, and in the terminal."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from pdeeg.base.console import duration_text
from pdeeg.base.errors import Notice, listing
from pdeeg.compare.figures import MOST_CURVES, cost_figure, curves_figure, forest_figure
from pdeeg.compare.leaderboard import Board
from pdeeg.evaluate.wording import marks
from pdeeg.report.page import Page, Plot, Section
from pdeeg.report.terminal import print_table, stdout
from pdeeg.report.text import interval, number
from pdeeg.targets.base import Results

FORMAT = 1
ALPHA = 0.05
_CAUTIONS = {
    "Leaky split": "The same people were in training and test, so these scores do not hold for a new person.",
    "Shuffled labels": "The labels were shuffled, so an honest score is at chance.",
    "Simulated data": "The recordings are simulated, and say nothing about patients.",
}
_METHOD = (
    "Runs are ranked together only if they share the recordings, the target and its labels, the covariates, the sleep "
    "stages, the kind of split and at least nine in ten of the people tested. The seeds of one config are one entry, "
    "with the mean of their scores; a rerun replaces the run before it.",
    "Intervals are 95%, and are not corrected for multiplicity. They come from a bootstrap over people, and are "
    "widened where folds train on each other's people.",
    "All entries are scored on the same draws, so each difference is paired. As the best was picked on these same "
    "people, Holm's correction counts every pair of entries.",
)


def leaderboard_page(boards: Sequence[Board], notices: Iterable[Notice] = ()) -> Page:
    entries = [entry for board in boards for entry in board.entries]
    counts = f"Runs: {sum(len(entry.runs) for entry in entries)}  ·  entries: {len(entries)}  ·  tasks: {len(boards)}"
    cautions = []
    for mark, text in _CAUTIONS.items():
        if places := [str(place) for place, board in enumerate(boards, 1) if mark in _marks(board)]:
            where = f"Task {listing(places)}: " if len(boards) > 1 else ""
            cautions.append(Notice(mark.lower().replace(" ", "_"), where + text))
    page = Page("Leaderboard", counts, [*cautions, *notices])
    for place, board in enumerate(boards, 1):
        _board(page.section(f"{place}. {title(board)}" if len(boards) > 1 else title(board)), board)
    method = page.section("Method")
    for paragraph in _METHOD:
        method.text(paragraph)
    return page


def flat_table(boards: Sequence[Board]) -> pd.DataFrame:
    """Return all boards as one table. Each row carries its task, so that sorting cannot part it from its cautions."""
    parts = []
    for place, board in enumerate(boards, 1):
        task = board.task
        about = {"task": place, "data": task.data, "label": task.label, "classes": ", ".join(task.classes)}
        about |= {"target": task.target.name, "removed": ", ".join(task.removed), "added": ", ".join(task.added)}
        about |= {"stages": " ".join(task.stages), "leaky": task.leaky, "shuffled": task.shuffled}
        about |= {"simulated": task.simulated, "ranked_by": board.metric}
        rows = board.table.assign(**about, fingerprint=task.fingerprint, format=FORMAT)
        parts.append(rows[[*about, *board.table, "fingerprint", "format"]])
    return pd.concat(parts, ignore_index=True)


def print_boards(boards: Sequence[Board]) -> None:
    for board in boards:
        print_table(_ranking(board).drop(columns="95% CI of difference", errors="ignore"), title(board))
        stdout().print(verdict(board), style="bold red" if board.task.leaky else None, soft_wrap=True)
        for code, (names, _) in _warnings(board).items():
            stdout().print(f"Warning [{code}]: {names}", style="yellow", soft_wrap=True)


def title(board: Board) -> str:
    task = board.task
    parts = [
        task.target.task(task.label),
        f"adjusted for {' and '.join(task.removed)}" if task.removed else "",
        f"from EEG with {' and '.join(task.added)}" if task.added else "",
        " ".join(task.stages),
        f"{board.table['n_people'].max()} people tested",
        task.split,
    ]
    return f"{task.data}: {', '.join(filter(None, parts))}" + "".join(f" [{mark.lower()}]" for mark in _marks(board))


def verdict(board: Board) -> str:
    """Say in a few sentences what the ranking does and does not show."""
    table = board.table
    if board.task.leaky or board.task.shuffled:
        return f"{_CAUTIONS[_marks(board)[0]]} This ranking does not say which method is best."
    if len(table) == 1:
        return "This is the only entry for its task, so there is nothing to test it against."
    leaders, others = table.loc[table["rank"] == 1, "name"], len(table) - 1
    worse = table.loc[table["p_holm"] <= ALPHA, "name"]
    lead = f"{listing(leaders, 4)} {'ranks' if len(leaders) == 1 else 'rank'} first by {board.metric_title}."
    if worse.empty:
        test = "No entry is shown to be worse, so the order may be chance."
    elif len(worse) == others:
        test = f"Every other entry is worse (corrected p ≤ {ALPHA})."
    else:
        test = f"Shown to be worse (corrected p ≤ {ALPHA}): {listing(worse, 8)}. The rest cannot be told from it."
    return f"{lead} {test} The top score was picked from {len(table)}, so expect less of it on new people."


def _marks(board: Board) -> list[str]:
    return marks(board.entries[0].runs[0].info)


def _board(section: Section, board: Board) -> None:
    cautions = _marks(board)
    section.text(verdict(board))
    section.table(_ranking(board), "Ranking")
    forest = "Bars are 95% intervals, before any correction. Dotted lines mark chance, and no difference."
    cost = "Numbers are ranks. Wall time on the machine of each run, without computing the features."
    section.plots([Plot(forest_figure(board, cautions), forest, wide=True)])
    section.plots([_curves(board, cautions), Plot(cost_figure(board, cautions), cost)])
    section.table(_details(board), "Other scores, seeds and cost")
    if warnings := _warnings(board):
        rows = [(code, *rest) for code, rest in warnings.items()]
        section.table(pd.DataFrame(rows, columns=["Warning", "Entries", "Message of the first"]), "Warnings")
    section.facts({"Label": board.task.label, "Data fingerprint": board.task.fingerprint})


def _curves(board: Board, cautions: Sequence[str]) -> Plot:
    """Overlay ROC curves. A target without classes has none, and shows its own first figure for the best entry."""
    if not board.task.classes:
        best, run = board.entries[0], board.entries[0].runs[0]
        results = Results(run.predictions, run.windows, run.metrics, run.info.label, cautions)
        plot = next(iter(board.task.target.plots(results).values()))
        return replace(plot, caption=f"{best.name}, seed {run.info.seed}. {plot.caption}")
    caption = f"The first {MOST_CURVES} entries. " if len(board.entries) > MOST_CURVES else ""
    caption += "Each curve is the mean over seeds" + (" and classes." if len(board.task.classes) > 2 else ".")
    if board.task.within_pairs:
        caption += " The reported AUC compares only within pairs, so it differs from this area."
    return Plot(curves_figure(board, cautions), caption)


def _ranking(board: Board) -> pd.DataFrame:
    rows = []
    for place, (_, row) in enumerate(board.table.iterrows()):
        cells = {"#": row["rank"], "Entry": row["name"], board.metric_title: number(row[board.metric])}
        cells |= {"95% CI": _interval(row, board.metric, 2), "Seeds": row["n_seeds"]}
        if len(board.table) > 1:
            test = {"Difference": number(row["difference"]), "95% CI of difference": _interval(row, "difference", 2)}
            test["p, Holm"] = "< 0.001" if row["p_holm"] < 0.001 else number(row["p_holm"])
            cells |= test if place else dict.fromkeys(test, "")
        rows.append(cells | {"Time": _time(row["seconds_cross_validation"])})
    return pd.DataFrame(rows)


def _details(board: Board) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Entry": row["name"],
            **{board.task.target.metrics[key].title: row[key] for key in board.scores if key != board.metric},
            "People": row["n_people"],
            "Split": row["cv"],
            "Range over seeds": interval([row["lowest_seed"], row["highest_seed"]], 2) if row["n_seeds"] > 1 else "",
            "Feature time": _time(row["seconds_features"]),
        }
        for _, row in board.table.iterrows()
    )


def _warnings(board: Board) -> dict[str, tuple[str, str]]:
    """Return, for each warning that the title does not carry, the entries that have it and its first message."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for entry in board.entries:
        for notice in (notice for run in entry.runs for notice in run.notices):
            if notice.code.replace("_", " ").capitalize() not in _CAUTIONS:
                found[notice.code].setdefault(entry.name, notice.message)
    return {
        code: ("all entries" if len(own) == len(board.entries) > 1 else listing(own, 8), next(iter(own.values())))
        for code, own in found.items()
    }


def _interval(row: pd.Series, key: str, digits: int = 3) -> str:
    return interval([row[f"{key}_low"], row[f"{key}_high"]], digits)


def _time(seconds: float) -> str:
    return "" if pd.isna(seconds) else f"{seconds:.1f} s" if seconds < 10 else duration_text(seconds)
