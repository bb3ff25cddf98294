"""What scores and times to an event share: a model gives one number, and is fitted by least squares."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.base.errors import InputError, listing
from pdeeg.data.spreadsheet import as_number, may_be_thousands
from pdeeg.targets.base import Response, Target
from pdeeg.targets.intervals import Floats

if TYPE_CHECKING:
    from torch import Tensor

PREDICTED = "predicted"

# People in a stratum. Narrow strata give every fold nearly the same mean; a quarter of one is still two people.
_STRATUM = 8


@dataclass(frozen=True, kw_only=True)
class NumericTarget(Target):
    """A target with one output, ``predicted``."""

    @abstractmethod
    def fitted_values(self, subjects: pd.Series, y: Floats) -> Floats:
        """Return the number that a regression should give for each training item."""

    def groups(self, labels: pd.Series) -> pd.Series:
        return pd.Series("people", index=labels.index)

    def strata(self, table: pd.DataFrame) -> pd.Series:
        """Rank people by their mean of `fitted_values`, and cut the ranking into equal parts."""
        units = table[["subject", "label"]].drop_duplicates()
        values = self.fitted_values(units["subject"], self.y(units["label"]))
        ranks = pd.Series(values).groupby(units["subject"].to_numpy()).mean().rank(method="first")
        parts = (ranks - 0.5) / len(ranks) * max(1, len(ranks) // _STRATUM)
        return table["subject"].map(parts.map(lambda part: f"{int(part):04d}"))

    def shuffle(self, units: pd.DataFrame, blocks: pd.Series, rng: np.random.Generator) -> NDArray[Any]:
        """Swap whole people with as many labels: swapping within a person would leave them their own level."""
        labels = units["label"].to_numpy()
        alike: dict[tuple[str, int], list[NDArray[np.intp]]] = {}
        for rows in units.groupby("subject").indices.values():
            alike.setdefault((blocks.iloc[rows[0]], len(rows)), []).append(np.asarray(rows))
        dealt = labels.copy()
        for people in map(np.array, alike.values()):
            dealt[people] = labels[rng.permuted(rng.permutation(people), axis=1)]
        return dealt

    def weights(self, subjects: pd.Series, y: NDArray[Any]) -> Floats:
        person = pd.factorize(subjects)[0]
        weights = 1 / np.bincount(person)[person]
        return weights / weights.mean()

    def response(self, subjects: pd.Series, y: NDArray[Any]) -> Response:
        """Standardise `fitted_values` over people, so that one set of penalties and rates suits every scale."""
        values, weights = self.fitted_values(subjects, y), self.weights(subjects, y)
        centre = float(np.average(values, weights=weights))
        scale = math.sqrt(np.average((values - centre) ** 2, weights=weights)) if np.ptp(values) else 1.0
        return Response(((values - centre) / scale)[:, None], centre, scale)

    def network_loss(self, outputs: "Tensor", response: "Tensor", weights: "Tensor") -> "Tensor":
        return (weights * (outputs - response / weights) ** 2).mean()

    def from_response(self, outputs: Floats, centre: float, scale: float) -> Floats:
        return centre + scale * outputs

    @property
    def columns(self) -> list[str]:
        return [PREDICTED]

    def predict(self, model: Any, X: Any) -> Floats:
        return np.asarray(model.predict(X), dtype=float).reshape(-1, 1)

    def evidence(self, outputs: Floats, guess: Floats) -> Floats:
        return outputs - guess

    def decide(self, outputs: Floats) -> Floats:
        return outputs[:, 0]


def read_numbers(values: Sequence[str], column: str) -> list[float]:
    """Read a participant column. What is missing or no number is NaN."""
    if unsure := sorted({value for value in values if may_be_thousands(value)}):
        raise InputError(
            f"{column} has {listing(unsure, most=5)}, where the comma may mark decimals or thousands. "
            "Write them with a decimal point and no thousands separator."
        )
    return [as_number(value) for value in values]


def number_text(value: float) -> str:
    """Write a number so that equal ones are equal text, and it reads back exactly."""
    return repr(float(value) + 0.0).removesuffix(".0")
