"""From ``pdeeg analyze PATH key=value ...`` to a recipe and its lab."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

from pdeeg.analyze.label import check_label
from pdeeg.analyze.recipe import Analysis
from pdeeg.api.paths import data_settings
from pdeeg.base.errors import InputError
from pdeeg.config.build import construct, experiment, inputs
from pdeeg.config.compose import Config, compose
from pdeeg.config.groups import groups
from pdeeg.config.overrides import parse, setting
from pdeeg.recipes.context import Settings, StudyContext
from pdeeg.runs.experiment import Experiment

_PART_OF_THE_MODEL = ("search", "tabular")


def analysis(path: str | None, words: Sequence[str]) -> tuple[Analysis, StudyContext]:
    recipe, lab, config = _read(path, words)
    given = inputs(config)
    check_label(given.data.needing(given.target.outcome_columns), given.target)
    if lab.experiment().cv.leaky:
        raise InputError("That cv is leaky, so its score would say nothing of a new person. Leave it out.")
    return recipe, lab


def settings(path: str | None, words: Sequence[str]) -> Config:
    recipe, _, config = _read(path, words)
    return config | {"analyze": asdict(recipe)}


def _read(path: str | None, words: Sequence[str]) -> tuple[Analysis, StudyContext, Config]:
    chosen = {parse(word).key_or_group for word in words}
    if path and "data" in chosen:
        raise InputError(f"{path} and data= both name a cohort. Give only one of them.")
    if not path and not chosen & {"data", "experiment"}:
        raise InputError(
            "Name a cohort, as in: pdeeg analyze my-study. To try a simulated one: pdeeg analyze data=demo"
        )
    words = [*(data_settings(path) if path else ()), *["model=auto"] * ("model" not in chosen), *words]
    config = compose(words)
    if not isinstance(own := config.pop("analyze", {}), dict):
        raise InputError(f"analyze={own} is not a setting. Name one, as in: analyze.permutations=999")
    words = [word for word in words if _group(word) != "analyze"]
    return construct(Analysis, own, "analyze."), StudyContext(partial(_variant, words)), config


def _variant(words: Sequence[str], changes: Settings) -> Experiment:
    """Change some settings. Where a group's option is swapped, the user's keys for that group go with it."""
    swapped = [name for name in changes if name in groups()]
    dropped = [*swapped, *(_PART_OF_THE_MODEL if "model" in swapped else ())]
    own = [f"{name}={value}" if name in swapped else setting(name, value) for name, value in changes.items()]
    return experiment(compose([*(word for word in words if _group(word) not in dropped), *own]))


def _group(word: str) -> str:
    return parse(word).key_or_group.partition(".")[0]
