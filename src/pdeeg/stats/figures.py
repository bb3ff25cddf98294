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
from pdeeg.transforms.base import Axis

_MOST_HEADS = 8
_DIVERGING = "RdBu_r"


def is_holo(axes: Sequence[Axis]) -> bool:
    return [axis.name for axis in axes] == ["channel", "am", "carrier"]


def maps_figure(found: Clusters, title: str, marks: Sequence[str]) -> Figure | None:
    """Draw the effect size on a head for each step of the last axis, or return ``None`` if no channel has a place.

    Other axes are averaged, but a Holo spectrum's trend has a row of its own. Long axes are cut into stretches.
    """
    placed = [n for n, axis in enumerate(found.axes) if axis.name in CHANNEL_AXES]
    if not placed or not any(map(has_position, channels := list(map(str, found.axes[placed[0]].values)))):
        return None
    others = [n for n in range(len(found.axes)) if n not in placed]
    effect, marked = (
        np.moveaxis(array, [placed[0], others[-1]], [0, -1]) if others else np.moveaxis(array, placed[0], 0)[..., None]
        for array in (found.effect, found.significant)
    )
    steps = found.axes[others[-1]] if others else Axis("", ("",))
    effect, marked = (array.reshape(len(channels), -1, len(steps)) for array in (effect, marked))
    tested = np.flatnonzero(np.isfinite(effect).any(axis=(0, 1)))
    stretches = np.array_split(tested, min(len(tested), _MOST_HEADS))
    rows = {"Modulated": slice(1, None), "Trend": slice(1)} if is_holo(found.axes) else {"": slice(None)}
    maps = np.array([[_mean(effect[:, row][..., at], (1, 2)) for at in stretches] for row in rows.values()])
    limit = _limit(maps)
    with canvas(marks, 10.4, 0.8 + len(rows) * min(2.2, 9.4 / len(stretches))) as figure:
        panel = figure.add_subfigure(figure.add_gridspec()[0])
        grid = panel.subplots(len(rows), len(stretches), squeeze=False)
        for (down, across), axes in np.ndenumerate(grid):
            (name, row), at = list(rows.items())[down], stretches[across]
            dots = marked[:, row][..., at].any(axis=(1, 2))
            scalp_map(axes, channels, maps[down, across], limits=(-limit, limit), cmap=_DIVERGING, marked=dots)
            if np.isnan(maps[down, across]).all():
                axes.text(0, 0, "no data", ha="center", va="center", fontsize=8)
            if down == 0:
                ends = dict.fromkeys(literal(name_of(steps, end), 14) for end in (at[0], at[-1]))
                axes.set_title(" to\n".join(ends), loc="center", fontsize=9, fontweight="normal")
            if across == 0:
                axes.text(-1.4, 0, name, rotation=90, ha="right", va="center", fontsize=9)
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
                drawn = _spectrum(axes, found.axes, values, literal(name), limits, "viridis")
            figure.colorbar(drawn, ax=panels, label="Mean")
        drawn = _spectrum(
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
        figure.axes[0].set_ylabel("AM frequency (Hz)")
    return figure


def _spectrum(
    axes: Axes, item: Sequence[Axis], values: NDArray[np.float64], title: str, limits: tuple[float, float], cmap: str
) -> ScalarMappable:
    drawn = axes.imshow(values, origin="lower", aspect="auto", cmap=cmap, vmin=limits[0], vmax=limits[1])
    for ruler, axis in ((axes.yaxis, item[1]), (axes.xaxis, item[2])):
        ticks = range(0, len(axis), -(-len(axis) // 9))
        ruler.set_ticks(ticks, [name_of(axis, at).removesuffix(" Hz") for at in ticks], fontsize=8)
    axes.axhline(0.5, color="white", linewidth=2)
    axes.set(title=title, xlabel="Carrier frequency (Hz)")
    return drawn


def _mean(values: NDArray, over: tuple[int, ...]) -> NDArray[np.float64]:
    """Average what is not NaN, with no warning where that is nothing."""
    return np.ma.masked_invalid(values).mean(axis=over).filled(np.nan)


def _limit(values: NDArray[np.float64]) -> float:
    """Keep weak effects pale: the scale never ends below 0.5."""
    return float(np.abs(np.nan_to_num(values)).max(initial=0.5))
