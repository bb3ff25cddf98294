"""The trace and the spectrum of a recording, as the model sees it after cleaning."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.signal import welch

from pdeeg.data.recording import Recording
from pdeeg.report.page import Plot
from pdeeg.report.style import INK, canvas, colour

_SECONDS, _MOST_CHANNELS, _MOST_POINTS = 8, 32, 2000
_SPACINGS = (5, 10, 20, 50, 100, 200, 500, 1000)


@dataclass(frozen=True)
class Trace:
    """Channels as SVG points, with x from 0 to 1000 and y downwards in hundredths of ``spacing`` microvolts."""

    lines: dict[str, str]
    onset: float
    seconds: float
    spacing: float
    n_channels: int


def signal_views(recording: Recording) -> tuple[Trace | None, Plot | None]:
    """Return the first kept seconds, and the mean spectrum of all kept windows by Welch's method."""
    cleaning = recording.cleaning
    trace, total, count = None, np.zeros(1), 0
    for piece in recording.windows():
        trace = trace or _trace(recording, piece.data, piece.onsets)
        length = min(piece.data.shape[-1], round(2 * cleaning.sfreq))
        freqs, power = welch(piece.data, cleaning.sfreq, nperseg=length)
        total, count = total + power.sum(axis=0), count + len(power)
    if trace is None:  # A transform of the continuous signal can answer with no window kept.
        return None, None
    kept = (freqs >= max(cleaning.l_freq or 0, freqs[1])) & (freqs <= cleaning.highest_freq)
    caption = f"Mean over the {count:,} kept windows. Thin lines are channels; the thick one is their median."
    return trace, Plot(_spectrum(freqs[kept], total[:, kept] / count), caption)


def _trace(recording: Recording, windows: NDArray[np.float64], onsets: NDArray[np.float64]) -> Trace:
    """Join the first kept window to those that follow it without a gap."""
    cleaning = recording.cleaning
    signal, wanted = windows[0], round(_SECONDS * cleaning.sfreq)
    for window, onset in zip(windows[1:], onsets[1:], strict=True):
        start = round((onset - onsets[0]) * cleaning.sfreq)
        if start > signal.shape[1] or signal.shape[1] >= wanted:
            break
        signal = np.hstack([signal[:, :start], window])
    signal = signal[:, :wanted] - signal[:, :wanted].mean(axis=1, keepdims=True)
    swing = 5 * np.median(signal.std(axis=1))
    spacing = next((step for step in _SPACINGS if step >= swing), float(f"{swing:.1g}"))
    rows = np.unique(np.linspace(0, len(signal) - 1, _MOST_CHANNELS).round().astype(int))
    times = np.arange(0, signal.shape[1], -(-signal.shape[1] // _MOST_POINTS))
    xs = (1000 * times / signal.shape[1]).round(1).tolist()
    lines = {}
    for row in rows:
        ys = (-100 * signal[row, times] / spacing).round().astype(int).tolist()
        lines[cleaning.channels[row]] = " ".join(f"{x},{y}" for x, y in zip(xs, ys, strict=True))
    return Trace(lines, float(onsets[0]), signal.shape[1] / cleaning.sfreq, spacing, len(signal))


def _spectrum(freqs: NDArray[np.float64], power: NDArray[np.float64]) -> Figure:
    decibels = 10 * np.log10(np.maximum(power, 1e-12))
    with canvas((), height=3.4) as figure:
        axes = figure.subplots()
        axes.plot(freqs, decibels.T, color=colour(0), alpha=0.35, linewidth=0.7)
        axes.plot(freqs, np.median(decibels, axis=0), color=INK, linewidth=2)
        axes.set(xlabel="Frequency (Hz)", ylabel="Power (dB re 1 µV²/Hz)", title="Spectrum", xlim=(0, None))
    return figure
