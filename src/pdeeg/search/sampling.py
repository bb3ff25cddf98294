"""Optuna's part: which settings come next, and which of them mattered.

A proposal follows from the seed, its number and the trials of earlier batches, and from no state of a sampler. So a
search takes the same course whether or not it was interrupted, and on any number of workers.
"""

import json
import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.samplers import BaseSampler, GridSampler, RandomSampler, TPESampler
from optuna.trial import FrozenTrial, TrialState

from pdeeg.base.files import plain
from pdeeg.base.seeds import derive_seed
from pdeeg.search.space import Range, Settings, Space, grid
from pdeeg.search.trial import Trial

# Optuna's own 10 would leave a small search all random.
_RANDOM_TRIALS = 6
_DRAWS = 50

optuna.logging.set_verbosity(optuna.logging.WARNING)


def grid_points(space: Space, seed: int) -> Iterator[Settings]:
    """Yield the whole grid in a random order, so that its first points are a fair sample."""
    listed: Space = dict(grid(space))
    options = {key: [_scalar(value) for value in values] for key, values in grid(space).items()}
    study = optuna.create_study(sampler=GridSampler(options, seed=seed))
    for _ in range(math.prod(map(len, options.values()))):
        yield _ask(study, listed)


def tpe_points(space: Space, seed: int, done: Sequence[Trial]) -> Iterator[Settings]:
    """Yield TPE's proposal, and then random ones, for when that has been tried already."""
    yield _ask(_study(space, done, TPESampler(seed=seed, n_startup_trials=_RANDOM_TRIALS)), space)
    study = optuna.create_study(sampler=RandomSampler(derive_seed(seed, "random")))
    for _ in range(_DRAWS):
        yield _ask(study, space)


def importances(space: Space, done: Sequence[Trial]) -> dict[str, float]:
    """Return each setting's share in what sets the best trials apart (PED-ANOVA); nothing if trials are too few."""
    usable = [trial for trial in done if trial.state == "complete" and len(frozen(space, trial).params) == len(space)]
    if len(usable) < 3 or len({trial.loss for trial in usable}) < 2:
        return {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=0.35)
        found = optuna.importance.get_param_importances(_study(space, usable), evaluator=evaluator)
    return {key: float(share) for key, share in found.items()}


def frozen(space: Space, trial: Trial) -> FrozenTrial:
    """Return a trial as Optuna keeps it. A default that lies outside the space is not among its parameters."""
    inside = {key: _scalar(value) for key, value in trial.settings.items() if _holds(space[key], value)}
    return optuna.trial.create_trial(
        state=TrialState[trial.state.upper()],
        value=trial.loss,
        params=inside,
        distributions={key: _distribution(space[key]) for key in inside},
        intermediate_values=dict(enumerate(trial.losses)),
        user_attrs={"pdeeg": asdict(trial)},
    )


def _study(space: Space, done: Sequence[Trial], sampler: BaseSampler | None = None) -> optuna.Study:
    study = optuna.create_study(sampler=sampler)
    study.add_trials([frozen(space, trial) for trial in done])
    return study


def _ask(study: optuna.Study, space: Space) -> Settings:
    drawn = study.ask({key: _distribution(values) for key, values in space.items()}).params
    return {
        key: drawn[key] if isinstance(values, Range) else next(item for item in values if _scalar(item) == drawn[key])
        for key, values in space.items()
    }


def _distribution(values: Range | list[Any]) -> BaseDistribution:
    if not isinstance(values, Range):
        return CategoricalDistribution([_scalar(value) for value in values])
    if values.whole:
        return IntDistribution(int(values.low), int(values.high), log=values.log)
    return FloatDistribution(values.low, values.high, log=values.log)


def _holds(values: Range | list[Any], value: Any) -> bool:
    if isinstance(values, Range):
        return isinstance(value, int if values.whole else int | float) and values.low <= value <= values.high
    return _scalar(value) in map(_scalar, values)


def _scalar(value: Any) -> Any:
    """Optuna stores no lists or mappings, such as a set of bands."""
    return json.dumps(value, default=plain) if isinstance(value, list | tuple | dict) else value
