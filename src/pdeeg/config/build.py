"""From a composed config to typed objects, with every setting checked against its annotation."""

import copy
import dataclasses
import difflib
import inspect
from collections.abc import Collection, Mapping
from typing import Any, TypeVar, get_type_hints

from pydantic import ConfigDict, TypeAdapter, ValidationError

from pdeeg.base.as_config import FUNCTION, FUNCTIONS, PYTHON, TUPLE
from pdeeg.base.classes import find_class
from pdeeg.base.errors import InputError, listing
from pdeeg.config.compose import Config, public
from pdeeg.covariates.columns import Covariates
from pdeeg.models.base import Model
from pdeeg.models.classical.tabular import Tabular
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.search.model import Search
from pdeeg.search.space import Range, Space, current, grid

Built = TypeVar("Built")

# A class called 1 or a session called 2 reaches us as a number.
_LENIENT = ConfigDict(arbitrary_types_allowed=True, coerce_numbers_to_str=True, allow_inf_nan=False)
_PART_OF_THE_MODEL = ("tabular", "search")


def experiment(config: Config, estimator: Any = None) -> Experiment:
    """Build an experiment. ``estimator`` stands in for a ``model`` that the config can only describe."""
    if "study" in config:
        raise InputError("A study is not one experiment. Run it with: pdeeg study NAME")
    settings = {name: value for name, value in config.items() if name not in _PART_OF_THE_MODEL}
    _check_names(config, [*_parameters(Experiment), *_PART_OF_THE_MODEL], "")
    covariates = construct(Covariates, _lists(config.get("covariates", {})), "covariates.")
    built = construct(
        Experiment, settings | {"model": model(config, estimator), "covariates": covariates}, "", config=public(config)
    )
    built.model.check_target(built.target)
    return built.changed(model=_search(config, built)) if config.get("search") else built


def inputs(config: Config) -> Inputs:
    """Build only what it takes to get features, which spares importing a model's libraries."""
    _check_names(config, [*_parameters(Experiment), *_PART_OF_THE_MODEL], "")
    return construct(Inputs, {name: config[name] for name in _parameters(Inputs) if name in config}, "")


def model(config: Config, estimator: Any = None) -> Model:
    """Build the model. A plain scikit-learn estimator is wrapped in `Tabular`."""
    if not isinstance(config.get("model"), Mapping) or not {"_target_", PYTHON} & set(config["model"]):
        raise InputError("The config names no model. Choose one, as in model=logistic.")
    built = build(config["model"], "model") if estimator is None else estimator
    if isinstance(built, Model):
        return built
    if not (hasattr(built, "predict_proba") or hasattr(built, "predict")):
        raise InputError(
            f"model is a {type(built).__name__}, which gives no probabilities or predictions. Choose another."
        )
    return construct(Tabular, config.get("tabular") or {}, "tabular.", estimator=built)


def build(value: Any, key: str) -> Any:
    """Turn every mapping that has a ``_target_`` into an instance of that class."""
    if isinstance(value, list):
        return [build(item, f"{key}.{number}") for number, item in enumerate(value)]
    if not isinstance(value, Mapping):
        return value
    if PYTHON in value:
        raise InputError(
            f"{key} is {value[PYTHON]}, which a config cannot build. Give it from Python, as the run's script did, or "
            "make it a class in the study's plugins/."
        )
    if isinstance(value.get(TUPLE), list):
        return tuple(build(value[TUPLE], key))
    if FUNCTION in value:
        if value[FUNCTION] not in FUNCTIONS:
            raise InputError(f"{key} names the function {value[FUNCTION]}. Choose from: {listing(FUNCTIONS)}.")
        from sklearn import feature_selection

        return getattr(feature_selection, value[FUNCTION])
    if "_target_" not in value:
        return {name: build(item, f"{key}.{name}") for name, item in value.items()}
    settings = {name: item for name, item in value.items() if name != "_target_"}
    return construct(find_class(str(value["_target_"]), object), settings, f"{key}.")


def construct(kind: type[Built], settings: Mapping[str, Any], prefix: str, **ready: Any) -> Built:
    """Call a class with checked ``settings``, and with ``ready`` as they are."""
    if not isinstance(settings, Mapping):
        raise InputError(f"{prefix.rstrip('.')}={settings} is not a setting. Name one, as in {prefix}KEY=VALUE.")
    if names := _parameters(kind):
        _check_names(settings, [name for name in names if name not in ready], prefix)
    values = {name: build(value, f"{prefix}{name}") for name, value in settings.items()}
    if dataclasses.is_dataclass(kind):
        hints = get_type_hints(kind, include_extras=True)
        values = {name: _checked(value, hints[name], f"{prefix}{name}") for name, value in values.items()}
    try:
        built = kind(**values, **ready)
        if hasattr(built, "_parameter_constraints"):  # scikit-learn would check only once the features are computed.
            built._validate_params()  # type: ignore[attr-defined]
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{prefix.rstrip('.') or 'The config'} cannot be used: {error}") from error
    return built


def _lists(settings: Any) -> dict[str, Any]:
    """Take ``covariates.remove=age`` for a list of one, and null for an empty one."""
    if not isinstance(settings, Mapping):
        raise InputError(f"covariates={settings} is not a setting. Write 'covariates.remove=[age]' or covariates.add=.")
    return {name: [value] if isinstance(value, str) else value or [] for name, value in settings.items()}


def _search(config: Config, built: Experiment) -> Search:
    """Wrap the model in its search, once every key and value of the space has been seen to build."""
    if not isinstance(config["search"], Mapping) or "sampler" not in config["search"]:
        raise InputError("The search.* settings need a search. Add search=tpe or search=grid.")
    settings = dict(config["search"])
    known = current(built.model, built.transform)
    space = _space(settings.pop("space", None) or {}, "", known)
    if not space:
        raise InputError(
            f"There is nothing to search for model={built.choice('model')}. Leave out search=, or give a space, "
            "as in 'search.space.model.KEY=[1,2]'."
        )
    for key, values in grid(space).items():
        for value in values:
            _try(config, key, value)
    ready = {"model": built.model, "space": space, "transform": built.transform, "compute": built.compute}
    return construct(Search, settings, "search.", **ready)


def _space(given: Any, key: str, known: Collection[str]) -> Space:
    """Flatten nested settings to dotted keys, each with a list or a `Range`."""
    name = f"search.space.{key}".rstrip(".")
    if isinstance(given, Mapping) and not {"low", "high"} & set(given):
        parts = [_space(item, f"{key}.{part}".lstrip("."), known) for part, item in given.items() if item is not None]
        return {dotted: values for part in parts for dotted, values in part.items()}
    _check_names({key: given}, known, "search.space.")
    if isinstance(given, list) and given:
        return {key: given}
    if "transform" in key.split(".")[:-1]:
        raise InputError(f"{name} must be a list such as [1,2], since each value has its features computed.")
    if not isinstance(given, Mapping):
        raise InputError(f"{name} must be a list such as [1,2], or a range such as {{low:0.1,high:10.0,log:true}}.")
    return {key: construct(Range, given, f"{name}.")}


def _try(config: Config, key: str, value: Any) -> None:
    changed = section = copy.deepcopy(config)
    *parents, last = key.split(".")
    for parent in parents:
        section = section.setdefault(parent, {})
    section[last] = value
    try:
        build(changed["transform"], "transform") if parents[0] == "transform" else model(changed)
    except InputError as error:
        raise InputError(f"search.space.{key} holds {value}, which cannot be used. {error}") from error


def _parameters(kind: type) -> list[str]:
    """Name a class's parameters; none if it takes any keyword."""
    try:
        parameters = inspect.signature(kind).parameters
    except ValueError:  # A class written in C may not tell.
        return []
    return [] if any(item.kind is item.VAR_KEYWORD for item in parameters.values()) else list(parameters)


def _check_names(settings: Mapping[str, Any], known: Collection[str], prefix: str) -> None:
    for name in settings:
        if name not in known:
            close = difflib.get_close_matches(str(name), known, n=1)
            guess = f" Did you mean {prefix}{close[0]}?" if close else ""
            offered = sorted(set(known) - {"random_state", "config", "choices"})
            raise InputError(
                f"There is no setting {prefix}{name}.{guess} There are: {listing(prefix + n for n in offered)}."
            )


def _checked(value: Any, hint: Any, key: str) -> Any:
    if isinstance(hint, type) and (dataclasses.is_dataclass(hint) or inspect.isabstract(hint)):
        if not isinstance(value, hint):
            raise InputError(f"{key} must be a {hint.__name__}, and is {value!r}. Check the _target_ in its YAML file.")
        return value
    adapter = TypeAdapter(hint, config=_LENIENT)
    try:
        return adapter.validate_python(value)
    except ValidationError as error:
        if isinstance(value, list) and any(isinstance(item, bool) for item in value):  # data.classes=[False,True]
            return _checked([str(item) for item in value], hint, key)
        reasons = dict.fromkeys(problem["msg"].removeprefix("Input ") for problem in error.errors())
        raise InputError(f"{key}={value} is not valid: it {', or '.join(reasons)}.") from error
