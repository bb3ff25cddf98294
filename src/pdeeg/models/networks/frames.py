"""What the networks on spectrogram frames share."""

from abc import abstractmethod
from collections import OrderedDict
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from torch import Tensor, nn

from pdeeg.base.bounds import Positive, Share
from pdeeg.base.errors import InputError, listing
from pdeeg.models.networks.augment import shuffle_channels
from pdeeg.models.networks.network import NetworkClassifier
from pdeeg.models.networks.scaling import Standardise
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

# Neighbouring frames share most of their blocks, so this many, evenly spaced, give the same scaling as all do.
_FRAMES_FOR_SCALING = 400


@dataclass(repr=False, eq=False, kw_only=True)
class FrameClassifier(NetworkClassifier):
    """A network on items (channel, frequency, time). Its parts are named ``scale`` and ``body``.

    Each channel and frequency is first standardised over the training people.

    Parameters
    ----------
    dropout
        The share of hidden units dropped in training.
    shuffle_channels
        The share of training items whose channels are put in a random order.
    """

    explanation: ClassVar[str] = "dream"

    width: Positive = 1.0
    dropout: Share = 0.2
    shuffle_channels: Share = 0.8

    @abstractmethod
    def body(self, n_channels: int, n_freqs: int, n_times: int, n_classes: int) -> nn.Module:
        """Make the layers from a batch of standardised frames to logits."""

    def check(self, axes: tuple[Axis, ...]) -> None:
        super().check(axes)
        if len(axes) != 3 or axes[-1].name != "time":
            raise InputError(
                f"{type(self).__name__} takes frames of channel, frequency and time, and this transform's items have "
                f"{listing(axis.name for axis in axes)}. Use transform=spectrogram, or a model such as model=logistic."
            )

    def build(self, shape: tuple[int, ...], n_classes: int) -> nn.Module:
        n_channels, n_freqs, n_times = shape
        body = self.body(n_channels, n_freqs, n_times, n_classes)
        return nn.Sequential(OrderedDict(scale=Standardise(shape), body=body))

    def adapt(self, network: nn.Module, X: Features) -> None:
        if isinstance(network.scale, Standardise):
            network.scale.fit(X[:: max(1, len(X) // _FRAMES_FOR_SCALING)])

    def augment(self, batch: Tensor, X: Features, rng: np.random.Generator) -> Tensor:
        return shuffle_channels(batch, self.shuffle_channels, rng)

    def units(self, published: int) -> int:
        return max(2, round(published * self.width))

    def dense(self, n_inputs: int, hidden: tuple[int, ...], n_classes: int) -> list[nn.Module]:
        """Return dense layers with ReLU and dropout, and the output layer."""
        layers: list[nn.Module] = [nn.Flatten()]
        for n_units in map(self.units, hidden):
            layers += [nn.Linear(n_inputs, n_units), nn.ReLU(), nn.Dropout(self.dropout)]
            n_inputs = n_units
        return [*layers, nn.Linear(n_inputs, n_classes)]
