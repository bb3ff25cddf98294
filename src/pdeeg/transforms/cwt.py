"""Images of Morlet wavelet magnitude."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.bounds import Positive, Several
from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.signal import cwt_magnitude
from pdeeg.transforms.base import Axis
from pdeeg.transforms.images import ImageTransform, divide


@dataclass(frozen=True, kw_only=True)
class Cwt(ImageTransform):
    """Each row is the magnitude at one of `n_scales` log-spaced frequencies.

    Parameters
    ----------
    fmin, fmax
        The first and last row, in Hz. By default `fmax` is 0.4 of the sampling rate, or the low-pass edge if lower.
    omega0
        As for `pdeeg.signal.cwt`.
    """

    version: ClassVar[int] = 1

    n_scales: Several = 32
    fmin: Positive = 1.0
    fmax: Positive | None = None
    omega0: Positive = 2 * np.pi

    def freqs(self, cleaning: Cleaning) -> NDArray[np.float64]:
        """Return each row's frequency in Hz."""
        fmax = self.fmax or min(0.4 * cleaning.sfreq, cleaning.highest_freq)
        if fmax >= cleaning.sfreq / 2:
            raise InputError(
                f"transform.fmax={fmax:g} is too high for {cleaning.sfreq:g} Hz. Set it below {cleaning.sfreq / 2:g}."
            )
        if self.fmin >= fmax:
            raise InputError(f"transform.fmin={self.fmin:g} leaves no frequencies. Set it below {fmax:g} Hz.")
        return np.geomspace(self.fmin, fmax, self.n_scales)

    def row_axis(self, cleaning: Cleaning) -> Axis:
        return Axis("frequency", tuple(self.freqs(cleaning).tolist()), "Hz")

    def decompose(self, signals: NDArray, cleaning: Cleaning) -> tuple[NDArray, None]:
        return cwt_magnitude(signals, cleaning.sfreq, self.freqs(cleaning), omega0=self.omega0), None

    def normalise(self, squares: NDArray) -> NDArray:
        return divide(squares, squares.max(axis=(1, 2), keepdims=True))
