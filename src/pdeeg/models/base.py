"""What a model is: a scikit-learn estimator that takes `Features`, and so knows whose each item is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin

from pdeeg.base.classes import plugin_code
from pdeeg.base.errors import InputError
from pdeeg.targets import Classes, Target
from pdeeg.transforms.base import Axis, Transform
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
class Model(ClassifierMixin, BaseEstimator, ABC):
    """Base of all models. Subclasses are dataclasses with these same options; their fields are their settings.

    Everything learned from data is learned in `fit`, which sets ``classes_`` and may set ``history_`` (a row per
    epoch), ``notices_``, and ``details_`` (what it chose, as JSON, for the report). A model that only tells classes
    apart subclasses `Classifier`.
    """

    threaded: ClassVar[bool] = True  # Whether one fit keeps all cores busy.
    explanation: ClassVar[str] = "ablation"  # A module of `pdeeg.explain`.

    random_state: int = 0

    @abstractmethod
    def fit(self, X: Features, y: NDArray[Any], monitor: Monitor | None = None) -> Self:
        """Learn from items whose labels are ``y``, as ``X.y`` gives them: classes are positions in ``X.classes``."""

    @abstractmethod
    def outputs(self, X: Features) -> NDArray[np.float64]:
        """Return a row an item, with the columns of ``X.target``: a probability a class, or one score or risk."""

    @abstractmethod
    def save(self, folder: Path) -> None:
        """Write the fitted model into an existing folder, without pickle."""

    @classmethod
    @abstractmethod
    def load(cls, folder: Path) -> Self:
        """Read what `save` wrote."""

    @property
    def other_transforms(self) -> list[Transform]:
        """Those under which `fit` will ask for its items. Naming them saves cleaning each recording again."""
        return []

    def check(self, axes: tuple[Axis, ...]) -> None:
        """Raise `InputError` if a fit on such items is bound to fail. It is called before they are computed."""

    def check_target(self, target: Target) -> None:
        """Raise `InputError` if this model cannot predict such a target."""

    def predict_proba(self, X: Features) -> NDArray[np.float64]:
        """Return probabilities, shaped (n_items, n_classes)."""
        return self.outputs(X)

    def predict(self, X: Features) -> NDArray[Any]:
        """Return each item's most probable class as its position, or its score or risk."""
        return X.target.decide(self.outputs(X))


@dataclass(repr=False, eq=False, kw_only=True)
class Classifier(Model):
    """A model for ``target=classes`` alone, which gives `predict_proba`."""

    @abstractmethod
    def predict_proba(self, X: Features) -> NDArray[np.float64]:
        """Return probabilities, shaped (n_items, n_classes)."""

    def outputs(self, X: Features) -> NDArray[np.float64]:
        return self.predict_proba(X)

    def check_target(self, target: Target) -> None:
        if target.name != Classes.name:
            raise InputError(
                f"{type(self).__name__} only tells classes apart. For target={target.name}, use model=auto."
            )

    @classmethod
    def __subclasshook__(cls, other: type) -> bool:
        """Every model can stand where a classifier is asked for."""
        return (cls is Classifier and Model in other.__mro__) or NotImplemented


def model_code(model: BaseEstimator) -> dict[str, str]:
    """Return the code of the plugins that a model and its parts come from. Work kept for other code is stale."""
    parts = [model, *model.get_params().values()]
    return {name: code for part in parts for name, code in plugin_code(type(part).__module__).items()}
