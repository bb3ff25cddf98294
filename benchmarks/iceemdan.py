"""ICEEMDAN beside PyEMD and the emd package, and the cost of a Holo spectrum."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec

import numpy as np
from PyEMD import CEEMDAN

from benchmarks.measure import Row, simulated_eeg, timed
from pdeeg.signal import holo_spectrum, iceemdan
from pdeeg.signal.reference import ceemdan_with_pyemd

SFREQ = 256.0
N_TRIALS = 50


def run() -> Iterator[Row]:
    x = simulated_eeg(2048, SFREQ)
    holo_spectrum(x[:256], SFREQ, n_trials=2)  # compile, or load the compiled code
    # The peers decompose their noise in every call, so a new seed each time makes the comparison even.
    seeds = iter(range(1, 100))
    seconds, imfs = timed(lambda: iceemdan(x, n_trials=N_TRIALS, seed=next(seeds), n_jobs=1), repeats=10)
    shared, _ = timed(lambda: iceemdan(x, n_trials=N_TRIALS, n_jobs=1), repeats=10)
    yield Row(f"2,048 samples, {N_TRIALS} trials, 10 sifts, {len(imfs)} rows", f"{1e3 * seconds:.0f} ms")
    yield Row("  with the noise modes of an earlier call", f"{1e3 * shared:.0f} ms")

    def beside(name: str, job: Callable[[], np.ndarray], least: int = 0) -> Row:
        peer_seconds, found = timed(job, repeats=1)
        ratio = peer_seconds / seconds
        measured = f"{peer_seconds:.2f} s, {ratio:.0f} times as long"
        return Row(f"  {name}, {len(found)} rows", measured, f"at least {least} times" if least else "", ratio >= least)

    yield beside("PyEMD, its own stopping rule", lambda: CEEMDAN(N_TRIALS, 0.2, parallel=False, seed=0)(x), 30)
    yield beside("PyEMD, 10 sifts", lambda: ceemdan_with_pyemd(x[None], n_trials=N_TRIALS)[0])
    if find_spec("emd"):
        from emd.sift import complete_ensemble_sift

        yield beside(
            "emd, its own stopping rule",
            lambda: complete_ensemble_sift(x, nensembles=N_TRIALS, ensemble_noise=0.2, noise_seed=0, nprocesses=1).T,
            10,
        )
    else:
        yield Row("  emd", "not installed: pip install emd")

    for sfreq, n_trials in (128, 4), (256, 50):
        epochs = np.stack([simulated_eeg(8 * sfreq, sfreq, seed) for seed in range(16)])
        yield Row(
            f"Holo spectrum of 8 s at {sfreq} Hz, {n_trials} trials", f"{holo_ms(epochs, sfreq, n_trials):.0f} ms"
        )


def holo_ms(epochs: np.ndarray, sfreq: float, n_trials: int) -> float:
    return 1e3 * timed(lambda: holo_spectrum(epochs, sfreq, n_trials=n_trials, n_jobs=1), repeats=2)[0] / len(epochs)
