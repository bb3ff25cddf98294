"""Resting EEG with open and then closed eyes, of controls and of patients whose EEG reacts less.

The people are those of `pdeeg.data.simulate.resting`, so patients' rhythms have slowed in both parts. Open eyes block
everyone's alpha rhythm, but less so the more severe the disease. Closed eyes raise a patient's beta activity in step
with their depression, which ``ham_d`` and ``bdi`` measure. With ``effect=0`` only the blocking is left, alike for all.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pdeeg.base.bounds import Count
from pdeeg.base.errors import Notice
from pdeeg.data.bids import BidsDataset
from pdeeg.data.cohort import Source, Span
from pdeeg.data.simulate.folder import Person
from pdeeg.data.simulate.resting import RestingDemo
from pdeeg.data.simulate.rhythms import Array

_BLOCKING = 0.7  # The share of a healthy alpha amplitude that open eyes remove


@dataclass(kw_only=True)
class EyesDemo(RestingDemo):
    """The first half of ``duration`` is the event ``eyes_open``, and the second ``eyes_closed``."""

    n_per_group: Count = 24
    duration: Count = 48

    @property
    def name(self) -> str:
        return "demo_eyes"

    def events(self, source: Source) -> tuple[Span, ...]:
        return BidsDataset(root=str(source.path.parents[2])).events(source)

    def discover(self) -> tuple[list[Source], list[Notice]]:
        """Set the two parts apart, so that no window or spectrum mixes them."""
        sources, notices = super().discover()
        return [replace(source, spans=self.events(source)) for source in sources], notices

    def person(self, rng: np.random.Generator, group: str) -> Person:
        patient = group == "pd"
        severity, depression = rng.uniform(0.4, 1.6) * patient, rng.uniform(0, 2) * (1 if patient else 0.25)
        resting, half = self.with_severity(rng, severity), self.duration / 2
        closed = np.arange(resting.eeg.shape[1]) >= half * self.sfreq
        blocking = _BLOCKING * np.exp(-0.8 * self.effect * severity + rng.normal(0, 0.15))
        beta = np.expm1(0.25 * self.effect * depression * patient + rng.normal(0, 0.05))
        change = np.where(closed, beta * self._band(resting.eeg, 22, 5), -blocking * self._band(resting.eeg, 10, 2.5))
        stage = np.clip(round(2 * (2.25 * severity + rng.normal(0, 0.2))) / 2, 1, 4)
        scores = {
            "hoehn_yahr": stage if patient else None,
            "ham_d": max(0, round(7 * depression + rng.normal(0, 1))),
            "bdi": max(0, round(9 * depression + rng.normal(0, 3))),
        }
        events = pd.DataFrame({"onset": [0, half], "duration": half, "trial_type": ["eyes_open", "eyes_closed"]})
        return Person(resting.row | scores, resting.eeg + change, events)

    def _band(self, eeg: Array, centre: float, width: float) -> Array:
        freqs = np.fft.rfftfreq(eeg.shape[1], 1 / self.sfreq)
        return np.fft.irfft(np.fft.rfft(eeg) * np.exp(-0.5 * ((freqs - centre) / width) ** 2), eeg.shape[1])
