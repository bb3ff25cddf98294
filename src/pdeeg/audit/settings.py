"""From ``pdeeg audit key=value ...`` to a recipe and its lab."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from pdeeg.audit.recipe import Audit
from pdeeg.base.console import say
from pdeeg.base.errors import InputError
from pdeeg.config.build import construct, experiment
from pdeeg.config.compose import Config, compose
from pdeeg.recipes.context import StudyContext


def audit(words: Sequence[str], base: Path | None = None) -> tuple[Audit, StudyContext]:
    config = compose(words, base)
    if not isinstance(own := config.pop("audit", {}), dict):
        raise InputError(f"audit={own} is not a setting. Name one, as in: audit.permutations=99")
    if (config.get("study") or {}).get("name") == "audit":  # The config.yaml of an earlier audit
        own = {key: value for key, value in config.pop("study").items() if key != "name"} | own
    recipe = construct(Audit, own, "audit.")
    config["final_fit"] = False  # Nothing here uses that model.
    built = experiment(config)
    if built.cv.leaky:
        say("That cv is leaky, so the audit sets it against cv=subject_kfold.")
        sound = compose(["cv=subject_kfold"])["cv"]
        config["cv"] = sound | {"n_splits": config["cv"].get("n_splits", sound["n_splits"])}
        config["choices"] = config.get("choices", {}) | {"cv": "subject_kfold"}
        built = experiment(config)
    return recipe, StudyContext(lambda _: built)


def settings(words: Sequence[str], base: Path | None = None) -> Config:
    recipe, lab = audit(words, base)
    return lab.experiment().config | {"audit": asdict(recipe)}
