"""The discrete wavelet and wavelet packet transforms, by PyWavelets, as rows at the signal's own sampling rate.

A band is named by its path through the filter tree: ``a`` for each low-pass step and ``d`` for each high-pass step.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pywt
from numpy.typing import ArrayLike, NDArray

from pdeeg.base.errors import InputError
from pdeeg.signal.checks import as_signals

# The only mode in which the transform is orthogonal.
_MODE = "periodization"


def octave_paths(depth: int) -> list[str]:
    """Name the bands of a DWT, from low frequency to high: the approximation, then the details of each level."""
    return ["a" * depth, *("a" * level + "d" for level in reversed(range(depth)))]


def packet_paths(depth: int) -> list[str]:
    """Name the ``2 ** depth`` equal bands of a packet transform, from low frequency to high.

    Decimating a high-pass output mirrors its spectrum, so that order is the Gray code's.
    """
    return [f"{band ^ band >> 1:0{depth}b}".replace("0", "a").replace("1", "d") for band in range(2**depth)]


def orthogonal_wavelet(name: str) -> pywt.Wavelet:
    if name not in pywt.wavelist(kind="discrete") or not pywt.Wavelet(name).orthogonal:
        raise InputError(
            f"wavelet={name} is not an orthogonal wavelet of PyWavelets. Choose haar, db1 to db38, sym2 to sym20, "
            "or coif1 to coif17."
        )
    return pywt.Wavelet(name)


def wavelet_bands(x: ArrayLike, paths: Sequence[str], wavelet: str) -> NDArray[np.float64]:
    """Compute the coefficients of some bands, and hold each over the samples that it stands for.

    Parameters
    ----------
    x : array, shape (..., n_times)
        Real signals in any unit. They are mirrored at both ends, so one end never reaches the other.
    paths
        From `octave_paths` or `packet_paths`.
    wavelet
        An orthogonal wavelet's name in PyWavelets.

    Returns
    -------
    rows : array, shape (..., n_paths, n_times)
        A coefficient of level j lasts ``2 ** j`` samples, centred on its wavelet's energy, and is divided by the root
        of that length. A row's square is thus the band's power, and all bands together hold the signal's energy.
    """
    signals, filters = as_signals(x).astype(np.float64), orthogonal_wavelet(wavelet)
    n_times, depth = signals.shape[-1], max(map(len, paths))
    margin = filters.dec_len * 2**depth
    ends = [(0, 0)] * (signals.ndim - 1) + [(margin, margin + -n_times % 2**depth)]
    tree = pywt.WaveletPacket(np.pad(signals, ends, "symmetric"), filters, _MODE, maxlevel=depth, axis=-1)
    rows = np.empty((*signals.shape[:-1], len(paths), n_times))
    for row, path in enumerate(paths):
        step = 2 ** len(path)
        nearest = (np.arange(n_times) + margin - _delay(wavelet, path)) // step
        rows[..., row, :] = tree[path].data[..., nearest] / np.sqrt(step)
    return rows


@lru_cache(maxsize=4096)
def _delay(wavelet: str, path: str) -> int:
    """Return the samples by which the centre of a wavelet's energy follows the middle of its coefficient's step."""
    place = pywt.Wavelet(wavelet).dec_len
    atom = np.eye(2 * place)[place]
    for branch in reversed(path):
        atom = pywt.idwt(*((atom, None) if branch == "a" else (None, atom)), wavelet, _MODE)
    centre = np.average(np.arange(len(atom)), weights=atom**2)
    return round(centre + 0.5 - (place + 0.5) * 2 ** len(path))
