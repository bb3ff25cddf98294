"""Images of Morlet wavelet magnitude."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.bounds import Positive, Several
from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.signal import cwt_magnitude
from pdeeg.transforms.band_images import BandImages


@dataclass(frozen=True, kw_only=True)
class Cwt(BandImages):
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
    omega0: Positive = 2 * np.pi

    def freqs(self, cleaning: Cleaning) -> NDArray[np.float64]:
        """Return each row's frequency in Hz."""
        fmax = self.fmax or self.top(cleaning)
        if fmax >= cleaning.sfreq / 2:
            raise InputError(
                f"transform.fmax={fmax:g} is too high for {cleaning.sfreq:g} Hz. Set it below {cleaning.sfreq / 2:g}."
            )
        if self.fmin >= fmax:
            raise InputError(f"transform.fmin={self.fmin:g} leaves no frequencies. Set it below {fmax:g} Hz.")
        return np.geomspace(self.fmin, fmax, self.n_scales)

    def decompose(self, signals: NDArray, cleaning: Cleaning) -> tuple[NDArray, None]:
        return cwt_magnitude(signals, cleaning.sfreq, self.freqs(cleaning), omega0=self.omega0), None
