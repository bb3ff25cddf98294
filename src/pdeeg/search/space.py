"""What a search may change, and the model and transform that a choice comes to.

The space is `conf/search/spaces/model/<model>.yaml` joined with `transform/<transform>.yaml`. A study searches the
model's alone, or `study/<study>.yaml`. A model without a file has no space until one is given.

    model:
      C: {low: 0.01, high: 100.0, log: true, points: 5}  # a grid takes `points` values, 3 by default
      kernel: [rbf, linear]

A range between whole numbers gives whole numbers. Keys are those of `model`, `tabular` and `transform`. A transform's
take lists only, since each combination has its features computed. A member of `auto` is reached by its path, as in
`search.space.model.members.linear.estimator.C`.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from pydantic import TypeAdapter
from sklearn.base import clone

from pdeeg.base.bounds import Several
from pdeeg.models.base import Model
from pdeeg.models.classical.tabular import Tabular
from pdeeg.transforms.base import Transform

Settings = dict[str, Any]  # By the names of the command line: model.C, transform.relative


@dataclass(frozen=True)
class Range:
    """Numbers from ``low`` to ``high``: whole ones if both ends are. A grid takes ``points`` of them."""

    low: int | float
    high: int | float
    log: bool = False
    points: Several = 3

    def __post_init__(self) -> None:
        if self.low >= self.high:
            raise ValueError("low must be below high")
        if self.log and self.low <= 0:
            raise ValueError("with log, low must be above 0")

    @property
    def whole(self) -> bool:
        return isinstance(self.low, int) and isinstance(self.high, int)

    def grid(self) -> list[Any]:
        values = (np.geomspace if self.log else np.linspace)(self.low, self.high, self.points).tolist()
        return list(dict.fromkeys(round(value) if self.whole else float(f"{value:.12g}") for value in values))


Space = dict[str, Range | list[Any]]


def grid(space: Space) -> dict[str, list[Any]]:
    return {key: values.grid() if isinstance(values, Range) else values for key, values in space.items()}


def current(model: Model, transform: Transform | None) -> Settings:
    """Return every setting that can be searched, with the value that it has."""
    own = model.get_params()
    found = {f"transform.{name}": value for name, value in (asdict(transform) if transform else {}).items()}
    return found | {key: own[name] for key, name in _parameters(model).items()}


def apply(settings: Settings, model: Model, transform: Transform | None) -> tuple[Model, Transform | None]:
    """Return a fresh model with these settings, and the transform if they make it another one."""
    names = _parameters(model)
    changes = {key.removeprefix("transform."): value for key, value in settings.items() if key not in names}
    model = clone(model).set_params(**{names[key]: value for key, value in settings.items() if key in names})
    if not changes or transform is None:
        return model, None
    other = TypeAdapter(type(transform)).validate_python(asdict(transform) | changes)
    return model, None if other == transform else other


def _parameters(model: Model) -> Mapping[str, str]:
    """Map the command line's names to scikit-learn's. To a user, the estimator inside `Tabular` is the model."""
    found = {}
    for name in model.get_params():
        key = name.replace("__", ".")
        if not isinstance(model, Tabular):
            found[f"model.{key}"] = name
        elif key.startswith("estimator."):
            found[key.replace("estimator", "model", 1)] = name
        elif key != "estimator":
            found[f"tabular.{key}"] = name
    return {key: name for key, name in found.items() if not key.endswith(".random_state")}
