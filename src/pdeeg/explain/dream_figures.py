"""The figures of DeepDream."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from pdeeg.report.style import GREY, INK, canvas, colour
from pdeeg.transforms.base import Axis

_UNIT = "SDs from the training mean"


def dream_figure(images: Mapping[str, NDArray], rows: Axis, times: Axis, marks: Sequence[str]) -> Figure:
    """Draw titled images (n_rows, n_times) side by side, on one colour scale about zero."""
    limit = max(float(np.abs(image).max()) for image in images.values()) or 1.0
    with canvas(marks, width=10.4, height=3.6) as figure:
        panels = figure.subplots(1, len(images), sharey=True, squeeze=False)[0]
        for axes, (title, image) in zip(panels, images.items(), strict=True):
            drawn = axes.pcolormesh(times.values, rows.values, image, cmap="RdBu_r", vmin=-limit, vmax=limit)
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


def _label(axis: Axis) -> str:
    return axis.name.capitalize() + (f" ({axis.unit})" if axis.unit else "")
