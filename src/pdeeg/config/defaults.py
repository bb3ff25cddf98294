"""Hydra's part: from a primary config and the chosen option of each group to one tree of settings."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.errors import ConfigCompositionException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from pdeeg.base.classes import inside_a_run
from pdeeg.base.console import say
from pdeeg.base.errors import InputError, listing
from pdeeg.base.workspace import project
from pdeeg.config.groups import folders, primaries

_STARTED = datetime.now()
_INSTEAD = {
    "launcher": "Choose the machines with compute=dask or compute=slurm.",
    "sweeper": "Sweep with -m key=1,2 on the command line, or tune with search=tpe.",
}


def _runtime(key: str, *, _root_: DictConfig) -> Any:
    if key == "runtime.cwd":
        return str(Path.cwd())
    if not key.startswith("runtime.choices."):
        raise InputError("of Hydra's own values, only runtime.cwd and runtime.choices.GROUP are known")
    return _root_.choices[key.removeprefix("runtime.choices.")]


OmegaConf.register_new_resolver(
    "by_size", lambda compact, paper, *, _root_: paper if _root_.size == "paper" else compact, replace=True
)
for _name, _resolver in (("now", lambda pattern: _STARTED.strftime(pattern)), ("hydra", _runtime)):
    if not OmegaConf.has_resolver(_name):  # A Hydra application that calls pdeeg keeps its own.
        OmegaConf.register_new_resolver(_name, _resolver)


def from_groups(chosen: dict[str, str | None], name: str = "config", extra: Sequence[Path] = ()) -> DictConfig:
    """Compose the primary config ``name``, unresolved. An option of None leaves its group out."""
    if inside_a_run() and (project() / "conf").is_dir():
        raise InputError(
            f"{project() / 'conf'} is part of a run, and a config can run code. Work from your own study's folder, or "
            f"read those files and then set PDEEG_HOME={project()}"
        )
    if not any((folder / f"{name}.yaml").is_file() for folder in folders(extra)):
        raise InputError(f"There is no {name}.yaml in conf/. For --config-name, choose: {listing(primaries(extra))}.")
    # Hydra's public `compose` can only put further folders after its own, and the workspace's must come first.
    path = create_config_search_path(None)
    for folder in folders(extra):
        path.prepend("pdeeg", f"file://{folder}", anchor=SearchPathQuery(provider="schema"))
    words = {group: f"~{group}" if option is None else f"{group}={option}" for group, option in chosen.items()}
    config = _load(ConfigLoaderImpl(path), name, words)
    OmegaConf.set_struct(config, False)
    own = config.pop("hydra")
    _check_own(OmegaConf.to_container(own))
    taken = own.runtime.choices
    config.choices = {group: taken[group] for group in sorted(taken) if "/" not in group and taken[group]}
    if "experiment" in config and (option := config.choices.get("experiment")):
        raise InputError(f"conf/experiment/{option}.yaml changes nothing. Start it with the line: # @package _global_")
    if name != "config" and (lacking := [key for key in ("data", "transform") if key not in config]):
        raise InputError(f"{name}.yaml chooses no {listing(lacking)}. Start it with: defaults: [config, _self_]")
    return config


def no_use(key: str) -> InputError:
    """Explain that pdeeg does not run through the part of Hydra that a key sets."""
    instead = next((text for part, text in _INSTEAD.items() if part in key), "Leave it out; out= sets a run's folder.")
    return InputError(f"{key} has no effect, as pdeeg uses Hydra only to compose settings. {instead}")


def _load(loader: ConfigLoaderImpl, name: str, words: dict[str, str]) -> DictConfig:
    """Hydra wants a + before a group that is not in the defaults list, and before no other. Here either will do."""
    try:
        return loader.load_configuration(name, list(words.values()), RunMode.RUN, from_shell=False)
    except ConfigCompositionException as error:
        absent = re.match(r"Could not override '([^']+)'", str(error))
        if not absent or not words.get(group := absent[1], "").startswith(group):
            raise
    return _load(loader, name, words | {group: f"+{words[group]}"})


def _check_own(own: Any) -> None:
    """Do not pass over in silence what a file sets under ``hydra:``."""
    if own["sweeper"].get("params"):
        raise no_use("hydra.sweeper.params")
    for part, usual in (("run", "outputs/${now:"), ("sweep", "multirun/${now:")):
        if not str(own[part]["dir"]).startswith(usual):
            _say_once(str(no_use(f"hydra.{part}.dir")))


_say_once = cache(say)
