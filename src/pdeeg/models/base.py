"""What a model is: a scikit-learn classifier that takes `Features`, and so knows whose each item is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin

from pdeeg.base.classes import plugin_code
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features


def _ignore(*_: Any) -> None:
    pass


@dataclass(frozen=True)
class Monitor:
    """How the caller follows one fit.

    Attributes
    ----------
    progress
        Called with the share done, from 0 to 1, and a few words.
    epoch_done
        Called with the epoch's number and its row of ``history_``. It may raise, to end the fit.
    checkpoint
        A file in which the model may keep its state, and from which it carries on after an interruption.
    """

    progress: Callable[[float, str], None] = _ignore
    epoch_done: Callable[[int, dict[str, float]], None] = _ignore
    checkpoint: Path | None = None


@dataclass(repr=False, eq=False, kw_only=True)
class Classifier(ClassifierMixin, BaseEstimator, ABC):
    """Base of all models. Subclasses are dataclasses with these same options; their fields are their settings.

    Everything learned from data is learned in `fit`, which sets ``classes_`` and may set ``history_`` (a row per
    epoch), ``notices_``, and ``details_`` (what it chose, as JSON, for the report).
    """

    threaded: ClassVar[bool] = True  # Whether one fit keeps all cores busy.
    explanation: ClassVar[str] = "ablation"  # A module of `pdeeg.explain`.

    random_state: int = 0

    @abstractmethod
    def fit(self, X: Features, y: NDArray[np.int64], monitor: Monitor | None = None) -> Self:
        """Learn from items whose classes ``y`` are positions in ``X.classes``."""

    @abstractmethod
    def predict_proba(self, X: Features) -> NDArray[np.float64]:
        """Return probabilities, shaped (n_items, n_classes)."""

    @abstractmethod
    def save(self, folder: Path) -> None:
        """Write the fitted model into an existing folder, without pickle."""

    @classmethod
    @abstractmethod
    def load(cls, folder: Path) -> Self:
        """Read what `save` wrote."""

    def check(self, axes: tuple[Axis, ...]) -> None:
        """Raise `InputError` if a fit on such items is bound to fail. It is called before they are computed."""

    def predict(self, X: Features) -> NDArray[np.intp]:
        return self.predict_proba(X).argmax(axis=1)


def model_code(model: BaseEstimator) -> dict[str, str]:
    """Return the code of the plugins that a model and its parts come from. Work kept for other code is stale."""
    parts = [model, *model.get_params().values()]
    return {name: code for part in parts for name, code in plugin_code(type(part).__module__).items()}


def balanced_weights(subjects: pd.Series, y: NDArray[np.int64]) -> NDArray[np.float64]:
    """Weigh items so that classes count equally, and people equally within a class. The mean weight is 1."""
    items = pd.DataFrame({"subject": subjects.to_numpy(), "y": y})
    per_person = items.groupby(["y", "subject"])["y"].transform("size")
    per_class = items.groupby("y")["subject"].transform("nunique")
    weights = 1 / (per_person * per_class).to_numpy(float)
    return weights / weights.mean()
