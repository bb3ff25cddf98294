"""Views of a filter bank: power, coupling between channels, and how power varies over time."""

import re
from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement

import numpy as np

from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.signal.bands import BandSums
from pdeeg.transforms.markers.family import HEAD, Family, Floats, Measure, Stretch

_FREQS = 2 * 2 ** (np.arange(18) / 4)  # 2 to 38 Hz
_POOLED = 3  # Pairs of channels are many, so they get the mean of this many neighbouring frequencies.
_VIEWS = r"relative_power|topography|envelope_sd|envelope_correlation|power_sd|burstiness|cross_[a-z]+|power"
_COLUMN = re.compile(rf"(?:(.+?)_)??({_VIEWS})_[\d.]+Hz")


def view_of(column: str) -> str:
    """Name the view that a column belongs to, such as ``power`` or ``head_power``; ``other`` if it is of none."""
    if not (found := _COLUMN.fullmatch(column)):
        return "other"
    return found[2] if found[1] else f"head_{found[2]}"


class Spectral(Family):
    """Gaussian filters a quarter of an octave apart. `pdeeg.signal.bands.BandSums` defines each measure."""

    def __init__(self, cleaning: Cleaning) -> None:
        super().__init__(cleaning)
        freqs = _FREQS[((cleaning.l_freq or 0) <= _FREQS) & (0.9 * cleaning.highest_freq >= _FREQS)]
        if len(freqs) < _POOLED:
            raise InputError("Markers need signal between 2 and 38 Hz. Widen preprocess.l_freq and preprocess.h_freq.")
        self._sums = BandSums(len(self.channels), self.sfreq, freqs)

    @property
    def measures(self) -> list[Measure]:
        freqs = self._sums.freqs
        each, pooled = ([f"{freq:.3g}Hz" for freq in some] for some in (freqs, np.exp(_pooled(np.log(freqs)))))
        own = [
            Measure("power", "log10 µV²", self.channels, each),
            Measure("relative_power", "log10 share", self.channels, each),
            Measure("envelope_sd", "ln", self.channels, each),
            Measure("power_sd", "ln", self.channels, each),
            Measure("burstiness", "ln", self.channels, each),
        ]
        if len(self.channels) == 1:
            return own
        pairs = ["-".join(pair) for pair in combinations(self.channels, 2)]
        with_selves = ["-".join(pair) for pair in combinations_with_replacement(self.channels, 2)]
        return [
            *own,
            *(Measure(measure.name, measure.unit, HEAD, each) for measure in own[:3]),
            Measure("topography", "log10 ratio", self.channels, each),
            Measure("cross_real", "ln", with_selves, pooled),
            Measure("cross_imaginary", "ln", pairs, pooled),
            Measure("envelope_correlation", "r", pairs, pooled),
        ]

    def add(self, stretch: Stretch) -> None:
        self._sums.add(stretch.runs)

    def values(self) -> Iterator[Floats]:
        sums = self._sums
        power = np.log10(sums.power)
        own = [power, power - np.log10(sums.power.sum(axis=0)), sums.envelope_sd, sums.power_sd, sums.burstiness]
        yield from own
        if len(self.channels) == 1:
            return
        yield from (values.mean(axis=1, keepdims=True) for values in own[:3])
        yield power - power.mean(axis=1, keepdims=True)
        cross, pairs = sums.log_cross_spectrum, np.triu_indices(len(self.channels), 1)
        yield _pooled(cross.real[:, *np.triu_indices(len(self.channels))])
        yield _pooled(cross.imag[:, *pairs])
        yield _pooled(sums.envelope_correlation[:, *pairs])


def _pooled(values: Floats) -> Floats:
    return np.array([values[start : start + _POOLED].mean(axis=0) for start in range(0, len(values), _POOLED)])
