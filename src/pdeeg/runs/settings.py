"""The config of an experiment that was put together from Python objects."""

import dataclasses
from typing import Any

from pdeeg.base.as_config import as_config
from pdeeg.models.classical.tabular import Tabular
from pdeeg.runs.experiment import Experiment
from pdeeg.search.model import Search


def config_of(experiment: Experiment) -> dict[str, Any]:
    """Return the settings from which ``pdeeg train --from`` builds this experiment again."""
    config = _fields(experiment, without=("config", "model"))
    config["covariates"] = _fields(experiment.covariates)
    model = experiment.model
    if isinstance(model, Search):
        config["search"] = _fields(model, without=("model", "transform", "compute", "random_state"))
        config["search"]["space"] = {
            key: _fields(values) if dataclasses.is_dataclass(values) else as_config(values)
            for key, values in model.space.items()
        }
        model = model.model
    if type(model) is Tabular:
        config["tabular"] = _fields(model, without=("estimator", "random_state"))
        model = model.estimator
    return config | {"model": as_config(model)}


def _fields(part: Any, without: tuple[str, ...] = ()) -> dict[str, Any]:
    names = [field.name for field in dataclasses.fields(part) if field.init and field.name not in without]
    return {name: as_config(getattr(part, name)) for name in names}
