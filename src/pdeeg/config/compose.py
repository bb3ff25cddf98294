"""From the files in ``conf`` and the words of a command line to one plain dictionary.

A new key needs no `+`: it is checked against the class. Beside OmegaConf's resolvers there are `${by_size:a,b}`,
`${now:%Y-%m-%d}`, `${hydra:runtime.cwd}` and `${hydra:runtime.choices.GROUP}`. `hydra.run.dir` and `hydra.sweep.dir`
mean `out`. A primary config of one's own (`--config-name`) can begin with `defaults: [config, _self_]`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import yaml
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from pdeeg.base.address import masked
from pdeeg.base.errors import InputError, listing
from pdeeg.base.yaml_files import yaml_text
from pdeeg.config import sent
from pdeeg.config.defaults import from_groups, no_use
from pdeeg.config.groups import NAME, SEARCH_PATH, groups, space_file
from pdeeg.config.overrides import parse, search_path

Config = dict[str, Any]

_FOLDER = ("hydra.run.dir", "hydra.sweep.dir")  # Hydra's names for `out`
_UNREADABLE = (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, UnicodeError, RecursionError)


def compose(
    words: Sequence[str] = (), base: Path | None = None, *, started: str | None = None, parts: Config | None = None
) -> Config:
    """Return the resolved config. Under ``choices`` is the option taken in each group.

    Parameters
    ----------
    base
        A run's ``config.yaml``, to start from in place of the groups. It is read as data (`pdeeg.config.sent`), unless
        it lies in the study's ``conf`` or ``pipeline/configs``.
    started
        The folder in which that run was started, from which its relative paths count.
    parts
        Whole sections, such as ``model``, in place of those that the groups give. ``words`` change their keys.
    """
    overrides = [part for word in words for part in _spread(_single(word))]
    try:
        tree = _unresolved(overrides, base, parts)
        config = cast(Config, OmegaConf.to_container(tree, resolve=True, throw_on_missing=True))
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} has no default. Add {error.full_key}=... to the command.") from None
    except _UNREADABLE as error:
        # Not chained: the library's own message may quote a password.
        cause = " ".join(str(error if str(error) else error.__cause__).split("\n\n")[0].split())
        raise InputError(f"The config cannot be put together ({cause}). Mend that file or setting.") from None
    return sent.checked(config, base, _given(overrides), started) if base and not sent.is_own(base) else config


def outline(words: Sequence[str]) -> Config:
    """Return the unresolved settings of a command line that is still being typed; none if it is wrong."""
    try:
        overrides = [item for item in map(parse, words) if not item.is_sweep_override()]
        return cast(Config, OmegaConf.to_container(_unresolved(overrides)))
    except (InputError, *_UNREADABLE):
        return {}


def _unresolved(overrides: Sequence[Override], base: Path | None = None, parts: Config | None = None) -> DictConfig:
    """Return the tree of settings, with its interpolations and missing values as they stand."""
    extra = search_path(overrides)
    available = groups(extra)
    chosen = {item.key_or_group: _option(item, available) for item in overrides if item.key_or_group in available}
    names = [str(item.value()).removesuffix(".yaml") for item in overrides if item.key_or_group == NAME]
    keys = [item for item in overrides if item.key_or_group not in (*available, NAME, SEARCH_PATH)]
    if base is None:
        config = from_groups(chosen, names[-1] if names else "config", extra)
        for group, part in (parts or {}).items():
            config[group] = part
            config.choices[group] = part.get("_target_", "python").rpartition(".")[2]
        if isinstance(config.get("search"), DictConfig) and config.search and "space" not in config.search:
            config.search.space = _space(config, keys, extra)
    elif taken := [group for group in chosen if group != "compute"] + ["--config-name"] * bool(names):
        raise InputError(f"{base} has chosen its {listing(taken)} already. Change single keys, or leave out --from.")
    else:
        config = _from_file(base, overrides)
        if chosen:
            config.compute = from_groups(chosen, extra=extra).get("compute")
            OmegaConf.update(config, "choices.compute", chosen["compute"])
    for override in keys:
        _apply(config, override)
    return config


def read_settings(path: Path) -> Any:
    """Read one of the user's own YAML files as Hydra does, for which ``1e-3`` is a number."""
    return OmegaConf.to_container(OmegaConf.load(path))


def as_yaml(*configs: Config) -> str:
    return "---\n".join(yaml_text(public(config)) for config in configs)


def public(config: Config) -> Config:
    """Return a config as it may be shown and stored: without passwords."""
    return {name: _masked(value) for name, value in config.items()}


def _masked(value: Any) -> Any:
    if isinstance(value, dict):
        return public(value)
    if isinstance(value, list):
        return [_masked(item) for item in value]
    return masked(value) if isinstance(value, str) else value


def _single(word: str) -> Override:
    """Read a word that sets one value."""
    override = parse(word)
    key = override.key_or_group
    if override.is_sweep_override():
        raise InputError(
            f"{masked(word)} has several values. Add -m to run each in turn, write a list as [a,b], or put a text "
            "that has a comma in quotes."
        )
    if override.package:
        raise InputError(f"{masked(word)}: a group cannot be moved with @ here. Do that in a file of conf/experiment/.")
    if key in _FOLDER:
        return replace(override, key_or_group="out")
    if key.replace("/", ".").partition(".")[0] == "hydra" and key not in (NAME, SEARCH_PATH):
        raise no_use(key)
    return override


def _spread(override: Override) -> list[Override]:
    """Read ``model={C:3}`` as ``model.C=3``: a dictionary is no option of a group."""
    key, value = override.key_or_group, override.value()
    if not isinstance(value, dict) or key not in groups():
        return [override]
    return [replace(override, key_or_group=f"{key}.{name}", _value=item) for name, item in value.items()]


def _option(override: Override, available: Mapping[str, list[str]]) -> str | None:
    """Return the option that a word chooses. ``~group`` and ``group=null`` choose none."""
    group, value = override.key_or_group, override.value()
    if override.is_delete() or value is None:
        return "none" if "none" in available[group] else None
    if (option := str(value).removesuffix(".yaml")) not in available[group]:
        raise InputError(f"There is no {group}={option}. Choose from: {listing(available[group])}.")
    return option


def _given(overrides: Sequence[Override]) -> set[sent.Key]:
    return {tuple(item.key_or_group.split(".")) for item in overrides if not item.is_delete()}


def _from_file(base: Path, overrides: Sequence[Override]) -> DictConfig:
    config = OmegaConf.load(base) if sent.is_own(base) else OmegaConf.create(sent.read(base, _given(overrides)))
    if not isinstance(config, DictConfig):
        raise InputError(f"{base} is not a config. Give the config.yaml of a run.")
    if not sent.is_own(base) and isinstance(old := config.get("preprocess"), DictConfig) and "montage" not in old:
        old.montage = "shared"  # The rule of the runs that were made before this setting.
    if "out" in config.keys() or "overwrite" in config.keys():  # noqa: SIM118 (`in config` hides a missing value)
        config.out, config.overwrite = None, False  # That folder is taken, and leave to replace it was given once.
    return config


def _space(config: DictConfig, overrides: Sequence[Override], extra: Sequence[Path]) -> Any:
    """Join the model's and the transform's spaces, less the keys that the command line has fixed."""
    files = {group: space_file(group, config.choices.get(group), extra) for group in ("study", "transform", "model")}
    if str(OmegaConf.select(config, "data._target_")).endswith(".FeatureDataset"):
        files["transform"] = None  # None is applied to a table of features.
    if "study" in config:  # A study's figures are those of its own transform.
        paths = [files["study"] or files["model"]]
    else:  # A model with no space takes none from the transform.
        paths = [files["transform"], files["model"]] if files["model"] else []
    space = OmegaConf.create()
    for path in filter(None, paths):
        if not isinstance(part := OmegaConf.load(path), DictConfig):
            raise InputError(f"{path} is not a search space. Write keys under model:, as in C: [0.1, 1.0].")
        space.merge_with(part)
    if isinstance(members := OmegaConf.select(space, "model.members"), DictConfig):
        present = OmegaConf.select(config, "model.members") or {}
        for name in [name for name in members if not present.get(name)]:
            del members[name]
    for override in overrides:
        parent, _, last = override.key_or_group.rpartition(".")
        if parent and isinstance(section := OmegaConf.select(space, parent), DictConfig):
            section.pop(last, None)
    return space


def _apply(config: DictConfig, override: Override) -> None:
    """Set or delete a key. It need not be in the YAML: `pdeeg.config.build` checks it against the class."""
    key = override.key_or_group
    if key == "experiment":
        raise InputError(
            f"There is no conf/experiment/{override.value()}.yaml, nor any other experiment. Write it first."
        )
    parent, _, last = key.rpartition(".")
    try:
        if override.is_delete() or override.value() is None:
            _keep_references(config, OmegaConf.to_container(config), "", key)
        if not override.is_delete():
            OmegaConf.update(config, key, override.value(), merge=False, force_add=True)
        elif isinstance(section := OmegaConf.select(config, parent), DictConfig):
            section.pop(last, None)
        elif isinstance(section, ListConfig):
            del section[int(last)]
    except (LookupError, TypeError, ValueError, AssertionError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{key} cannot be changed ({cause}). See the settings with --cfg.") from None


def _keep_references(config: DictConfig, value: Any, key: str, going: str) -> None:
    """Copy what others take from a section that is about to go, such as the transform that two members share."""
    if isinstance(value, dict):
        for name, item in value.items():
            _keep_references(config, item, f"{key}.{name}".lstrip("."), going)
    elif isinstance(value, str) and value.startswith(f"${{{going}."):
        OmegaConf.update(config, key, OmegaConf.select(config, key), merge=False)
