"""How well each channel does alone, and scores as a mean and standard error over folds."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from pdeeg.base.console import say
from pdeeg.base.parallel import Compute
from pdeeg.evaluate.crossval import Evaluation, cross_validate
from pdeeg.evaluate.splits import Splitter
from pdeeg.explain.dream import Dreams
from pdeeg.explain.heldout import load_held_out
from pdeeg.models.base import Model
from pdeeg.targets import Classes, Target
from pdeeg.transforms.features import Features

_DREAMS_PER_CHANNEL = 4


def shown_metrics(target: Target | None = None) -> dict[str, tuple[str, str]]:
    """Return the study's metrics by their short names, each as the target's key and a title. The main one is last.

    Accuracy is balanced, as it is by itself in a pair.
    """
    target = target or Classes()
    accuracy = {"accuracy": ("balanced_accuracy", "Accuracy")} if "balanced_accuracy" in target.metrics else {}
    return accuracy | {target.main: (target.main, target.metrics[target.main].title)}


def column_titles(target: Target) -> dict[str, str]:
    """Title the columns of `over_folds`."""
    titles = {name: title for name, (_, title) in shown_metrics(target).items()}
    return {"channel": "Channel", **titles, **{f"{name}_se": f"{title}, SE" for name, title in titles.items()}}


def over_folds(folds: pd.DataFrame, target: Target | None = None) -> dict[str, float]:
    """Return each of `shown_metrics` per person, with its standard error ``_se``, from a table of folds."""
    found: dict[str, float] = {}
    for name, (key, _) in shown_metrics(target).items():
        found |= {name: folds[f"subject_{key}"].mean(), f"{name}_se": folds[f"subject_{key}"].sem()}
    return found


def scan_channels(
    model: Model,
    X: Features,
    cv: Splitter,
    seed: int = 0,
    compute: Compute | None = None,
    store: Path | None = None,
    channel_done: Callable[[str, Evaluation], None] | None = None,
) -> pd.DataFrame:
    """Cross-validate on each channel in turn, with the same folds. A row is a channel and what `over_folds` gives.

    ``store`` is as for `cross_validate`. ``channel_done`` is given each channel and its evaluation.
    """
    channels, rows = _channels(X), []
    for number, channel in enumerate(channels):
        say(f"Channel {number + 1} of {len(channels)}: {channel}")
        kept = store / str(number) if store else None
        found = cross_validate(model, X.only("channel", channel), cv, seed, compute, kept)
        if channel_done:
            channel_done(str(channel), found)
        rows.append({"channel": channel, **over_folds(found.folds, X.target)})
    return pd.DataFrame(rows)


def scan_dreams(model: Model, X: Features, cv: Splitter, seed: int, store: Path) -> Dreams:
    """Dream with each channel's own networks, which `scan_channels` kept when given the same arguments."""
    folds, parts = cv.folds(X, seed), []
    for number, channel in enumerate(_channels(X)):
        held_out = load_held_out(type(model), X.only("channel", channel), folds, store / str(number))
        parts.append(Dreams.of(held_out, _DREAMS_PER_CHANNEL))
    return Dreams.joined(parts)


def _channels(X: Features) -> tuple[float | str, ...]:
    return next(axis.values for axis in X.axes if axis.name == "channel")
