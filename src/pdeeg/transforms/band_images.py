"""Images whose rows are the same bands of frequency in every window."""

from abc import abstractmethod
from dataclasses import dataclass

from numpy.typing import NDArray

from pdeeg.base.bounds import Positive
from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.transforms.base import Axis
from pdeeg.transforms.images import ImageTransform, divide


@dataclass(frozen=True, kw_only=True)
class BandImages(ImageTransform):
    """A square is scaled from its minimum and maximum to 0 and 1, unless it holds magnitudes: then 0 stays 0.

    Parameters
    ----------
    fmax
        The top of the image in Hz. By default 0.4 of the sampling rate, or the low-pass edge if lower.
    """

    fmax: Positive | None = None

    @abstractmethod
    def freqs(self, cleaning: Cleaning) -> NDArray:
        """Return the middle of each row in Hz."""

    def top(self, cleaning: Cleaning) -> float:
        if self.fmax and self.fmax > (nyquist := cleaning.sfreq / 2):
            raise InputError(
                f"transform.fmax={self.fmax:g} is too high for {cleaning.sfreq:g} Hz. Set it to {nyquist:g} or less."
            )
        return self.fmax or min(0.4 * cleaning.sfreq, cleaning.highest_freq)

    def row_axis(self, cleaning: Cleaning) -> Axis:
        return Axis("frequency", tuple(self.freqs(cleaning).tolist()), "Hz")

    def normalise(self, squares: NDArray) -> NDArray:
        raised = squares - squares.min(axis=(1, 2), keepdims=True, initial=0)
        return divide(raised, raised.max(axis=(1, 2), keepdims=True))
