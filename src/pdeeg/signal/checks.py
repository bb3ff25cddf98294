"""Input checks that the kernels share."""

import math
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pdeeg.base.errors import InputError


def as_real_array(name: str, values: ArrayLike) -> NDArray:
    """Return `values` as an array of real numbers, without a copy if it is one already."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked values. Fill them in or leave them out.")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} is not a rectangular array. Give every row the same length.") from error
    if array.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold real numbers, got {array.dtype}. Pass an array of floats or integers.")
    return array


def as_signals(x: ArrayLike) -> NDArray:
    """Return `x` as finite signals of shape (..., n_times). The result may be the caller's array: never write to it."""
    signals = as_real_array("x", x)
    if signals.ndim == 0 or signals.shape[-1] < 2:
        raise InputError(f"x needs at least 2 samples on its last axis, got shape {signals.shape}. Put time last.")
    if not np.isfinite(signals).all():
        nan = np.isnan(signals)
        kind, bad = ("NaN", nan) if nan.any() else ("infinite values", np.isinf(signals))
        first = ", ".join(str(index) for index in np.unravel_index(bad.argmax(), bad.shape))
        raise InputError(
            f"x contains {kind} ({bad.sum()} of {bad.size} samples, the first at x[{first}]). "
            "Interpolate those samples or leave that stretch out."
        )
    return signals


def as_freqs(freqs: ArrayLike, sfreq: float) -> NDArray[np.float64]:
    """Return `freqs` as a 1-D array of frequencies in Hz, each above zero and below Nyquist."""
    array = np.atleast_1d(as_real_array("freqs", freqs)).astype(np.float64)
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"freqs must be a flat list of one or more frequencies in Hz, got shape {array.shape}.")
    if not (array > 0).all():
        raise InputError(f"freqs must be positive, got {array.min():g} Hz. Start the list above 0 Hz.")
    if array.max() >= sfreq / 2:
        raise InputError(
            f"freqs must be below the Nyquist frequency, {sfreq / 2:g} Hz at sfreq={sfreq:g}, got {array.max():g} Hz. "
            "Lower the highest frequency, or check sfreq."
        )
    return array


def as_count(name: str, value: object) -> int:
    """Return `value` as an integer of at least 1."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number of at least 1, got {value!r}.")
    return int(value)


def as_positive(name: str, value: object, *, or_zero: bool = False) -> float:
    """Return `value` as a finite float above zero, or from zero up with `or_zero`."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not math.isfinite(number) or number < 0 or (number == 0 and not or_zero):
        raise InputError(f"{name} must be a finite number {'of 0 or more' if or_zero else 'above 0'}, got {value!r}.")
    return number
