"""What can be said of a cohort before its EEG is read: is it small, and does age, sex or site give the label away?

Age gets a Kruskal-Wallis test, and sex and site a chi-squared test, with Bonferroni's correction. With more than two
classes, the AUC is that of the class best told from the rest. About one balanced cohort in twenty is warned by chance.
The check is skipped for shuffled labels, and where anyone has several labels.
"""

from dataclasses import dataclass

import pandas as pd
from scipy import stats

from pdeeg.base.errors import Notice, listing
from pdeeg.data.cohort import Cohort
from pdeeg.data.public.harmonise import spell
from pdeeg.data.spreadsheet import as_number
from pdeeg.data.text import fold

FEWEST_PEOPLE = 20
ALPHA = 0.05
WEAKEST_AUC = 0.6  # In a large cohort, a gap too small to matter is still significant.

_COLUMNS = {"age": ("age",), "sex": ("sex", "gender")}
_MISSING = ("", "n/a", "na", "nan", "none", "unknown", "?", "-")


@dataclass(frozen=True)
class Association:
    """How well one trait tells a class from the rest, among the ``n`` people who have it.

    ``p`` is corrected for the number of traits tested.
    """

    trait: str
    n: int
    auc: float
    p: float

    @property
    def confounds(self) -> bool:
        return self.p < ALPHA and self.auc >= WEAKEST_AUC


def traits(cohort: Cohort) -> pd.DataFrame:
    """Return each person's age, sex and site, NaN where unknown. The label and constant traits are left out."""
    people = cohort.participants
    found = {}
    for trait, names in _COLUMNS.items():
        columns = [name for name in people if fold(name) in names]
        if columns and cohort.label not in columns:
            text = _known(people[columns[0]])
            for other in columns[1:]:  # Pooled cohorts may each have their own spelling.
                text = text.where(text != "", _known(people[other]))
            if trait == "age":  # BIDS writes the oldest as 89+.
                found[trait] = text.map(lambda value: as_number(value.rstrip("+"))).astype(float)
            else:
                found[trait] = text.map(lambda value: spell("sex", fold(value))).where(text != "")
    if fold(cohort.label) != "site":
        sites = _known(pd.Series({source.subject: source.site for source in reversed(cohort.sources)}))
        found["site"] = sites.groupby(sites.map(fold)).transform("first").where(sites != "")
    return pd.DataFrame({name: values for name, values in found.items() if values.nunique() > 1}, index=people.index)


def associations(people: pd.DataFrame, labels: pd.Series) -> list[Association]:
    """Test each column against the labels: Kruskal-Wallis for numbers, chi-squared for categories."""
    found = []
    for name, column in people.items():
        values = column.reindex(labels.index).dropna()
        known = labels[values.index]
        if values.nunique() < 2 or known.nunique() < 2:
            continue
        members = [known == label for label in known.unique()]
        if pd.api.types.is_numeric_dtype(values):
            p = stats.kruskal(*(values[member] for member in members)).pvalue
            areas = [_auc(values, member) for member in members]
        else:
            p = stats.chi2_contingency(pd.crosstab(values, known), correction=False).pvalue
            areas = [_auc(member.groupby(values).transform("mean"), member) for member in members]
        found.append((str(name), len(values), max(max(area, 1 - area) for area in areas), float(p)))
    return [Association(name, n, auc, min(1.0, p * len(found))) for name, n, auc, p in found]


def confound_notices(cohort: Cohort) -> list[Notice]:
    labels = cohort.labels.drop_duplicates().set_index("subject")["label"]
    if not cohort.classes or not labels.index.is_unique:  # People are then their own controls.
        return []
    return [
        confound_notice(found.trait, cohort.label, f"AUC {found.auc:.2f}", found.p, found.n)
        for found in associations(traits(cohort), labels)
        if found.confounds
    ]


def confound_notice(trait: str, label: str, score: str, p: float, n_people: int) -> Notice:
    return Notice(
        "confound",
        f"{trait.capitalize()} alone predicts {label} ({score}, corrected p = {p:.2g}, {n_people} people), so the EEG "
        f"may differ by {trait} rather than by {label}. pdeeg audit sets a model against {trait} alone, and "
        f"'covariates.remove=[{trait}]' takes it out of the features.",
    )


def size_notices(cohort: Cohort) -> list[Notice]:
    if not cohort.classes:
        n_people = cohort.labels["subject"].nunique()
        message = f"There are only {n_people} people, and so wide intervals. Read those, not the estimates alone."
        return [Notice("small_cohort", message)] * (n_people < 2 * FEWEST_PEOPLE)
    counts = cohort.labels.groupby("label")["subject"].nunique()
    if not len(few := counts[counts < FEWEST_PEOPLE]):
        return []
    message = (
        f"There are under {FEWEST_PEOPLE} people in a class: {listing(f'{n} {label}' for label, n in few.items())}. "
        f"One person moves that class's rate by {100 / few.min():.0f} points, so read the intervals."
    )
    return [Notice("small_cohort", message)]


def _known(text: pd.Series) -> pd.Series:
    return text.where(~text.map(fold).isin(_MISSING), "")


def _auc(scores: pd.Series, member: pd.Series) -> float:
    n = int(member.sum())
    return float((scores.rank()[member].mean() - (n + 1) / 2) / (len(member) - n))
