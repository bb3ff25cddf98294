"""From ``pdeeg study NAME key=value ...`` to a recipe and its lab."""

from collections.abc import Sequence
from functools import partial

from pdeeg.base.errors import InputError
from pdeeg.config.build import build, experiment
from pdeeg.config.compose import compose
from pdeeg.config.groups import groups
from pdeeg.config.overrides import parse, setting
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import Settings, StudyContext
from pdeeg.runs.experiment import Experiment


def study(name: str, words: Sequence[str]) -> tuple[Study, StudyContext]:
    if chosen := [word for word in words if parse(word).key_or_group in ("model", "transform", "study")]:
        raise InputError(
            f"A study chooses its own models and transforms, so {chosen[0]} has no place in it. "
            f"See its settings with: pdeeg study {name} --cfg"
        )
    words = [f"study={name}", *words]
    return build(compose(words)["study"], "study"), StudyContext(partial(_variant, words))


def _variant(words: Sequence[str], settings: Settings) -> Experiment:
    """Change some settings. The user's ``model.epochs`` and the like reach every option that has such a key."""
    swapped = [group for group in settings if group in groups()]
    own = [f"{key}={value}" if key in swapped else setting(key, value) for key, value in settings.items()]
    kept = [word for word in words if parse(word).key_or_group not in swapped]
    if swapped:
        plain = compose([*(word for word in kept if _group(word) not in swapped), *own])
        kept = [word for word in kept if _group(word) not in swapped or _key(word) in plain[_group(word)]]
    config = compose([*kept, *own])
    del config["study"]
    return experiment(config)


def _group(word: str) -> str:
    return parse(word).key_or_group.partition(".")[0]


def _key(word: str) -> str:
    return parse(word).key_or_group.split(".")[1]
