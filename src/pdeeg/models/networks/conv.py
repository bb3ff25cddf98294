"""The plain stack of convolutions that both image networks are."""

from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import torch
from torch import Tensor, nn

from pdeeg.base.bounds import Count, Share
from pdeeg.base.errors import InputError
from pdeeg.models.networks.augment import roll_time, shuffle_channels
from pdeeg.models.networks.device import available
from pdeeg.models.networks.network import NetworkClassifier
from pdeeg.models.networks.scaling import Standardise
from pdeeg.transforms.features import Features

_GREY_PLANES = 3
_NARROWEST = 4
_COMPACT = 0.25


class AsImage(nn.Module):
    """Resize to a square if a side is given, and repeat a grey image (n, height, width) in three planes."""

    def __init__(self, side: int | None) -> None:
        super().__init__()
        self.side = side

    def forward(self, batch: Tensor) -> Tensor:
        images = batch.unsqueeze(1) if batch.ndim == 3 else batch
        if self.side:
            images = nn.functional.interpolate(images, (self.side, self.side), mode="bilinear")
        if batch.ndim == 3:
            # Built with the planes last, which is the layout that convolutions are fastest in.
            images = images.permute(0, 2, 3, 1).repeat(1, 1, 1, _GREY_PLANES).permute(0, 3, 1, 2)
        return images


class ColumnConv(nn.Conv2d):
    """A convolution down a single column, as one product of matrices. On so few pixels, that takes half the time."""

    def forward(self, batch: Tensor) -> Tensor:
        pixels, n_rows = batch.permute(0, 2, 3, 1), batch.shape[2]
        if self.kernel_size[0] == 3:
            padded = nn.functional.pad(pixels, (0, 0, 0, 0, 1, 1))
            pixels = torch.cat([padded[:, shift : shift + n_rows] for shift in range(3)], dim=-1)
        return nn.functional.linear(pixels, self.weight.permute(0, 2, 3, 1).flatten(1), self.bias).permute(0, 3, 1, 2)


@dataclass(repr=False, eq=False, kw_only=True)
class ConvClassifier(NetworkClassifier):
    """Blocks of 3 x 3 convolutions with ReLU, each ending in a 2 x 2 max-pool, and then dense layers.

    An item is a grey image (height, width) or a stack of planes (n_planes, height, width). The network's parts are
    named ``scale``, ``image``, ``features`` and ``head``.

    Parameters
    ----------
    batch_norm
        Normalise after each convolution, and start each as a mere rotation of its planes.
    standardise
        Give each row of each plane a mean of 0 and an SD of 1 over the training people.
    roll
        Shift each training image along time by a random step, wrapping round. Turn it off for event-locked items.
    shuffle_channels
        The share of training items whose channels are put in a random order. A person is easily known by the pattern
        of their channels; the rest of the items still show where an effect lies.
    resize
        The side that images are resized to. None leaves them as they are.
    """

    explanation: ClassVar[str] = "gradcam"
    blocks: ClassVar[Sequence[tuple[int, int]]]  # Convolutions in each block, and their filters at full width
    dense: ClassVar[Sequence[int]]

    batch_norm: bool = True
    standardise: bool = True
    roll: bool = True
    shuffle_channels: Share = 0.8
    resize: Count | None = None

    @property
    def threaded(self) -> bool:  # type: ignore[override]
        """On a CPU, a compact network's steps are too short to share between threads."""
        device = available()[0] if self.device == "auto" else self.device
        return self.width > _COMPACT or bool(self.resize) or device != "cpu"

    def build(self, shape: tuple[int, ...], n_classes: int) -> nn.Module:
        if len(shape) not in (2, 3):
            raise InputError(
                f"{type(self).__name__} takes images, and this transform's items have the shape {shape}. "
                "Use transform=vmd or transform=cwt, or a classical model such as model=logistic."
            )
        if self.batch_norm and self.batch_size < 2:
            raise InputError("model.batch_norm needs several items at once. Set model.batch_size to 2 or more.")
        planes = shape[0] if len(shape) == 3 else _GREY_PLANES
        rows, columns = (self.resize, self.resize) if self.resize else shape[-2:]
        features: list[nn.Module] = []
        for count, full in self.blocks:
            filters = max(_NARROWEST, round(full * self.width))
            for _ in range(count):
                # Along a side of 1, a kernel's outer weights would only ever meet padding.
                kernel = (3 if rows > 1 else 1, 3 if columns > 1 else 1)
                padding = (kernel[0] // 2, kernel[1] // 2)
                convolution = nn.Conv2d if columns > 1 else ColumnConv
                features.append(convolution(planes, filters, kernel, padding=padding, bias=not self.batch_norm))
                features += [nn.BatchNorm2d(filters)] * self.batch_norm + [nn.ReLU(inplace=True)]
                planes = filters
            if (pool := (min(2, rows), min(2, columns))) != (1, 1):
                features.append(nn.MaxPool2d(pool))
                rows, columns = rows // pool[0], columns // pool[1]

        head: list[nn.Module] = [nn.Flatten()]
        n_inputs = planes * rows * columns
        for n_units in self.dense:
            head += [nn.Linear(n_inputs, n_units), nn.ReLU()]
            n_inputs = n_units
        for layer in features + head:
            _initialise_for_relu(layer)
            if self.batch_norm:
                _start_simple(layer)
        head.append(nn.Linear(n_inputs, n_classes))
        parts: OrderedDict[str, nn.Module] = OrderedDict(
            scale=Standardise(shape) if self.standardise else nn.Identity(),
            image=AsImage(self.resize),
            features=nn.Sequential(*features),
            head=nn.Sequential(*head),
        )
        return nn.Sequential(parts)

    def adapt(self, network: nn.Module, X: Features) -> None:
        if isinstance(network.scale, Standardise):
            network.scale.fit(X)

    def augment(self, batch: Tensor, X: Features, rng: np.random.Generator) -> Tensor:
        if self.roll and X.axes[-1].name == "time":
            batch = roll_time(batch, rng)
        return shuffle_channels(batch, self.shuffle_channels, rng) if X.axes[0].name == "channel" else batch


def _initialise_for_relu(layer: nn.Module) -> None:
    """Use He's initialisation. With torch's default, the signal fades away in a stack this deep."""
    if isinstance(layer, nn.Conv2d | nn.Linear):
        nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")
        if layer.bias is not None:
            nn.init.zeros_(layer.bias)


@torch.no_grad()
def _start_simple(layer: nn.Module) -> None:
    """Let a layer begin by passing its input on: a convolution only rotates the planes, and most ReLUs are open.

    A deep stack of random filters scrambles its input, and on a small cohort it learns the people before the classes.
    """
    if isinstance(layer, nn.Conv2d):
        n_out, n_in, rows, columns = layer.weight.shape
        layer.weight.zero_()[:, :, rows // 2, columns // 2] = nn.init.orthogonal_(torch.empty(n_out, n_in))
    elif isinstance(layer, nn.BatchNorm2d):
        nn.init.ones_(layer.bias)
