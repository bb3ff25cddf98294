"""Frames of short-time spectra: a window cut into blocks, and each block's spectrum on a coarse grid."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.signal import detrend, get_window
from scipy.signal.windows import dpss

from pdeeg.base.bounds import Positive
from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.transforms.base import Axis, WindowTransform

_FLOOR = 1e-7  # Of a channel's mean power. It keeps the logarithm of a silent block finite.
_CONCENTRATED = 0.9  # A taper with less of its energy inside the band leaks too much to use.


@dataclass(frozen=True, kw_only=True)
class Spectrogram(WindowTransform):
    """An item is a frame (channel, frequency, time) of detrended Hann blocks that do not overlap.

    Parameters
    ----------
    block
        A column's length in seconds. A frame is ``preprocess.window`` long.
    fmin, fmax, step
        The rows, in Hz.
    scale
        ``amplitude`` is that of a sine at the row's frequency, in microvolts. ``relative`` is log10 of the power in
        a band `step` wide over the channel's mean in the frame, which does not depend on gain.
    """

    block: Positive = 1.0
    fmin: Positive = 4.0
    fmax: Positive = 44.0
    step: Positive = 2.0
    scale: Literal["relative", "amplitude"] = "relative"

    @property
    def freqs(self) -> NDArray[np.float64]:
        return np.arange(self.fmin, self.fmax + 1e-9, self.step)

    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        top = cleaning.highest_freq
        if self.fmin > self.fmax:
            raise InputError(f"transform.fmin={self.fmin:g} leaves no frequencies. Set it below {self.fmax:g} Hz.")
        if self.freqs[-1] > top or self.freqs[-1] >= cleaning.sfreq / 2:
            raise InputError(
                f"The spectrogram reaches {self.freqs[-1]:g} Hz, and the signal, sampled at {cleaning.sfreq:g} Hz, "
                f"ends at {top:g} Hz. Set transform.fmax below {top:g}, or raise preprocess.h_freq if it is the limit."
            )
        if not 4 / cleaning.sfreq <= self.block <= cleaning.window:
            raise InputError(
                f"transform.block={self.block:g} does not fit. Set it between {4 / cleaning.sfreq:.2g} s "
                f"and preprocess.window, which is {cleaning.window:g} s."
            )
        times = (np.arange(len(self._starts(cleaning))) + 0.5) * self.block
        return (
            Axis("channel", cleaning.channels),
            Axis("frequency", tuple(self.freqs.tolist()), "Hz"),
            Axis("time", tuple(times.tolist()), "s"),
        )

    def compute(self, windows: NDArray[np.float64], cleaning: Cleaning) -> NDArray[np.floating]:
        length = int(self.block * cleaning.sfreq + 1e-6)
        blocks = sliding_window_view(windows, length, axis=-1)[..., self._starts(cleaning), :]
        # Two readings a row, so that a rhythm between rows counts as much as one on a row.
        offsets = [0.0] if self.scale == "amplitude" else [-self.step / 4, self.step / 4]
        cycles = np.add.outer(offsets, self.freqs).ravel() / cleaning.sfreq
        basis = np.hstack([_basis(taper, cycles) for taper in self.tapers(length)])
        parts = (blocks.reshape(-1, length) @ basis).reshape(*blocks.shape[:-1], -1, len(self.freqs))
        power = np.einsum("...tpf,...tpf->...ft", parts, parts)
        if self.scale == "amplitude":
            return np.sqrt(power)
        mean = power.mean(axis=(-2, -1), keepdims=True)
        return np.log10(power / np.where(mean > 0, mean, 1) + _FLOOR)

    def tapers(self, length: int) -> NDArray[np.float64]:
        """Return tapers (n_tapers, length) whose powers add up to the squared amplitude of a sine."""
        taper = get_window("hann", length)
        return (2 * taper / taper.sum())[None]

    def _starts(self, cleaning: Cleaning) -> NDArray[np.intp]:
        n_blocks = int(cleaning.window / self.block + 1e-6)
        return (np.arange(n_blocks) * self.block * cleaning.sfreq + 1e-6).astype(np.intp)


@dataclass(frozen=True, kw_only=True)
class Multitaper(Spectrogram):
    """The same frames by Thomson's method: each block's power is a mean over Slepian tapers.

    The tapers with over 90% of their energy inside the band are used, each weighted by that share. A value varies less
    than under one Hann taper, and is blurred over more frequencies.

    Parameters
    ----------
    bandwidth
        The full width of that band, in Hz. There are about ``bandwidth * block - 1`` tapers.
    """

    bandwidth: Positive = 4.0

    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        axes = super().axes(cleaning)
        if not 2 / self.block <= self.bandwidth <= cleaning.sfreq / 2:
            raise InputError(
                f"transform.bandwidth={self.bandwidth:g} does not suit blocks of {self.block:g} s. "
                f"Set it between {2 / self.block:g} and {cleaning.sfreq / 2:g} Hz, or lengthen transform.block."
            )
        return axes

    def tapers(self, length: int) -> NDArray[np.float64]:
        product = self.bandwidth * self.block
        tapers, shares = dpss(length, product / 2, int(product), sym=False, return_ratios=True)
        tapers = (tapers * np.sqrt(shares)[:, None])[shares > _CONCENTRATED]
        return 2 * tapers / np.linalg.norm(tapers.sum(axis=1))


def _basis(taper: NDArray[np.float64], cycles: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return detrending, taper and Fourier transform as one matrix (length, cosines and then sines).

    Unlike an FFT, it meets the same frequencies at any sampling rate.
    """
    phase = 2 * np.pi * np.outer(np.arange(len(taper)), cycles)
    return detrend(np.hstack([np.cos(phase), np.sin(phase)]) * taper[:, None], axis=0)
