"""A Holo spectrum on the scalp: a head in each cell of carrier and AM frequency."""

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from pdeeg.report.head import scalp_map
from pdeeg.report.style import canvas, literal
from pdeeg.stats.clusters import name_of
from pdeeg.transforms.base import Axis

_CELL = 1.15  # inches


def heads_figure(
    item: Sequence[Axis],
    values: NDArray[np.float64],
    title: str,
    marks: Sequence[str],
    *,
    label: str,
    limit: float,
    marked: NDArray[np.bool_] | None = None,
) -> Figure:
    """Draw ``values`` (channel, am, carrier) on one scale from ``-limit`` to ``limit``. A cell of NaN stays blank."""
    channels, am, carrier = list(map(str, item[0].values)), item[1], item[2]
    with canvas(marks, max(5.2, 2.2 + _CELL * len(carrier)), 1.1 + _CELL * len(am)) as figure:
        grid = figure.subplots()
        grid.set(xlim=(-0.5, len(carrier) - 0.5), ylim=(-0.5, len(am) - 0.5), aspect="equal")
        grid.set(title=literal(title, 80), xlabel="Carrier frequency", ylabel="AM frequency")
        for ruler, axis in ((grid.xaxis, carrier), (grid.yaxis, am)):
            ruler.set_ticks(range(len(axis)), [name_of(axis, at) for at in range(len(axis))])
        drawn = None
        for up, across in np.argwhere(np.isfinite(values).any(axis=0)):
            head = grid.inset_axes((across - 0.53, up - 0.53, 1.06, 1.06), transform=grid.transData)
            head.set_in_layout(False)
            dots = None if marked is None else marked[:, up, across]
            drawn = scalp_map(head, channels, values[:, up, across], limits=(-limit, limit), cmap="RdBu_r", marked=dots)
            for points in head.findobj(PathCollection):  # The dots were sized for larger heads.
                points.set(sizes=0.4 * points.get_sizes(), linewidth=0.4)
        if drawn is not None:
            figure.colorbar(drawn, ax=grid, label=label, shrink=0.5, pad=0.02)
    return figure
