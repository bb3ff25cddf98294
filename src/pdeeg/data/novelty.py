"""Whether a recording resembles those of a cohort, judged by a small profile of each.

The profile is the same for every transform and model, so it also sees what they are blind to, such as a wrong unit.

Each part is compared with the training recordings' median. Its limit is 1.5 times the 95th percentile of their own
distances, and never below a fixed floor. For ``edges`` it is 5 robust standard deviations, or that percentile if
larger. Limits are wider for a small cohort. ``model/seen.json`` holds the medians and limits, and for each training
recording a digest and up to ten band powers: no signal, id or file name. A model stored without ``edges`` finds gross
faults, and mostly misses a change of clinic.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.signal import periodogram

from pdeeg.data.cohort import Source
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording

VERSION = 1  # Raise it when a change alters a part of the profile. A stored summary ignores parts that it lacks.
Profile = dict[str, list[float]]

_PIECES, _BLOCKS_PER_PIECE, _BLOCK_SECONDS = 4, 8, 2.0
_N_BANDS, _HIGHEST_FREQ = 10, 40.0
_MOST_CORRELATED = 32  # channels
# The least distance that counts as unusual, however alike a cohort's recordings are. In log10, except for correlation.
_LEAST = {"amplitude": 0.5, "pace": 0.2, "spectrum": 0.3, "topography": 0.15, "coupling": 0.3, "correlation": 0.15}
_MARGIN = 1.5
# Filters and amplifiers shape the two ends of a spectrum, and brains mostly its middle.
_LOW_BANDS = (0.5, 1.0, 1.5, 2.5)  # Hz
_HIGH_BANDS = (0.6, 0.7, 0.8, 0.87, 0.94, 1.0, 1.1)  # shares of the highest frequency in use
_LEAST_SPREAD, _LEAST_DEVIATIONS = 0.03, 5.0
PARTS = (*_LEAST, "edges")


def profile(source: Source, cleaning: Cleaning) -> Profile:
    """Summarise about a minute from all over a recording. It is empty if no stretch is long enough.

    Returns
    -------
    amplitude, topography
        The mean of the channels' log RMS, and each one's difference from it.
    pace
        The log of the mean frequency, weighted by power.
    spectrum
        The log power in ten bands, less its mean.
    edges
        The steps in log power between narrow bands, at the bottom and at the top of the spectrum.
    correlation, coupling
        That of each pair of channels, and the log of their RMS, which is low for noise.
    """
    blocks = _blocks(Recording(source, replace(cleaning, ica=False)))
    if not len(blocks):
        return {}
    # Medians over blocks stand in for rejecting artefacts, which would leave nothing of a file in the wrong unit.
    freqs, power = periodogram(blocks, cleaning.sfreq, "hann")
    low = max(1.0, cleaning.l_freq or 0.0)
    inside = np.flatnonzero((freqs >= low) & (freqs <= min(max(_HIGHEST_FREQ, 2 * low), 0.85 * cleaning.highest_freq)))
    inside = inside if len(inside) else np.arange(len(freqs))
    starts = np.unique(np.geomspace(1, len(inside) + 1, _N_BANDS + 1)[:-1].astype(int)) - 1
    bands = np.log10(np.median(np.add.reduceat(power[..., inside], starts, axis=-1), axis=0) + 1e-30)
    levels = np.log10((10**bands).sum(axis=1)) / 2
    spectrum = np.median(bands - bands.mean(axis=1, keepdims=True), axis=0)
    weights = np.median(power[..., inside], axis=(0, 1)) + 1e-30
    pace = np.log10([np.average(freqs[inside], weights=weights) + 1e-30])
    parts = {"amplitude": levels.mean(keepdims=True), "pace": pace, "spectrum": spectrum}
    level = np.log10(np.median(power, axis=0) + 1e-30).mean(axis=0)
    ends = (_LOW_BANDS, np.multiply(_HIGH_BANDS, cleaning.highest_freq))
    if edges := [step for borders in ends for step in _steps(freqs[:-1], level[:-1], borders)]:
        parts["edges"] = np.array(edges)
    if len(levels) > 1:
        pairs = _correlations(blocks)
        coupling = np.log10([np.sqrt(np.mean(pairs**2)) + 0.05])  # Below that, a correlation is sampling error.
        parts |= {"topography": levels - levels.mean(), "coupling": coupling, "correlation": pairs}
    return {name: values.round(4).tolist() for name, values in parts.items()}


@dataclass(frozen=True)
class Usual:
    """A cohort's median profile, and how far from it each part may lie.

    A part's distance is the RMS of its differences from the median. For ``edges``, of which a filter may change just
    one, it is the largest difference, in ``spreads``: standard deviations, as 1.48 median absolute deviations.
    """

    centre: Profile
    limits: dict[str, float]
    spreads: Profile = field(default_factory=dict)

    @classmethod
    def of(cls, profiles: Sequence[Profile]) -> Self:
        profiles = [found for found in profiles if found]
        centre, limits, spreads = {}, {}, {}
        for name in profiles[0] if profiles else ():
            values = np.array([found[name] for found in profiles])
            centre[name] = np.median(values, axis=0).round(4).tolist()
            if name == "edges":
                spread = np.maximum(1.48 * np.median(np.abs(values - centre[name]), axis=0), _LEAST_SPREAD)
                spreads[name] = spread.round(4).tolist()
            widest = float(np.quantile(_distance(values, centre[name], spreads.get(name)), 0.95))
            # Few recordings lie closer to their own median than a new one will, and show less of the spread.
            few = 1 + 4 / len(values)
            if name in spreads:
                limits[name] = few * max(_LEAST_DEVIATIONS, widest)
            else:
                limits[name] = max(_LEAST[name], _MARGIN * few * widest)
        return cls(centre, limits, spreads)

    def distances(self, found: Profile) -> dict[str, float]:
        """Return how far each part lies from the centre, as a share of its limit: above 1 is unusual."""
        return {
            name: float(_distance(found[name], self.centre[name], self.spreads.get(name))) / limit
            for name, limit in self.limits.items()
            if found
        }

    def oddities(self, found: Profile) -> list[str]:
        """Put into words what is unusual."""
        odd = [name for name, distance in self.distances(found).items() if distance > 1]
        return [self._words(name, found) for name in odd]

    def _words(self, name: str, found: Profile) -> str:
        if name == "amplitude":
            return f"its amplitude is {10 ** (found[name][0] - self.centre[name][0]):.2g} times the usual one"
        higher = found[name][0] > self.centre[name][0]
        return {
            "pace": f"its rhythms are much {'faster' if higher else 'slower'}",
            "coupling": f"its channels have much {'more' if higher else 'less'} in common",
            "edges": "the ends of its spectrum differ, as with other equipment or filters",
            "spectrum": "its spectrum has another shape",
            "topography": "its power is spread differently over the channels",
            "correlation": "its channels correlate differently",
        }[name]


def _blocks(recording: Recording) -> NDArray[np.float64]:
    """Return cleaned blocks (n_blocks, n_channels, n_times), without those that lack samples or are flat lines."""
    cleaning = recording.cleaning
    length = round(min(_BLOCK_SECONDS, cleaning.window) * cleaning.sfreq)
    seconds = length / cleaning.sfreq
    pieces = [
        (span.onset + first * seconds, min(_BLOCKS_PER_PIECE, count - first), stretch)
        for span, stretch in recording.spans()
        for count in [int(span.duration / seconds + 1e-6)]
        for first in range(0, count, _BLOCKS_PER_PIECE)
    ]
    blocks = [np.empty((0, len(cleaning.channels), length))]
    n_pieces = min(_PIECES, len(pieces))
    for number in range(n_pieces):
        onset, count, stretch = pieces[(2 * number + 1) * len(pieces) // (2 * n_pieces)]
        signal = recording.read(onset, count * length, stretch)
        blocks.append(signal.reshape(len(signal), count, length).swapaxes(0, 1))
    joined = np.concatenate(blocks)
    return joined[np.isfinite(joined).all(axis=(1, 2)) & (np.ptp(joined, axis=2) > 1e-9).any(axis=1)]


def _correlations(blocks: NDArray[np.float64]) -> NDArray[np.float64]:
    rows = np.unique(np.linspace(0, blocks.shape[1] - 1, _MOST_CORRELATED).round().astype(int))
    centred = blocks[:, rows] - blocks[:, rows].mean(axis=2, keepdims=True)
    unit = centred / (np.linalg.norm(centred, axis=2, keepdims=True) + 1e-30)
    return np.median(unit @ unit.swapaxes(1, 2), axis=0)[np.triu_indices(len(rows), 1)]


def _steps(freqs: NDArray[np.float64], level: NDArray[np.float64], borders: ArrayLike) -> NDArray[np.float64]:
    """Return how the mean level changes from each band to the next. A band without a frequency is passed over."""
    bands = np.split(level, np.searchsorted(freqs, borders))[1:-1]
    return np.diff([band.mean() for band in bands if len(band)])


def _distance(values: ArrayLike, centre: ArrayLike, spread: ArrayLike | None = None) -> NDArray[np.float64]:
    if spread is not None:
        return np.max(np.abs(np.subtract(values, centre)) / spread, axis=-1)
    return np.sqrt(np.mean(np.subtract(values, centre) ** 2, axis=-1))
