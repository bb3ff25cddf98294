"""How many oscillatory wavelet patterns each band has, and how long they last."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.bounds import Count, NonNegative, Positive
from pdeeg.base.errors import InputError, Notice
from pdeeg.data.cohort import Source, Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording
from pdeeg.signal.patterns import HIGHEST, Norm, PatternStream
from pdeeg.transforms.base import Axis, Block, Transform
from pdeeg.transforms.pattern_limits import Limit, pattern_limit

_EPOCH = 30.0  # Counts are per this many seconds, whatever the window.


@dataclass(frozen=True, kw_only=True)
class Patterns(Transform):
    """The count per 30 s and mean duration (s) of the patterns that start in a window, by channel and band.

    A pattern runs on across the borders of windows, and ends only where the usable signal does. A band without a
    pattern has a duration of 0.

    Parameters
    ----------
    fmin, fmax
        In Hz. Bands are divided at every even frequency between them.
    n_maxima, tolerance, min_amplitude, rate, norm
        As for `pdeeg.signal.wavelet_patterns`; the amplitude is in microvolts.
    """

    later_fields: ClassVar = ("rate", "norm")

    fmin: Positive = 1.0
    fmax: Positive = 40.0
    n_maxima: Count = 7
    tolerance: Positive = 0.0008
    min_amplitude: NonNegative = 0.0
    rate: Positive | None = None
    norm: Norm = "amplitude"

    @property
    def edges(self) -> list[float]:
        return [self.fmin, *range(2 * int(self.fmin // 2) + 2, int(np.ceil(self.fmax)), 2), self.fmax]

    @property
    def bands(self) -> tuple[str, ...]:
        return tuple(f"{low:g}-{high:g}" for low, high in pairwise(self.edges))

    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        self._check(cleaning)
        measures = Axis("measure", ("count", "duration"))
        return Axis("channel", cleaning.channels), Axis("band", self.bands, "Hz"), measures

    def items_per_window(self, cleaning: Cleaning) -> int:
        return 1

    def distorted(self, limit: Limit) -> list[str]:
        """Name the bands that reach above a limit."""
        return [band for band, high in zip(self.bands, self.edges[1:], strict=True) if high > limit.top]

    def notices(self, sources: Sequence[Source], cleaning: Cleaning, tally: Mapping[str, int]) -> list[Notice]:
        limit = pattern_limit(sources, cleaning)
        if not (bands := self.distorted(limit)):
            return []
        sound = self.edges[-len(bands) - 1]
        message = (
            f"Patterns from {sound:g} to {self.fmax:g} Hz are distorted by {limit.cause}. Do not compare them with "
            "another cohort's, or between groups that were recorded differently."
        )
        fix = f" To leave them out, set transform.fmax={sound:g}." if sound > self.fmin else ""
        return [Notice("distorted_bands", message + fix)]

    def apply(self, recording: Recording) -> Iterator[Block]:
        cleaning = recording.cleaning
        window = round(cleaning.window * cleaning.sfreq) / cleaning.sfreq
        for (_, span), run in groupby(_unbroken(recording, window), key=lambda item: item[0]):
            streams = [self.stream(cleaning.sfreq) for _ in cleaning.channels]
            onsets: list[float] = []
            sums: list[NDArray[np.float64]] = []  # For each window: patterns, and their seconds.
            for _, onset, data in run:
                onsets.append(onset)
                sums.append(np.zeros((len(streams), len(self.edges) - 1, 2)))
                self._add(sums, [stream.feed(row) for stream, row in zip(streams, data, strict=True)], window)
            self._add(sums, [stream.finish() for stream in streams], window)
            count, seconds = np.moveaxis(np.array(sums), -1, 0)
            values = np.stack([count * _EPOCH / window, seconds / np.maximum(count, 1)], axis=-1)
            yield Block(values, np.array(onsets), cleaning.window, span)

    def stream(self, sfreq: float) -> PatternStream:
        """Return what finds the patterns of one channel."""
        return PatternStream(
            sfreq,
            fmin=self.fmin,
            fmax=self.fmax,
            n_maxima=self.n_maxima,
            tolerance=self.tolerance,
            min_amplitude=self.min_amplitude,
            rate=self.rate,
            norm=self.norm,
        )

    def _add(self, sums: list[NDArray[np.float64]], by_channel: list[NDArray[np.float64]], window: float) -> None:
        for channel, patterns in enumerate(by_channel):
            start, duration, frequency = patterns.T
            windows, bands = (start / window + 1e-9).astype(int), np.digitize(frequency, self.edges[1:-1])
            for number in np.unique(windows):
                here = windows == number
                np.add.at(sums[number][channel], bands[here], np.c_[np.ones(here.sum()), duration[here]])

    def _check(self, cleaning: Cleaning) -> None:
        if self.fmin >= self.fmax:
            raise InputError(f"transform.fmin={self.fmin:g} must be below transform.fmax={self.fmax:g}.")
        if self.fmax > (top := min(cleaning.highest_freq, HIGHEST * cleaning.sfreq)):
            limit = "the low-pass edge" if top == cleaning.h_freq else f"{2 * HIGHEST:.0%} of the Nyquist frequency"
            raise InputError(
                f"The bands of patterns reach {self.fmax:g} Hz, and the signal ends at {top:g} Hz, {limit}. "
                f"Leave out the bands above it with transform.fmax={top // 2 * 2 or top:g}."
            )
        if cleaning.l_freq and self.fmin < cleaning.l_freq:
            raise InputError(
                f"The bands of patterns start at {self.fmin:g} Hz, below the high-pass edge. "
                f"Set transform.fmin={cleaning.l_freq:g}, or lower preprocess.l_freq."
            )
        if cleaning.overlap:
            raise InputError("Overlapping windows would count a pattern twice. Set preprocess.overlap=0.")


def _unbroken(recording: Recording, window: float) -> Iterator[tuple[tuple[int, Span], float, NDArray[np.float64]]]:
    """Yield each good window's run, onset and data. The windows of a run follow each other without a gap."""
    run, expected = 0, -np.inf
    for windows in recording.windows():
        for onset, data in zip(windows.onsets, windows.data, strict=True):
            run += int(abs(onset - expected) > 1e-6)
            expected = onset + window
            yield (run, windows.span), onset, data
