"""Censored times: their labels, Harrell's C, and the two estimators that need no model."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.targets.intervals import Floats, Metric
from pdeeg.targets.numeric import PREDICTED
from pdeeg.targets.scorer import Scorer, share_won, wins

CENSORED = "+"  # Ends the label of someone who had not had the event when last seen.

METRICS = {"c_index": Metric("Harrell's C", 0, 1, chance=0.5)}


def signed_times(labels: Iterable[str]) -> Floats:
    """Return each time, negative where it is censored, as XGBoost writes them."""
    return np.array(
        [np.nan if not label else -float(label[:-1]) if label.endswith(CENSORED) else float(label) for label in labels]
    )


def times_and_events(y: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    return np.abs(y), ~np.signbit(y)


def hazards(y: Floats) -> tuple[Floats, Floats]:
    """Return each time at which there is an event, and the share of those still followed who have it then."""
    time, event = times_and_events(y)
    moments, counts = np.unique(time[event], return_counts=True)
    return moments, counts / (len(time) - np.searchsorted(np.sort(time), moments))


def martingale_residuals(y: Floats, among: Floats) -> Floats:
    """Return each event less the events expected by that time, by Nelson and Aalen's hazard of the people ``among``.

    An early event is near 1, and a long time without one is far below 0. A regression on these residuals approximates
    a Cox model (Therneau, Grambsch and Fleming 1990, Biometrika 77), which lets any regressor rank risks.
    """
    time, event = times_and_events(y)
    moments, shares = hazards(among)
    return event - np.r_[0, shares.cumsum()][np.searchsorted(moments, time, "right")]


def kaplan_meier(y: Floats) -> pd.DataFrame:
    """Return the steps of the share still without the event: ``time`` and ``event_free``, to the last time seen."""
    moments, shares = hazards(y)
    free = np.cumprod(np.r_[1, 1 - shares])
    return pd.DataFrame({"time": np.r_[0, moments, np.abs(y).max()], "event_free": np.r_[free, free[-1]]})


class SurvivalScorer(Scorer):
    """Harrell's C: of the pairs in which one is known to have had the event first, the share ranked that way."""

    metrics = METRICS

    def __init__(self, rows: pd.DataFrame) -> None:
        super().__init__(rows)
        unit = rows.groupby(["subject", "label"]).ngroup().to_numpy()
        first = np.unique(unit, return_index=True)[1]
        time, event = times_and_events(signed_times(rows["label"].iloc[first]))
        earlier = event[:, None] & ((time[:, None] < time) | ((time[:, None] == time) & ~event))
        every, sizes = np.ones(len(rows), bool), np.bincount(unit)
        counts = np.array(
            [wins(unit, rows[PREDICTED].to_numpy(float), every, every, len(first)), np.outer(sizes, sizes)]
        )
        owners = np.eye(len(self.people))[self.person[first]]
        self._pairs = owners.T @ (counts * earlier) @ owners
        self._had_event = owners.T @ event > 0

    def __call__(self, weights: Floats) -> dict[str, Floats]:
        return {"c_index": share_won(self._pairs, weights)}

    def strata(self) -> NDArray[np.intp]:
        return self._had_event.astype(np.intp)
