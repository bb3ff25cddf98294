"""Drawing on a head seen from above, nose up. Its outline is the unit circle, through Fpz, T7, Oz and T8."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import RBFInterpolator

from pdeeg.data.channels import has_position, montage
from pdeeg.report.style import INK

_FEWEST_TO_INTERPOLATE = 8


def positions(channels: Sequence[str]) -> NDArray[np.float64]:
    """Return x and y (n_channels, 2). Distance from the centre is the angle from Cz. NaN for an unknown name."""
    known = montage().get_positions()["ch_pos"]
    centre = np.mean([known[name] for name in ("Fpz", "Oz", "T7", "T8")], axis=0)
    frame = np.column_stack([(known["T8"] - known["T7"]) / 2, (known["Fpz"] - known["Oz"]) / 2, known["Cz"] - centre])
    points = np.array([known[name] if has_position(name) else np.full(3, np.nan) for name in channels])
    x, y, z = np.linalg.inv(frame) @ (points - centre).T
    radius, angle = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def outline(axes: Axes) -> None:
    turn = np.linspace(0, 2 * np.pi, 120)
    line: dict[str, Any] = {"color": INK, "linewidth": 1}
    axes.plot(np.cos(turn), np.sin(turn), **line)
    axes.plot([-0.14, 0, 0.14], [0.99, 1.16, 0.99], **line)
    for side in (-1, 1):
        axes.plot(side * (0.985 + 0.09 * np.sin(turn / 2)), 0.18 * np.cos(turn / 2), **line)
    axes.set(xlim=(-1.32, 1.32), ylim=(-1.28, 1.28), aspect="equal")
    axes.set_axis_off()


def scalp_map(
    axes: Axes,
    channels: Sequence[str],
    values: ArrayLike,
    *,
    limits: tuple[float, float] | None = None,
    cmap: str = "viridis",
    marked: ArrayLike | None = None,
) -> ScalarMappable:
    """Colour the head by a value per channel, and return what a colour bar needs.

    Few channels are drawn as discs, since they say nothing of what lies between them. Channels with no position are
    left out. Those that are true in ``marked`` get a white dot.
    """
    points, values = positions(channels), np.asarray(values, float)
    shown = np.isfinite(points[:, 0]) & np.isfinite(values)
    points, values = points[shown], values[shown]
    low, high = limits or (values.min(initial=np.inf), values.max(initial=-np.inf))
    look: dict[str, Any] = {"cmap": cmap, "vmin": min(low, high), "vmax": max(low, high)} if shown.any() else {}
    drawn: ScalarMappable
    if len(points) >= _FEWEST_TO_INTERPOLATE:
        reach = max(1.0, np.hypot(*points.T).max())
        grid = np.stack(np.meshgrid(*[np.linspace(-reach, reach, 160)] * 2), axis=-1)
        field = RBFInterpolator(points, values, kernel="linear", smoothing=1e-9)(grid.reshape(-1, 2))
        field = np.where(np.hypot(grid[..., 0], grid[..., 1]) <= reach, field.reshape(160, 160), np.nan)
        drawn = axes.imshow(field, origin="lower", extent=(-reach, reach, -reach, reach), **look)
        axes.scatter(points[:, 0], points[:, 1], s=3, color=INK, zorder=3)
    else:
        drawn = axes.scatter(points[:, 0], points[:, 1], s=260, c=values, edgecolors=INK, zorder=3, **look)
    if marked is not None:
        chosen = points[np.asarray(marked, bool)[shown]]
        axes.scatter(chosen[:, 0], chosen[:, 1], s=22, color="white", edgecolors=INK, linewidths=0.7, zorder=4)
    outline(axes)
    return drawn
