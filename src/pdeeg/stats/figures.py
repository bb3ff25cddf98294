"""Where an effect lies: on the scalp, and in a Holo spectrum."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from numpy.typing import NDArray

from pdeeg.data.channels import has_position
from pdeeg.report.head import scalp_map
from pdeeg.report.style import INK, canvas, literal
from pdeeg.stats.clusters import CHANNEL_AXES, Clusters, name_of
from pdeeg.stats.holo_heads import heads_figure
from pdeeg.transforms.base import Axis

_MOST_HEADS = 8
_DIVERGING = "RdBu_r"
_LEAST_T = 3.5  # The scale of t never ends below this, so that chance stays pale.


def is_holo(axes: Sequence[Axis]) -> bool:
    return [axis.name for axis in axes] == ["channel", "am", "carrier"]


def maps_figure(found: Clusters, title: str, marks: Sequence[str]) -> Figure | None:
    """Draw the effect size on a head for each step of the last axis, or return ``None`` if no channel has a place.

    Other axes are averaged, and long axes are cut into stretches. A Holo spectrum has a head for every cell instead,
    which shows t or Pearson's r.
    """
    placed = [n for n, axis in enumerate(found.axes) if axis.name in CHANNEL_AXES]
    if not placed or not any(map(has_position, channels := list(map(str, found.axes[placed[0]].values)))):
        return None
    if is_holo(found.axes):
        label, values, least = ("r", found.effect, 0.5) if found.measure == "r" else ("t", found.t, _LEAST_T)
        limit = max(least, float(np.nanpercentile(np.abs(values), 98)))
        return heads_figure(found.axes, values, title, marks, label=label, limit=limit, marked=found.significant)
    others = [n for n in range(len(found.axes)) if n not in placed]
    effect, marked = (
        np.moveaxis(array, [placed[0], others[-1]], [0, -1]) if others else np.moveaxis(array, placed[0], 0)[..., None]
        for array in (found.effect, found.significant)
    )
    steps = found.axes[others[-1]] if others else Axis("", ("",))
    effect, marked = (array.reshape(len(channels), -1, len(steps)) for array in (effect, marked))
    tested = np.flatnonzero(np.isfinite(effect).any(axis=(0, 1)))
    stretches = np.array_split(tested, min(len(tested), _MOST_HEADS))
    maps = np.array([_mean(effect[..., at], (1, 2)) for at in stretches])
    limit = _limit(maps)
    with canvas(marks, 10.4, 0.8 + min(2.2, 9.4 / len(stretches))) as figure:
        panel = figure.add_subfigure(figure.add_gridspec()[0])
        grid = panel.subplots(1, len(stretches), squeeze=False)
        for axes, at, values in zip(grid[0], stretches, maps, strict=True):
            dots = marked[..., at].any(axis=(1, 2))
            scalp_map(axes, channels, values, limits=(-limit, limit), cmap=_DIVERGING, marked=dots)
            ends = dict.fromkeys(literal(name_of(steps, end), 14) for end in (at[0], at[-1]))
            axes.set_title(" to\n".join(ends), loc="center", fontsize=9, fontweight="normal")
        scale = ScalarMappable(cmap=_DIVERGING)
        scale.set_clim(-limit, limit)
        panel.colorbar(scale, ax=grid, label=found.measure, shrink=0.8, pad=0.01)
        panel.suptitle(literal(title, 90), x=0.01, ha="left", fontsize=11, fontweight="bold")
    return figure


def holo_figure(
    found: Clusters, title: str, spectra: Mapping[str, NDArray[np.float64]], marks: Sequence[str]
) -> Figure:
    """Draw named mean spectra and the effect size, each averaged over channels. Untested cells are blank."""
    effect = _mean(found.effect, (0,))
    means = {name: np.where(np.isnan(effect), np.nan, values.mean(axis=0)) for name, values in spectra.items()}
    with canvas(marks, 10.4 if means else 5.2, 3.6) as figure:
        *panels, last = figure.subplots(1, len(means) + 1, squeeze=False, sharey=True)[0]
        if means:
            everything = np.array(list(means.values()))
            for axes, (name, values) in zip(panels, means.items(), strict=True):
                limits = (np.nanmin(everything), np.nanmax(everything))
                drawn = draw_spectrum(axes, found.axes, values, literal(name), limits, "viridis")
            figure.colorbar(drawn, ax=panels, label="Mean")
        drawn = draw_spectrum(
            last,
            found.axes,
            effect,
            "Effect" if means else literal(title),
            (-_limit(effect), _limit(effect)),
            _DIVERGING,
        )
        figure.colorbar(drawn, ax=last, label=found.measure)
        share = found.significant.mean(axis=0)
        down, across = np.nonzero(share)
        last.scatter(across, down, s=6 + 50 * share[down, across], color="white", edgecolors=INK, linewidths=0.7)
        figure.axes[0].set_ylabel(_axis_title("AM", found.axes[1]))
    return figure


def draw_spectrum(
    axes: Axes, item: Sequence[Axis], values: NDArray[np.float64], title: str, limits: tuple[float, float], cmap: str
) -> ScalarMappable:
    """Draw one Holo spectrum (am, carrier), whose axes are the last two of ``item``."""
    drawn = axes.imshow(values, origin="lower", aspect="auto", cmap=cmap, vmin=limits[0], vmax=limits[1])
    for ruler, axis in ((axes.yaxis, item[1]), (axes.xaxis, item[2])):
        ticks = range(0, len(axis), -(-len(axis) // 9))
        ruler.set_ticks(ticks, [name_of(axis, at).removesuffix(f" {axis.unit}") for at in ticks], fontsize=8)
    axes.tick_params("x", labelrotation=0 if item[2].unit else 90)
    axes.axhline(0.5, color="white", linewidth=2)
    axes.set(title=title, xlabel=_axis_title("Carrier", item[2]))
    return drawn


def _axis_title(name: str, axis: Axis) -> str:
    return f"{name} frequency ({axis.unit})" if axis.unit else f"{name} band"


def _mean(values: NDArray, over: tuple[int, ...]) -> NDArray[np.float64]:
    """Average what is not NaN, with no warning where that is nothing."""
    return np.ma.masked_invalid(values).mean(axis=over).filled(np.nan)


def _limit(values: NDArray[np.float64]) -> float:
    """Keep weak effects pale: the scale never ends below 0.5."""
    return float(np.abs(np.nan_to_num(values)).max(initial=0.5))
