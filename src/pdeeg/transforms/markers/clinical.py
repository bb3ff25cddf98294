"""The markers that clinical papers cite, from the libraries that those papers use."""

import warnings
from abc import abstractmethod
from collections.abc import Iterator

import numpy as np
from scipy.signal import welch

from pdeeg.data.preprocess import Cleaning
from pdeeg.signal.bands import analytic_bands
from pdeeg.transforms.bandpower import BANDS
from pdeeg.transforms.markers.family import Family, Floats, Measure, Stretch

_ALPHA_SEARCH = (6.0, 13.0)  # Disease can slow the posterior rhythm into the theta band.
_FIT_RANGE = (2.0, 40.0)
_BURST_PERCENTILE, _SHORTEST_BURST = 75, 0.1


class Spectrum(Family):
    """From Welch's spectrum with 2 s segments: slowing ratios, and the fit of specparam (Donoghue et al. 2020).

    The alpha peak is the highest fitted peak from 6 to 13 Hz. Without one, it is where the spectrum rises highest
    above its aperiodic part in that range.
    """

    def __init__(self, cleaning: Cleaning) -> None:
        super().__init__(cleaning)
        self._segment = round(min(cleaning.window, 2.0) * self.sfreq)
        self._freqs = np.fft.rfftfreq(self._segment, 1 / self.sfreq)
        self._sum, self._count = np.zeros((len(self.channels), len(self._freqs))), 0

    @property
    def measures(self) -> list[Measure]:
        if self.cleaning.highest_freq < 20 or self._freqs[1] > 2 or (self.cleaning.l_freq or 0) > 4:
            return []
        units = {"alpha_peak": "Hz", "aperiodic_exponent": "1", "aperiodic_offset": "log10 µV²/Hz"}
        units |= {"theta_alpha_ratio": "log10 ratio", "slow_fast_ratio": "log10 ratio"}
        return [Measure(name, unit, self.channels) for name, unit in units.items()]

    def add(self, stretch: Stretch) -> None:
        self._sum += welch(stretch.windows, self.sfreq, nperseg=self._segment)[1].sum(axis=0)
        self._count += len(stretch.windows)

    def values(self) -> Iterator[Floats]:
        density = self._sum / self._count + 1e-12
        yield from np.array([self._fit(row) for row in density]).T[:, None]
        power = {name: density[:, self._within(*band)].sum(axis=1)[None] for name, band in BANDS.items()}
        yield np.log10(power["theta"] / power["alpha"])
        yield np.log10((power["delta"] + power["theta"]) / (power["alpha"] + power["beta"]))

    def _within(self, low: float, high: float) -> np.ndarray:
        return (self._freqs >= low) & (self._freqs < high)

    def _fit(self, density: Floats) -> tuple[float, float, float]:
        from specparam import SpectralModel

        used = self._within(_FIT_RANGE[0], min(_FIT_RANGE[1], 0.9 * self.cleaning.highest_freq))
        freqs, density = self._freqs[used], density[used]
        model = SpectralModel(
            peak_width_limits=(2 * self._freqs[1], 12), max_n_peaks=4, min_peak_height=0.1, metrics=[], verbose=False
        )
        with warnings.catch_warnings(action="ignore"):  # Its optimiser reports on the way; the outcome is checked.
            model.fit(freqs, density)
        if model.results.has_model:
            (offset, exponent), peaks = model.get_params("aperiodic"), np.reshape(model.get_params("periodic"), (-1, 3))
        else:
            (exponent, offset), peaks = np.polyfit(-np.log10(freqs), np.log10(density), 1), np.empty((0, 3))
        above = np.log10(density) - offset + exponent * np.log10(freqs)
        low, high = _ALPHA_SEARCH
        if not ((peaks[:, 0] >= low) & (peaks[:, 0] <= high)).any():
            peaks = np.column_stack([freqs, above])
        peaks = peaks[(peaks[:, 0] >= low) & (peaks[:, 0] <= high)]
        return peaks[peaks[:, 1].argmax(), 0], exponent, offset


class Averaged(Family):
    """Markers that are measured in each stretch, and averaged with the stretches weighed by their windows."""

    def __init__(self, cleaning: Cleaning) -> None:
        super().__init__(cleaning)
        self._sum, self._count = np.zeros(()), 0

    @abstractmethod
    def of(self, stretch: Stretch) -> Floats:
        """Return (n_measures, n_parts, n_places)."""

    def add(self, stretch: Stretch) -> None:
        self._sum = self._sum + len(stretch.windows) * self.of(stretch)
        self._count += len(stretch.windows)

    def values(self) -> Iterator[Floats]:
        yield from self._sum / self._count


class BetaBursts(Averaged):
    """Spells of 0.1 s or more with the envelope around 20 Hz above its 75th percentile (Tinkhauser et al. 2017)."""

    @property
    def measures(self) -> list[Measure]:
        units = {"beta_burst_rate": "1/s", "beta_burst_duration": "s"} if self.cleaning.highest_freq >= 30 else {}
        return [Measure(name, unit, self.channels) for name, unit in units.items()]

    def of(self, stretch: Stretch) -> Floats:
        runs = [next(analytic_bands([run], self.sfreq, [20.0])) for run in stretch.runs]
        rate, seconds = runs[0][1], sum(run.shape[1] for run in stretch.runs) / self.sfreq
        envelopes = [np.abs(signal) for signal, _ in runs]
        thresholds = np.percentile(np.hstack(envelopes), _BURST_PERCENTILE, axis=1, keepdims=True)
        # A sample below the threshold at both ends of each run, so that no burst spans a gap.
        above = np.hstack([np.pad(envelope > thresholds, ((0, 0), (1, 1))) for envelope in envelopes])
        found = []
        for row in above:
            starts, ends = np.flatnonzero(np.diff(row)).reshape(-1, 2).T
            bursts = (lengths := (ends - starts) / rate)[lengths >= _SHORTEST_BURST]
            found.append((len(bursts) / seconds, bursts.mean() if len(bursts) else 0.0))
        return np.array(found).T[:, None]


class Entropy(Averaged):
    """Permutation entropy (Bandt and Pompe 2002; order 3, samples 16 ms apart) and spectral entropy, by antropy."""

    @property
    def measures(self) -> list[Measure]:
        return [
            Measure(name, "share of the most", self.channels) for name in ("permutation_entropy", "spectral_entropy")
        ]

    def of(self, stretch: Stretch) -> Floats:
        import antropy

        signals, delay = np.hstack(stretch.runs), max(1, round(0.016 * self.sfreq))
        segment = min(round(2 * self.sfreq), signals.shape[1])
        permutation = [antropy.perm_entropy(signal, order=3, delay=delay, normalize=True) for signal in signals]
        with np.errstate(invalid="ignore"):  # A flat channel has no spectrum.
            spectral = antropy.spectral_entropy(signals, self.sfreq, "welch", segment, normalize=True)
        return np.nan_to_num([permutation, spectral])[:, None]


class PhaseLag(Averaged):
    """Each channel's mean weighted phase lag index with the others, over 2 s epochs, by MNE-Connectivity.

    It is the debiased square (Vinck et al. 2011): the plain index falls with the number of epochs, and so would tell
    how long a recording is.
    """

    @property
    def _bands(self) -> dict[str, tuple[float, float]]:
        top, low = self.cleaning.highest_freq, 5 / min(self.cleaning.window, 2.0)  # Five cycles in an epoch
        return {name: band for name, band in BANDS.items() if low <= band[0] and band[1] <= min(top, 30)}

    @property
    def measures(self) -> list[Measure]:
        if len(self.channels) < 2 or not self._bands:
            return []
        return [Measure("wpli", "debiased square", self.channels, list(self._bands))]

    def add(self, stretch: Stretch) -> None:
        if len(self._epochs(stretch)) > 1:  # One epoch has no spread of phases.
            super().add(stretch)

    def of(self, stretch: Stretch) -> Floats:
        from mne_connectivity import spectral_connectivity_epochs

        lows, highs = zip(*self._bands.values(), strict=True)
        found = spectral_connectivity_epochs(
            self._epochs(stretch),
            method="wpli2_debiased",
            sfreq=self.sfreq,
            mode="fourier",
            fmin=lows,
            fmax=highs,
            faverage=True,
            verbose="error",
        ).get_data("dense")
        below = np.nan_to_num(found).transpose(2, 0, 1) * np.tri(len(self.channels), k=-1)
        return ((below.sum(axis=1) + below.sum(axis=2)) / (len(self.channels) - 1))[None]

    def values(self) -> Iterator[Floats]:
        yield from super().values() if self._count else np.zeros((1, len(self._bands), len(self.channels)))

    def _epochs(self, stretch: Stretch) -> Floats:
        size = round(min(self.cleaning.window, 2.0) * self.sfreq)
        return np.array(
            [run[:, at : at + size] for run in stretch.runs for at in range(0, run.shape[1] - size + 1, size)]
        )
