"""What a validation is told on the command line, and what it takes over from the run."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Annotated, Any

from pydantic import Field

from pdeeg.base.bounds import Whole
from pdeeg.base.errors import InputError, listing
from pdeeg.base.parallel import Compute
from pdeeg.config.build import construct
from pdeeg.config.compose import compose, public
from pdeeg.data.dataset import Dataset
from pdeeg.evaluate.result import RunResult
from pdeeg.targets import Target

_HYDRA = ("hydra", "experiment")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A cohort to validate on.

    Attributes
    ----------
    exclude
        The ids of people to leave out, because the user knows that they were in training.
    max_missing
        The share of a model's columns that may be filled in, or of its channels that may be interpolated.
    typed
        The keys on the command line.
    """

    data: Dataset
    target: Target
    compute: Compute = field(default_factory=Compute)
    seed: Whole = 0
    out: str | None = None
    overwrite: bool = False
    name: str | None = None
    exclude: list[str] | str | None = None
    max_missing: Annotated[float, Field(ge=0, lt=1)] | None = None
    typed: frozenset[str] = frozenset()
    config: dict[str, Any] = field(default_factory=dict)


def read_settings(words: Sequence[str], trained: RunResult) -> Settings:
    own = [item.name for item in fields(Settings) if item.name not in ("typed", "config")]
    typed = frozenset(word.partition("=")[0].lstrip("+~") for word in words)
    groups = {key.replace("/", ".").partition(".")[0] for key in typed}
    if fixed := sorted(groups - {*own, *_HYDRA}):
        raise InputError(
            f"pdeeg validate uses the model as it was trained, so it takes no {listing(fixed)}: give that to "
            f"pdeeg train. Here you can set: {listing(own)}."
        )
    if not groups & {"data", *_HYDRA}:
        raise InputError("Name the cohort to validate on, as in data=bids data.root=FOLDER or data=features.")
    composed = compose(words)
    if "target" in typed and composed["choices"]["target"] != trained.target.name:
        raise InputError(f"The model was trained with target={trained.target.name}. Leave out target=.")
    given = {name: value for name, value in composed["target"].items() if f"target.{name}" in typed}
    about = {name: value for name, value in (trained.config.get("target") or {}).items() if name != "_target_"}
    about |= {"within": None} if "within" in about else {}  # It names a column of the training cohort.
    target = construct(type(trained.target), about | given, "target.")
    config = {name: composed[name] for name in own if name in composed and name != "target"}
    stored = public(config | {"target": {"name": target.name, **about, **given}})
    settings = construct(Settings, config, "", target=target, typed=typed, config=stored)
    return replace(settings, data=_like_training(settings.data, trained, typed))


def _like_training(data: Dataset, trained: RunResult, typed: frozenset[str]) -> Dataset:
    """Take over the sleep stages and the threshold, which say what the model predicts, unless they were typed."""
    then = trained.config.get("data") or {}
    names = ["stages"]
    if then.get("threshold") is not None and not typed & {"data.merge", "data.classes"}:
        names += ["threshold", "positive", "classes"]
    kept = {name: then[name] for name in names if then.get(name) is not None and f"data.{name}" not in typed}
    return replace(data, **kept)
