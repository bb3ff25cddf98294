"""Two plain networks on the raw signal, of the kinds that Arasteh et al. (2022, Table 5) set beside transfer learning.

That paper gives the 1D CNN's layers (four blocks of convolution, max-pool and ReLU, then three dense layers) and its
optimiser, and of the CRNN only the name. Every size here is our own, so neither is a copy of a published network.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

from torch import Tensor, nn

from pdeeg.base.bounds import Positive, Share
from pdeeg.base.errors import InputError, listing
from pdeeg.models.networks.network import NetworkClassifier
from pdeeg.transforms.base import Axis

_FILTERS, _UNITS, _KERNEL = 16, 32, 9


class LastState(nn.GRU):
    """A GRU that reads (n_items, n_maps, n_times) and returns its final state."""

    def forward(self, batch: Tensor) -> Tensor:  # type: ignore[override]
        return super().forward(batch.permute(2, 0, 1))[1][0]


@dataclass(repr=False, eq=False, kw_only=True)
class Cnn1d(NetworkClassifier):
    """Four blocks of convolution over time, then three dense layers, on items (channel, time).

    Parameters
    ----------
    dropout
        The share of values dropped in training before the dense layers.
    """

    pools: ClassVar[tuple[int, ...]] = (2, 2, 2, 2)

    width: Positive = 1.0
    dropout: Share = 0.5

    def check(self, axes: tuple[Axis, ...]) -> None:
        if [axis.name for axis in axes] != ["channel", "time"] or len(axes[1]) < 16:
            found = listing(f"{len(axis)} of {axis.name}" for axis in axes)
            raise InputError(
                f"This network takes channels of 16 or more samples, and an item has {found}. "
                "Use transform=raw, with a preprocess.window that is long enough."
            )

    def build(self, shape: tuple[int, ...], n_classes: int) -> nn.Module:
        (n_inputs, n_times), layers = shape, nn.Sequential()
        n_maps, n_units = (max(1, round(size * self.width)) for size in (_FILTERS, _UNITS))
        for pool in self.pools:
            layers.extend([nn.Conv1d(n_inputs, n_maps, _KERNEL, padding="same"), nn.MaxPool1d(pool), nn.ReLU()])
            n_inputs, n_times = n_maps, n_times // pool
        summary, sizes = self.summary(n_maps, n_times, n_units)
        layers.extend([summary, nn.Dropout(self.dropout)])
        for before, after in pairwise(sizes):
            layers.extend([nn.Linear(before, after), nn.ReLU()])
        return layers.append(nn.Linear(sizes[-1], n_classes))

    def summary(self, n_maps: int, n_times: int, n_units: int) -> tuple[nn.Module, list[int]]:
        """Return the layer that turns maps into a vector, and the sizes of that and of the hidden layers after it."""
        return nn.Flatten(), [n_maps * n_times, n_units, n_units]


@dataclass(repr=False, eq=False, kw_only=True)
class Crnn(Cnn1d):
    """Two blocks of convolution over time, a GRU, and two dense layers."""

    pools: ClassVar[tuple[int, ...]] = (4, 4)

    def summary(self, n_maps: int, n_times: int, n_units: int) -> tuple[nn.Module, list[int]]:
        return LastState(n_maps, n_units), [n_units, n_units]
