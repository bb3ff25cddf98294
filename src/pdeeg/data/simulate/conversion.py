"""People with REM sleep behaviour disorder, followed for years after a resting EEG."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pdeeg.data.simulate.folder import Person
from pdeeg.data.simulate.resting import RestingDemo

_MEDIAN_YEARS = 5.0
_LOG_HAZARD = 2.5  # for each unit of severity


@dataclass(kw_only=True)
class ConversionDemo(RestingDemo):
    """The severity that slows a person's EEG also raises their hazard of converting. Follow-up lasts 3 to 12 years."""

    @property
    def name(self) -> str:
        return "demo_conversion"

    @property
    def groups(self) -> Sequence[str]:
        return ("rbd",)

    def person(self, rng: np.random.Generator, group: str) -> Person:
        severity = rng.uniform(0, 1.8)
        person = self.with_severity(rng, severity)
        converts = rng.exponential(_MEDIAN_YEARS / np.log(2) / np.exp(_LOG_HAZARD * (severity - 0.9)))
        last_seen = rng.uniform(3, 12)
        row = {name: person.row[name] for name in ("age", "sex", "moca")}
        outcome = {"converted": int(converts <= last_seen), "years": round(min(converts, last_seen) + 0.005, 2)}
        return Person(row | outcome, person.eeg)
