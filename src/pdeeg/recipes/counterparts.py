"""A paper's figures and tables, each beside what the study's report has in its place."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Counterpart:
    """One figure, table or step of a paper.

    Attributes
    ----------
    paper
        Its number and subject, such as "Table 3: the layers".
    section
        The title of the report's section that answers it, or "" if none does.
    ours
        What that section shows.
    difference
        How that differs from the paper in this run, and why.
    """

    paper: str
    section: str
    ours: str
    difference: str = "None."


def counterpart_table(counterparts: Sequence[Counterpart], sections: Collection[str]) -> pd.DataFrame:
    """Tabulate them for a report with these ``sections``. A cohort or a setting may have left some out."""
    rows = [
        (row.paper, f"{row.section}: {row.ours}" if row.section in sections else "Not in this report", row.difference)
        for row in counterparts
    ]
    return pd.DataFrame(rows, columns=["The paper", "Here", "Difference, and why"])
