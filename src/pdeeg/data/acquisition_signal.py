"""Marks that equipment, filters and the body leave on a raw signal. `acquisition_traits` defines each."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from pdeeg.data.preprocess import CHANNELS_FOR_AVERAGE

Array = NDArray[np.float64]

MAINS = (50, 60)
_TOP_OF_EEG, _TOP_OF_FLOOR = 46.0, 100.0  # Hz
_STEP = 1.3  # Over this ratio of frequencies, a 1/f exponent of 2 falls by only 2.3 dB.
_CLIFF = 10.0  # dB. A steeper fall over one step is a filter's.
_DEEPEST = 20.0  # dB. Further down, a filter's depth only shows the file's resolution.


def signal_marks(pieces: Array, sfreq: float) -> dict[str, float]:
    """Measure pieces (n_pieces, n_channels, n_times) in microvolts. What the rate does not reach is left out."""
    pieces = pieces - pieces.mean(axis=2, keepdims=True)
    if pieces.shape[1] >= CHANNELS_FOR_AVERAGE:  # So that no mark depends on the file's reference.
        pieces = pieces - pieces.mean(axis=1, keepdims=True)
    window = np.hanning(pieces.shape[2])
    freqs = fft.rfftfreq(len(window), 1 / sfreq)
    freqs = freqs[: np.searchsorted(freqs, min(0.99 * sfreq / 2, 250.0))][1:]
    waves = fft.rfft(pieces * window)[..., 1 : len(freqs) + 1] * np.sqrt(2 / sfreq / (window @ window))
    power = waves.real**2 + waves.imag**2
    level = _decibels(power).mean(axis=(0, 1))  # A mean of logarithms, which one artefact hardly moves.
    off_mains = np.all([np.abs(freqs - line * np.maximum(1, np.round(freqs / line))) > 1.5 for line in MAINS], axis=0)
    aperiodic = ((freqs >= 2) & (freqs <= 4)) | ((freqs >= 25) & (freqs <= 35))
    one_over_f = np.polyval(np.polyfit(np.log(freqs[aperiodic]), level[aperiodic], 1), np.log(freqs))
    marks = {"high_pass": _high_pass(freqs, level), "slow_deficit": (one_over_f - level)[:3].mean()}
    marks |= {"slow_loss": -level[:3].mean(), "movement": _movement(pieces, sfreq)}
    marks |= _low_pass(freqs[off_mains], level[off_mains])
    marks |= _mains(freqs, level)
    if (floor := off_mains & (freqs >= _TOP_OF_EEG) & (freqs <= _TOP_OF_FLOOR)).sum() >= 3:
        marks |= _noise_floor(level[floor], one_over_f[floor], waves[..., floor])
        marks["floor_share"] = marks["floor"] - level[(freqs >= 2) & (freqs <= 13)].mean()
    if (fast := (freqs >= 30) & (freqs <= 45)).any():
        quiet, loud = np.percentile(_decibels(power[..., fast].mean(axis=2)), [25, 90])
        marks["muscle"] = loud - quiet
    return {name: float(value) for name, value in marks.items() if np.isfinite(value)}


def common_signal(pieces: Array) -> float:
    """Return the power of the channels' mean over that of the rest, in dB. An average reference gives -30."""
    pieces = pieces - pieces.mean(axis=2, keepdims=True)
    common = pieces.mean(axis=1, keepdims=True)
    ratios = _decibels(common.var(axis=2)[:, 0]) - _decibels(np.median((pieces - common).var(axis=2), axis=1))
    return max(-30.0, float(np.median(ratios)))


def _decibels(power: Array) -> Array:
    return 10 * np.log10(np.maximum(power, 1e-30))


def _high_pass(freqs: Array, level: Array) -> float:
    """Find where the spectrum first comes within 3 dB of its top below 3 Hz. For any 1/f slope, that is at once."""
    rising = np.maximum.accumulate(level[freqs <= 3])
    first = int(np.argmax(rising >= rising[-1] - 3))
    around = slice(max(0, first - 1), first + 1)
    return float(np.interp(rising[-1] - 3, level[around], freqs[around]))


def _low_pass(freqs: Array, level: Array) -> dict[str, float]:
    """Find the steepest lasting fall, and its -6 dB point if it is a cliff.

    A fall runs from the lowest level so far to the highest level one step on or later, so no rhythm's peak makes one.
    """
    freqs, level = freqs[freqs >= 2], level[freqs >= 2]
    if not (tried := freqs >= 12).any():
        return {}
    level = ndimage.median_filter(level, size=int(1 / (freqs[1] - freqs[0])) | 1, mode="mirror")
    before, after = np.minimum.accumulate(level), np.maximum.accumulate(level[::-1])[::-1]
    falls = np.where(tried, before - np.interp(_STEP * freqs, freqs, after), 0.0)
    marks = {"roll_off": min(max(falls.max(), 0.0), _DEEPEST)}
    if falls.max() >= _CLIFF:
        marks["low_pass"] = freqs[np.argmax(after <= before[np.argmax(falls >= _CLIFF)] - 6)]
    return marks


def _mains(freqs: Array, level: Array) -> dict[str, float]:
    marks = {}
    for line in MAINS:
        if freqs[-1] >= line + 1:
            distance = np.abs(freqs - line)
            beside, on = np.median(level[(distance > 0.75) & (distance <= 5)]), level[distance <= 0.25]
            marks[f"mains_{line}"] = max(on.max() - beside, 0.0)
            marks[f"mains_{line}_level"] = max(on.max(), beside)
            marks[f"notch_{line}"] = min(max(beside - on.mean(), 0.0), _DEEPEST)
    return marks


def _noise_floor(level: Array, one_over_f: Array, waves: NDArray[np.complex128]) -> dict[str, float]:
    """Return the level above the EEG band, its excess over the EEG's 1/f line, and how independent its channels are."""
    level = np.maximum(level, one_over_f - _DEEPEST)
    strengths = np.linalg.eigvalsh((waves @ waves.conj().swapaxes(1, 2)).real.sum(axis=0))
    return {
        "floor": float(np.median(level)),
        "floor_excess": float(np.median(level - one_over_f)),
        "floor_independence": float(_decibels(np.median(strengths)) - _decibels(strengths.mean())),
    }


def _movement(pieces: Array, sfreq: float) -> float:
    """Return how far the largest seconds stand above the typical one, in dB, from 1 to 3 Hz.

    In so narrow a band, the 1/f slope does not change how much power varies.
    """
    n = int(sfreq)
    seconds = pieces[..., : pieces.shape[2] // n * n].reshape(*pieces.shape[:2], -1, n)
    steps = np.diff(seconds)  # Differences keep slower drifts from leaking into the band.
    power = (np.abs(fft.rfft(steps * np.hanning(n - 1))[..., 1:4]) ** 2).mean(axis=(1, 3))
    typical, large = np.percentile(_decibels(power), [50, 95])
    return float(large - typical)
