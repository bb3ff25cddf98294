"""The figures of DeepDream."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure
from numpy.typing import NDArray

from pdeeg.report.style import GREY, INK, canvas, colour, literal
from pdeeg.transforms.base import Axis

_UNIT = "SDs from the training mean"
_GRID_COLUMNS = 7


def dream_figure(images: Mapping[str, NDArray], rows: Axis, times: Axis, marks: Sequence[str]) -> Figure:
    """Draw titled images (n_rows, n_times) side by side, on one colour scale about zero."""
    look = _about_zero(*images.values())
    with canvas(marks, width=10.4, height=3.6) as figure:
        panels = figure.subplots(1, len(images), sharey=True, squeeze=False)[0]
        for axes, (title, image) in zip(panels, images.items(), strict=True):
            drawn = axes.pcolormesh(times.values, rows.values, image, **look)
            axes.set(title=title, xlabel=_label(times))
        panels[0].set_ylabel(_label(rows))
        figure.colorbar(drawn, ax=panels, label=_UNIT, pad=0.02)
    return figure


def profile_figure(dreamed: NDArray, real: NDArray, rows: Axis, title: str, marks: Sequence[str]) -> Figure:
    """Draw each fold's dreamed difference (n_folds, n_rows), their mean, and the ``real`` one (n_rows,)."""
    with canvas(marks, width=10.4, height=3.4) as figure:
        axes = figure.subplots()
        axes.axhline(0, color=GREY, linewidth=1)
        axes.plot(rows.values, dreamed.T, color=colour(0), linewidth=0.8, alpha=0.35)
        axes.plot(rows.values, dreamed.mean(axis=0), color=colour(0), linewidth=2.5, label="Dreams")
        if np.isfinite(real).all():
            axes.plot(rows.values, real, color=INK, linestyle="--", label="Held-out people")
        axes.legend()
        axes.set(title=title, xlabel=_label(rows), ylabel="Difference (SDs)")
    return figure


def grid_figure(images: Mapping[str, NDArray], rows: Axis, times: Axis, contrast: str, marks: Sequence[str]) -> Figure:
    """Draw a small image (n_rows, n_times) for each channel, on one colour scale about zero."""
    n_rows, look = math.ceil(len(images) / _GRID_COLUMNS), _about_zero(*images.values())
    n_columns = math.ceil(len(images) / n_rows)
    with canvas(marks, width=10.4, height=max(3.2, 1 + 1.3 * n_rows)) as figure:
        for place, (name, image) in enumerate(images.items()):
            axes = figure.add_subplot(n_rows, n_columns, place + 1)
            drawn = axes.pcolormesh(times.values, rows.values, image, rasterized=True, **look)
            axes.set_title(literal(name, 12), fontsize=9, pad=2)
            if place % n_columns:
                axes.set_yticks([])
            if place // n_columns < n_rows - 1:
                axes.set_xticks([])
        figure.supxlabel(_label(times), fontsize=10)
        figure.supylabel(_label(rows), fontsize=10)
        figure.colorbar(drawn, ax=figure.axes, label=f"{contrast} (SDs)", pad=0.02, aspect=30)
    return figure


def channels_figure(
    spectra: Mapping[str, NDArray], channels: Axis, rows: Axis, contrast: str, marks: Sequence[str]
) -> Figure:
    """Draw titled differences (n_channels, n_rows) side by side, each on its own colour scale about zero."""
    places = np.arange(len(channels))
    with canvas(marks, width=10.4, height=max(3.2, 1.2 + 0.17 * len(channels))) as figure:
        panels = figure.subplots(1, len(spectra), sharey=True, squeeze=False)[0]
        for axes, (title, values) in zip(panels, spectra.items(), strict=True):
            drawn = axes.pcolormesh(rows.values, places, values, **_about_zero(values))
            axes.set(title=title, xlabel=_label(rows))
            figure.colorbar(drawn, ax=axes, label=f"{contrast} (SDs)", pad=0.02, aspect=30)
        panels[0].set_yticks(places, [literal(name, 12) for name in channels.values])
        panels[0].invert_yaxis()
    return figure


def _about_zero(*images: NDArray) -> dict[str, Any]:
    limit = max(float(np.abs(image).max()) for image in images) or 1.0
    return {"cmap": "RdBu_r", "norm": CenteredNorm(halfrange=limit)}


def _label(axis: Axis) -> str:
    return axis.name.capitalize() + (f" ({axis.unit})" if axis.unit else "")
