"""Spindles and slow waves, as YASA detects them (Vallat and Walker 2021)."""

import logging
from collections.abc import Iterator

import numpy as np

from pdeeg.base.errors import import_extra
from pdeeg.data.preprocess import Cleaning
from pdeeg.transforms.markers.family import Family, Floats, Measure, Stretch

# For each kind of event: its detector, and its measures with their column in YASA's table and their unit.
_EVENTS = {
    "spindle": ("spindles_detect", {"duration": ("Duration", "s"), "amplitude": ("Amplitude", "µV")}),
    "slow_wave": ("sw_detect", {"amplitude": ("PTP", "µV"), "slope": ("Slope", "µV/s")}),
}
_SHORTEST = 8.0  # seconds. The detectors' filters need this much.


class SleepEvents(Family):
    """Events a minute, and their means, which are 0 where there is none. Thresholds are set anew in each stretch."""

    def __init__(self, cleaning: Cleaning) -> None:
        super().__init__(cleaning)
        self._minutes = 0.0
        self._sums = {kind: np.zeros((1 + len(own), len(self.channels))) for kind, (_, own) in _EVENTS.items()}

    @property
    def measures(self) -> list[Measure]:
        if self.cleaning.highest_freq < 30 or self.sfreq <= 64:
            return []
        return [
            Measure(f"{kind}_{name}", unit, self.channels)
            for kind, (_, own) in _EVENTS.items()
            for name, (_, unit) in ({"density": ("", "1/min")} | own).items()
        ]

    def add(self, stretch: Stretch) -> None:
        yasa = import_extra("yasa", "sleep", "Counting spindles and slow waves")
        if not (runs := [run for run in stretch.runs if run.shape[1] >= _SHORTEST * self.sfreq]):
            return
        signals, joins = np.hstack(runs), np.cumsum([run.shape[1] for run in runs[:-1]]) / self.sfreq
        self._minutes += signals.shape[1] / self.sfreq / 60
        for kind, (detector, own) in _EVENTS.items():
            found = getattr(yasa, detector)(signals, self.sfreq, verbose=logging.getLevelName(logging.CRITICAL))
            if found is not None:
                events = found.summary()
                events = events[np.searchsorted(joins, events["Start"]) == np.searchsorted(joins, events["End"])]
                for row, weights in enumerate([None, *(events[column] for column, _ in own.values())]):
                    self._sums[kind][row] += np.bincount(events["IdxChannel"], weights, len(self.channels))

    def values(self) -> Iterator[Floats]:
        for count, *totals in self._sums.values():
            yield count[None] / (self._minutes or 1)
            yield from (total[None] / np.maximum(count, 1) for total in totals)
