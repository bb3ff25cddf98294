"""Telling classes apart, such as patients and controls."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import softmax

from pdeeg.base.errors import listing
from pdeeg.data.cohort import Cohort
from pdeeg.data.dataset import Dataset
from pdeeg.targets.base import Response, Results, Target
from pdeeg.targets.class_metrics import METRICS, ClassScorer, probability_columns
from pdeeg.targets.intervals import Floats
from pdeeg.targets.people import class_people

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from torch import Tensor

    from pdeeg.report.page import Plot


@dataclass(frozen=True, kw_only=True)
class Classes(Target):
    """``data.label`` names each recording's class. Classes count equally in training, whatever their sizes."""

    name: ClassVar = "classes"
    metrics: ClassVar = METRICS
    headline: ClassVar = ("auc", "balanced_accuracy", "sensitivity", "specificity")
    loss_name: ClassVar = "Brier score"

    _classes: tuple[str, ...] = field(default=(), init=False)

    @property
    def classes(self) -> tuple[str, ...]:
        return self._classes

    def of(self, classes: Iterable[str]) -> Self:
        bound = replace(self)
        object.__setattr__(bound, "_classes", tuple(classes))  # Not an argument: the setting is data.classes.
        return bound

    def cohort(self, data: Dataset) -> Cohort:
        return data.load()

    def y(self, labels: pd.Series) -> NDArray[np.int64]:
        return pd.Index(self.classes).get_indexer(labels).astype(np.int64)

    def labels(self, y: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(self.classes)[y]

    def groups(self, labels: pd.Series) -> pd.Series:
        return labels

    def strata(self, table: pd.DataFrame) -> pd.Series:
        return table["label"]

    def shuffle(self, units: pd.DataFrame, blocks: pd.Series, rng: np.random.Generator) -> NDArray[Any]:
        """Swap labels between people who have one, and within each person who has several."""
        paired = units["subject"].duplicated(keep=False)
        groups = units["label"].groupby([paired, units["subject"].where(paired, blocks)])
        return groups.transform(lambda labels: rng.permutation(labels.to_numpy())).to_numpy()

    def weights(self, subjects: pd.Series, y: NDArray[Any]) -> Floats:
        return balanced_weights(subjects, y)

    def response(self, subjects: pd.Series, y: NDArray[Any]) -> Response:
        return Response(np.eye(len(self.classes))[y])

    def network_loss(self, outputs: "Tensor", response: "Tensor", weights: "Tensor") -> "Tensor":
        from torch.nn.functional import cross_entropy

        return cross_entropy(outputs, response)

    def network_scores(self, outputs: "Tensor", response: "Tensor") -> dict[str, float]:
        return {"accuracy": response.gather(1, outputs.argmax(1, keepdim=True)).mean().item()}

    def from_response(self, outputs: Floats, centre: float, scale: float) -> Floats:
        return softmax(outputs, axis=1)

    @property
    def columns(self) -> list[str]:
        return probability_columns(self.classes)

    def predict(self, model: Any, X: Any) -> Floats:
        return np.asarray(model.predict_proba(X), dtype=float)

    def decide(self, outputs: Floats) -> NDArray[np.intp]:
        return outputs.argmax(axis=1)

    def guess(self, train: pd.DataFrame) -> Floats:
        return np.full(len(self.classes), 1 / len(self.classes))

    def evidence(self, outputs: Floats, guess: Floats) -> Floats:
        logs = np.log(outputs + 1e-3)
        return logs - logs.mean(axis=1, keepdims=True)

    def scorer(self, rows: pd.DataFrame, paired: bool = False) -> ClassScorer:
        return ClassScorer(rows, self.classes, paired)

    def loss(self, people: pd.DataFrame) -> float:
        """Return the Brier score with classes weighed equally. 0 is perfect, 1 the worst.

        The AUC of a few people moves in coarse steps and ties often, and one confident miss would rule a log loss.
        """
        y = self.y(people["label"])
        errors = ((people[self.columns].to_numpy() - np.eye(len(self.classes))[y]) ** 2).sum(axis=1) / 2
        return float(np.average(errors, weights=self.weights(people["subject"], y)))

    def task(self, label: str) -> str:
        return f"{self.classes[1]} against {self.classes[0]}" if len(self.classes) == 2 else " / ".join(self.classes)

    def census(self, rows: pd.DataFrame) -> str:
        counts = rows.groupby("label")["subject"].nunique()
        return listing(f"{name}: {counts.get(name, 0)}" for name in self.classes or counts.index)

    def meaning(self) -> str:
        if len(self.classes) == 2:
            return f"The positive class is {self.classes[1]}."
        return "AUC, sensitivity, specificity, precision and F1 are means over the classes, each against the rest."

    def quantity(self, label: str) -> str:
        return f"probability of {self.classes[-1]}"

    def answer_meaning(self) -> str:
        return "A probability takes no account of how common each class is, so it is not a person's risk."

    def among(self, results: Results, outputs: Floats) -> "Figure":
        from pdeeg.targets.answer_plots import among_classes

        return among_classes(results, self.classes, outputs)

    def plots(self, results: Results) -> dict[str, "Plot"]:
        from pdeeg.targets.class_plots import class_plots

        return class_plots(results, self.classes)

    def people(self, predictions: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        return class_people(predictions, self.classes)

    def curve(self, predictions: pd.DataFrame) -> tuple[str, pd.DataFrame]:
        from pdeeg.targets.class_plots import roc_points

        return "roc.csv", roc_points(predictions, self.classes)


def as_target(given: Target | Sequence[str]) -> Target:
    """Return a target as it is, and names of classes as their target."""
    return given if isinstance(given, Target) else Classes().of(given)


def balanced_weights(subjects: pd.Series, y: NDArray[Any]) -> Floats:
    """Weigh items so that classes count equally, and people equally within a class. The mean weight is 1."""
    items = pd.DataFrame({"subject": subjects.to_numpy(), "y": y})
    per_person = items.groupby(["y", "subject"])["y"].transform("size")
    per_class = items.groupby("y")["subject"].transform("nunique")
    weights = 1 / (per_person * per_class).to_numpy(float)
    return weights / weights.mean()


def head_count(table: pd.DataFrame) -> str:
    return listing(f"{count} {label}" for label, count in table.groupby("label")["subject"].nunique().items())
