"""Images of variational modes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.bounds import Count, NonNegative, Positive, Several
from pdeeg.base.errors import Notice
from pdeeg.data.cohort import Source
from pdeeg.data.preprocess import Cleaning
from pdeeg.signal import solve_vmd
from pdeeg.signal.reference import solve_with_vmdpy
from pdeeg.signal.variational import Modes
from pdeeg.transforms.base import Axis
from pdeeg.transforms.images import ImageTransform, Rows, divide


@dataclass(frozen=True, kw_only=True)
class Vmd(ImageTransform):
    """Each row is one mode of a window. Modes follow the signal, so every image carries its own rows' frequencies.

    Parameters
    ----------
    n_modes, alpha, tau, tol, max_iter
        As for `pdeeg.signal.vmd`. The default `alpha` is ``(4 * n_modes) ** 2``, at which neighbouring modes start
        with half their gain where they meet.
    backend
        ``accelerated`` is `pdeeg.signal.vmd` with ``accelerate=True``, and ``pdeeg`` without: the published
        iteration, step for step. ``vmdpy`` is the slow reference.
    """

    version: ClassVar[int] = 1

    n_modes: Several = 32
    alpha: Positive = 16384.0
    tau: NonNegative = 0.0
    tol: NonNegative = 1e-7
    max_iter: Count = 500
    backend: Literal["accelerated", "pdeeg", "vmdpy"] = "accelerated"

    def stamp(self) -> int:
        return self.version + (self.backend == "vmdpy")

    def as_of(self, stamp: int) -> Self | None:
        if self.backend == "vmdpy" and stamp == 1:  # It ran to vmdpy's own limit, whatever max_iter said.
            return replace(self, max_iter=498)
        return super().as_of(stamp)

    def row_axis(self, cleaning: Cleaning) -> Axis:
        return Axis("mode", tuple(range(1, self.n_modes + 1)))

    def decompose(self, signals: NDArray, cleaning: Cleaning) -> tuple[NDArray, NDArray | None]:
        rows = self.rows(signals, cleaning)
        return rows.values, rows.freqs

    def rows(self, signals: NDArray, cleaning: Cleaning) -> Rows:
        solve: Callable[..., Modes] = solve_with_vmdpy if self.backend == "vmdpy" else solve_vmd
        if self.backend == "accelerated":
            solve, signals = partial(solve_vmd, accelerate=True), signals.astype(np.float32)
        found = solve(signals, self.n_modes, alpha=self.alpha, tau=self.tau, tol=self.tol, max_iter=self.max_iter)
        tally = {"signals": len(signals), "unconverged": int((~found.converged).sum())}
        return Rows(found.modes, found.centres * cleaning.sfreq, tally)

    def notices(self, sources: Sequence[Source], cleaning: Cleaning, tally: Mapping[str, int]) -> list[Notice]:
        if not self.tol or not tally.get("unconverged"):
            return []
        message = (
            f"VMD reached its limit of {self.max_iter} iterations in {tally['unconverged']:,} of {tally['signals']:,} "
            "signals (one channel of one window), whose modes were still changing. To let them converge, train with "
            "a higher transform.max_iter"
        )
        faster = self.backend != "accelerated" and not self.tau
        return [Notice("vmd_unconverged", f"{message}{' or with transform.backend=accelerated' * faster}.")]

    def normalise(self, squares: NDArray) -> NDArray:
        raised = squares - squares.min(axis=(1, 2), keepdims=True)
        return divide(raised, raised.max(axis=(1, 2), keepdims=True))
