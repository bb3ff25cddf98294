"""EEGNet-8,2 (Lawhern et al. 2018, doi 10.1088/1741-2552/aace8c): a small network on the raw signal.

It has 8 temporal filters with 2 spatial filters each, a separable convolution of 16 samples, average pools of 4 and 8,
and one dense layer. Spatial filters are held to a norm of 1, and each output's dense weights to 0.25.

The published network filters every channel in time and then mixes the channels. Both steps are linear, so mixing first
gives the same result, and leaves 16 signals to filter in place of 8 for each channel. The batch normalisation between
the two is left out, as the one after them undoes it.

braindecode's EEGNet is not used: importing it brings 15 more packages, and modules under non-commercial licences.
"""

from collections import OrderedDict
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from pdeeg.base.bounds import Count, Positive, Share
from pdeeg.base.errors import InputError, listing
from pdeeg.models.networks.augment import roll_time
from pdeeg.models.networks.network import NetworkClassifier
from pdeeg.models.networks.scaling import Standardise
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

_FILTERS, _DEPTH, _SEPARABLE, _POOLS = 8, 2, 16, (4, 8)
_SPATIAL_NORM, _DENSE_NORM = 1.0, 0.25
_ITEMS_FOR_SCALING = 400


class Bounded(nn.Linear):
    """A dense layer in which no output's weights have a norm above ``most``."""

    def __init__(self, n_inputs: int, n_outputs: int, most: float, bias: bool) -> None:
        super().__init__(n_inputs, n_outputs, bias)
        self.most = most

    def forward(self, batch: Tensor) -> Tensor:
        return nn.functional.linear(batch, self.weight.renorm(2, 0, self.most), self.bias)


class FilterBank(nn.Module):
    """Map (n_items, n_channels, n_times) to `_DEPTH` mixtures of the channels under each temporal filter."""

    def __init__(self, n_channels: int, n_filters: int, kernel: int) -> None:
        super().__init__()
        self.spatial = Bounded(n_channels, n_filters * _DEPTH, _SPATIAL_NORM, bias=False)
        self.temporal = nn.Parameter(torch.empty(n_filters, kernel).uniform_(-1, 1) / kernel**0.5)

    def forward(self, batch: Tensor) -> Tensor:
        mixed = self.spatial(batch.transpose(1, 2)).transpose(1, 2).float()
        filters = self.temporal.repeat_interleave(_DEPTH, dim=0)
        n_times, kernel = mixed.shape[-1], filters.shape[-1]
        # On a CPU, filters this long are several times faster as a product of spectra than as a convolution.
        product = torch.fft.rfft(mixed, n_times + kernel) * torch.fft.rfft(filters, n_times + kernel)
        return torch.fft.irfft(product, n_times + kernel).narrow(-1, kernel // 2, n_times)


@dataclass(repr=False, eq=False, kw_only=True)
class EegNet(NetworkClassifier):
    """EEGNet on items (channel, time). Each channel is first standardised over the training people.

    Parameters
    ----------
    kernel
        The samples in a temporal filter. As published, half a second at 128 Hz.
    dropout
        The share of values dropped in training after each pool. 0.25 is as published for tests on new people.
    roll
        Shift each training window in time, wrapping round. A resting window starts at no particular moment.
    """

    width: Positive = 1.0
    kernel: Count = 64
    dropout: Share = 0.25
    roll: bool = True

    def check(self, axes: tuple[Axis, ...]) -> None:
        super().check(axes)
        if (names := [axis.name for axis in axes]) != ["channel", "time"]:
            raise InputError(
                f"EEGNet takes windows of channel and time, and this transform's items have {listing(names)}. "
                "Use transform=raw, or a model such as model=logistic."
            )
        if len(axes[1]) < (fewest := _POOLS[0] * _POOLS[1]):
            raise InputError(
                f"EEGNet needs {fewest} samples, and a window has {len(axes[1])}. Raise preprocess.window."
            )

    def build(self, shape: tuple[int, ...], n_classes: int) -> nn.Module:
        (n_channels, n_times), n_filters = shape, max(1, round(_FILTERS * self.width))
        n_maps = n_filters * _DEPTH

        def pooling(size: int) -> list[nn.Module]:
            return [nn.BatchNorm1d(n_maps), nn.ELU(), nn.AvgPool1d(size), nn.Dropout(self.dropout)]

        body = nn.Sequential(
            FilterBank(n_channels, n_filters, self.kernel),
            *pooling(_POOLS[0]),
            nn.ZeroPad1d(((_SEPARABLE - 1) // 2, _SEPARABLE // 2)),
            nn.Conv1d(n_maps, n_maps, _SEPARABLE, groups=n_maps, bias=False),
            nn.Conv1d(n_maps, n_maps, 1, bias=False),
            *pooling(_POOLS[1]),
            nn.Flatten(),
            Bounded(n_maps * (n_times // _POOLS[0] // _POOLS[1]), n_classes, _DENSE_NORM, bias=True),
        )
        return nn.Sequential(OrderedDict(scale=Standardise(shape), body=body))

    def adapt(self, network: nn.Module, X: Features) -> None:
        if isinstance(network.scale, Standardise):
            network.scale.fit(X[:: max(1, len(X) // _ITEMS_FOR_SCALING)])

    def augment(self, batch: Tensor, X: Features, rng: np.random.Generator) -> Tensor:
        return roll_time(batch, rng) if self.roll else batch
