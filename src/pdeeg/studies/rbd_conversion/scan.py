"""How well each channel does alone, and scores as a mean and standard error over folds."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from pdeeg.base.console import say
from pdeeg.base.parallel import Compute
from pdeeg.evaluate.crossval import Evaluation, cross_validate
from pdeeg.evaluate.splits import Splitter
from pdeeg.models.base import Model
from pdeeg.transforms.features import Features


def over_folds(folds: pd.DataFrame) -> dict[str, float]:
    """Return ``accuracy`` and ``auc`` per person, each with its standard error ``_se``, from a table of folds.

    Accuracy is balanced, as it is by itself in a pair.
    """
    found: dict[str, float] = {}
    for name, column in (("accuracy", "subject_balanced_accuracy"), ("auc", "subject_auc")):
        found |= {name: folds[column].mean(), f"{name}_se": folds[column].sem()}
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
    channels = next(axis.values for axis in X.axes if axis.name == "channel")
    rows = []
    for number, channel in enumerate(channels):
        say(f"Channel {number + 1} of {len(channels)}: {channel}")
        kept = store / str(number) if store else None
        found = cross_validate(model, X.only("channel", channel), cv, seed, compute, kept)
        if channel_done:
            channel_done(str(channel), found)
        rows.append({"channel": channel, **over_folds(found.folds)})
    return pd.DataFrame(rows)
