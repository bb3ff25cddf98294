"""Resting EEG of controls, and of patients whose rhythms have slowed.

Each person has 19 channels of 1/f background and rhythms, a fingerprint of their own, and an age, sex and clinical
scores. Patients have a lower alpha peak, more theta, less beta and four stronger connections. The groups overlap.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pdeeg.base.bounds import Count
from pdeeg.data.simulate.folder import Person, SimulatedDataset
from pdeeg.data.simulate.rhythms import background, rhythm, spread

_CHANNELS = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz"),
    *("C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2"),
)
_FLOWS = (("P3", "F3"), ("P4", "F4"), ("T7", "C3"), ("T8", "C4"))
_DELAY = 0.02  # seconds


@dataclass(kw_only=True)
class RestingDemo(SimulatedDataset):
    """``duration`` seconds of eyes-closed EEG a person, on the 19 channels of the 10-20 system.

    A patient's severity lowers their alpha peak, raises theta, lowers beta, strengthens four directed connections, and
    sets their clinical scores. Healthy people vary in the same ways, so the groups overlap. Everyone also has a
    fingerprint that has nothing to do with their group (channel gains, a 1/f slope and a private rhythm), by which a
    leaky split recognises them.
    """

    duration: Count = 60

    @property
    def name(self) -> str:
        return "demo"

    @property
    def groups(self) -> Sequence[str]:
        return ("control", "pd")

    @property
    def channels(self) -> Sequence[str]:
        return _CHANNELS

    def person(self, rng: np.random.Generator, group: str) -> Person:
        return self.with_severity(rng, rng.uniform(0.4, 1.6) * (group == "pd"))

    def with_severity(self, rng: np.random.Generator, severity: float) -> Person:
        slowing = self.effect * severity + rng.normal(0, 0.4)
        n_channels, n_times = len(_CHANNELS), self.duration * self.sfreq
        sources = [  # Under which electrodes, peak (Hz), width (Hz), amplitude (microvolts)
            (("O1", "O2", "Pz"), 10.2 - 1.3 * slowing + rng.normal(0, 0.4), 0.7, 14.0),
            (("Fz", "T7", "T8", "Pz"), rng.normal(6, 0.3), 1.0, 4.5 * np.exp(0.6 * slowing)),
            (("C3", "C4"), rng.normal(20, 1.5), 3.0, 4.0 * np.exp(-0.3 * slowing)),
            ((rng.choice(_CHANNELS),), rng.uniform(13, 35), 0.8, 3.0),
        ]
        eeg = 9.0 * background(rng, n_channels, n_times, self.sfreq, exponent=rng.normal(1.4, 0.12))
        for centres, peak, width, amplitude in sources:
            mixing = np.stack([spread(_CHANNELS, centre) for centre in centres], axis=1)
            strength = amplitude * rng.lognormal(0, 0.2, len(centres))
            eeg += (mixing * strength) @ rhythm(rng, len(centres), n_times, self.sfreq, peak, width)
        for source, target in _FLOWS:
            delayed = np.roll(eeg[_CHANNELS.index(source)], max(1, round(_DELAY * self.sfreq)))
            eeg[_CHANNELS.index(target)] += 0.25 * np.clip(0.4 + slowing, 0, 3) * delayed
        eeg *= rng.lognormal(0, 0.12, (n_channels, 1))
        row = {
            "age": round(rng.normal(67, 7)),
            "sex": rng.choice(["F", "M"]),
            "moca": min(30, round(28 - 4 * severity + rng.normal(0, 1.3))),
            "updrs": max(1, round(25 * severity + rng.normal(0, 4))) if severity else None,
            "hoehn_yahr": int(np.clip(round(2.4 * severity + rng.normal(0, 0.3)), 1, 5)) if severity else None,
        }
        return Person(row, eeg)
