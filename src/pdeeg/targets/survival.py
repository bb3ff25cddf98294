"""Predicting the time to an event that not everyone has had yet, such as conversion from RBD to Parkinson's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.base.errors import InputError, listing
from pdeeg.data.cohort import Cohort, Source
from pdeeg.data.dataset import Dataset
from pdeeg.data.labels import Values, key
from pdeeg.data.text import match
from pdeeg.targets.base import Results
from pdeeg.targets.intervals import Floats
from pdeeg.targets.numeric import PREDICTED, NumericTarget, number_text, read_numbers
from pdeeg.targets.people import risk_people
from pdeeg.targets.survival_metrics import (
    CENSORED,
    METRICS,
    SurvivalScorer,
    kaplan_meier,
    martingale_residuals,
    signed_times,
    times_and_events,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pdeeg.report.page import Plot

_YES, _NO = {"1", "true", "yes", "y"}, {"0", "false", "no", "n"}
_FEWEST_EVENTS = 4


@dataclass(frozen=True, kw_only=True)
class Survival(NumericTarget):
    """``data.label`` says who had the event. A model predicts a risk: the higher, the sooner.

    Parameters
    ----------
    time
        The column of times from the recording to the event, or to the last visit without it, in any one unit.
    event
        The value or values of ``data.label`` that mean the event; all others are censored. Default: 1, true or yes.
    """

    name: ClassVar = "survival"
    metrics: ClassVar = METRICS
    headline: ClassVar = ("c_index",)
    loss_name: ClassVar = "partial log-likelihood loss"

    time: str | None = None
    event: Values | None = None

    @property
    def outcome_columns(self) -> list[str]:
        return [self.time] if self.time else []

    def cohort(self, data: Dataset) -> Cohort:
        return data.load_numbers(self._read)

    def y(self, labels: pd.Series) -> Floats:
        return signed_times(labels)

    def labels(self, y: NDArray[Any]) -> NDArray[Any]:
        return np.array([_label(*pair) for pair in zip(*times_and_events(y), strict=True)], dtype=object)

    def fitted_values(self, subjects: pd.Series, y: Floats) -> Floats:
        people = pd.DataFrame({"subject": subjects.to_numpy(), "y": y}).drop_duplicates()
        return martingale_residuals(y, people["y"].to_numpy())

    def guess(self, train: pd.DataFrame) -> Floats:
        return np.zeros(1)

    def annotate(self, rows: pd.DataFrame, train: pd.DataFrame) -> pd.DataFrame:
        time, event = times_and_events(self.y(rows["label"]))
        return rows.assign(time=time, event=event.astype(int))

    @property
    def extra_columns(self) -> list[str]:
        return ["time", "event"]

    def scorer(self, rows: pd.DataFrame, paired: bool = False) -> SurvivalScorer:
        return SurvivalScorer(rows)

    def loss(self, people: pd.DataFrame) -> float:
        """Return Cox's negative partial log-likelihood per event, taking the risks for log hazards."""
        (time, event), risk = times_and_events(self.y(people["label"])), people[PREDICTED].to_numpy(float)
        at_risk = np.where(time >= time[event, None], risk, -np.inf)
        return float((np.logaddexp.reduce(at_risk, axis=1) - risk[event]).sum() / max(1, event.sum()))

    def task(self, label: str) -> str:
        return f"time to {label or 'the event'}"

    def census(self, rows: pd.DataFrame) -> str:
        event = pd.Series(times_and_events(self.y(rows["label"]))[1]).groupby(rows["subject"].to_numpy()).any()
        return f"{event.sum()} with the event, {(~event).sum()} censored"

    def meaning(self) -> str:
        return (
            "Harrell's C takes the pairs in which one person is known to have had the event first, and is the share "
            "in which that person was given the higher risk. Guessing scores 0.5."
        )

    def quantity(self, label: str) -> str:
        return "risk"

    def answer_meaning(self) -> str:
        return "A risk only ranks people: the higher, the sooner the event. It is neither a probability nor a time."

    def among(self, results: Results, outputs: Floats) -> "Figure":
        from pdeeg.targets.answer_plots import among_risks

        return among_risks(results, outputs[0])

    def plots(self, results: Results) -> dict[str, "Plot"]:
        from pdeeg.targets.survival_plots import survival_plots

        return survival_plots(results, self.by_risk(results.predictions))

    def people(self, predictions: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        return risk_people(self.by_risk(predictions))

    def curve(self, predictions: pd.DataFrame) -> tuple[str, pd.DataFrame]:
        groups = self.by_risk(predictions).groupby("risk", observed=True)["y"]
        return "kaplan_meier.csv", pd.concat(kaplan_meier(y.to_numpy()).assign(risk=name) for name, y in groups)

    def by_risk(self, predictions: pd.DataFrame) -> pd.DataFrame:
        """Give each person ``y``, and their half of the held-out risks as ``risk``; from 60 people on, their third."""
        people = predictions.groupby(["subject", "label"])[PREDICTED].mean().reset_index()
        names = ["Lower", "Higher"] if len(people) < 60 else ["Low", "Middle", "High"]
        part = ((people[PREDICTED].rank() - 0.5) / len(people) * len(names)).astype(int)
        return people.assign(y=self.y(people["label"]), risk=pd.Categorical.from_codes(part, names))

    def _read(self, sources: Sequence[Source], column: str) -> list[str]:
        columns = dict.fromkeys(name for source in sources for name in source.attributes if name != column)
        if (name := match(self.time, columns) if self.time else None) is None:
            raise InputError(
                f"target=survival needs the time to {column}, or to the last visit without it. "
                f"Set target.time to one of: {listing(columns)}."
            )
        times = read_numbers([source.attributes.get(name, "") for source in sources], name)
        if early := [f"{source.subject} ({time:g})" for source, time in zip(sources, times, strict=True) if time < 0]:
            raise InputError(f"{name} is negative for {listing(early, 10)}. Count it from the recording.")
        events = self._events([source.label for source in sources], column)
        labels = ["" if math.isnan(time) else _label(time, event) for time, event in zip(times, events, strict=True)]
        had = {s.subject for s, label in zip(sources, labels, strict=True) if label and not label.endswith(CENSORED)}
        if len(had) < _FEWEST_EVENTS:
            raise InputError(
                f"{len(had)} people have both the event ({column}) and a number for {name}, and ranking risks takes "
                f"{_FEWEST_EVENTS} or more. Check data.label, target.event and target.time."
            )
        return labels

    def _events(self, values: Sequence[str], column: str) -> list[bool]:
        found = {key(value) for value in values}
        if self.event is None:
            wanted, clear = _YES, found <= _YES | _NO
        else:
            wanted = {key(value) for value in (self.event if isinstance(self.event, list) else [self.event])}
            clear = wanted <= found
        if not clear:
            raise InputError(
                f"Who had the event? {column} has: {listing(sorted(set(values)), 10)}. Name the value that means it, "
                "as in target.event=PD, or several, as in 'target.event=[PD,DLB]'."
            )
        return [key(value) in wanted for value in values]


def _label(time: float, event: bool) -> str:
    return number_text(time) + ("" if event else CENSORED)
