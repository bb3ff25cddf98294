"""Transfer learning on heat maps: an ImageNet backbone, a global max-pool, 64 latent units and the classes."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self
from weakref import WeakValueDictionary

import numpy as np
import torch
from annotated_types import Ge
from numpy.typing import NDArray
from torch import Tensor, nn

from pdeeg.base.bounds import NonNegative, Positive
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.files import digest
from pdeeg.base.workspace import workspace
from pdeeg.models.base import Monitor
from pdeeg.models.networks.backbones import Encoder, starting_weights
from pdeeg.models.networks.checkpoint import read_tensors, write_tensors
from pdeeg.models.networks.device import Device
from pdeeg.models.networks.network import NetworkClassifier
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

_LATENT = 64
_FILE = "backbone.safetensors"
_IMAGES_AT_ONCE = 16
_MOST_REMEMBERED = 50_000


class Network(nn.Module):
    """An encoder and the two dense layers. ``centre`` and ``scale`` apply to the encoder's output."""

    centre: Tensor
    scale: Tensor

    def __init__(self, encoder: "Encoder | Fixed | None", n_features: int, n_latent: int, n_classes: int) -> None:
        super().__init__()
        self.encoder = encoder
        self.hidden, self.output = nn.Linear(n_features, n_latent), nn.Linear(n_latent, n_classes)
        self.register_buffer("centre", torch.zeros(n_features))
        self.register_buffer("scale", torch.ones(n_features))

    def pooled(self, batch: Tensor) -> Tensor:
        assert self.encoder is not None
        # Matrices are small and their images are not, so a batch that looks small can fill the memory.
        size = len(batch) if self.training else max(1, _IMAGES_AT_ONCE // batch.shape[1:-2].numel())
        return torch.cat([self.encoder(part) for part in batch.split(size)])

    def latent(self, batch: Tensor) -> Tensor:
        return self.hidden((self.pooled(batch) - self.centre) / self.scale).relu()

    def forward(self, batch: Tensor) -> Tensor:
        return self.output(self.latent(batch))


@dataclass(repr=False, eq=False, kw_only=True)
class FineTuned(NetworkClassifier):
    """Every layer is trained.

    Parameters
    ----------
    backbone
        ``vgg16``, or the name of a timm model.
    weights
        ``imagenet``, a ``.pth`` or ``.safetensors`` file, or ``random``.
    layout
        The default of ``transform.layout`` for ``transform=gopdc``. The model itself takes either.
    resize
        The side of an image. A backbone with a fixed input size takes its own.
    decay
        The learning rate is divided by ``1 + decay * step``.
    width
        Scales the latent layer. A pretrained backbone keeps its width.
    """

    explanation: ClassVar[str] = "connections"

    backbone: str = "vgg16"
    weights: str = "imagenet"
    layout: Literal["images", "stack"] = "images"
    resize: Annotated[int, Ge(32)] = 224
    colormap: str = "viridis"
    decay: NonNegative = 0.001
    width: Positive = 1.0

    def check(self, axes: tuple[Axis, ...]) -> None:
        if len(axes) < 2:
            raise InputError("This model takes images, and the transform gives vectors. Choose transform=gopdc.")
        self._outline()
        starting_weights(self.backbone, self.weights)

    def build(self, shape: tuple[int, ...], n_classes: int) -> nn.Module:
        encoder = Encoder(self.backbone, self.resize, self.colormap)
        encoder.mixed = Device.choose(self.device, self.precision, (encoder.side, encoder.side)).mixed
        return Network(encoder, encoder.n_features, self._n_latent, n_classes)

    def adapt(self, network: nn.Module, X: Features) -> None:
        network.get_submodule("encoder.body").load_state_dict(starting_weights(self.backbone, self.weights)[0])

    def learning_rate(self, step: int, n_steps: int) -> float:
        return super().learning_rate(step, n_steps) / (1 + self.decay * step)

    def fit(self, X: Features, y: NDArray, monitor: Monitor | None = None) -> Self:
        self.check(X.axes)
        super().fit(X, y, monitor)
        if self.weights == "random":
            message = f"{self.backbone} started from random weights, so this is not transfer learning."
            self.notices_.append(Notice("not_pretrained", message))
        return self

    def latent(self, X: Features) -> NDArray[np.float32]:
        """Return the last hidden layer, shaped (n_items, 64)."""
        device = Device.choose(self.device, self.precision, self.shape_)
        network = device.place(self.network_).eval()
        assert isinstance(network, Network)
        with torch.no_grad():
            return torch.cat([network.latent(device.tensor(values)).cpu() for values in X.batches()]).numpy()

    @property
    def _n_latent(self) -> int:
        return max(1, round(_LATENT * self.width))

    def _outline(self) -> Encoder:
        """Make the encoder without its memory, to learn its sizes."""
        with torch.device("meta"):
            return Encoder(self.backbone, self.resize, self.colormap)


class Fixed:
    """An encoder that never learns, and so encodes an item once for all epochs and folds.

    It is no `nn.Module`, which keeps it out of the optimiser and the checkpoints, and its batch statistics still.
    """

    def __init__(self, encoder: Encoder, key: str) -> None:
        self.module, self.key = encoder.eval().requires_grad_(False), key
        self._known: dict[bytes, Tensor] = {}

    def __call__(self, batch: Tensor) -> Tensor:
        if self.module.colours.device != batch.device:
            self.module.to(batch.device)
        if batch.requires_grad:
            return self.module(batch)
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        names = [hashlib.sha256(repr(item.shape).encode() + item.tobytes()).digest() for item in batch.cpu().numpy()]
        if new := [at for at, name in enumerate(names) if name not in self._known]:
            self._known.update(zip([names[at] for at in new], self.module(batch[new]).cpu(), strict=True))
        return torch.stack([self._known[name] for name in names]).to(batch.device)


# Folds come and go one at a time, so the newest encoder is also held here.
_shared: WeakValueDictionary[str, Fixed] = WeakValueDictionary()
_newest: list[Fixed] = []


@dataclass(repr=False, eq=False, kw_only=True)
class Frozen(FineTuned):
    """Only the dense layers are trained. The backbone runs in float32.

    Parameters
    ----------
    standardise
        Scale the backbone's output by its mean and SD over the training people.
    """

    standardise: bool = False

    def build(self, shape: tuple[int, ...], n_classes: int) -> nn.Module:
        return Network(None, self._outline().n_features, self._n_latent, n_classes)

    def adapt(self, network: nn.Module, X: Features) -> None:
        assert isinstance(network, Network)
        network.encoder = self._fixed(*starting_weights(self.backbone, self.weights))
        if self.standardise:
            where = network.centre.device
            pooled = torch.cat([network.eval().pooled(torch.tensor(values, device=where)) for values in X.batches()])
            spread = pooled.std(dim=0, correction=0)
            # A unit that hardly ever fires would otherwise be blown up on the first person for whom it does.
            network.centre, network.scale = pooled.mean(dim=0), spread + spread.mean() + 1e-12

    def save(self, folder: Path) -> None:
        """Write the model. Its backbone is a hard link where possible, so all folds share one copy on disk."""
        super().save(folder)
        encoder = self.network_.encoder
        assert isinstance(encoder, Fixed)
        content = {"body": encoder.module.body.state_dict()}, {"weights": encoder.key}
        kept = workspace() / "cache" / "backbones" / f"{encoder.key}.safetensors"
        try:
            if not _holds(kept, encoder.key):
                write_tensors(kept, *content)
            os.link(kept, folder / _FILE)
        except OSError:
            write_tensors(folder / _FILE, *content)

    @classmethod
    def load(cls, folder: Path) -> Self:
        model = super().load(folder)
        groups, note = read_tensors(folder / _FILE)
        if not re.fullmatch("[0-9a-f]{64}", str(note.get("weights"))):  # `save` makes a file name of it.
            raise InputError(f"{folder / _FILE} does not name its weights by their digest. Train the model again.")
        try:
            model.network_.encoder = model._fixed(groups["body"], note["weights"])  # type: ignore[assignment]
        except (KeyError, RuntimeError) as error:
            raise InputError(f"{folder / _FILE} does not hold {model.backbone}. Train the model again.") from error
        return model

    def _fixed(self, state: dict[str, Tensor], weights: str) -> Fixed:
        key = digest(weights, self.backbone, self.resize, self.colormap)
        if (fixed := _shared.get(key)) is None:
            with Device(torch.device("cpu"), False).seeded(0):
                encoder = Encoder(self.backbone, self.resize, self.colormap)
            encoder.body.load_state_dict(state)
            _shared[key] = fixed = Fixed(encoder, weights)
        _newest[:] = [fixed]
        return fixed


def _holds(path: Path, weights: str) -> bool:
    try:
        return read_tensors(path)[1].get("weights") == weights
    except InputError:
        return False
