"""Images on evenly spaced frequencies: the Gabor transform, and the Margenau-Hill distribution."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.bounds import Positive, Several
from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.signal.fourier import gabor, margenau_hill
from pdeeg.transforms.band_images import BandImages


@dataclass(frozen=True, kw_only=True)
class EvenBands(BandImages):
    """`n_rows` bands of equal width, from 0 Hz to `fmax`."""

    n_rows: Several = 32

    def edges(self, cleaning: Cleaning) -> NDArray:
        return np.linspace(0, self.top(cleaning), self.n_rows + 1)

    def freqs(self, cleaning: Cleaning) -> NDArray:
        edges = self.edges(cleaning)
        return (edges[:-1] + edges[1:]) / 2


@dataclass(frozen=True, kw_only=True)
class Gabor(EvenBands):
    """Each row is the magnitude of the Gabor transform (Gabor 1946) at one frequency.

    Parameters
    ----------
    sigma
        As for `pdeeg.signal.fourier.gabor`. The default blurs frequency by about one of the default rows.
    """

    sigma: Positive = 0.125

    def freqs(self, cleaning: Cleaning) -> NDArray:
        if not 1 / cleaning.sfreq <= self.sigma <= cleaning.window:
            raise InputError(
                f"transform.sigma={self.sigma:g} is in seconds. Set it between one sample ({1 / cleaning.sfreq:.3g}) "
                f"and preprocess.window ({cleaning.window:g})."
            )
        return super().freqs(cleaning)

    def decompose(self, signals: NDArray, cleaning: Cleaning) -> tuple[NDArray, None]:
        return np.abs(gabor(signals, cleaning.sfreq, self.freqs(cleaning), sigma=self.sigma)), None


@dataclass(frozen=True, kw_only=True)
class MargenauHill(EvenBands):
    """Each row is the Margenau-Hill distribution (Margenau and Hill 1961) of one band, without smoothing.

    It is a power already, and has a sign: see `pdeeg.signal.fourier.margenau_hill`. A square keeps that sign. A plane
    takes the size of its mean over each column, in which most interference between rhythms cancels. What is left of it
    spreads a strong rhythm's changes over the rows of weak ones, most of all in short columns.
    """

    def decompose(self, signals: NDArray, cleaning: Cleaning) -> tuple[NDArray, None]:
        return margenau_hill(signals, cleaning.sfreq, self.edges(cleaning)), None

    def mean_power(self, values: NDArray) -> NDArray:
        return np.abs(values.mean(axis=-1))
