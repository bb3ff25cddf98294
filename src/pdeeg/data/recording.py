"""A cleaned recording, delivered piece by piece so that a whole night never sits in memory."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pdeeg.base.errors import InputError, listing
from pdeeg.data import filters
from pdeeg.data.cohort import Source, Span
from pdeeg.data.equipment import channel_obstacle, missing_channels
from pdeeg.data.events import is_bad
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.readers import EegFile
from pdeeg.data.repair import Repair, declared_bad, plan_repair
from pdeeg.data.resample import resample

VERSION = 3  # Raise it when a change here alters the signal: it is part of every cache key.
_PIECE_SAMPLES = 4_000_000


@dataclass(frozen=True)
class Windows:
    """Windows of one span: ``data`` (n_windows, n_channels, n_times) in microvolts, and ``onsets`` in seconds."""

    data: NDArray[np.float64]
    onsets: NDArray[np.float64]
    span: Span


class Recording:
    """One source under one `Cleaning`. After `windows` has run, ``tally`` counts what was kept and dropped.

    Channels that the file lacks are interpolated. How many may be is for the caller to check: see `equipment`.
    """

    def __init__(self, source: Source, cleaning: Cleaning) -> None:
        self.source, self.cleaning = source, cleaning
        self.file = EegFile(source.path, source.not_eeg)
        if why := channel_obstacle(self.file, cleaning):
            raise InputError(
                f"{source.path} lacks the channels {listing(missing_channels(self.file, cleaning))}: {why}. "
                f"It has: {listing(self.file.channels)}."
            )
        self._declared_bad = declared_bad(source, self.file)
        self.bad_channels = tuple(name for name in self._declared_bad if name in cleaning.inputs)
        self.tally: Counter[str] = Counter()

    @cached_property
    def repair(self) -> Repair:
        return plan_repair(self.file, [span for span, _ in self.spans()], self._declared_bad, self.cleaning)

    def spans(self) -> Iterator[tuple[Span, Span]]:
        """Yield each usable part with the unbroken stretch that it lies in."""
        wanted = (Span(0.0, self.file.duration),) if self.source.spans is None else self.source.spans
        for span in wanted:
            for stretch in self.file.stretches:
                onset, end = max(span.onset, stretch.onset), min(span.end, stretch.end)
                if end > onset:
                    yield Span(onset, end - onset, span.condition, span.stage), stretch

    def starts(self, span: Span) -> NDArray[np.intp]:
        """Return the sample at which each window of a span starts, good or not, counted from the span's onset."""
        length, step = self._length_and_step()
        return np.arange(0, int(span.duration * self.cleaning.sfreq + 1e-6) - length + 1, step)

    def _length_and_step(self) -> tuple[int, int]:
        length = round(self.cleaning.window * self.cleaning.sfreq)
        return length, max(1, round(length * (1 - self.cleaning.overlap)))

    def windows(self) -> Iterator[Windows]:
        """Yield the good windows. None crosses a break in the recording or the border of a span."""
        sfreq, (length, step) = self.cleaning.sfreq, self._length_and_step()
        per_piece = max(1, int(_PIECE_SAMPLES * sfreq / self.file.sfreq) // (length * len(self.cleaning.inputs)))
        scale = self.file.sfreq / sfreq
        self.tally.clear()
        for span, stretch in self.spans():
            starts = self.starts(span)
            for first in range(0, len(starts), per_piece):
                piece = starts[first : first + per_piece]
                signal, unfiltered = self._read(span.onset + piece[0] / sfreq, piece[-1] - piece[0] + length, stretch)
                data = sliding_window_view(signal, length, axis=1)[:, ::step].swapaxes(0, 1)
                onsets = span.onset + piece / sfreq
                # A filter rings into a flat stretch, and so hides it.
                swing = _swings(unfiltered, (piece - piece[0]) * scale, length * scale)
                if (good := self._good(data, onsets, swing)).any():
                    yield Windows(data[good], onsets[good], span)

    def read(self, onset: float, n_times: int, stretch: Span) -> NDArray[np.float64]:
        """Return the cleaned signal from ``onset``, shaped (n_channels, n_times). Lost samples stay NaN."""
        return self._read(onset, n_times, stretch)[0]

    def _read(self, onset: float, n_times: int, stretch: Span) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Also return the signal from ``onset`` as it was before filtering, at the file's rate."""
        cleaning, rate = self.cleaning, self.file.sfreq
        margin = max(4.0, 4 / cleaning.l_freq if cleaning.l_freq else 0.0)  # Longer than half of any filter below.
        start = round(max(stretch.onset, onset - margin) * rate)
        stop = round(min(stretch.end, onset + n_times / cleaning.sfreq + margin) * rate)
        signal = self.file.read(self.repair.recorded, start, stop)
        signal[self.repair.bad] = 0.0 if self.repair.rebuilt else np.nan
        lost = _fill_lost_samples(signal)
        if self.repair.matrix is not None:
            signal = self.repair.matrix @ signal
        if cleaning.reference:
            signal -= signal[[cleaning.inputs.index(name) for name in cleaning.reference]].mean(axis=0)
        unfiltered = signal[: len(cleaning.channels)]
        lead = max(0.0, onset - start / rate)
        signal = resample(self._filter(unfiltered), rate, cleaning.sfreq, lead)[:, :n_times]
        signal = np.pad(signal, ((0, 0), (0, n_times - signal.shape[1])), mode="edge")  # Rounding can cost a sample.
        lost = np.floor((lost - round(lead * rate)) * cleaning.sfreq / rate).astype(int)
        signal[:, lost[(lost >= 0) & (lost < n_times)]] = np.nan
        return signal, unfiltered[:, round(lead * rate) :]

    def _filter(self, signal: NDArray[np.float64]) -> NDArray[np.float64]:
        cleaning, rate = self.cleaning, self.file.sfreq
        if mains := self.notch_freqs(self.source.line_freq or self.file.line_freq):
            signal = filters.notch(signal, rate, mains)
        if cleaning.l_freq or cleaning.h_freq:
            signal = filters.band_pass(signal, rate, cleaning.l_freq, cleaning.h_freq)
        return signal

    def notch_freqs(self, mains: float | None) -> list[float]:
        """Return the frequencies to remove, given the mains frequency if it is known."""
        notch = self.cleaning.notch
        if notch is None:
            return []
        stated = mains if notch == "auto" else notch
        # A low-pass filter rolls off over a further quarter of its edge frequency.
        top = min(1.25 * self.cleaning.highest_freq, min(self.cleaning.sfreq, self.file.sfreq) / 2 - 2)
        return sorted({float(f) for base in ([stated] if stated else [50, 60]) for f in np.arange(base, top, base)})

    def _good(
        self, data: NDArray[np.float64], onsets: NDArray[np.float64], raw_swing: NDArray[np.float64]
    ) -> NDArray[np.bool_]:
        swing = np.ptp(data, axis=2)
        marked = np.zeros(len(onsets), dtype=bool)
        for event in self.file.annotations:
            if is_bad(event.condition):
                marked |= (onsets < event.end) & (onsets + self.cleaning.window > event.onset)
        faults = {
            "marked bad": marked,
            "missing samples": np.isnan(swing).any(axis=1),
            "too large": (swing > (self.cleaning.reject or np.inf)).any(axis=1),
            "flat": (np.minimum(swing, raw_swing) < self.cleaning.flat).any(axis=1),
        }
        good = np.ones(len(onsets), dtype=bool)
        for reason, found in faults.items():
            self.tally[reason] += int((found & good).sum())
            good &= ~found
        self.tally["kept"] += int(good.sum())
        return good


class SharedRecording(Recording):
    """A recording for several transforms in turn. If it is short enough to hold, it is cleaned only once."""

    def windows(self) -> Iterator[Windows]:
        cleaning = self.cleaning
        if self.file.duration * cleaning.sfreq * len(cleaning.channels) > _PIECE_SAMPLES * (1 - cleaning.overlap):
            return super().windows()
        return (Windows(piece.data.copy(), piece.onsets, piece.span) for piece in self._pieces)

    @cached_property
    def _pieces(self) -> list[Windows]:
        return list(super().windows())


def _swings(signal: NDArray[np.float64], starts: NDArray[np.float64], length: float) -> NDArray[np.float64]:
    """Return the peak-to-peak range (n_windows, n_channels) of windows given in samples."""
    return np.array([np.ptp(signal[:, round(start) : round(start) + round(length)], axis=1) for start in starts])


def _fill_lost_samples(signal: NDArray[np.float64]) -> NDArray[np.intp]:
    """Bridge NaN and infinite samples in place, so that filters do not spread them, and return their times."""
    lost = ~np.isfinite(signal)
    for row in np.flatnonzero(lost.any(axis=1)):
        known = np.flatnonzero(~lost[row])
        signal[row] = np.interp(np.arange(signal.shape[1]), known, signal[row, known]) if len(known) else 0.0
    return np.flatnonzero(lost.any(axis=0))
