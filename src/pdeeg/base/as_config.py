"""From Python objects to the settings that `pdeeg.config.build` builds them from."""

import dataclasses
import inspect
import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from pdeeg.base.address import masked

# What YAML has no form for stands under one of these keys. A PYTHON value is only described, and cannot be built.
TUPLE, FUNCTION, PYTHON = "_tuple_", "_function_", "_python_"
# A config may come from a stranger, so these scores of sklearn.feature_selection are the only functions it can name.
FUNCTIONS = ("chi2", "f_classif", "f_regression", "mutual_info_classif", "mutual_info_regression", "r_regression")


def as_config(value: Any) -> Any:
    """Return plain data. A dataclass or a scikit-learn estimator becomes its ``_target_`` and its parameters."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | os.PathLike):
        return masked(str(value))
    if value is None or isinstance(value, bool | int | float):
        return value
    if isinstance(value, list | tuple):
        return [as_config(item) for item in value]
    if isinstance(value, Mapping):
        return {as_config(name): as_config(item) for name, item in value.items()}
    if inspect.isfunction(value) and value.__module__.startswith("sklearn.") and value.__name__ in FUNCTIONS:
        return {FUNCTION: value.__name__}
    if name := _importable_name(type(value)):
        if dataclasses.is_dataclass(value):
            fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.init}
            return {"_target_": name, **as_config(fields)}
        if hasattr(value, "get_params") and not isinstance(value, type):
            return {"_target_": name, **_parameters(value)}
    return {PYTHON: masked(repr(value))}


def python_only(config: Any) -> list[str]:
    """Describe the parts of a config that cannot be built from it, such as a lambda."""
    if isinstance(config, Mapping):
        return [config[PYTHON]] if PYTHON in config else python_only(list(config.values()))
    return [part for item in config for part in python_only(item)] if isinstance(config, list) else []


def _parameters(estimator: Any) -> dict[str, Any]:
    """Return the parameters that differ from their defaults. scikit-learn takes no list where it wants a tuple."""
    signature = inspect.signature(type(estimator)).parameters
    return {
        name: {TUPLE: as_config(value)} if isinstance(value, tuple) else as_config(value)
        for name, value in estimator.get_params(deep=False).items()
        if value is not (signature[name].default if name in signature else None)
    }


def _importable_name(kind: type) -> str:
    """Return the shortest dotted name of a class; none for one that was defined inside a function."""
    parts = kind.__module__.split(".")
    for module in (".".join(parts[:length]) for length in range(1, len(parts) + 1)):
        if vars(sys.modules.get(module, sys)).get(kind.__name__) is kind:
            return f"{module}.{kind.__name__}"
    return ""
