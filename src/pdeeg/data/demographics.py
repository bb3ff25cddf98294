"""Who is in each group: a paper's first table."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from pdeeg.data.cohort import Cohort
from pdeeg.data.spreadsheet import as_number

_MOST_CATEGORIES = 6


def numbers(column: pd.Series) -> pd.Series | None:
    """Read a column of text as numbers, or return ``None`` if under 90% of what it holds are numbers."""
    values = column.map(as_number).astype(float)
    return values if values.notna().sum() >= max(1, 0.9 * (column != "").sum()) else None


def cohens_d(first: np.ndarray, second: np.ndarray) -> float:
    """Return the second mean minus the first, in pooled standard deviations."""
    squares = sum(((part - part.mean()) ** 2).sum() for part in (first, second))
    return (second.mean() - first.mean()) / np.sqrt(squares / (len(first) + len(second) - 2)) if squares else np.nan


def demographics(cohort: Cohort) -> pd.DataFrame:
    """Return a row per participant column and a column per class, with a test of whether the classes differ.

    Numbers get mean (SD) and Welch's t-test or ANOVA; categories get counts and a chi-squared test. Where people
    are in several classes, the groups are not independent and nothing is tested. A cohort without classes has one
    column, for everyone, and a row for its label too.
    """
    labels, people = cohort.labels.drop_duplicates(), cohort.participants
    members = {name: labels["subject"][labels["label"] == name] for name in cohort.classes}
    if members:
        people = people.drop(columns=cohort.label, errors="ignore")
    else:
        members = {"Everyone": labels["subject"].drop_duplicates()}
    rows: list[dict[str, object]] = [{"": "People", **{name: str(len(who)) for name, who in members.items()}}]
    for name, column in people.items():
        if (values := numbers(column)) is not None and values.nunique() > 2:
            rows.append({"": name, **_numeric({group: values[who].dropna() for group, who in members.items()})})
        elif 1 < column[column != ""].nunique() <= min(_MOST_CATEGORIES, len(people) - 1):
            rows.append({"": name, **_categorical({group: column[who] for group, who in members.items()})})
    table = pd.DataFrame(rows, columns=["", *members, "Test", "p", "Cohen's d"])
    table["Test"] = [row.get("Test", "") for row in rows]
    tested = labels["subject"].is_unique and table["p"].notna().any()
    return (table if tested else table[["", *members]]).dropna(axis=1, how="all")


def demographics_title(label: str, classes: Sequence[str]) -> str:
    return f"Groups by {label}" if classes else f"People with a known {label}"


def _numeric(groups: dict[str, pd.Series]) -> dict[str, object]:
    row: dict[str, object] = {name: _mean_and_sd(values) for name, values in groups.items()}
    samples = [values.to_numpy() for values in groups.values() if len(values) > 1]
    if len(samples) < 2:
        return row
    with warnings.catch_warnings(action="ignore"):  # A score can be the same for every control.
        if len(groups) > 2:
            return row | {"Test": "ANOVA", "p": stats.f_oneway(*samples).pvalue}
        return row | {
            "Test": "t",
            "p": stats.ttest_ind(*samples, equal_var=False).pvalue,
            "Cohen's d": cohens_d(*samples),
        }


def _mean_and_sd(values: pd.Series) -> str:
    return (
        f"{values.mean():.1f} ({values.std():.1f})" if len(values) > 1 else "".join(f"{v:g}" for v in values) or "n/a"
    )


def _categorical(groups: dict[str, pd.Series]) -> dict[str, object]:
    counts = pd.DataFrame({name: values[values != ""].value_counts() for name, values in groups.items()})
    counts = counts.fillna(0).astype(int).sort_index()
    row: dict[str, object] = {
        name: ", ".join(f"{value}: {count}" for value, count in counts[name].items() if count) or "n/a"
        for name in groups
    }
    counts = counts.loc[:, counts.any()]
    if min(counts.shape) > 1:
        row |= {"Test": "chi-squared", "p": stats.chi2_contingency(counts, correction=False).pvalue}
    return row
