"""Predicting a score, such as UPDRS or MoCA."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Cohort, Source
from pdeeg.data.dataset import USUAL_LABELS, Dataset
from pdeeg.data.labels import key
from pdeeg.data.text import match
from pdeeg.report.text import interval, number
from pdeeg.targets.base import Results
from pdeeg.targets.intervals import Floats
from pdeeg.targets.numeric import PREDICTED, NumericTarget, number_text, read_numbers
from pdeeg.targets.people import score_people
from pdeeg.targets.score_metrics import BASELINE, METRICS, ScoreScorer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pdeeg.report.page import Plot, Section

_FEWEST_WITHIN = 4
_MOST_DIAGNOSES = 8


@dataclass(frozen=True, kw_only=True)
class Score(NumericTarget):
    """``data.label`` names a column of numbers.

    Parameters
    ----------
    within
        The column of diagnoses, each of which is also scored alone: a model that only tells patients from controls
        gets a high r in a mixed cohort. Default: a column named label, group or diagnosis.
    """

    name: ClassVar = "score"
    metrics: ClassVar = METRICS
    headline: ClassVar = ("r", "spearman", "r2", "mae")
    loss_name: ClassVar = "mean squared error"

    within: str | None = None

    def cohort(self, data: Dataset) -> Cohort:
        cohort = data.load_numbers(_scores)
        self.diagnoses(cohort)  # A slip in its name is best found before the training.
        return cohort

    def y(self, labels: pd.Series) -> Floats:
        return np.array([float(label) if label != "" else np.nan for label in labels])

    def labels(self, y: NDArray[Any]) -> NDArray[Any]:
        return np.array([number_text(value) for value in y], dtype=object)

    def fitted_values(self, subjects: pd.Series, y: Floats) -> Floats:
        return np.asarray(y, float)

    def guess(self, train: pd.DataFrame) -> Floats:
        return np.array([self.response(train["subject"], self.y(train["label"])).centre])

    def annotate(self, rows: pd.DataFrame, train: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(**{BASELINE: self.guess(train)[0]})

    @property
    def extra_columns(self) -> list[str]:
        return [BASELINE]

    def scorer(self, rows: pd.DataFrame, paired: bool = False) -> ScoreScorer:
        return ScoreScorer(rows)

    def loss(self, people: pd.DataFrame) -> float:
        y = self.y(people["label"])
        return float(np.average((people[PREDICTED] - y) ** 2, weights=self.weights(people["subject"], y)))

    def breakdown(self, predictions: pd.DataFrame, cohort: Cohort, seed: int) -> tuple[dict[str, Any], list[Notice]]:
        diagnoses = self.diagnoses(cohort)
        within = {}
        for name, rows in predictions.groupby(predictions["subject"].map(diagnoses)):
            people = sorted(rows["subject"].unique())
            scores = self.scorer(rows).summary(seed) if len(people) >= _FEWEST_WITHIN else {}
            within[str(name)] = {"n_subjects": len(people), **scores, "subjects": people}
        if len(within) < 2:
            return {}, []
        message = (
            f"The cohort mixes {listing(within)}, so r also rises if the model only tells them apart. Read the scores "
            f"within each, or keep one with 'data.where={{{diagnoses.name}:NAME}}'."
        )
        return {"within": within}, [Notice("mixed_diagnoses", message)]

    def task(self, label: str) -> str:
        return label or "a score"

    def census(self, rows: pd.DataFrame) -> str:
        y = self.y(rows["label"])
        return f"{rows['subject'].nunique()}, with scores from {y.min():g} to {y.max():g}"

    def meaning(self) -> str:
        return (
            "The baseline gives everyone the mean score of their fold's training people. Correlations are those of the "
            "score with the prediction less that mean, which would otherwise make them negative without any signal."
        )

    def remarks(self, metrics: Mapping[str, Any]) -> list[str]:
        scores = metrics["subject"]
        remarks = [
            f"Predicting the training mean has R² {number(scores['baseline_r2'])} and a mean absolute error of "
            f"{number(scores['baseline_mae'])}. Against permuted scores, r has p = {number(scores['r_p'], 4)}."
        ]
        for name, own in metrics.get("within", {}).items():
            found = f"r {number(own.get('r'))} (95% CI {interval(own.get('r_ci'))})"
            why = "too few people" if "r" not in own else "their scores do not vary"
            remarks.append(f"Within {name}, {own['n_subjects']} people: {why if own.get('r') is None else found}.")
        return remarks

    def add_breakdown(self, section: "Section", metrics: Mapping[str, Any]) -> None:
        rows = [
            {"Diagnosis": name, "People": own["n_subjects"], "r": own.get("r"), "95% CI": interval(own.get("r_ci"))}
            | {"p": own.get("r_p")}
            | {METRICS[metric].title: own.get(metric) for metric in self.headline[1:]}
            for name, own in metrics.get("within", {}).items()
        ]
        if rows:
            section.table(pd.DataFrame(rows), "Within each diagnosis, from the same models")

    def quantity(self, label: str) -> str:
        return label or "score"

    def answer_meaning(self) -> str:
        return "A predicted score lies nearer the training mean than true ones do. Expect the mean absolute error."

    def among(self, results: Results, outputs: Floats) -> "Figure":
        from pdeeg.targets.answer_plots import among_scores

        return among_scores(results, outputs[0])

    def plots(self, results: Results) -> dict[str, "Plot"]:
        from pdeeg.targets.score_plots import score_plots

        return score_plots(results)

    def people(self, predictions: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        return score_people(predictions)

    def curve(self, predictions: pd.DataFrame) -> tuple[str, pd.DataFrame]:
        people = predictions.groupby(["subject", "label"])[PREDICTED].mean().reset_index()
        points = pd.DataFrame({"observed": self.y(people["label"]), PREDICTED: people[PREDICTED]})
        return "predicted.csv", points.sort_values("observed", kind="stable")

    def diagnoses(self, cohort: Cohort) -> pd.Series:
        """Return each person's diagnosis in one spelling; nobody's if the cohort has no such column."""
        people = cohort.participants.drop(columns=cohort.label, errors="ignore")
        columns = (match(name, people) for name in ([self.within] if self.within else USUAL_LABELS))
        column = next(filter(None, columns), None)
        if self.within and column is None:
            raise InputError(f"target.within is {self.within}, which is no column. Choose from: {listing(people)}.")
        if column is None or (not self.within and people[column].nunique() > _MOST_DIAGNOSES):
            return pd.Series(dtype=object)
        known = people[column][people[column] != ""]
        return known.groupby(known.map(key)).transform("first")


def _scores(sources: Sequence[Source], column: str) -> list[str]:
    values = read_numbers([source.label for source in sources], column)
    if len({value for value in values if not math.isnan(value)}) < 2:
        found = listing(sorted({source.label for source in sources}), 10)
        raise InputError(
            f"target=score needs numbers that vary, and {column} has: {found}. "
            "Name a column of scores with data.label, or leave out target=score."
        )
    return ["" if math.isnan(value) else number_text(value) for value in values]
