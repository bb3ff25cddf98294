"""The cleaned signal itself, for networks that learn their own filters."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pdeeg.data.preprocess import Cleaning
from pdeeg.transforms.base import Axis, WindowTransform


@dataclass(frozen=True, kw_only=True)
class Raw(WindowTransform):
    """An item is a window (channel, time), less each channel's mean in it.

    Parameters
    ----------
    relative
        Divide each channel by its SD in the window, so that gain does not matter. Otherwise values are in microvolts.
    """

    relative: bool = True

    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        times = np.arange(round(cleaning.window * cleaning.sfreq)) / cleaning.sfreq
        return Axis("channel", cleaning.channels), Axis("time", tuple(times.tolist()), "s")

    def compute(self, windows: NDArray[np.float64], cleaning: Cleaning) -> NDArray[np.floating]:
        centred = windows - windows.mean(axis=-1, keepdims=True)
        if not self.relative:
            return centred
        spread = centred.std(axis=-1, keepdims=True)
        return centred / np.where(spread > 0, spread, 1)
