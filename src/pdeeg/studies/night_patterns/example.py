"""The steps of the method, on a few seconds of one person."""

import numpy as np
from matplotlib.patheffects import withStroke

from pdeeg.data.recording import Recording
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Plot, Section
from pdeeg.report.style import INK, canvas, literal
from pdeeg.signal.wavelet import cwt_magnitude
from pdeeg.studies.night_patterns.tables import patterns_of

_SECONDS = 5.0


def show_example(lab: StudyContext, section: Section) -> None:
    """Draw the middle of the cohort's first usable window: its signal, its wavelet transform and its patterns."""
    base = lab.experiment()
    cleaning, transform = base.cleaning, patterns_of(base)
    pieces = ((source, piece) for source in base.cohort.sources for piece in Recording(source, cleaning).windows())
    source, piece = next(pieces)
    signal, onset = piece.data[0, 0], piece.onsets[0]
    time = onset + np.arange(len(signal)) / cleaning.sfreq
    shown = np.abs(time - time.mean()) <= _SECONDS / 2
    freqs = np.geomspace(transform.fmin, transform.fmax, 96)
    magnitude = cwt_magnitude(signal - signal.mean(), cleaning.sfreq, freqs)[:, shown]
    stream = transform.stream(cleaning.sfreq)
    start, duration, frequency = np.concatenate([stream.feed(signal), stream.finish()]).T

    with canvas(lab.marks, 10.4, 4.8) as figure:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=[1, 3])
        top.plot(time[shown], signal[shown], color=INK, linewidth=0.8)
        top.set(title="From signal to patterns", ylabel=f"{literal(cleaning.channels[0])} (µV)")
        relative = magnitude / magnitude.mean(axis=1, keepdims=True)
        image = bottom.pcolormesh(time[shown], freqs, relative, shading="gouraud", rasterized=True)
        outline = [withStroke(linewidth=3, foreground=INK)]
        bottom.hlines(frequency, onset + start, onset + start + duration, color="white", path_effects=outline)
        bottom.set(yscale="log", xlim=time[shown][[0, -1]], ylim=freqs[[0, -1]], xlabel="Time (s)", ylabel="Hz")
        ticks = [tick for tick in (1, 2, 4, 8, 16, 32) if freqs[0] <= tick <= freqs[-1]]
        bottom.set_yticks(ticks, list(map(str, ticks)))
        bottom.minorticks_off()
        figure.colorbar(image, ax=bottom, label="Magnitude over its row's mean")
    caption = (
        f"The cleaned EEG of {source.subject}, and its wavelet transform. Each white line is one pattern, drawn at its "
        "mean frequency for as long as its ridge lasts."
    )
    section.plots([Plot(figure, caption, wide=True)])
