"""What the VMD benchmarks share: real windows, their converged modes, and vmdpy at the accuracy of pdeeg's default."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.measure import timed
from pdeeg.data.cohort import Source
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording
from pdeeg.signal import vmd
from pdeeg.signal.reference import limited_vmdpy
from pdeeg.transforms.vmd import Vmd

DEFAULT, WITHIN = Vmd(), 0.05
NO_DATA = "not run: set PDEEG_TEST_DATA to the folder that holds it"
_PEER_LIMIT = 1000


def cohort_folder(name: str) -> Path:
    return Path(os.environ.get("PDEEG_TEST_DATA", "../shared/data")).resolve() / name


@dataclass(frozen=True)
class Sample:
    """Signals (n, n_times), and the modes at which the plain iteration comes to rest for each."""

    signals: NDArray
    limit: NDArray

    @classmethod
    def of(cls, cohort: str, n_signals: int = 200) -> "Sample":
        """Draw single channels of windows from up to 20 recordings, cleaned as by default."""
        files, rng = sorted(cohort_folder(cohort).rglob("*.edf")), np.random.default_rng(1)
        files = files[:: -(-len(files) // 20)]
        cleaning = Preprocess().resolve([EegFile(path) for path in files])
        pieces = [piece.data for path in files for piece in Recording(Source("", path), cleaning).windows()]
        signals = rng.choice(np.concatenate(pieces).reshape(-1, pieces[0].shape[-1]), n_signals, replace=False)
        signals -= signals.mean(axis=1, keepdims=True)
        return cls(signals, modes_of(signals, tol=1e-13, max_iter=5000))

    def errors(self, found: NDArray, which: NDArray | slice = slice(None)) -> NDArray:
        limit = self.limit[which]
        return np.linalg.norm(found - limit, axis=(1, 2)) / np.linalg.norm(limit, axis=(1, 2))

    def by_default(self) -> tuple[float, NDArray]:
        """Return the seconds that the default transform takes for a signal, and each signal's error."""
        signals = self.signals.astype(np.float32)
        seconds, found = timed(
            lambda: modes_of(signals, tol=DEFAULT.tol, max_iter=DEFAULT.max_iter, accelerate=True), 10
        )
        return seconds / len(signals), self.errors(found)


@dataclass(frozen=True)
class Peer:
    """vmdpy on a sample, for the mean signal.

    It stops by its own rule, at the loosest power of ten for its tolerance that brings as many signals within 5% as
    pdeeg does. ``foreseen`` is a bound that no script could reach: each signal stops as soon as it is within 5%.
    """

    seconds: float
    iterations: float
    errors: NDArray
    foreseen: float

    @classmethod
    def matching(cls, sample: Sample, errors: NDArray) -> "Peer":
        # The search uses pdeeg's plain iteration, which takes the same steps as vmdpy.
        share = (errors < WITHIN).mean()
        for tol in 10.0 ** -np.arange(5, 13):
            if (sample.errors(modes_of(sample.signals, tol=tol, max_iter=_PEER_LIMIT)) < WITHIN).mean() >= share:
                break
        split, n_times = limited_vmdpy(_PEER_LIMIT), sample.signals.shape[1]

        def decompose(x: NDArray) -> tuple[NDArray, int]:
            found, _, centres = split(x / x.std(), DEFAULT.alpha, 0, DEFAULT.n_modes, 0, 1, tol * n_times)
            return x.std() * found[np.argsort(centres[-1])], len(centres)

        seconds, outcomes = timed(lambda: [decompose(x) for x in sample.signals], repeats=1)
        found, iterations = map(np.array, zip(*outcomes, strict=True))
        return cls(seconds / len(found), iterations.mean(), sample.errors(found), _fewest_iterations(sample, share))

    @property
    def foreseen_seconds(self) -> float:
        return self.seconds * self.foreseen / self.iterations


def modes_of(signals: NDArray, **settings: Any) -> NDArray:
    return vmd(signals, DEFAULT.n_modes, alpha=DEFAULT.alpha, **settings)[0]


def accuracy(errors: NDArray) -> str:
    return f"{(errors < WITHIN).mean():.1%} within 5%; mean error {errors.mean():.1%}, median {np.median(errors):.2%}"


def _fewest_iterations(sample: Sample, share: float) -> float:
    """Return the mean iterations that bring a `share` of the signals within 5%. The rest stop when those have."""
    counts, left = np.zeros(len(sample.signals)), np.arange(len(sample.signals))
    for count in range(1, _PEER_LIMIT):
        counts[left] = count
        left = left[sample.errors(modes_of(sample.signals[left], tol=0, max_iter=count), left) >= WITHIN]
        if 1 - len(left) / len(counts) >= share:
            break
    return counts.mean()
