"""Directed connectivity between all channels, in each frequency band."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import filtfilt, firwin

from pdeeg.base.bounds import Count, Positive
from pdeeg.base.errors import InputError, listing
from pdeeg.data.cohort import Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording
from pdeeg.signal.connectivity import gopdc, samples_needed
from pdeeg.transforms.bandpower import BANDS, Bands, usable_bands
from pdeeg.transforms.base import Axis, Block, Transform
from pdeeg.transforms.features import Features

_STEP = 0.5  # Hz between the frequencies that a band averages


@dataclass(frozen=True, kw_only=True)
class Gopdc(Transform):
    """gOPDC of each window, averaged over each band and over a stretch of time. Values are not scaled.

    Parameters
    ----------
    layout
        ``stack``: an item is (band, target, source). ``images``: an item is one band's (target, source), and the
        table's ``channel`` column names the band.
    stretch
        The seconds that an item averages. A span is cut into equal parts of about this length.
    order, max_order
        The lags of the model. None chooses them by BIC in each window.
    band_pass
        Fit a model to each band's filtered signal, as Arasteh et al. (2022) do, and not one to the whole signal.
        Its values repeat far better within a person. But under an average reference much of that comes from the
        channels' covariance at zero lag, and they change with the sampling rate: compare them only at one rate.
    """

    bands: Bands = field(default_factory=lambda: {name: band for name, band in BANDS.items() if name != "delta"})
    layout: Literal["stack", "images"] = "stack"
    stretch: Positive = 60.0
    order: Count | None = None
    max_order: Count = 20
    band_pass: bool = False

    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        channels, bands = cleaning.channels, usable_bands(self.bands, cleaning)
        if len(channels) < 2:
            raise InputError(f"Connectivity needs 2 or more channels, and there is only {listing(channels)}. Add some.")
        if (needed := samples_needed(len(channels), self.order or 1)) > round(cleaning.window * cleaning.sfreq):
            raise InputError(
                f"preprocess.window={cleaning.window:g} is too short to fit order {self.order or 1} to {len(channels)} "
                f"channels. Set it to {np.ceil(needed / cleaning.sfreq):g} s or more, or choose fewer channels."
            )
        if self.band_pass and min(low for low, _ in bands.values()) * cleaning.window < 4:
            raise InputError(
                "transform.band_pass needs 4 cycles of each band's lower edge in a window. "
                "Raise the lowest edge in transform.bands, or lengthen preprocess.window."
            )
        matrix = Axis("target", channels), Axis("source", channels)
        return matrix if self.layout == "images" else (Axis("band", tuple(bands)), *matrix)

    def apply(self, recording: Recording) -> Iterator[Block]:
        cleaning = recording.cleaning
        bands = usable_bands(self.bands, cleaning)
        windows = (
            ((piece.span, self._part(piece.span, onset + cleaning.window / 2)), onset, self.flow(x, cleaning))
            for piece in recording.windows()
            for onset, x in zip(piece.onsets, piece.data, strict=True)
        )
        for (span, _), group in groupby(windows, key=lambda window: window[0]):
            _, onsets, flows = zip(*group, strict=True)
            mean, duration = np.mean(flows, axis=0), onsets[-1] + cleaning.window - onsets[0]
            if self.layout == "images":
                yield Block(mean, np.full(len(bands), onsets[0]), duration, span, list(bands))
            else:
                yield Block(mean[None], np.array(onsets[:1]), duration, span)

    def _part(self, span: Span, time: float) -> int:
        return int((time - span.onset) / span.duration * max(1, round(span.duration / self.stretch)))

    def flow(self, x: NDArray[np.float64], cleaning: Cleaning) -> NDArray[np.float64]:
        """Map one window (n_channels, n_times) to (band, target, source)."""
        bands = usable_bands(self.bands, cleaning)

        def between(signal: NDArray[np.float64], freqs: NDArray[np.float64]) -> NDArray[np.float64]:
            return gopdc(signal, cleaning.sfreq, freqs, order=self.order, max_order=self.max_order)

        grids = [_grid(*band) for band in bands.values()]
        if self.band_pass:
            filtered = (_band_passed(x, cleaning.sfreq, *band) for band in bands.values())
            flows = list(map(between, filtered, grids))
        else:
            flows = np.split(
                between(x, np.concatenate(grids)), np.cumsum([len(grid) for grid in grids[:-1]], dtype=int)
            )
        return np.stack([flow.mean(axis=0) for flow in flows])


def is_connectivity(X: Features) -> bool:
    return [axis.name for axis in X.axes[-2:]] == ["target", "source"]


def by_band(X: Features, values: NDArray[np.floating]) -> pd.DataFrame:
    """Average values that are shaped like the items of either layout.

    There is a row per (subject, label), and a column per (band, target, source) off the diagonal.
    """
    rows, channels = X.table[["subject", "label"]], X.axes[-1].values
    if len(X.axes) == 3:
        parts = {band: (rows, values[:, at]) for at, band in enumerate(X.axes[0].values)}
    else:
        shown = X.table["channel"].to_numpy()
        parts = {band: (rows[shown == band], values[shown == band]) for band in pd.unique(shown)}
    pairs = pd.MultiIndex.from_product([channels, channels], names=["target", "source"])
    off = ~np.eye(len(channels), dtype=bool)
    tables = {
        band: pd.DataFrame(part[:, off].astype(float), pd.MultiIndex.from_frame(who), pairs[off.ravel()])
        for band, (who, part) in parts.items()
    }
    means = {band: table.groupby(["subject", "label"]).mean() for band, table in tables.items()}
    return pd.concat(means, axis=1, names=["band"])


def _grid(low: float, high: float) -> NDArray[np.float64]:
    edges = np.linspace(low, high, int(np.ceil((high - low) / _STEP)) + 1)
    return (edges[:-1] + edges[1:]) / 2


def _band_passed(x: NDArray[np.float64], sfreq: float, low: float, high: float) -> NDArray[np.float64]:
    """Filter both ways with three cycles of the lower edge, as the paper does."""
    length = round(3 * sfreq / low) | 1
    taps = firwin(length, [low, high] if high < sfreq / 2 else low, pass_zero=False, fs=sfreq)
    return filtfilt(taps, 1, x, padlen=min(3 * length, x.shape[1] - 1))
