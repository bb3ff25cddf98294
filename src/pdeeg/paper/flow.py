"""The cohort's flow, from the recordings found to the people scored."""

import textwrap
from itertools import pairwise
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pdeeg.data.cohort import NO_WINDOW, Remaining
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import item, marks
from pdeeg.report.style import GREY, canvas, literal

_ROW_INCHES = 0.72


def unit(result: RunResult) -> str:
    return "row" if item(result.info) == "row" else "recording"


def counted(number: int, name: str) -> str:
    plural = "people" if name == "person" else f"{name}s"
    return f"{number:,} {name if number == 1 else plural}"


def stages(result: RunResult) -> list[Remaining]:
    """Return what was found, and what remained after each step that lost something.

    A run that did not record its flow begins with the recordings that were cleaned, which its quality table lists.
    """
    quality, windows = result.quality, result.windows
    tested = windows if "recording" in windows else quality[quality["subject"].isin(result.predictions["subject"])]
    found = [Remaining(**step) for step in result.info.flow]
    if not found:
        found = [Remaining.of_rows("", quality), Remaining.of_rows(NO_WINDOW, quality[quality["kept"] > 0])]
    found.append(Remaining.of_rows(NO_WINDOW if result.info.cv == "validation" else "In no fold's test set", tested))
    return [found[0], *(now for before, now in pairwise(found) if now.recordings != before.recordings)]


def flow_table(result: RunResult) -> pd.DataFrame:
    """List what was found, each loss as a negative number, and what was scored: the sum of the rows above it.

    A person is lost with their last recording.
    """
    steps = stages(result)
    rows = [("Found" if result.info.flow else "Labelled and readable", steps[0].recordings, steps[0].people)]
    rows += [(now.reason, now.recordings - was.recordings, now.people - was.people) for was, now in pairwise(steps)]
    rows.append(("Scored", steps[-1].recordings, steps[-1].people))
    return pd.DataFrame(rows, columns=["Step", f"{unit(result).capitalize()}s", "People"])


def flow_text(result: RunResult) -> str:
    first, *losses, last = flow_table(result).to_numpy().tolist()
    name = unit(result)
    scored = f"scored ({result.target.census(result.predictions)})."
    start = f"{counted(first[1], name)} of {counted(first[2], 'person')}"
    if not losses:
        return f"All {start} that were {first[0].lower()} were {scored}"
    reasons = "; ".join(f"{reason[0].lower()}{reason[1:]}: {-lost:,}" for reason, lost, _ in losses)
    return (
        f"Of {start} that were {first[0].lower()}, {first[1] - last[1]:,} went unscored ({reasons}). "
        f"{counted(last[1], name)} of {counted(last[2], 'person')} were {scored}"
    )


def flow_figure(result: RunResult) -> Figure:
    """Draw the first and the last count in a column, with each loss branching off between them."""
    rows, name = flow_table(result).to_numpy().tolist(), unit(result)
    height = _ROW_INCHES * len(rows) + 1.0
    box = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": GREY}
    arrow: dict[str, Any] = {"arrowstyle": "-|>", "color": GREY, "shrinkA": 0}
    with canvas(marks(result.info), height=height) as figure:
        axes = figure.add_axes((0, 0.25 / height, 1, 1 - 0.55 / height), xlim=(0, 1), ylim=(len(rows) - 0.6, -0.5))
        axes.set_axis_off()
        for y, (step, recordings, people) in enumerate(rows):
            text = f"{textwrap.fill(literal(step, 70), 38)}\n{counted(abs(recordings), name)}, "
            text += counted(abs(people), "person")
            if y == len(rows) - 1:
                text += f"\n{textwrap.fill(literal(result.target.census(result.predictions), 64), 32)}"
            at_end = y in (0, len(rows) - 1)
            x, side = (0.27, "center") if at_end else (0.4, "left")
            label = axes.text(x, y, text, ha=side, va="center", bbox=box, size=9, zorder=4)
            if y:
                start, end = ((0.27, 0), (0.5, 1)) if at_end else ((0.27, y), (0, 0.5))
                axes.annotate("", end, start, label, "data", arrowprops=arrow | {"shrinkB": 5})
    return figure
