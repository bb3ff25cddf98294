"""The paper's Figure 1: one epoch on its way through both layers of the decomposition, and the power on the scalp."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pdeeg.data.channels import has_position
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Plot, Section
from pdeeg.report.style import GREY, INK, canvas, colour, literal
from pdeeg.runs.experiment import Experiment
from pdeeg.signal.empirical import Floats
from pdeeg.signal.quadrature import direct_quadrature
from pdeeg.stats.figures import draw_spectrum
from pdeeg.stats.holo_heads import heads_figure
from pdeeg.stats.people import PersonMeans, varying
from pdeeg.studies.holo_hilbert.bands import legend, named_axes
from pdeeg.transforms.hhsa import Hhsa

_ALPHA = 10.0  # Hz
_AT_THE_BACK = ("Oz", "O1", "O2", "Pz")


@dataclass(frozen=True, eq=False)
class Layers:
    """An epoch's IMFs, the envelope of the one nearest to alpha, and that envelope's IMFs. Both end with a trend."""

    first: Floats
    chosen: int
    envelope: Floats
    second: Floats

    @classmethod
    def of(cls, epoch: Floats, sfreq: float, transform: Hhsa) -> "Layers":
        first = transform.imfs(epoch)
        amplitudes, freqs = direct_quadrature(first[:-1], sfreq)
        chosen = int(np.abs(np.median(freqs, axis=1) - _ALPHA).argmin())
        return cls(first, chosen, amplitudes[chosen], transform.imfs(amplitudes[chosen], second_layer=True))


def show_spectrum(lab: StudyContext, section: Section, base: Experiment, states: Mapping[str, PersonMeans]) -> None:
    """Draw the first person's last clean epoch at the back of the head, and then everyone's power in each state."""
    cleaning, transform = base.cleaning, cast(Hhsa, base.transform)
    section.text(legend(transform.edges(cleaning).tolist(), cleaning.highest_freq))
    channel = next((name for name in _AT_THE_BACK if name in cleaning.channels), cleaning.channels[0])
    recordings = (deque(Recording(source, cleaning).windows(), maxlen=1) for source in base.cohort.sources)
    piece = next(filter(None, recordings))[0]
    figure = layers_figure(piece.data[-1, cleaning.channels.index(channel)], cleaning, transform, lab.marks)
    caption = (
        f"One person's last clean epoch at {channel}. In B and E each IMF has its own scale. D takes the IMF nearest "
        f"to {_ALPHA:g} Hz; G sums the second layers of all IMFs."
    )
    section.plots([Plot(figure, caption, wide=True, name="two layers"), *power_plots(states, lab.marks)])


def layers_figure(epoch: Floats, cleaning: Cleaning, transform: Hhsa, marks: Sequence[str]) -> Figure:
    layers, times = Layers.of(epoch, cleaning.sfreq, transform), np.arange(len(epoch)) / cleaning.sfreq
    imf = f"IMF {layers.chosen + 1}"
    with canvas(marks, 10.4, 9.6) as figure:
        panels = figure.subplot_mosaic("AD;BE;CF;G.", height_ratios=[1, 3, 1.3, 2.6])
        panels["A"].plot(times, epoch, color=INK, linewidth=0.6)
        panels["A"].set(title="A  The epoch", ylabel="µV")
        panels["D"].plot(times, layers.first[layers.chosen], color=GREY, linewidth=0.5)
        panels["D"].plot(times, layers.envelope, color=colour(layers.chosen))
        panels["D"].set(title=f"D  {imf} and its envelope", ylabel="µV")
        for traces, spread, imfs, name in (("B", "C", layers.first, "First"), ("E", "F", layers.second, "Second")):
            _traces(panels[traces], times, imfs)
            panels[traces].set_title(
                f"{traces}  {name} layer: the IMFs of the {'epoch' if traces == 'B' else 'envelope'}"
            )
            _frequencies(panels[spread], imfs, cleaning.sfreq)
            panels[spread].set_title(f"{spread}  Their instantaneous frequencies")
        for name in "ADBE":
            panels[name].set_xlim(0, cleaning.window)
        power = transform.power(epoch, cleaning)
        logs = np.log(np.where(power > 0, power, np.nan))
        limits = (np.nanmin(logs), np.nanmax(logs))
        item = named_axes(transform.axes(cleaning))
        drawn = draw_spectrum(panels["G"], item, logs, "G  The epoch's Holo-Hilbert spectrum", limits, "viridis")
        panels["G"].set_ylabel("AM band")
        figure.colorbar(drawn, cax=panels["G"].inset_axes((1.03, 0, 0.04, 1)), label="Log power (µV²)")
    return figure


def power_plots(states: Mapping[str, PersonMeans], marks: Sequence[str]) -> list[Plot]:
    """Map everyone's mean log power in each state, less each cell's average over the channels and the states."""
    item = next(iter(states.values())).axes
    if not any(has_position(str(name)) for name in item[0].values):
        return []
    exists = varying(np.vstack([state.flat for state in states.values()])).reshape([len(axis) for axis in item])
    maps = np.array([state.values.mean(axis=0) for state in states.values()])
    maps = np.where(exists, maps - maps.mean(axis=(0, 1)), np.nan)
    limit = float(np.abs(np.nan_to_num(maps)).max(initial=0.1))
    caption = "Everyone's mean, as the natural log of its ratio to that cell's average over channels and states."
    return [
        Plot(
            heads_figure(item, values, f"H  Power, {literal(name)}", marks, label="Log ratio", limit=limit),
            caption,
            True,
        )
        for name, values in zip(states, maps, strict=True)
    ]


def _traces(axes: Axes, times: Floats, imfs: Floats) -> None:
    """Stack the IMFs, each on a scale of its own."""
    for row, imf in enumerate(imfs - imfs.mean(axis=1, keepdims=True)):
        shade = INK if row == len(imfs) - 1 else colour(row)
        axes.plot(times, 0.45 * imf / (np.abs(imf).max() or 1) - row, color=shade, linewidth=0.6)
    axes.set_yticks(-np.arange(len(imfs)), [*map(str, range(1, len(imfs))), "trend"], fontsize=8)
    axes.set(xlabel="Time (s)", ylabel="IMF")


def _frequencies(axes: Axes, imfs: Floats, sfreq: float) -> None:
    edges = 2 ** np.arange(-3, np.log2(sfreq / 2) + 0.25, 0.25)
    for row, freqs in enumerate(direct_quadrature(imfs[:-1], sfreq)[1]):
        shares = np.histogram(freqs, edges)[0] / len(freqs)
        axes.stairs(shares, edges, color=colour(row), fill=True, alpha=0.5)
        if shares.any():
            peak = shares.argmax()
            axes.text(
                np.sqrt(edges[peak] * edges[peak + 1]), shares[peak], str(row + 1), ha="center", va="bottom", size=8
            )
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.margins(y=0.2)
    axes.set(xlabel="Frequency (Hz)", ylabel="Share of time")
