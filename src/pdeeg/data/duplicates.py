"""The same recording under two people, even if it was filtered, referenced, resampled or cropped differently.

Each recording is reduced to the phase of a few bipolar signals between 4 and 20 Hz. Two brains never share that, and
cleaning hardly changes it. Every pair of people is then cross-correlated at every lag.

The copies must overlap by about 10 s, or by 2% of the cohort's longest recording if that is more.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import uniform_filter1d

from pdeeg.base.console import progress
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.files import digest, read_stamped, write_json
from pdeeg.base.workspace import workspace
from pdeeg.data.cohort import Source
from pdeeg.data.preprocess import shared_channels
from pdeeg.data.readers import EegFile

FORMAT = 1
_LOW, _WIDTH = 4, 16  # Hz
_RATE = 2 * _WIDTH
_PIECE = 60  # seconds
# A longer recording is compared in a narrower band, so a pair of nights costs no more than a pair of ten minutes.
_MOST_BINS = 2**14
# Between strangers, correlation**2 x bandwidth x overlap is about 1, and passes 50 far less than once in 1e12 tries.
_LEAST_CORRELATION, _LEAST_EVIDENCE = 0.3, 50


@dataclass(frozen=True)
class _Sketch:
    spectrum: NDArray[np.complex64]  # (n_signals, n_bins), of unit energy
    seconds: float


def duplicate_notices(sources: Sequence[Source]) -> list[Notice]:
    """Return a notice for each pair of recordings that are one. The answer is kept until a file changes."""
    files = [EegFile(source.path, source.not_eeg) for source in sources]
    stamps = [[(path.resolve(), path.stat().st_size, path.stat().st_ctime_ns) for path in file.files] for file in files]
    people = [source.subject for source in sources]
    store = workspace() / "cache" / "duplicates" / f"{digest(FORMAT, stamps, people)}.json"
    try:
        pairs = read_stamped(store, FORMAT)["pairs"]
    except (InputError, KeyError):
        pairs = list(find_duplicates(files, people))
        with suppress(OSError):  # Looking at a cohort needs no writable workspace.
            write_json(store, {"format": FORMAT, "pairs": pairs})
    return [
        Notice(
            "duplicate_recording",
            f"{sources[a].path.name} of {people[a]} and {sources[b].path.name} of {people[b]} are the same recording "
            f"(correlation {correlation:.2f}, starting {abs(lag):.1f} s apart).",
        )
        for a, b, correlation, lag in pairs
    ]


def refuse_duplicates(notices: Sequence[Notice]) -> None:
    if notices:
        raise InputError(
            f"duplicate_recording: {listing([notice.message for notice in notices], most=10)} A model would be tested "
            "on what it was trained on. Take a copy out, give both one subject, or add data.allow_duplicates=true."
        )


def find_duplicates(files: Sequence[EegFile], people: Sequence[str]) -> Iterator[tuple[int, int, float, float]]:
    """Yield the numbers of two files of different people, their correlation, and the lag in seconds."""
    if len(set(people)) < 2:
        return
    shared = shared_channels(files)
    channels = [shared[number] for number in np.unique(np.linspace(0, len(shared) - 1, 6).round().astype(int))]
    period = fft.next_fast_len(2 * int(max(file.duration for file in files)) + 2)
    n_bins = min(_WIDTH * period, _MOST_BINS)
    sketches: list[_Sketch] = []
    with progress("Looking for duplicates", len(files)) as bar:
        for b, file in enumerate(files):
            sketches.append(_sketch(file, channels, period, n_bins))
            for a in range(b):
                if people[a] != people[b] and (found := _match(sketches[a], sketches[b], period)):
                    yield a, b, *found
            bar.update(b + 1)


def _sketch(file: EegFile, channels: Sequence[str], period: int, n_bins: int) -> _Sketch:
    """Return the middle ``n_bins`` of the phase's spectrum, whose bins are 1 / ``period`` Hz apart."""
    seconds = int(file.duration)
    phase = np.zeros((max(1, len(channels) // 2), _RATE * period), np.complex64)
    for stretch in file.stretches:
        for onset in range(int(np.ceil(stretch.onset)), int(stretch.end), _PIECE):
            end = min(onset + _PIECE, int(stretch.end))
            signal = file.read(channels, round(onset * file.sfreq), round(end * file.sfreq))
            if len(channels) > 1:  # A difference of two electrodes is the same under every reference.
                signal = signal[: len(phase)] - signal[-len(phase) :]
            phase[:, _RATE * onset : _RATE * end] = _phase(np.nan_to_num(signal, posinf=0, neginf=0), end - onset)
    first = (_WIDTH * period - n_bins) // 2
    spectrum = fft.fft(phase, overwrite_x=True)[:, first : first + n_bins]
    return _Sketch(spectrum / (np.linalg.norm(spectrum) or 1), seconds)


def _phase(signal: NDArray[np.float64], seconds: int) -> NDArray[np.complex128]:
    """Flatten the spectrum, so that a shared rhythm is no match, and then the amplitude, so that a spike is none."""
    steps = np.diff(signal, append=signal[:, -1:])
    limit = 3 * np.quantile(np.abs(steps), 0.8, axis=1, keepdims=True)
    band = fft.rfft(steps.clip(-limit, limit))[:, _LOW * seconds : (_LOW + _WIDTH) * seconds]
    if not band.size:
        return np.zeros((len(signal), _RATE * seconds), complex)
    level = np.sqrt(np.abs(uniform_filter1d(np.abs(band) ** 2, max(seconds, 8))))
    analytic = fft.ifft(band / np.maximum(level, 1e-9), _RATE * seconds)
    return analytic / np.maximum(np.abs(analytic), 1e-9)


def _match(a: _Sketch, b: _Sketch, period: int) -> tuple[float, float] | None:
    n_bins = a.spectrum.shape[1]
    product = np.abs(fft.ifft((a.spectrum * b.spectrum.conj()).sum(axis=0), 2 * n_bins, norm="forward"))
    lags = np.fft.fftfreq(2 * n_bins, 1 / period)
    overlap = np.minimum(a.seconds, b.seconds + lags) - np.maximum(0, lags)
    independent = overlap * n_bins / period
    usable = np.flatnonzero(independent >= _LEAST_EVIDENCE)
    if not len(usable):
        return None
    correlation = product[usable] * np.sqrt(a.seconds * b.seconds) / overlap[usable]
    evidence = correlation**2 * independent[usable]
    best = evidence.argmax()
    if correlation[best] < _LEAST_CORRELATION or evidence[best] < _LEAST_EVIDENCE:
        return None
    return min(1.0, float(correlation[best])), float(lags[usable[best]])
