"""A run's ``config.yaml`` as data. Someone else may have written it, so it says what is computed and nothing more.

It cannot read the environment, build an unknown class, run a command, name a host or choose where files are written.

- `${...}` stays plain text.
- A `_target_` must be of the kind that its key expects, and be defined by pdeeg or the study's `plugins/`, or be an
  estimator of scikit-learn or XGBoost. Another is refused before it is imported, unless a file in the study's `conf/`
  names it, or `PDEEG_TRUST` lists it or its package. The file then chooses that class's arguments.
- `compute`, `search.storage`, `out` and `overwrite` are not used. A simulated cohort whose `data.root` holds no files
  is written to the cache. An estimator's `memory` and a path on a network share are refused.
- The command line is not restricted, nor are files in the study's `conf/` and `pipeline/configs/`.
- The file still chooses which recordings and weights on this machine are read (weights as tensors only), whether a
  public cohort or ImageNet weights are downloaded from their usual hosts, and how much is computed.
"""

import datetime
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from pdeeg.base.address import masked
from pdeeg.base.classes import PLUGINS, find_class, inside_a_run, trusted_class
from pdeeg.base.console import say
from pdeeg.base.errors import InputError
from pdeeg.base.workspace import project
from pdeeg.base.yaml_files import read_yaml

Key = tuple[str, ...]

_LOCAL = {"_target_": "pdeeg.base.parallel.Compute", "n_jobs": -1}
_ESTIMATOR = "an estimator"
# What may be built where: the first pattern that fits the key, with the base class.
_KINDS = {
    r"data|data\.cohorts\.\d+": "pdeeg.data.dataset.Dataset",
    r"preprocess": "pdeeg.data.preprocess.Preprocess",
    r"transform|model\..*\btransform": "pdeeg.transforms.base.Transform",
    r"target": "pdeeg.targets.base.Target",
    r"cv": "pdeeg.evaluate.splits.Splitter",
    r"compute": "pdeeg.base.parallel.Compute",
    r"model\.members\.[^.]+": "pdeeg.models.auto.Member",
    r"model|(model|tabular|search\.space\.(model|tabular))\..+": _ESTIMATOR,
}
_PATHS = re.compile(r"data\.(.+\.)?(root(\.\d+)?|table|roots\..+|cohorts\.\d+)|(.+\.)?weights(\.\d+)?", re.DOTALL)
_MEMORY = re.compile(r"(model|tabular|search)\.(.*(\.|__))?memory(\.\d+)?", re.DOTALL)
# OmegaConf resolves every "${" that it meets, and a resolver can undo an escape. So it never meets one.
_OPEN, _INERT = "${", "$\ue000{"
_EXPONENT = re.compile(r"[-+]?\d+(\.\d*)?[eE][-+]?\d+")  # 1e-3 is a number to Hydra, and text to PyYAML.


def is_own(path: Path) -> bool:
    """Whether a file is in the study's ``conf``, or is a DVC stage's config, which is made from it."""
    path = path.resolve()
    places = [project() / "conf", project() / "pipeline" / "configs", Path.cwd() / "pipeline" / "configs"]
    of_a_run = inside_a_run() or any(path.with_name(name).exists() for name in ("run.json", "study.json"))
    return not of_a_run and any(path.is_relative_to(place.resolve()) for place in places)


def read(path: Path, given: Collection[Key]) -> dict[str, Any]:
    """Read a config, less its machines and its database. ``given`` are the keys that the user sets."""
    config = _inert(read_yaml(path))
    if not isinstance(config, dict):
        raise InputError(f"{path} is not a config. Give the config.yaml of a run.")
    if not isinstance(choices := config.get("choices", {}), dict) or re.search(r"[/\\]", str(choices.get("model"))):
        raise InputError(f"In {path}, choices.model must be a plain name, as it names the run's folder. Mend it.")
    compute = config.get("compute", _LOCAL)
    if not isinstance(compute, dict) or compute.get("_target_") != _LOCAL["_target_"]:
        config |= {"compute": dict(_LOCAL), "choices": choices | {"compute": "local"}}
        if ("compute",) not in given:
            say(f"The compute settings in {path} are not taken over: this runs here. For a cluster, add compute=NAME.")
    if isinstance(search := config.get("search"), dict) and search.get("storage"):
        search["storage"] = None
        if ("search", "storage") not in given:
            say(f"The database in {path} is not used. To keep the trials in one, add search.storage=URL.")
    return config


def checked(config: dict[str, Any], path: Path, given: Collection[Key], started: str | None) -> dict[str, Any]:
    """Refuse what a resolved config may not do, under every key that the user has not set.

    A relative path is looked for first in ``started``, the folder in which the run was made.
    """
    config = _literal(config)
    try:
        for key, holder, name, owner in _settings(config, (), None, given):
            dotted, value = ".".join(key), holder[name]
            if isinstance(value, str):
                _check_text(dotted, value)
            if value is not None and _is_path(dotted, value, owner, config):
                holder[name] = _path(dotted, value, owner, started)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return config


def _inert(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _inert(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_inert(item) for item in value]
    if isinstance(value, str):
        return float(value) if _EXPONENT.fullmatch(value) else value.replace(_OPEN, _INERT)
    return str(value) if isinstance(value, datetime.date | bytes) else value


def _literal(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _literal(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_literal(item) for item in value]
    return value.replace(_INERT, _OPEN) if isinstance(value, str) else value


def _settings(
    holder: Any, key: Key, owner: type | None, given: Collection[Key]
) -> Iterator[tuple[Key, Any, Any, type | None]]:
    """Yield each setting's key, container, name in it, and class. Every ``_target_`` on the way is checked."""
    if isinstance(holder, dict) and "_target_" in holder:
        target = holder["_target_"]
        typed = (*key, "_target_") in given
        owner = find_class(str(target), object) if typed else _class(target, ".".join(key), owner)
    for name, value in list(holder.items() if isinstance(holder, dict) else enumerate(holder)):
        if (inner := (*key, str(name))) in given:
            continue
        if isinstance(value, dict | list):
            yield from _settings(value, inner, owner, given)
        elif name != "_target_":
            yield inner, holder, name, owner


def _class(name: Any, key: str, owner: type | None) -> type:
    kind = next((kind for pattern, kind in _KINDS.items() if re.fullmatch(pattern, key)), None)
    if kind is None and not _is_users(owner):
        raise InputError(f"{key or 'The config'} names the class {name}, and no class belongs there. Take it out.")
    try:
        found = trusted_class(name, find_class(kind, object) if kind and kind != _ESTIMATOR else object)
    except InputError as error:
        raise InputError(f"{key}._target_: {error}") from error
    if kind in (None, _ESTIMATOR) and not (_is_users(owner) and _is_users(found)):
        # A search has a database and machines of its own. It and the covariates come from their own settings alone.
        searches = any(base.__module__ in ("pdeeg.search.model", "pdeeg.covariates.model") for base in found.__mro__)
        predicts = hasattr(found, "predict_proba") or hasattr(found, "predict")
        if searches or not hasattr(found, "get_params") or (key == "model" and not predicts):
            raise InputError(f"{key}._target_: {name} is not {'a model' if key == 'model' else _ESTIMATOR}. Name one.")
    return found


def _is_users(kind: type | None) -> bool:
    """Whether a class is the user's own choice, whose settings pdeeg does not know."""
    if kind is None:
        return False
    name = f"{kind.__module__}.{kind.__name__}"
    return name.startswith(PLUGINS) or not name.startswith(("pdeeg.", "sklearn.", "xgboost."))


def _check_text(key: str, value: str) -> None:
    if _OPEN in value:
        say(masked(f"{key}={value} is taken as plain text: nothing in a run's config is resolved."))
    if _MEMORY.fullmatch(key):
        raise InputError(f"{key} names a folder from which scikit-learn would load pickles. Add {key}=null.")


def _is_path(key: str, value: Any, owner: type | None, config: dict[str, Any]) -> bool:
    """Whether a setting may be a path, and is not the name of a cohort or of some weights."""
    if re.fullmatch(r"data\.cohorts\.\d+", key):
        from pdeeg.data.public.catalogue import CATALOGUE

        roots = config["data"].get("roots")
        return value not in CATALOGUE and not (isinstance(roots, dict) and value in roots)
    if _PATHS.fullmatch(key):
        return key.startswith("data.") or (isinstance(value, str) and value not in ("imagenet", "random"))
    inherited = key.rpartition(".")[2] == "label" or re.match(r"data\.(classes|merge|where|stages)\b", key)
    return key.startswith("data.") and isinstance(value, str) and _is_users(owner) and not inherited


def _path(key: str, value: Any, owner: type | None, started: str | None) -> Any:
    """Return a path as it may be used: read from on this machine, and never written to."""
    from pdeeg.data.simulate.folder import SimulatedDataset

    if _on_a_host(str(value)):
        raise InputError(f"{key}={value} is on another host. If you trust it, give that setting on the command line.")
    if started and value and not _on_a_host(started) and not Path(str(value)).is_absolute():
        with suppress(OSError):  # The sender's folder may be closed to this user.
            value = str(there) if (there := Path(started, str(value))).exists() else value
    if key.endswith(".root") and owner and issubclass(owner, SimulatedDataset) and not _has_files(str(value)):
        say(f"The simulated cohort is written to the cache, not to {value}. To choose a place, add {key}=FOLDER.")
        return None
    return value


def _on_a_host(path: str) -> bool:
    """Windows logs in to the host of such a path as soon as it is looked at."""
    return bool(re.match(r"[/\\]{2}|[/\\]\?\?[/\\]", path))


def _has_files(folder: str) -> bool:
    try:
        return any(Path(folder).expanduser().iterdir())
    except (OSError, RuntimeError, ValueError):
        return False
