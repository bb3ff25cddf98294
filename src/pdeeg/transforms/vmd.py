"""Images of variational modes."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from numpy.typing import NDArray

from pdeeg.base.bounds import Count, NonNegative, Positive, Several
from pdeeg.data.preprocess import Cleaning
from pdeeg.signal import vmd
from pdeeg.signal.reference import vmd_with_vmdpy
from pdeeg.transforms.base import Axis
from pdeeg.transforms.images import ImageTransform, divide


@dataclass(frozen=True, kw_only=True)
class Vmd(ImageTransform):
    """Each row is one mode of a window. Modes follow the signal, so every image carries its own rows' frequencies.

    Parameters
    ----------
    n_modes, alpha, tau, tol, max_iter
        As for `pdeeg.signal.vmd`. The default `alpha` is ``(4 * n_modes) ** 2``, at which neighbouring modes start
        with half their gain where they meet. With few iterations, a row then keeps near one frequency in all images.
    backend
        ``vmdpy`` is the slow reference. It ignores `max_iter` and runs up to 498 iterations.
    """

    version: ClassVar[int] = 1

    n_modes: Several = 32
    alpha: Positive = 16384.0
    tau: NonNegative = 0.0
    tol: NonNegative = 1e-7
    max_iter: Count = 5
    backend: Literal["pdeeg", "vmdpy"] = "pdeeg"

    def row_axis(self, cleaning: Cleaning) -> Axis:
        return Axis("mode", tuple(range(1, self.n_modes + 1)))

    def decompose(self, signals: NDArray, cleaning: Cleaning) -> tuple[NDArray, NDArray]:
        split = vmd_with_vmdpy if self.backend == "vmdpy" else vmd
        modes, centres = split(
            signals, self.n_modes, alpha=self.alpha, tau=self.tau, tol=self.tol, max_iter=self.max_iter
        )
        return modes, centres * cleaning.sfreq

    def normalise(self, squares: NDArray) -> NDArray:
        raised = squares - squares.min(axis=(1, 2), keepdims=True)
        return divide(raised, raised.max(axis=(1, 2), keepdims=True))
