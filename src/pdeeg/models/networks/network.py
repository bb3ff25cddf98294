"""A neural network as a model. A new one subclasses `NetworkClassifier` and gives `build`."""

from abc import abstractmethod
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from pdeeg.base.bounds import Positive
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.seeds import derive_seed
from pdeeg.models.base import Model, Monitor
from pdeeg.models.networks.checkpoint import read_tensors, write_tensors
from pdeeg.models.networks.device import Device, Precision, threads
from pdeeg.models.networks.trainer import Recipe, Trainer, infer
from pdeeg.transforms.features import Features

_FILE = "network.safetensors"


@dataclass(repr=False, eq=False, kw_only=True)
class NetworkClassifier(Recipe, Model):
    """A network and the `Recipe` that trains it.

    Parameters
    ----------
    width
        Scales the number of filters or units. 1 is as published.
    device
        ``auto``, ``cpu``, ``mps``, ``cuda`` or ``cuda:N``.
    precision
        ``auto`` uses bfloat16 where it is faster.

    Attributes
    ----------
    network_
        The trained module. It maps a batch of items to one logit a class, or to one standardised score or risk.
    shape_
        The shape of an item.
    validation_subjects_
        The training people who were held out.
    """

    centre_, scale_ = 0.0, 1.0  # From an output to a score. No settings: `fit` learns them.

    width: Positive = 0.25
    device: str = "auto"
    precision: Precision = "auto"

    @abstractmethod
    def build(self, shape: tuple[int, ...], n_classes: int) -> nn.Module:
        """Make an untrained network for items of this shape, with ``n_classes`` outputs: 1 for a score or a risk."""

    def adapt(self, network: nn.Module, X: Features) -> None:
        """Set what a new network takes from its training people before the first step. Buffers are saved with it."""

    def fit(self, X: Features, y: NDArray, monitor: Monitor | None = None) -> Self:
        y, n_outputs = np.asarray(y), len(X.target.columns)
        if absent := [name for code, name in enumerate(X.classes) if code not in y]:
            raise InputError(f"No training item is of class {listing(absent)}. Add people, or change data.classes.")
        device = Device.choose(self.device, self.precision, X.shape[1:])
        with threads(several=self.threaded):
            network = self._new_network(X.shape[1:], n_outputs, device)
            trainer = Trainer(network, self, device, X, y, self.random_state)
            self.adapt(network, X[~trainer.held_out])
            self.history_ = trainer.run(monitor or Monitor())
        self.network_, self.shape_, self.classes_ = network, X.shape[1:], np.arange(n_outputs)
        self.centre_, self.scale_ = trainer.response.centre, trainer.response.scale
        self.validation_subjects_ = sorted(set(X.table["subject"][trainer.held_out]))
        self.notices_ = []
        if self.validation and self.patience and not self.validation_subjects_:
            message = "There are too few people to hold some out for early stopping, so every epoch was run."
            self.notices_.append(Notice("small_cohort", message))
        return self

    def outputs(self, X: Features) -> NDArray[np.float64]:
        if X.shape[1:] != self.shape_:
            raise InputError(
                f"The network was trained on items of shape {self.shape_}, and these have {X.shape[1:]}. "
                "Use the channels, window and transform that it was trained with."
            )
        device = Device.choose(self.device, self.precision, self.shape_)
        batches = infer(device.place(self.network_), device, X, self.batch_size)
        with threads(several=self.threaded):
            logits = torch.cat([torch.empty(0, len(self.classes_)), *batches])
        if not logits.isfinite().all():
            raise InputError(
                f"The network's output is not finite. Train with a lower model.lr (now {self.lr:g}), "
                "and check that the transform gives finite values."
            )
        return X.target.from_response(logits.double().numpy(), self.centre_, self.scale_)

    def save(self, folder: Path) -> None:
        note = {"settings": asdict(self), "shape": self.shape_, "n_classes": len(self.classes_)}
        note |= {"centre": self.centre_, "scale": self.scale_}
        write_tensors(folder / _FILE, {"network": self.network_.state_dict()}, note | {"history": self.history_})

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read what `save` wrote. It runs on this machine's best device, whichever it was trained on."""
        groups, note = read_tensors(folder / _FILE)
        try:
            model = cls(**note["settings"] | {"device": "auto"})
            model.shape_, model.classes_ = tuple(note["shape"]), np.arange(note["n_classes"])
            model.history_ = note["history"]
            model.centre_, model.scale_ = float(note.get("centre", 0)), float(note.get("scale", 1))
            model.network_ = model._new_network(model.shape_, len(model.classes_), Device(torch.device("cpu"), False))
            model.network_.eval().load_state_dict(groups["network"])
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError, MemoryError, RuntimeError) as error:
            raise InputError(f"{folder / _FILE} does not hold a {cls.__name__}. Train it again.") from error
        return model

    def _new_network(self, shape: tuple[int, ...], n_classes: int, device: Device) -> nn.Module:
        with device.seeded(derive_seed(self.random_state, "weights")):
            return self.build(shape, n_classes)
