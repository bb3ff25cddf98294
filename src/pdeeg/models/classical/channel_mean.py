"""The head as one channel, for effects that are weak everywhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin

from pdeeg.base.errors import InputError
from pdeeg.transforms.base import Axis


@dataclass(repr=False, eq=False)
class ChannelMean(TransformerMixin, BaseEstimator):
    """Average rows over their channel axis, which leaves few enough columns to learn from a handful of people."""

    def fit(self, X: NDArray, y: NDArray | None = None, axes: Sequence[Axis] = ()) -> Self:
        names = [axis.name for axis in axes]
        if "channel" not in names:
            raise InputError("ChannelMean needs items with a channel axis. Choose another transform or reducer.")
        self.shape_, self.axis_ = [len(axis) for axis in axes], names.index("channel") + 1
        return self

    def transform(self, X: NDArray) -> NDArray:
        return np.reshape(X, (len(X), *self.shape_)).mean(axis=self.axis_).reshape(len(X), -1)
