"""The default VMD beside vmdpy at equal accuracy, the plain one beside peers at equal iterations, and long signals."""

from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np
import vmdpy

from benchmarks.converged import NO_DATA, WITHIN, Peer, Sample, accuracy, cohort_folder, modes_of
from benchmarks.measure import Row, distance, simulated_eeg, timed, with_peak_memory
from pdeeg.signal import vmd
from pdeeg.signal.reference import vmd_with_vmdpy

SFREQ = 512.0
ALPHA = 2000.0


def run() -> Iterator[Row]:
    vmd(simulated_eeg(64, SFREQ), 2)  # compile, or load the compiled code
    yield from default_on_real_eeg()
    yield from beside_peers()

    # The hardest case for agreement: vmdpy's stray Nyquist bin grows with the signal's power up there.
    white = np.random.default_rng(0).standard_normal(512)
    error = distance(vmd(white, 32, tol=0, max_iter=498)[0], vmd_with_vmdpy(white, 32, tol=0)[0])
    yield Row("Difference from vmdpy on white noise, 32 modes", f"{error:.2%}")

    windows = np.stack([simulated_eeg(512, SFREQ, seed) for seed in range(200)])
    seconds, _ = timed(lambda: vmd(windows, 64, tol=0, max_iter=50))
    yield Row("200 windows of 512 samples, 64 modes, 50 iterations", f"{1e3 * seconds / len(windows):.2f} ms a window")

    x = simulated_eeg(int(50 * SFREQ), SFREQ)
    seconds, _ = timed(lambda: vmd(x, 256, tol=0), repeats=1)
    yield Row("50 s at 512 Hz, 256 modes, 500 iterations", f"{seconds:.2f} s")

    megabytes, seconds = with_peak_memory(million_samples)
    yield Row("A million samples, 5 modes, 500 iterations", f"{seconds:.2f} s")
    yield Row("  peak memory of the process", f"{megabytes:.0f} MB", "at most 500 MB", megabytes <= 500)


def default_on_real_eeg() -> Iterator[Row]:
    for cohort in ("adhd", "dementia-rest", "pd-iowa", "pd-medication", "sleep"):
        if not cohort_folder(cohort).is_dir():
            yield Row(f"The default on {cohort}", NO_DATA)
            continue
        sample = Sample.of(cohort)
        seconds, errors = sample.by_default()
        name = f"The default on {cohort}: 32 modes of {sample.signals.shape[1]} samples"
        yield Row(name, f"{1e3 * seconds:.3f} ms; {accuracy(errors)}", "mean within 5%", errors.mean() < WITHIN)
        if cohort != "adhd":  # The one at the default rate
            continue
        yield Row("  five plain iterations", accuracy(sample.errors(modes_of(sample.signals, max_iter=5))))
        peer = Peer.matching(sample, errors)
        yield Row("  vmdpy's modes", accuracy(peer.errors))
        for name, iterations, peer_seconds in (
            ("  vmdpy", peer.iterations, peer.seconds),
            ("  if it stopped each as soon as it is within 5%", peer.foreseen, peer.foreseen_seconds),
        ):
            ratio = peer_seconds / seconds
            measured = f"{iterations:.0f} iterations, {1e3 * peer_seconds:.0f} ms, {ratio:.0f} times as long"
            yield Row(name, measured, "at least 500 times", ratio >= 500)


def beside_peers() -> Iterator[Row]:
    x, n_modes = simulated_eeg(512, SFREQ), 256
    # With no tolerance the peers run to their fixed limit. Their history has a row for each iteration run.
    peer_seconds, (expected, _, history) = timed(lambda: vmdpy.VMD(x, ALPHA, 0, n_modes, 0, 1, 0.0), repeats=2)
    n_iter = len(history)
    seconds, _ = timed(lambda: vmd(x, n_modes, alpha=ALPHA, tol=0, max_iter=n_iter), repeats=10)
    ratio = peer_seconds / seconds
    yield Row(f"256 modes of 512 samples, {n_iter} iterations", f"{1e3 * seconds:.1f} ms")
    yield Row("  vmdpy", f"{peer_seconds:.2f} s, {ratio:.0f} times as long", "at least 500 times", ratio >= 500)

    if find_spec("vmdrs_py"):
        import vmdrs_py

        peer_seconds, (*_, rust_history) = timed(lambda: vmdrs_py.VMD(x, ALPHA, 0, n_modes, 0, 1, 0.0), repeats=2)
        ratio = (peer_seconds / len(rust_history)) / (seconds / n_iter)
        yield Row("  vmdrs-py", f"{peer_seconds:.2f} s, {ratio:.0f} times as long")
    else:
        yield Row("  vmdrs-py", "not installed: pip install vmdrs-py")

    # vmdpy returns its last iterate but one.
    modes, centres = vmd(x, n_modes, alpha=ALPHA, tol=0, max_iter=n_iter - 1)
    order = np.argsort(history[-1])
    expected = expected[order]
    error = distance(modes, expected)
    yield Row("  difference from vmdpy's modes", f"{error:.2%}", "at most 1%", error <= 0.01)
    yield Row("  in the worst single mode", f"{max(map(distance, modes, expected)):.2%}")
    nyquist = (-1.0) ** np.arange(len(x))
    stray = np.outer((expected - modes) @ nyquist / len(x), nyquist)
    yield Row("  worst mode, apart from the Nyquist bin", f"{max(map(distance, modes, expected - stray)):.0e}")
    yield Row("  largest difference in centres", f"{np.abs(centres - history[-1, order]).max():.0e} cycles/sample")


def million_samples() -> float:
    x = simulated_eeg(1_000_000, SFREQ)
    vmd(x[:64], 2)
    return timed(lambda: vmd(x, 5, tol=0), repeats=1)[0]
