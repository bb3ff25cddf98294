"""Directed connectivity from a multivariate autoregressive (MVAR) model."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import cholesky, solve_triangular

from pdeeg.base.errors import InputError
from pdeeg.signal.checks import as_count, as_freqs, as_positive, as_signals

Floats = NDArray[np.float64]

_SAMPLES_PER_COEFFICIENT = 3
# A direction with less of the largest one's variance is the rounding error that a reference leaves.
_EMPTY = 1e-7
# Filtered signals are almost exactly predictable. This much white noise keeps their equations solvable.
_RIDGE = 1e-10


def gopdc(x: ArrayLike, sfreq: float, freqs: ArrayLike, *, order: int | None = None, max_order: int = 20) -> Floats:
    """Compute generalised orthogonalised partial directed coherence.

    With ``A(f) = I - sum_r A_r exp(-2 pi i f r / sfreq)`` and noise variances ``s``, the flow from l to k is
    ``|Re A_kl| |Im A_kl| / (s_k sum_m |A_ml|**2 / s_m)``. It lies from 0 to 0.5, whatever the channels' units.

    Parameters
    ----------
    x : array, shape (n_channels, n_times)
        Channels may depend on each other, as under an average reference: the model is then fitted in the space
        that they span. A reference still mixes channels, so a flow also shows, more weakly, between other pairs.
    sfreq, freqs
        In Hz.
    order, max_order
        The number of lags. None takes the one with the lowest BIC, up to `max_order` or what the length allows.

    Returns
    -------
    array, shape (n_freqs, target, source)
        Zero on the diagonal, and to and from a flat channel.
    """
    sfreq = as_positive("sfreq", sfreq)
    cycles = as_freqs(freqs, sfreq) / sfreq
    components, mixing, live = _components(x)
    if order is None:
        order = _best_order(components, max_order)
    lags, noise = _fit(components, as_count("order", order))
    variances = np.einsum("ki,ij,kj->k", mixing, noise, mixing)[:, None]
    delays = np.exp(-2j * np.pi * np.outer(cycles, np.arange(1, order + 1)))
    A = np.eye(len(mixing)) - np.tensordot(delays, mixing @ lags @ mixing.T, axes=1)
    outflow = (np.abs(A) ** 2 / variances).sum(axis=1, keepdims=True)
    flow = np.zeros((len(cycles), len(live), len(live)))
    flow[:, np.outer(live, live)] = (np.abs(A.real * A.imag) / (variances * outflow)).reshape(len(cycles), -1)
    return flow * (1 - np.eye(len(live)))


def mvar_order(x: ArrayLike, *, max_order: int = 20) -> int:
    """Return the order that `gopdc` chooses for `x`: the number of lags with the lowest BIC.

    Parameters
    ----------
    x : array, shape (n_channels, n_times)
        The signals, as for `gopdc`.
    max_order : int
        The most lags to try. A short signal allows fewer.
    """
    return _best_order(_components(x)[0], max_order)


def samples_needed(n_channels: int, order: int) -> int:
    return order * (_SAMPLES_PER_COEFFICIENT * n_channels + 1)


def _components(x: ArrayLike) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Return the principal components of the standardised channels, their axes, and which channels are not flat."""
    signals = as_signals(x).astype(np.float64)
    if signals.ndim != 2 or not 2 <= len(signals) < signals.shape[1]:
        raise InputError(f"x must be (n_channels, n_times) with 2 or more channels, got shape {signals.shape}.")
    live = np.ptp(signals, axis=1) > 0
    if not live.any():
        raise InputError("Every channel of x is flat. Leave that stretch out.")
    signals = signals[live] - signals[live].mean(axis=1, keepdims=True)
    signals /= np.abs(signals).max(axis=1, keepdims=True)  # Squares of extreme units would overflow.
    signals /= signals.std(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(signals @ signals.T)
    mixing = axes[:, variances > _EMPTY * variances[-1]]
    return mixing.T @ signals, mixing, live


def _factor(x: Floats, order: int) -> Floats:
    """Return the Cholesky factor of the covariance of [x(t-1), ..., x(t-order), x(t)]."""
    n, n_times = x.shape
    if n_times < samples_needed(n, order):
        raise InputError(
            f"A model of order {order} on {n} channels needs {samples_needed(n, order)} samples, got {n_times}. "
            "Give a longer signal, fewer channels or a lower order."
        )
    blocks = np.empty((order + 1, order + 1, n, n))
    for lag in range(order + 1):
        blocks[0, lag] = x[:, order:] @ x[:, order - lag : n_times - lag].T
    # One step down a diagonal, the sum gains a sample at its start and loses one at its end.
    ends = [x[:, end - order : end].T[::-1] for end in (order, n_times)]
    for i in range(order):
        gained, lost = (samples[i, :, None] * samples[i:, None] for samples in ends)
        blocks[i + 1, i + 1 :] = blocks[i, i:-1] + gained - lost
    below = np.tril_indices(order + 1, -1)
    blocks[below] = blocks[below[::-1]].swapaxes(1, 2)
    covariance = np.roll(blocks, -1, axis=(0, 1)).swapaxes(1, 2).reshape((order + 1) * n, -1) / (n_times - order)
    return cholesky(covariance + _RIDGE * np.eye(len(covariance)), lower=True, check_finite=False)


def _best_order(x: Floats, max_order: int) -> int:
    """Choose by BIC. One factorisation holds the residual covariance of every order, all on the same samples."""
    n, n_times = x.shape
    most = max(1, min(as_count("max_order", max_order), n_times // samples_needed(n, 1)))
    parts = _factor(x, most)[-n:].reshape(n, most + 1, n).swapaxes(0, 1)
    residuals = np.cumsum((parts @ parts.swapaxes(1, 2))[::-1], axis=0)[::-1][1:]
    count = n_times - most
    bic = np.linalg.slogdet(residuals)[1] + np.arange(1, most + 1) * n**2 * np.log(count) / count
    return int(bic.argmin()) + 1


def _fit(x: Floats, order: int) -> tuple[Floats, Floats]:
    """Return the least-squares coefficients (lag, target, source) and the covariance of the noise."""
    n, factor = len(x), _factor(x, order)
    weights = solve_triangular(factor[:-n, :-n], factor[-n:, :-n].T, lower=True, trans="T", check_finite=False)
    return weights.reshape(order, n, n).swapaxes(1, 2), factor[-n:, -n:] @ factor[-n:, -n:].T
