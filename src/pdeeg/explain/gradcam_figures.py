"""Figures on axes of seconds and hertz: a network's input, and its Grad-CAM maps."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullLocator
from numpy.typing import NDArray

from pdeeg.explain.gradcam_maps import Evidence, Picture
from pdeeg.report.style import canvas, colour, literal

_HEAT = "inferno"


def images_figure(rows: Sequence[Mapping[str, Picture]], marks: Sequence[str]) -> Figure:
    """Draw a grid of input images, each under its title. They share their grey scale."""
    values = np.concatenate([picture.values.ravel() for row in rows for picture in row.values()])
    with canvas(marks, width=10.4, height=0.4 + 2.6 * len(rows)) as figure:
        grid = figure.subplots(len(rows), max(map(len, rows)), squeeze=False)
        for line, pictures in zip(grid, rows, strict=True):
            for axes, (title, picture) in zip(line, pictures.items(), strict=False):
                mesh = _draw(axes, picture, title, "gray", values.min(), values.max())
        figure.colorbar(mesh, ax=grid, label="Input value", pad=0.01, aspect=40)
    return figure


def evidence_figure(found: Evidence, title: str, marks: Sequence[str]) -> Figure:
    """Draw a row per class: one window, its map, the mean map of the class, and that mean by frequency."""
    top = max(mean.values.max() for mean in found.means.values()) or 1
    with canvas(marks, width=10.4, height=0.4 + 2.5 * len(found.means)) as figure:
        grid = figure.subplots(len(found.means), 4, squeeze=False, sharey=True, width_ratios=(1, 1, 1, 0.7))
        for number, (line, (name, mean)) in enumerate(zip(grid, found.means.items(), strict=True)):
            example, label = found.examples[name], literal(name, 12)
            _draw(line[0], example.image, f"{label}: one window", "gray", None, None)
            single = _draw(line[1], example.heat, f"Its map, {found.output} = {example.probability:.2f}", _HEAT, 0, 1)
            if not example.heat.values.any():
                line[1].text(0.5, 0.5, "No evidence", color="white", ha="center", transform=line[1].transAxes)
            average = _draw(line[2], mean, f"Mean of {label}", _HEAT, 0, top)
            line[3].plot(mean.values.mean(axis=1), mean.freqs, color=colour(number))
            line[3].set(xlim=(0, 1.05 * top), xlabel="Mean weight", title="By frequency")
            for axes in line[1:]:
                axes.set_ylabel("")
        if title:
            figure.supylabel(literal(title, 40), fontweight="bold")
        figure.colorbar(single, ax=grid[:, 1], aspect=40)
        figure.colorbar(average, ax=grid[:, 2], aspect=40)
    return figure


def _draw(axes: Axes, picture: Picture, title: str, shades: str, low: float | None, high: float | None) -> QuadMesh:
    freqs, times = picture.freqs, picture.times
    geometric = len(freqs) > 2 and freqs[0] > 0 and np.allclose(freqs[1:] / freqs[:-1], freqs[1] / freqs[0])
    hertz = np.exp(_edges(np.log(freqs))) if geometric else _edges(freqs).clip(0)
    mesh = axes.pcolormesh(_edges(times), hertz, picture.values, cmap=shades, vmin=low, vmax=high)
    if geometric:
        axes.set_yscale("log")
        axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter=FormatStrFormatter("%g"))
        axes.yaxis.set_minor_locator(NullLocator())
    axes.set(xlabel="Time (s)", ylabel="Frequency (Hz)", title=title, ylim=(hertz[0], hertz[-1]))
    return mesh


def _edges(centres: NDArray) -> NDArray:
    if len(centres) == 1:  # One column spans the window, which starts at 0 s.
        return np.array([0, 2 * centres[0]])
    between = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - between[0], between, 2 * centres[-1] - between[-1]]
