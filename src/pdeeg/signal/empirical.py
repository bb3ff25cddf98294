"""Improved complete ensemble EMD with adaptive noise (Colominas, Schlotthauer and Torres, 2014)."""

from functools import lru_cache
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pdeeg.base.errors import InputError
from pdeeg.signal.checks import as_count, as_positive, as_signals
from pdeeg.signal.sifting import MAX_TIMES, Singles, first_modes, oscillates
from pdeeg.signal.threads import thread_count

Floats = NDArray[np.float64]

_CACHED_NOISE_VALUES = 2**19  # in one mode of all trials; larger noise is not kept between calls
_BATCH_VALUES = 2**20  # in all trials of the signals that are sifted together


def iceemdan(
    x: ArrayLike, *, n_trials: int = 50, noise: float = 0.2, seed: int = 0, n_sifts: int = 10, n_jobs: int | None = None
) -> Floats:
    """Split a signal into intrinsic mode functions (IMFs) by improved CEEMDAN.

    Each residue is the local mean of the one before, averaged over trials that add the matching mode of white noise.
    An IMF is the difference of two residues. It ends at a residue with under 3 extrema, or at log2(n_times) IMFs.

    Parameters
    ----------
    x : array, shape (n_times,)
        A real signal in any unit.
    n_trials : int
        Size of the ensemble. Trials come in pairs with opposite noise, which cancels only if their number is even.
    noise : float
        SD of the noise as a share of the residue's. 0 gives plain EMD.
    seed : int
        Fixes the noise. Signals of one length share it, so only the first call pays for its modes.
    n_sifts : int
        Sifts for each local mean. A fixed number keeps the IMFs of different signals comparable.
    n_jobs : int, optional
        Threads that share the trials, as for `vmd`. It never changes the result.

    Returns
    -------
    imfs : float64 array, shape (n_imfs, n_times)
        From fast to slow, in the unit of `x`. The last row is the trend, and the rows sum to `x`.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(500)
    >>> np.allclose(iceemdan(x).sum(axis=0), x)
    True
    """
    return iceemdan_rows(as_signal(x)[None], n_trials=n_trials, noise=noise, seed=seed, n_sifts=n_sifts, n_jobs=n_jobs)[
        0
    ]


def iceemdan_rows(
    rows: NDArray, *, n_trials: int, noise: float, seed: int, n_sifts: int, n_jobs: int | None = None
) -> list[Floats]:
    """Return what `iceemdan` gives for each row of a finite array. Together they fill the vector lanes better."""
    n_trials, noise, seed, n_sifts = check_ensemble(n_trials, noise, seed, n_sifts)
    n_jobs, n_times = thread_count(n_jobs), rows.shape[1]
    if n_times > MAX_TIMES:
        raise InputError(f"x has {n_times} samples, and EMD takes at most {MAX_TIMES}. Cut it into epochs.")
    n_trials = n_trials if noise else 1
    make = _cached_noise_modes if n_trials * n_times <= _CACHED_NOISE_VALUES else noise_modes
    noises = make(n_times, n_trials, seed, n_sifts)
    size = max(1, _BATCH_VALUES // (n_trials * n_times))
    batches = (rows[start : start + size].astype(np.float64) for start in range(0, len(rows), size))
    return [imfs for batch in batches for imfs in _decompose(batch, noises, n_trials, noise, n_sifts, n_jobs)]


def as_signal(x: ArrayLike) -> NDArray:
    """Return `x` as one finite signal."""
    signal = as_signals(x)
    if signal.ndim != 1:
        raise InputError(
            f"x must be one signal, got shape {signal.shape}. Each has its own number of IMFs: use a loop."
        )
    return signal


def check_ensemble(n_trials: int, noise: float, seed: int, n_sifts: int) -> tuple[int, float, int, int]:
    """Check the settings of `iceemdan`, and return them as plain numbers."""
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number of 0 or more, got {seed!r}.")
    if (noise := as_positive("noise", noise, or_zero=True)) > 10:
        raise InputError(f"noise is a share of the signal's SD and must be at most 10, got {noise:g}. Try 0.2.")
    return as_count("n_trials", n_trials), noise, int(seed), as_count("n_sifts", n_sifts)


def noise_modes(n_times: int, n_trials: int, seed: int, n_sifts: int) -> Singles:
    """Return the modes (n_modes, n_pairs, n_times) of white noise of SD 1, with the first of them rescaled to SD 1."""
    residues = np.random.default_rng(seed).standard_normal(((n_trials + 1) // 2, n_times), dtype=np.float32)
    modes = np.empty((int(np.log2(n_times)), *residues.shape), np.float32)
    for mode in modes:
        mode[:] = first_modes(residues, n_sifts, n_jobs=1)
        residues -= mode
    spread = modes[0].std(axis=1, keepdims=True)
    modes[0] /= np.where(spread > 0, spread, 1)
    modes.flags.writeable = False
    return modes


_cached_noise_modes = lru_cache(maxsize=4)(noise_modes)


def _decompose(rows: Floats, noises: Singles, n_trials: int, noise: float, n_sifts: int, n_jobs: int) -> list[Floats]:
    # A peak of 1 keeps squares from overflowing, whatever the unit.
    peaks = np.abs(rows).max(axis=1, keepdims=True)
    residues = rows / np.where(peaks > 0, peaks, 1)
    found: list[list[Floats]] = [[] for _ in rows]
    active = list(range(len(rows)))
    for noise_mode in noises:
        if not (active := [row for row in active if oscillates(residues[row])]):
            break
        added = np.float32(noise) * np.concatenate([noise_mode, -noise_mode])[:n_trials]
        centred = residues[active] - residues[active].mean(axis=1, keepdims=True)
        spread = centred.std(axis=1, keepdims=True)
        trials = (centred / spread).astype(np.float32)[:, None] + added
        modes = first_modes(trials.reshape(-1, rows.shape[1]), n_sifts, n_jobs).reshape(trials.shape)
        # A trial's local mean is the trial less its first mode.
        imfs = spread * (modes.mean(axis=1) - added.mean(axis=0))
        residues[active] -= imfs
        for row, imf in zip(active, imfs * peaks[active], strict=True):
            found[row].append(imf)
    return [np.array([*imfs, row - sum(imfs)]) for row, imfs in zip(rows, found, strict=True)]
