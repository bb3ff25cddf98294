"""Power in the classical EEG bands: the baseline that every other transform has to beat."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.signal import welch

from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.transforms.base import Axis, WindowTransform

Bands = dict[str, tuple[float, float]]
BANDS: Bands = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 45)}


def usable_bands(bands: Bands, cleaning: Cleaning) -> Bands:
    """Cut bands to the frequencies that the cleaned signal holds, and leave out those wholly above them."""
    for name, (low, high) in bands.items():
        if not 0 <= low < high:
            raise InputError(f"transform.bands.{name} is [{low:g}, {high:g}]. Give [low, high] in Hz, low first.")
    top = cleaning.highest_freq
    if usable := {name: (low, min(high, top)) for name, (low, high) in bands.items() if low < top}:
        return usable
    raise InputError(f"Every band of transform.bands lies above {top:g} Hz, where the signal ends. Choose lower bands.")


@dataclass(frozen=True, kw_only=True)
class BandPower(WindowTransform):
    """Log power per channel and band, by Welch's method with Hann segments of up to 2 s.

    Parameters
    ----------
    bands
        Names and edges in Hz; the lower edge is included and the upper one is not.
    relative
        Divide by the channel's power in all bands, which removes differences in gain and skull thickness.
    """

    bands: Bands = field(default_factory=lambda: dict(BANDS))
    relative: bool = True

    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        names = tuple(self._bins(cleaning))
        if self.relative and len(names) == 1:
            raise InputError(
                f"The only band is {names[0]}, so its share of the power is always 1. "
                "Add bands to transform.bands, or set transform.relative=false."
            )
        return Axis("channel", cleaning.channels), Axis("band", names)

    def compute(self, windows: NDArray[np.float64], cleaning: Cleaning) -> NDArray[np.floating]:
        segment = _segment(cleaning)
        density = welch(windows, cleaning.sfreq, nperseg=segment)[1]
        power = np.stack([density[..., bins].sum(axis=-1) for bins in self._bins(cleaning).values()], axis=-1)
        power = power * cleaning.sfreq / segment + 1e-12
        return np.log10(power / power.sum(axis=-1, keepdims=True) if self.relative else power)

    def _bins(self, cleaning: Cleaning) -> dict[str, NDArray[np.bool_]]:
        freqs = np.fft.rfftfreq(_segment(cleaning), 1 / cleaning.sfreq).round(9)
        bins = {
            name: (freqs >= low) & (freqs < high) for name, (low, high) in usable_bands(self.bands, cleaning).items()
        }
        for name, inside in bins.items():
            if not inside.any():
                raise InputError(
                    f"The band {name} falls between the spectrum's bins, which are {freqs[1]:.2g} Hz apart. "
                    "Widen it in transform.bands, or lengthen preprocess.window."
                )
        return bins


def _segment(cleaning: Cleaning) -> int:
    return round(min(cleaning.window, 2.0) * cleaning.sfreq)
