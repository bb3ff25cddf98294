"""Power, coupling and variability in narrow bands, summed a stretch at a time so that any length fits in memory."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

Floats = NDArray[np.float64]

WIDTH = 0.15  # A filter's SD, as a share of its frequency
OUTLIER = 8.0  # A moment with this many times the median power over the head is left out.

_PAD = 2.0  # seconds: four SDs of the widest filter
_BLOCK = 2.0  # seconds
_MOST_THINNING = 32
_SHRINKAGE = 0.01
_TINY = 1e-12


def analytic_bands(runs: Sequence[Floats], sfreq: float, freqs: ArrayLike) -> Iterator[tuple[NDArray, float]]:
    """Filter with a Gaussian around each frequency.

    Parameters
    ----------
    runs
        Unbroken stretches of signal, each (n_channels, n_times). No filter reaches from one into the next.

    Yields
    ------
    signal : complex array, shape (n_channels, n_samples)
        The runs one after another. A sine of amplitude A at that frequency has the modulus A.
    rate
        Its samples a second. A narrow band needs fewer than ``sfreq``.
    """
    pad = _MOST_THINNING * int(np.ceil(_PAD * sfreq / _MOST_THINNING))
    spectra = []
    for run in runs:
        length = _MOST_THINNING * fft.next_fast_len(-(-(run.shape[1] + 2 * pad) // _MOST_THINNING))
        padded = np.pad(run, ((0, 0), (pad, length - pad - run.shape[1])), "reflect")
        spectra.append(fft.rfft(padded.astype(np.float32)))
    for freq in np.asarray(freqs, float):
        # The filter is spent by 1.6 times its frequency, so the bins above can go.
        step = int(np.clip(2 ** np.floor(np.log2(sfreq / max(1.6 * freq, 8))), 1, _MOST_THINNING))
        parts = []
        for run, spectrum in zip(runs, spectra, strict=True):
            length = 2 * (spectrum.shape[1] - 1)
            bins = np.arange(min(length // step, spectrum.shape[1])) * sfreq / length
            gain = (2 / step * np.exp(-0.5 * ((bins - freq) / (WIDTH * freq)) ** 2)).astype(np.float32)
            signal = fft.ifft(spectrum[:, : len(bins)] * gain, length // step)
            parts.append(signal[:, pad // step : (pad + run.shape[1]) // step])
        yield np.hstack(parts), sfreq / step


class BandSums:
    """Running sums over a recording's analytic signals. Every result has the frequencies on its first axis."""

    def __init__(self, n_channels: int, sfreq: float, freqs: ArrayLike) -> None:
        self.sfreq, self.freqs = sfreq, np.asarray(freqs, float)
        shape = len(self.freqs), n_channels
        self._count, self._blocks = np.zeros((2, len(self.freqs), 1))
        self._cross = np.zeros((*shape, n_channels), complex)
        self._log, self._log_products = np.zeros(shape), np.zeros((*shape, n_channels))
        self._block_log, self._block_squares = np.zeros((2, *shape))

    def add(self, runs: Sequence[Floats]) -> None:
        """Take in some unbroken stretches. Outliers are judged among these, so give minutes at a time."""
        for at, (signal, rate) in enumerate(analytic_bands(runs, self.sfreq, self.freqs)):
            power = signal.real**2 + signal.imag**2
            over_head = power.mean(axis=0)
            kept = over_head <= OUTLIER * np.median(over_head)
            signal, power = signal[:, kept], power[:, kept]
            log = np.log(power + _TINY).astype(float) / 2
            self._count[at] += len(log.T)
            self._cross[at] += signal @ signal.conj().T
            self._log[at] += log.sum(axis=1)
            self._log_products[at] += log @ log.T
            size = min(round(_BLOCK * rate), len(log.T))
            blocks = power[:, : len(log.T) // size * size].reshape(len(log), -1, size).mean(axis=2, dtype=float)
            blocks = np.log(blocks + _TINY)
            self._blocks[at] += len(blocks.T)
            self._block_log[at] += blocks.sum(axis=1)
            self._block_squares[at] += (blocks**2).sum(axis=1)

    @property
    def power(self) -> Floats:
        """The mean square of each channel's filtered signal."""
        return np.einsum("fcc->fc", self._cross).real / self._count / 2 + _TINY

    @property
    def log_cross_spectrum(self) -> NDArray[np.complex128]:
        """The matrix logarithm of the cross-spectrum over its mean diagonal, shrunk 1% towards the identity."""
        scale = (2 * self.power.mean(axis=1, keepdims=True) * self._count)[..., None]
        shrunk = (1 - _SHRINKAGE) * self._cross / scale + _SHRINKAGE * np.eye(self._cross.shape[1])
        values, vectors = np.linalg.eigh(shrunk)
        return (vectors * np.log(values)[:, None]) @ vectors.conj().swapaxes(1, 2)

    @property
    def envelope_sd(self) -> Floats:
        """The SD of the log envelope. Steady Gaussian noise has pi / sqrt(24) = 0.64, and a pure tone 0."""
        return np.sqrt(np.einsum("fcc->fc", self._envelope_covariance).clip(0))

    @property
    def envelope_correlation(self) -> Floats:
        sd = self.envelope_sd + 1e-6
        return self._envelope_covariance / (sd[:, :, None] * sd[:, None])

    @property
    def burstiness(self) -> Floats:
        """The log of the mean power less the mean of its log. Steady Gaussian noise has Euler's constant, 0.58."""
        return np.log(2 * self.power) - 2 * self._log / self._count

    @property
    def power_sd(self) -> Floats:
        """The SD of the log power from one 2 s block to the next."""
        return np.sqrt((self._block_squares / self._blocks - (self._block_log / self._blocks) ** 2).clip(0))

    @property
    def _envelope_covariance(self) -> Floats:
        mean = self._log / self._count
        return self._log_products / self._count[..., None] - mean[:, :, None] * mean[:, None]
