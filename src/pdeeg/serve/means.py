"""What a stored model remembers of its mean training item."""

import numpy as np
from numpy.typing import NDArray

from pdeeg.models.base import Model
from pdeeg.models.classical.tabular import Tabular, row_axes
from pdeeg.models.kernel_ridge import KernelRidge
from pdeeg.transforms.base import Axis


def training_mean(model: Model, axes: tuple[Axis, ...]) -> NDArray[np.floating] | None:
    """Return the mean that a model standardises by, as an item, or None if it keeps none of its input."""
    if isinstance(model, Tabular):
        return _as_item(model.scaler_.mean_, axes) if model.reducer_ is None else None
    if isinstance(model, KernelRidge):
        return _as_item(model.mean_, axes)
    mean = getattr(getattr(getattr(model, "network_", None), "scale", None), "mean", None)
    return None if mean is None else mean.cpu().numpy()


def _as_item(row: NDArray[np.floating], axes: tuple[Axis, ...]) -> NDArray[np.floating]:
    """Undo `as_rows`. Where the row holds a mean and an SD over time, make a ramp that has both."""
    values = row.reshape([len(axis) for axis in row_axes(axes)])
    names = [axis.name for axis in axes]
    if "time" not in names:
        return values
    ramp = np.arange(len(axes[names.index("time")]), dtype=float)
    ramp = (ramp - ramp.mean()) / (ramp.std() or 1)
    return np.moveaxis(values[..., :1] + values[..., 1:] * ramp, -1, names.index("time"))
