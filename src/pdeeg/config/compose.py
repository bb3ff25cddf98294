"""From the files in ``conf`` and the words of a command line to one plain dictionary."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from pdeeg.base.address import masked
from pdeeg.base.errors import InputError, listing
from pdeeg.config.groups import folders, groups, space_file
from pdeeg.config.overrides import parse

Config = dict[str, Any]

OmegaConf.register_new_resolver(
    "by_size", lambda compact, paper, *, _root_: paper if _root_.size == "paper" else compact, replace=True
)


def compose(words: Sequence[str] = (), base: Path | None = None) -> Config:
    """Return the resolved config. Under ``choices`` is the option taken in each group.

    Parameters
    ----------
    base
        A run's ``config.yaml``, to start from in place of the groups.
    """
    overrides = [parse(word) for word in words]
    for override in overrides:
        if override.is_sweep_override():
            raise InputError(
                f"{masked(str(override.input_line))} has several values. Add -m to run each in turn, write a list as "
                "[a,b], or put a text that has a comma in quotes."
            )
    available = groups()
    chosen = {item.key_or_group: str(item.value()) for item in overrides if item.key_or_group in available}
    for group, option in chosen.items():
        if option not in available[group]:
            raise InputError(f"There is no {group}={option}. Choose from: {listing(available[group])}.")
    if base and chosen:
        raise InputError(f"{base} has chosen its {listing(chosen)} already. Change single keys, or leave out --from.")
    try:
        config = OmegaConf.load(base) if base else _from_groups(chosen)
        if not isinstance(config, DictConfig):
            raise InputError(f"{base} is not a config. Give the config.yaml of a run.")
        OmegaConf.set_struct(config, False)
        if base and "out" in config:  # That run's folder is taken, and leave to replace it was given only once.
            config.out, config.overwrite = None, False
        if not base and config.get("search") and "space" not in config.search:
            config.search.space = _space(config, overrides)
        for override in overrides:
            if override.key_or_group not in available:
                _apply(config, override)
        return cast(Config, OmegaConf.to_container(config, resolve=True, throw_on_missing=True))
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} has no default. Add {error.full_key}=... to the command.") from error
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError) as error:
        cause = " ".join(str(error).split("\n\n")[0].split())
        raise InputError(f"The config cannot be put together ({cause}). Mend that file or setting.") from error


def as_yaml(*configs: Config) -> str:
    return yaml.safe_dump_all(map(public, configs), sort_keys=False, allow_unicode=True)


def public(config: Config) -> Config:
    """Return a config as it may be shown and stored: without a database's password."""
    search = config.get("search")
    if isinstance(search, dict) and isinstance(search.get("storage"), str):
        return config | {"search": search | {"storage": masked(search["storage"])}}
    return config


def _space(config: DictConfig, overrides: Sequence[Override]) -> Any:
    """Join the model's and the transform's spaces, less the keys that the command line has fixed."""
    files = {group: space_file(group, config.choices.get(group)) for group in ("study", "transform", "model")}
    if "study" in config:  # A study's figures are those of its own transform.
        paths = [files["study"] or files["model"]]
    else:  # A model with no space, such as one that picks its own transforms, takes none from the transform.
        paths = [files["transform"], files["model"]] if files["model"] else []
    space = OmegaConf.create()
    for path in filter(None, paths):
        if not isinstance(part := OmegaConf.load(path), DictConfig):
            raise InputError(f"{path} is not a search space. Write keys under model:, as in C: [0.1, 1.0].")
        space.merge_with(part)
    for override in overrides:
        parent, _, last = override.key_or_group.rpartition(".")
        if parent and isinstance(section := OmegaConf.select(space, parent), DictConfig):
            section.pop(last, None)
    return space


def _from_groups(chosen: dict[str, str]) -> DictConfig:
    # Hydra's public `compose` can only put further folders after its own, and the workspace's must come first.
    path = create_config_search_path(None)
    for folder in folders():
        path.prepend("pdeeg", f"file://{folder}", anchor=SearchPathQuery(provider="schema"))
    words = [f"{group}={option}" for group, option in chosen.items()]
    config = ConfigLoaderImpl(path).load_configuration("config", words, RunMode.RUN, from_shell=False)
    OmegaConf.set_struct(config, False)
    taken = config.pop("hydra").runtime.choices
    config.choices = {group: taken[group] for group in sorted(taken) if "/" not in group and taken[group]}
    return config


def _apply(config: DictConfig, override: Override) -> None:
    """Set or delete a key. It need not be in the YAML: `pdeeg.config.build` checks it against the class."""
    key = override.key_or_group
    if override.is_delete():
        parent, _, last = key.rpartition(".")
        if isinstance(section := OmegaConf.select(config, parent), DictConfig):
            section.pop(last, None)
    else:
        OmegaConf.update(config, key, override.value(), merge=False, force_add=True)
