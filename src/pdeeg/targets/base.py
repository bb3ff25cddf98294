"""What the rest of pdeeg asks of a target.

A label is text for every target: ``PD``, ``26`` or, for someone followed 4.5 years without the event, ``4.5+``. Tables
can therefore be grouped, shuffled and stored by ``label`` without knowing what it means.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.base.errors import Notice
from pdeeg.data.cohort import Cohort
from pdeeg.data.dataset import Dataset
from pdeeg.targets.intervals import Floats, Metric
from pdeeg.targets.scorer import Scorer

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from torch import Tensor

    from pdeeg.report.page import Plot, Section


@dataclass(frozen=True)
class Response:
    """Training labels as a learner fits them: ``values`` (n_items, n_outputs), and the way back to the label's unit."""

    values: Floats
    centre: float = 0.0
    scale: float = 1.0


@dataclass(frozen=True)
class Results:
    """What a target's figures are drawn from: the tables and ``metrics.json`` of a run, and its label's name.

    ``item`` names a row of ``windows``. Predictions that are not ``cross_validated`` all come from one stored model.
    """

    predictions: pd.DataFrame
    windows: pd.DataFrame
    metrics: Mapping[str, Any]
    label: str
    marks: Sequence[str]
    paired: bool = False
    item: str = "window"
    cross_validated: bool = True


@dataclass(frozen=True, kw_only=True)
class Target(ABC):
    """A kind of thing to predict.

    Attributes
    ----------
    name
        As on the command line: ``target=<name>``.
    metrics, headline
        Every metric by its key, and those that a summary shows. Runs are ranked and tested by the first, `main`.
    loss_name
        What `loss` is called in a report.
    """

    name: ClassVar[str]
    metrics: ClassVar[Mapping[str, Metric]]
    headline: ClassVar[tuple[str, ...]]
    loss_name: ClassVar[str]

    @property
    def main(self) -> str:
        return self.headline[0]

    @property
    def classes(self) -> tuple[str, ...]:
        """The classes in order; none for a target without them."""
        return ()

    def of(self, classes: Iterable[str]) -> Self:
        """Return this target for a cohort with these classes."""
        return self

    def describe(self) -> dict[str, Any]:
        return {"target": self.name, "classes": list(self.classes)}

    # Labels

    @property
    def outcome_columns(self) -> list[str]:
        """Name the participant columns, beside ``data.label``, that labels are made from."""
        return []

    @abstractmethod
    def cohort(self, data: Dataset) -> Cohort:
        """Find the recordings and label them."""

    @abstractmethod
    def y(self, labels: pd.Series) -> NDArray[Any]:
        """Turn labels into the numbers that a model's ``fit`` gets. A blank label is -1 or NaN."""

    @abstractmethod
    def labels(self, y: NDArray[Any]) -> NDArray[Any]:
        """Undo `y`."""

    # Splits

    @abstractmethod
    def groups(self, labels: pd.Series) -> pd.Series:
        """Name the groups that every training set needs people from."""

    @abstractmethod
    def strata(self, table: pd.DataFrame) -> pd.Series:
        """Name, for each row of subject and label, the stratum whose people are spread evenly over folds."""

    @abstractmethod
    def shuffle(self, units: pd.DataFrame, blocks: pd.Series, rng: np.random.Generator) -> NDArray[Any]:
        """Deal out the labels of ``units`` (a row per subject and label) anew, never between ``blocks``."""

    def diagnoses(self, cohort: Cohort) -> pd.Series:
        """Return each person's diagnosis, if a model could score by telling diagnoses apart; else nobody's."""
        return pd.Series(dtype=object)

    # Learning

    @abstractmethod
    def weights(self, subjects: pd.Series, y: NDArray[Any]) -> Floats:
        """Weigh items so that people count equally, however long their recordings. The mean weight is 1."""

    @abstractmethod
    def response(self, subjects: pd.Series, y: NDArray[Any]) -> Response:
        """Return what a network or a least-squares learner fits."""

    @abstractmethod
    def network_loss(self, outputs: "Tensor", response: "Tensor", weights: "Tensor") -> "Tensor":
        """Return the mean loss of a batch. ``response`` has been multiplied by ``weights``, so that both can blend."""

    def network_scores(self, outputs: "Tensor", response: "Tensor") -> dict[str, float]:
        """Return what a learning curve shows beside the loss."""
        return {}

    @abstractmethod
    def from_response(self, outputs: Floats, centre: float, scale: float) -> Floats:
        """Turn a network's outputs into `columns`."""

    # Predictions

    @property
    @abstractmethod
    def columns(self) -> list[str]:
        """Name a model's outputs, as in ``predictions.csv``."""

    @abstractmethod
    def predict(self, model: Any, X: Any) -> Floats:
        """Return (n_items, n_columns) from a model of pdeeg's or an estimator of scikit-learn's."""

    @abstractmethod
    def decide(self, outputs: Floats) -> NDArray[Any]:
        """Reduce `columns` to one answer an item, as scikit-learn's ``predict`` gives it."""

    @abstractmethod
    def guess(self, train: pd.DataFrame) -> Floats:
        """Return the `columns` of someone about whom nothing is known, from training rows of subject and label."""

    @abstractmethod
    def evidence(self, outputs: Floats, guess: Floats) -> Floats:
        """Return how far `columns` lie from a `guess`, on a scale on which evidence adds up."""

    def annotate(self, rows: pd.DataFrame, train: pd.DataFrame) -> pd.DataFrame:
        """Add to a fold's predictions the `extra_columns` that its metrics and its reader need."""
        return rows

    @property
    def extra_columns(self) -> list[str]:
        return []

    # Scores

    @abstractmethod
    def scorer(self, rows: pd.DataFrame, paired: bool = False) -> Scorer:
        """Prepare to score predictions. If ``paired``, only those of one fold are ranked against each other."""

    @abstractmethod
    def loss(self, people: pd.DataFrame) -> float:
        """Return a smooth loss of predictions per person, by which a search chooses. Lower is better."""

    def breakdown(self, predictions: pd.DataFrame, cohort: Cohort, seed: int) -> tuple[dict[str, Any], list[Notice]]:
        """Return further entries for ``metrics.json``, and the warnings that they call for."""
        return {}, []

    # Reports

    @abstractmethod
    def task(self, label: str) -> str:
        """Say in a few words what is predicted."""

    @abstractmethod
    def census(self, rows: pd.DataFrame) -> str:
        """Count the people in rows of subject and label, as in "14 HC, 42 PD"."""

    @abstractmethod
    def meaning(self) -> str:
        """Say how to read the metrics."""

    @abstractmethod
    def quantity(self, label: str) -> str:
        """Name the last of `columns` in words, as in "probability of PD"."""

    @abstractmethod
    def answer_meaning(self) -> str:
        """Say how to read the answer for a new person."""

    @abstractmethod
    def among(self, results: Results, outputs: Floats) -> "Figure":
        """Draw a new person's `columns` as a dashed line among those of the held-out people."""

    @abstractmethod
    def plots(self, results: Results) -> dict[str, "Plot"]:
        """Draw a run's figures, by file name. The first and the last stand beside its headline."""

    @abstractmethod
    def curve(self, predictions: pd.DataFrame) -> tuple[str, pd.DataFrame]:
        """Return a file name and the points of the main figure, x and y first."""

    def people(self, predictions: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """Return a table of each person's answer, and a few words on how to read it."""
        table = predictions.groupby(["subject", "label"])[self.columns].mean().reset_index()
        return table, "Answers from several repeats are averaged."

    def remarks(self, metrics: Mapping[str, Any]) -> list[str]:
        """Return sentences to go with the headline, in the terminal and the report."""
        return []

    def add_breakdown(self, section: "Section", metrics: Mapping[str, Any]) -> None:  # noqa: B027 (most have none)
        """Show what `breakdown` found."""
