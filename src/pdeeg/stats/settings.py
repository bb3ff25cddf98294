"""From ``pdeeg stats key=value ...`` to a recipe and its lab."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from pdeeg.base.errors import InputError
from pdeeg.config.build import construct, experiment
from pdeeg.config.compose import Config, compose
from pdeeg.config.overrides import parse
from pdeeg.recipes.context import StudyContext
from pdeeg.stats.recipe import Stats

# A lab holds a whole experiment. This one's model is never fitted: it brings no transform and loads no torch.
_IDLE = ["model=logistic", "cv=leave_subject_out", "tabular.reducer=null"]
_UNUSED = ("model", "cv", "tabular", "final_fit", "study")


def stats(words: Sequence[str]) -> tuple[Stats, StudyContext]:
    if unused := [word for word in words if parse(word).key_or_group.partition(".")[0] in _UNUSED]:
        raise InputError(f"pdeeg stats fits no model, so {unused[0]} has no place in it. Choose a transform= instead.")
    config = compose([*words, *_IDLE])
    if not isinstance(own := config.pop("stats", {}), dict):
        raise InputError(f"stats={own} is not a setting. Name one, as in: stats.permutations=1000")
    recipe = construct(Stats, own, "stats.")
    base = replace(experiment(config), config=_used(config) | {"choices": _used(config["choices"])})
    return recipe, StudyContext(lambda _: base)


def settings(words: Sequence[str]) -> Config:
    recipe, lab = stats(words)
    return lab.experiment().config | {"stats": asdict(recipe)}


def _used(config: Config) -> Config:
    return {name: value for name, value in config.items() if name not in _UNUSED}
