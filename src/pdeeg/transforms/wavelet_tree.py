"""Images of orthogonal wavelet coefficients: the discrete wavelet transform, and wavelet packets."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.bounds import Positive, Several
from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.signal.discrete import octave_paths, orthogonal_wavelet, packet_paths, wavelet_bands
from pdeeg.transforms.band_images import BandImages


@dataclass(frozen=True, kw_only=True)
class WaveletTree(BandImages):
    """Each row is the magnitude of one band's coefficients, as `pdeeg.signal.discrete.wavelet_bands` gives them.

    Bands halve the sampling rate again and again, so their edges in Hz depend on that rate.

    Parameters
    ----------
    wavelet
        An orthogonal wavelet of PyWavelets. A longer one leaks less into other bands, and is blurred in time.
    """

    wavelet: str = "sym8"

    @abstractmethod
    def bands(self, cleaning: Cleaning) -> tuple[list[str], NDArray]:
        """Return each row's path through the filter tree, and its Hz."""

    def freqs(self, cleaning: Cleaning) -> NDArray:
        orthogonal_wavelet(self.wavelet)
        return self.bands(cleaning)[1]

    def decompose(self, signals: NDArray, cleaning: Cleaning) -> tuple[NDArray, None]:
        return np.abs(wavelet_bands(signals, self.bands(cleaning)[0], self.wavelet)), None

    def depth(self, setting: str, cleaning: Cleaning) -> int:
        """Count the halvings after which a band is no wider than the field named ``setting``."""
        width, top = getattr(self, setting), self.top(cleaning)
        if width >= top:
            raise InputError(f"transform.{setting}={width:g} leaves a single band. Set it below {top:g} Hz.")
        depth = int(np.ceil(np.log2(cleaning.sfreq / 2 / width)))
        if (seconds := 2**depth / cleaning.sfreq) > cleaning.window:
            raise InputError(
                f"With transform.{setting}={width:g} a coefficient lasts {seconds:g} s, and a window only "
                f"{cleaning.window:g} s. Raise that setting or preprocess.window."
            )
        return depth


@dataclass(frozen=True, kw_only=True)
class Dwt(WaveletTree):
    """The discrete wavelet transform (Mallat 1989): a band for each octave, and one for all that lies below them.

    Parameters
    ----------
    fmin
        The lowest band ends at this frequency or below it.
    n_rows
        Spread the bands over this many log-spaced rows, which a square needs. None gives each band one row. Rows of one
        band are copies, so an explanation that removes only some of them finds no loss.
    """

    fmin: Positive = 1.0
    n_rows: Several | None = None

    def bands(self, cleaning: Cleaning) -> tuple[list[str], NDArray]:
        depth = self.depth("fmin", cleaning)
        # The lowest band is drawn as one more octave.
        starts = cleaning.sfreq / 2.0 ** np.arange(depth + 2, 1, -1)
        starts = starts[starts < self.top(cleaning)]
        n_rows = self.n_rows or len(starts)
        if n_rows < len(starts):
            raise InputError(f"transform.n_rows={n_rows} cannot show {len(starts)} bands. Raise it, or set it to null.")
        octaves, paths = (np.arange(n_rows) + 0.5) * len(starts) / n_rows, octave_paths(depth)
        return [paths[int(octave)] for octave in octaves], starts[0] * 2**octaves


@dataclass(frozen=True, kw_only=True)
class Wpt(WaveletTree):
    """The wavelet packet transform (Coifman and Wickerhauser 1992) at one level: bands of equal width, from 0 Hz.

    Parameters
    ----------
    bandwidth
        The most Hz that a band spans. The level is the first at which bands are that narrow.
    """

    bandwidth: Positive = 2.0

    def bands(self, cleaning: Cleaning) -> tuple[list[str], NDArray]:
        depth = self.depth("bandwidth", cleaning)
        width = cleaning.sfreq / 2 ** (depth + 1)
        n_rows = int(np.ceil(self.top(cleaning) / width))
        return packet_paths(depth)[:n_rows], (np.arange(n_rows) + 0.5) * width
