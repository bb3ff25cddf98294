"""The Holo-Hilbert spectrum (Huang et al., 2016): power by carrier frequency and by amplitude modulation (AM)."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from pdeeg.base.errors import InputError
from pdeeg.signal.checks import as_positive, as_real_array, as_signals
from pdeeg.signal.empirical import Floats, check_ensemble, iceemdan_rows
from pdeeg.signal.quadrature import direct_quadrature

_LOWEST = 0.5  # Hz
_BATCH_VALUES = 2**15  # The second layer holds about 50 IMFs for each signal.


def holo_spectrum(
    x: ArrayLike,
    sfreq: float,
    *,
    edges: ArrayLike | None = None,
    n_trials: int = 50,
    noise: float = 0.2,
    seed: int = 0,
    n_sifts: int = 10,
    n_jobs: int | None = None,
    decompose: Callable[..., list[Floats]] = iceemdan_rows,
) -> tuple[Floats, Floats, Floats]:
    """Return the Holo-Hilbert spectrum: how strongly, and how fast, each rhythm's amplitude rises and falls.

    A signal is split into IMFs, the carriers, and each carrier's amplitude is split again. At every sample, the squared
    amplitude of a second-layer IMF goes to the cell of its own frequency and its carrier's.

    Parameters
    ----------
    x : array, shape (..., n_times)
        Real signals in any unit. Each is analysed on its own.
    sfreq : float
        Sampling rate in Hz.
    edges : array, optional
        Ascending edges of the bands in Hz, for both axes. The default is quarter octaves, centred on 0.5, 0.59,
        0.71, 0.84, 1 Hz and so on up to the Nyquist frequency.
    n_trials, noise, seed, n_sifts, n_jobs
        As for `iceemdan`, in both layers.
    decompose : callable
        Stands in for `iceemdan_rows`, as `pdeeg.signal.reference.ceemdan_with_pyemd` does.

    Returns
    -------
    power : float64 array, shape (..., n_am, n_carrier)
        Mean squared amplitude. ``a * (1 + m * cos(AM)) * cos(carrier)`` has ``a**2`` in the trend row and
        ``(a * m)**2`` at its AM. Carriers outside the bands are left out, as is AM not in a band below its carrier's.
    am_freqs : float64 array, shape (n_am,)
        0 for the trend row, which also takes AM below the first edge; then the centres of all bands but the last.
    carrier_freqs : float64 array, shape (n_carrier,)
        The bands' geometric centres in Hz.

    Examples
    --------
    >>> t = np.arange(2000) / 250
    >>> power, am, carrier = holo_spectrum((1 + 0.5 * np.cos(2 * np.pi * 2 * t)) * np.cos(2 * np.pi * 16 * t), 250)
    >>> float(am[1 + power[1:].sum(axis=1).argmax()].round()), float(carrier[power.sum(axis=0).argmax()].round())
    (2.0, 16.0)
    """
    signals, sfreq = as_signals(x), as_positive("sfreq", sfreq)
    n_trials, noise, seed, n_sifts = check_ensemble(n_trials, noise, seed, n_sifts)
    bounds = _as_edges(edges, sfreq)
    split = partial(decompose, n_trials=n_trials, noise=noise, n_sifts=n_sifts, n_jobs=n_jobs)
    *batch, n_times = signals.shape
    rows, n_bands = signals.reshape(-1, n_times), len(bounds) - 1
    power = np.zeros((len(rows), n_bands, n_bands))
    size = max(1, _BATCH_VALUES // n_times)
    for start in range(0, len(rows), size):
        first_layer = split(rows[start : start + size], seed=seed)
        owners = start + np.repeat(np.arange(len(first_layer)), [len(imfs) - 1 for imfs in first_layer])
        amplitudes, carriers = direct_quadrature(np.concatenate([imfs[:-1] for imfs in first_layer]), sfreq)
        shown = ((carriers >= bounds[0]) & (carriers < bounds[-1])).any(axis=1)
        # The second layer gets noise of its own.
        second_layer = split(amplitudes[shown], seed=seed + 1)
        for owner, carrier, imfs in zip(owners[shown], carriers[shown], second_layer, strict=True):
            _add_power(power[owner], bounds, carrier, imfs[-1], *direct_quadrature(imfs[:-1], sfreq))
    return power.reshape(*batch, n_bands, n_bands) / n_times, *band_centres(bounds)


def band_centres(edges: Floats) -> tuple[Floats, Floats]:
    """Return the AM and the carrier frequencies of a spectrum with these edges."""
    centres = np.sqrt(edges[:-1] * edges[1:])
    return np.r_[0.0, centres[:-1]], centres


def _as_edges(edges: ArrayLike | None, sfreq: float) -> Floats:
    if edges is None:
        if sfreq <= 2 * _LOWEST:
            raise InputError(f"sfreq={sfreq:g} leaves no band above {_LOWEST:g} Hz. Pass edges, or check sfreq.")
        return _LOWEST * 2 ** ((np.arange(np.ceil(4 * np.log2(sfreq / 2 / _LOWEST)) + 1) - 0.5) / 4)
    bounds = as_real_array("edges", edges).astype(np.float64)
    if bounds.ndim != 1 or len(bounds) < 2 or not np.isfinite(bounds).all() or (np.diff(bounds, prepend=0) <= 0).any():
        raise InputError(f"edges must be 2 or more ascending frequencies above 0 Hz, got {edges!r}.")
    if bounds[-2] >= sfreq / 2:
        raise InputError(
            f"The band {bounds[-2]:g}-{bounds[-1]:g} Hz lies above the Nyquist frequency, {sfreq / 2:g} Hz at "
            f"sfreq={sfreq:g}. Leave it out of edges, or check sfreq."
        )
    return bounds


@njit(cache=True, nogil=True)
def _add_power(power: Floats, edges: Floats, carrier: Floats, trend: Floats, depths: Floats, rates: Floats) -> None:
    """Add one carrier to a spectrum. `depths` and `rates` are the amplitudes and frequencies of its second layer."""
    columns = _slots(edges, carrier) - 1
    columns[columns == len(power)] = -1
    for t, column in enumerate(columns):
        if column >= 0:
            power[0, column] += trend[t] ** 2
    for k in range(len(rates)):
        for t, row in enumerate(_slots(edges, rates[k])):
            if row <= columns[t]:
                power[row, columns[t]] += depths[k, t] ** 2


@njit(cache=True, nogil=True)
def _slots(edges: Floats, freqs: Floats) -> NDArray[np.int32]:
    """Count the edges at or below each frequency. With so few of them, this beats a binary search."""
    slots = np.zeros(len(freqs), np.int32)
    for edge in edges:
        for t in range(len(freqs)):
            slots[t] += freqs[t] >= edge
    return slots
