"""Scored nights of controls, and of patients with and without mild cognitive impairment.

A night passes through all five stages in order, once in about 90 minutes or once in all. Disease slows waking alpha,
adds theta in N1 and REM, makes N2's spindles fewer and slower, and weakens N3's slow waves. The groups overlap.

Patients also lack gamma around 40 Hz, all night and on every channel. At 11 dB, they have about 45% fewer wavelet
patterns at 34 to 36 Hz and 70% fewer at 38 to 40 Hz, of half the length, which is near what Runnova et al. (2024)
found. In this they hardly overlap with controls. Some ridges move to just below the gap, so patients have more at 26 to
30 Hz, unlike that paper's. Its patients had no cognitive impairment, so the loss is the same in `pd` and `pd_mci`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from pdeeg.base.bounds import Count, NonNegative
from pdeeg.base.errors import InputError
from pdeeg.data.simulate.folder import Person, SimulatedDataset
from pdeeg.data.simulate.rhythms import Array, background, rhythm, spread
from pdeeg.data.sleep.hypnogram import STAGES

_CHANNELS = ("F3", "F4", "C3", "C4", "O1", "O2")
_FRONT, _CENTRE, _BACK = _CHANNELS[:2], _CHANNELS[2:4], _CHANNELS[4:]
_EPOCH = 30
_CYCLE = 5400  # Seconds.
_SHARES = (0.12, 0.08, 0.3, 0.28, 0.22)  # Of a cycle, by stage. Deep sleep has more than its due, to train on.
_SEVERITY = {"control": (0.0, 0.0), "pd": (0.4, 1.2), "pd_mci": (1.0, 2.0)}
_LOWEST_SFREQ = 64
_GAMMA, _GAMMA_WIDTH = 40.0, 6.0  # Hz


@dataclass(kw_only=True)
class SleepDemo(SimulatedDataset):
    """``duration`` seconds of sleep a person, on six channels, with every stage in each cycle.

    Wake has alpha, N1 and REM have theta, N2 has spindles and K-complexes, and N3 has slow waves. Severity slows alpha,
    thins out and slows spindles, weakens slow waves and raises theta. Healthy people vary in the same ways, so the
    groups overlap. A night too short for five 30 s epochs has shorter ones.

    Parameters
    ----------
    gamma_loss
        How many dB a typical patient lacks at 40 Hz, at an ``effect`` of 1.
    """

    n_per_group: Count = 12
    duration: Count = 1200
    gamma_loss: NonNegative | None = None

    @property
    def name(self) -> str:
        return "demo_sleep"

    @property
    def groups(self) -> Sequence[str]:
        return tuple(_SEVERITY)

    @property
    def channels(self) -> Sequence[str]:
        return _CHANNELS

    @property
    def task(self) -> str:
        return "sleep"

    def person(self, rng: np.random.Generator, group: str) -> Person:
        if self.duration < 2 * len(STAGES) or self.sfreq < _LOWEST_SFREQ:
            raise InputError(
                f"A night of {self.duration} s at {self.sfreq} Hz cannot hold every stage. Set data.duration to "
                f"{2 * len(STAGES)} or more, and data.sfreq to {_LOWEST_SFREQ} or more."
            )
        severity = rng.uniform(*_SEVERITY[group])
        epoch = min(_EPOCH, self.duration // len(STAGES))
        stages = self._stages(rng, self.duration // epoch)
        by_sample = stages[np.minimum(np.arange(self.duration * self.sfreq) // (epoch * self.sfreq), len(stages) - 1)]
        eeg = self._eeg(rng, by_sample, self.effect * severity + rng.normal(0, 0.35))
        moca = round(rng.normal(22.5, 1.8) if group == "pd_mci" else rng.normal(28.3 - severity, 1.2))
        row = {
            "age": round(rng.normal(67, 7)),
            "sex": rng.choice(["F", "M"]),
            "moca": min(25, moca) if group == "pd_mci" else int(np.clip(moca, 26, 30)),
            "updrs": max(1, round(8 + 16 * severity + rng.normal(0, 5))) if severity else None,
        }
        if severity and self.gamma_loss and self.effect:  # Drawn last, so that it changes nothing else of a person.
            eeg = _without_gamma(eeg, self.sfreq, self.effect * self.gamma_loss * rng.lognormal(0, 0.25))
        events = {"onset": epoch * np.arange(len(stages)), "duration": epoch, "trial_type": np.array(STAGES)[stages]}
        return Person(row, eeg, pd.DataFrame(events))

    def _stages(self, rng: np.random.Generator, n_epochs: int) -> np.ndarray:
        """Return each epoch's place in `STAGES`."""
        cycles = np.array_split(np.arange(n_epochs), max(1, round(self.duration / _CYCLE)))
        lengths = [1 + rng.multinomial(len(cycle) - len(STAGES), _SHARES) for cycle in cycles]
        return np.concatenate([np.repeat(np.arange(len(STAGES)), counts) for counts in lengths])

    def _eeg(self, rng: np.random.Generator, stages: np.ndarray, change: float) -> Array:
        n_times, sfreq = len(stages), self.sfreq

        def level(*by_stage: float) -> Array:
            return uniform_filter1d(np.array(by_stage, dtype=float)[stages], sfreq)

        def band(peak: float, width: float) -> Array:
            return rhythm(rng, 2, n_times, sfreq, peak, width)

        time = np.arange(-sfreq, sfreq) / sfreq
        spindle = (
            28 * np.exp(-0.5 * (time / 0.25) ** 2) * np.sin(2 * np.pi * rng.normal(13.2 - 0.4 * change, 0.3) * time)
        )
        k_complex = 75 * time / 0.2 * np.exp(-0.5 * (time / 0.2) ** 2)  # Negative first.
        spindles = self._bursts(rng, spindle, level(0, 0, 6, 2, 0) * np.exp(-0.4 * change))
        sources = [  # Under which electrodes; then microvolts in W, N1, N2, N3 and REM
            (_BACK, band(10.2 - change + rng.normal(0, 0.4), 0.7) * level(16, 4, 1, 1, 3)),
            (_CENTRE, band(rng.normal(6, 0.3), 1.0) * level(2, 8, 5, 4, 9) * np.exp(0.3 * change)),
            (_CENTRE, band(rng.normal(20, 1.5), 3.0) * level(4, 2, 1, 0.7, 2)),
            (_FRONT, band(rng.normal(1.1, 0.08), 0.4) * level(0, 2, 6, 22, 1) * np.exp(-0.25 * change)),
            (_CENTRE, np.tile(0.6 * spindles, (2, 1))),
            (_FRONT, np.tile(self._bursts(rng, k_complex, level(0, 0, 2, 0, 0)), (2, 1))),
            (
                (rng.choice(_CHANNELS),),
                2 * band(rng.uniform(16, 30), 0.8)[:1],
            ),  # A fingerprint, as in the resting demo.
        ]
        eeg = 8.0 * background(rng, len(_CHANNELS), n_times, sfreq, exponent=rng.normal(1.6, 0.12))
        for centres, signals in sources:
            eeg += rng.lognormal(0, 0.12) * np.stack([spread(_CHANNELS, at) for at in centres], axis=1) @ signals
        return eeg * rng.lognormal(0, 0.1, (len(_CHANNELS), 1))

    def _bursts(self, rng: np.random.Generator, shape: Array, per_minute: Array) -> Array:
        """Scatter copies of ``shape`` at a rate that varies by sample."""
        signal = np.zeros(len(per_minute) + len(shape))
        for at in np.flatnonzero(rng.random(len(per_minute)) < per_minute / (60 * self.sfreq)):
            signal[at : at + len(shape)] += rng.uniform(0.7, 1.2) * shape
        return signal[len(shape) // 2 :][: len(per_minute)]


def _without_gamma(eeg: Array, sfreq: float, decibels: float) -> Array:
    freqs = np.fft.rfftfreq(eeg.shape[1], 1 / sfreq)
    loss = decibels * np.exp(-0.5 * ((freqs - _GAMMA) / _GAMMA_WIDTH) ** 2)
    return np.fft.irfft(np.fft.rfft(eeg) * 10 ** (-loss / 20), eeg.shape[1])
