"""Covariance between channels in each band: power, and how it is shared across the head."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.signal import get_window

from pdeeg.base.bounds import Count
from pdeeg.base.errors import InputError, listing
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording
from pdeeg.transforms.bandpower import BANDS, Bands, usable_bands
from pdeeg.transforms.base import Axis, Block, Transform


@dataclass(frozen=True, kw_only=True)
class Covariance(Transform):
    """One channel x channel matrix a band: the real part of the cross-spectrum, summed over the band.

    That is the covariance after an ideal band-pass filter. The matrices may be singular, as under an average
    reference; `pdeeg.models.classical.tangent.TangentSpace` turns them into rows for a classifier.

    Parameters
    ----------
    n_windows
        About this many successive windows are averaged into an item. One window of a narrow band has hardly more
        independent samples than there are channels.
    relative
        Divide by the mean channel's power in all bands, which removes the recording's gain.
    """

    bands: Bands = field(default_factory=lambda: dict(BANDS))
    n_windows: Count = 4
    relative: bool = True

    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        names = tuple(self._bins(cleaning, round(cleaning.window * cleaning.sfreq)))
        if self.relative and len(names) == len(cleaning.channels) == 1:
            raise InputError(
                "With one channel and one band, relative covariance is always 1. "
                "Add bands to transform.bands, or set transform.relative=false."
            )
        return Axis("band", names), Axis("channel", cleaning.channels), Axis("partner", cleaning.channels)

    def apply(self, recording: Recording) -> Iterator[Block]:
        cleaning = recording.cleaning
        for windows in recording.windows():
            count = len(windows.onsets)
            for rows in np.array_split(np.arange(count), max(1, round(count / self.n_windows))):
                onsets = windows.onsets[rows]
                duration = float(onsets[-1] - onsets[0] + cleaning.window)
                yield Block(self.matrices(windows.data[rows], cleaning)[None], onsets[:1], duration, windows.span)

    def matrices(self, windows: NDArray[np.float64], cleaning: Cleaning) -> NDArray[np.float64]:
        """Map (n_windows, n_channels, n_times) in microvolts to one item, (n_bands, n_channels, n_channels)."""
        count, n_channels, n_times = windows.shape
        taper = get_window(("tukey", 0.5), n_times)
        spectra = np.fft.rfft((windows - windows.mean(axis=-1, keepdims=True)) * taper).swapaxes(0, 1)
        parts = [spectra[..., bins].reshape(n_channels, -1) for bins in self._bins(cleaning, n_times).values()]
        found = np.stack([(part @ part.conj().T).real for part in parts]) * 2 / (count * n_times * (taper @ taper))
        return found / (np.einsum("bcc->", found) / n_channels + 1e-12) if self.relative else found

    def _bins(self, cleaning: Cleaning, n_times: int) -> dict[str, NDArray[np.bool_]]:
        freqs = np.fft.rfftfreq(n_times, 1 / cleaning.sfreq).round(9)
        bands = usable_bands(self.bands, cleaning)
        bins = {name: (freqs >= low) & (freqs < high) for name, (low, high) in bands.items()}
        if empty := [name for name, inside in bins.items() if not inside.any()]:
            raise InputError(
                f"A window of {cleaning.window:g} s has no frequency in {listing(empty)}. "
                "Widen transform.bands, or lengthen preprocess.window."
            )
        return bins
