"""What all image transforms share: how rows of frequency over time become a network's input."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.bounds import Count
from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording, Windows
from pdeeg.transforms.base import Axis, Block, Transform

# Values decomposed at once: 32 MB in double precision.
_CHUNK_VALUES = 2**22
# Relative power below this is filter leakage, and would dominate a logarithm.
_FLOOR = 1e-4


@dataclass(frozen=True)
class Rows:
    """The two results of `ImageTransform.decompose`, and counts for `Block.tally`."""

    values: NDArray
    freqs: NDArray | None
    tally: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class ImageTransform(Transform):
    """A transform that splits each channel of a window into rows, from low frequency to high.

    Parameters
    ----------
    layout
        ``planes``: one item a window, shaped (channel, row, time). A value is log10 of a row's mean power over one
        of `n_columns` stretches of time, relative to the mean of that channel's plane.
        ``squares``: the rows of one channel at the full sampling rate, cut along time into squares. Each square is an
        item, shaped (row, time), and the samples left over at the end of a window are dropped.
    n_columns
        Steps of time in a plane.
    """

    dtype: ClassVar = np.float16

    layout: Literal["planes", "squares"] = "planes"
    n_columns: Count = 2

    @abstractmethod
    def row_axis(self, cleaning: Cleaning) -> Axis:
        """Describe the rows."""

    @abstractmethod
    def decompose(self, signals: NDArray, cleaning: Cleaning) -> tuple[NDArray, NDArray | None]:
        """Turn zero-mean signals (n, n_times) into rows (n, n_rows, n_times), and their Hz (n, n_rows) if it varies."""

    @abstractmethod
    def normalise(self, squares: NDArray) -> NDArray:
        """Scale each of the squares (n, side, side) to lie between 0 and 1."""

    def rows(self, signals: NDArray, cleaning: Cleaning) -> Rows:
        """Decompose signals. A transform that has something to count overrides this."""
        return Rows(*self.decompose(signals, cleaning))

    def mean_power(self, values: NDArray) -> NDArray:
        """Return the power of rows (..., n_times) over their whole length. It must not be negative."""
        return np.vecdot(values, values) / values.shape[-1]

    def items_per_window(self, cleaning: Cleaning) -> int:
        if self.layout == "planes":
            return 1
        return len(cleaning.channels) * (round(cleaning.window * cleaning.sfreq) // len(self.row_axis(cleaning)))

    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        rows = self.row_axis(cleaning)
        n_times = round(cleaning.window * cleaning.sfreq)
        width = self.n_columns if self.layout == "planes" else len(rows.values)
        if n_times < width:
            raise InputError(
                f"An image is {width} columns wide, and a window of {cleaning.window:g} s at {cleaning.sfreq:g} Hz has "
                f"{n_times} samples. Set preprocess.window to {np.ceil(width / cleaning.sfreq):g} or more."
            )
        if self.layout == "squares":
            return rows, Axis("time", tuple((np.arange(width) / cleaning.sfreq).tolist()), "s")
        edges = _edges(n_times, width) / cleaning.sfreq
        return (
            Axis("channel", cleaning.channels),
            rows,
            Axis("time", tuple(((edges[:-1] + edges[1:]) / 2).tolist()), "s"),
        )

    def apply(self, recording: Recording) -> Iterator[Block]:
        cleaning = recording.cleaning
        n_rows = len(self.axes(cleaning)[-2].values)
        make = self._planes if self.layout == "planes" else self._squares
        for windows in recording.windows():
            yield from make(windows, cleaning, n_rows)

    def _planes(self, windows: Windows, cleaning: Cleaning, n_rows: int) -> Iterator[Block]:
        n_windows, n_channels, n_times = windows.data.shape
        edges = _edges(n_times, self.n_columns)
        power = np.empty((n_windows * n_channels, n_rows, self.n_columns))
        hertz = []
        tally: Counter[str] = Counter()
        for which, rows in self._chunks(windows, cleaning, n_rows):
            for column, (start, stop) in enumerate(pairwise(edges)):
                power[which, :, column] = self.mean_power(rows.values[..., start:stop])
            tally.update(rows.tally)
            if rows.freqs is not None:
                hertz.append(rows.freqs)
        values = np.log10(divide(power, power.mean(axis=(1, 2), keepdims=True)) + _FLOOR)
        yield Block(
            values=values.reshape(n_windows, n_channels, n_rows, -1).astype(self.dtype),
            onsets=windows.onsets,
            duration=cleaning.window,
            span=windows.span,
            row_freqs=np.concatenate(hertz).reshape(n_windows, n_channels, n_rows) if hertz else None,
            tally=tally,
        )

    def _squares(self, windows: Windows, cleaning: Cleaning, side: int) -> Iterator[Block]:
        _, n_channels, n_times = windows.data.shape
        n_squares, duration = n_times // side, side / cleaning.sfreq
        for which, rows in self._chunks(windows, cleaning, side):
            squares = rows.values[..., : n_squares * side].reshape(len(which), side, n_squares, side).swapaxes(1, 2)
            window, channel = np.divmod(which, n_channels)
            yield Block(
                values=self.normalise(squares.reshape(-1, side, side)).astype(self.dtype),
                onsets=(windows.onsets[window, None] + duration * np.arange(n_squares)).ravel(),
                duration=duration,
                span=windows.span,
                channels=[cleaning.channels[index] for index in channel.repeat(n_squares)],
                row_freqs=None if rows.freqs is None else rows.freqs.repeat(n_squares, axis=0),
                tally=rows.tally,
            )

    def _chunks(self, windows: Windows, cleaning: Cleaning, n_rows: int) -> Iterator[tuple[NDArray, Rows]]:
        """Decompose a few signals at a time. Yield their numbers, counted by window and then channel, as well."""
        signals = windows.data.reshape(-1, windows.data.shape[-1])
        step = max(1, _CHUNK_VALUES // (n_rows * signals.shape[1]))
        for first in range(0, len(signals), step):
            chunk = signals[first : first + step]
            rows = self.rows(chunk - chunk.mean(axis=1, keepdims=True), cleaning)
            freqs = None if rows.freqs is None else rows.freqs.astype(np.float32)
            yield first + np.arange(len(chunk)), replace(rows, freqs=freqs)


def divide(values: NDArray, scale: NDArray) -> NDArray:
    """Divide by a scale that is zero for a flat channel, whose values stay zero."""
    return values / np.where(scale > 0, scale, 1)


def _edges(n_times: int, n_columns: int) -> NDArray[np.intp]:
    return np.arange(n_columns + 1) * n_times // n_columns
