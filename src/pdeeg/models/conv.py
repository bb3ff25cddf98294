"""The plain stack of convolutions that both image networks are."""

from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from torch import Tensor, nn

from pdeeg.base.bounds import Count
from pdeeg.base.errors import InputError
from pdeeg.models.network import NetworkClassifier

_GREY_PLANES = 3
_NARROWEST = 4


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


@dataclass(repr=False, eq=False, kw_only=True)
class ConvClassifier(NetworkClassifier):
    """Blocks of 3 x 3 convolutions with ReLU, each ending in a 2 x 2 max-pool, and then dense layers.

    An item is a grey image (height, width) or a stack of planes (n_planes, height, width). The network's parts are
    named ``image``, ``features`` and ``head``.

    Parameters
    ----------
    batch_norm
        Normalise after each convolution.
    resize
        The side that images are resized to. None leaves them as they are.
    """

    blocks: ClassVar[Sequence[tuple[int, int]]]  # Convolutions in each block, and their filters at full width
    dense: ClassVar[Sequence[int]]

    batch_norm: bool = True
    resize: Count | None = None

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
                features.append(nn.Conv2d(planes, filters, kernel, padding=padding, bias=not self.batch_norm))
                features += [nn.BatchNorm2d(filters), nn.ReLU()] if self.batch_norm else [nn.ReLU()]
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
        head.append(nn.Linear(n_inputs, n_classes))
        return nn.Sequential(
            OrderedDict(image=AsImage(self.resize), features=nn.Sequential(*features), head=nn.Sequential(*head))
        )


def _initialise_for_relu(layer: nn.Module) -> None:
    """Use He's initialisation. With torch's default, the signal fades away in a stack this deep."""
    if isinstance(layer, nn.Conv2d | nn.Linear):
        nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")
        if layer.bias is not None:
            nn.init.zeros_(layer.bias)
