"""The one training loop of all networks."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from pdeeg.base.bounds import Count, NonNegative, Positive, Share
from pdeeg.base.console import say
from pdeeg.base.errors import InputError
from pdeeg.base.files import digest
from pdeeg.base.seeds import derive_seed
from pdeeg.models.base import Monitor
from pdeeg.models.networks.checkpoint import read_tensors, write_tensors
from pdeeg.models.networks.device import Device
from pdeeg.models.sampling import draw, hold_out_people
from pdeeg.transforms.features import Features

_WARM_UP = 0.15
_SMALLEST_BATCH = 8
# Input values in a batch that needs no gradient, where that is more than a training batch.
_INFERENCE_VALUES = 2**19


@dataclass(repr=False, eq=False, kw_only=True)
class Recipe:
    """How a network is trained.

    Parameters
    ----------
    epochs
        The most passes over the training people.
    lr, schedule
        The learning rate. ``one_cycle`` rises to it, then falls to zero along a cosine.
    batch_size, min_batches
        A cohort too small for `min_batches` steps an epoch gets smaller batches, of at least 8 items.
    optimizer, weight_decay
        ``sgd`` has no momentum. With ``adam``, the decay is decoupled (AdamW).
    items_per_person
        The most items of one person and label in an epoch, drawn afresh each time. None takes all.
    mixup
        Train on blends of two items and of their labels, in shares drawn from Beta(mixup, mixup). 0 is off.
    validation, patience
        The share of the training people to hold out. Training stops once their loss has not fallen for `patience`
        epochs, and the best epoch's weights are kept. With ``patience=None`` they only give a learning curve.
    min_epochs
        The first epoch that can be the best. On a few people, a network that has learned nothing yet often has the
        lowest loss.
    """

    epochs: Count = 10
    lr: Positive = 3e-3
    schedule: Literal["one_cycle", "constant"] = "one_cycle"
    batch_size: Count = 64
    min_batches: Count = 16
    optimizer: Literal["adam", "sgd", "rmsprop"] = "adam"
    weight_decay: NonNegative = 0.0
    items_per_person: Count | None = 32
    mixup: NonNegative = 0.4
    validation: Share = 0.15
    patience: Count | None = 3
    min_epochs: Count = 5

    def make_optimizer(self, network: nn.Module) -> torch.optim.Optimizer:
        weights = [weight for weight in network.parameters() if weight.requires_grad]
        if self.optimizer == "adam":
            return adamw(weights, self.lr, self.weight_decay)
        kind = {"sgd": torch.optim.SGD, "rmsprop": torch.optim.RMSprop}[self.optimizer]
        return kind(weights, self.lr, weight_decay=self.weight_decay)

    def learning_rate(self, step: int, n_steps: int) -> float:
        """Return the rate of one step, counted from 0. It has no state, so a resumed fit needs none."""
        if self.schedule == "constant":
            return self.lr
        done = (step + 0.5) / n_steps
        if done < _WARM_UP:
            return self.lr * done / _WARM_UP
        return self.lr * (1 + math.cos(math.pi * (done - _WARM_UP) / (1 - _WARM_UP))) / 2

    def augment(self, batch: Tensor, X: Features, rng: np.random.Generator) -> Tensor:
        """Vary a training batch of `X` in ways that keep its labels."""
        return batch


def adamw(weights: list[nn.Parameter], lr: float, weight_decay: float) -> torch.optim.AdamW:
    return torch.optim.AdamW(weights, lr, weight_decay=weight_decay, fused=True)


class Trainer:
    """One fit of one network. Each epoch's random numbers follow from the seed and the epoch's number alone."""

    def __init__(self, network: nn.Module, recipe: Recipe, device: Device, X: Features, y: NDArray, seed: int) -> None:
        self.network, self.recipe, self.device = device.place(network), recipe, device
        self.X, self.y, self.seed = X, y, seed
        self.response = X.target.response(X.table["subject"], y)
        self.people = pd.factorize(X.table["subject"], sort=True)[0]
        rng = np.random.default_rng(derive_seed(seed, "validation"))
        self.held_out = hold_out_people(self.people, X.labelled(y).strata, recipe.validation, rng)
        self.validation_rows = np.sort(self._draw(self.held_out, rng))
        self.optimizer = recipe.make_optimizer(self.network)
        self.history: list[dict[str, float]] = []
        self.best: dict[str, Tensor] = {}

    def run(self, monitor: Monitor) -> list[dict[str, float]]:
        """Train the network in place, and return a row for each epoch."""
        key = self._key() if monitor.checkpoint else ""
        if monitor.checkpoint and monitor.checkpoint.exists():
            self._resume(monitor.checkpoint, key)
        for row in self.history:
            monitor.epoch_done(int(row["epoch"]), row)
        while len(self.history) < self.recipe.epochs and not self._stalled():
            epoch = len(self.history) + 1
            row = {"epoch": epoch, "train_loss": self._train_epoch(epoch, monitor.progress), **self._validate(epoch)}
            self.history.append(row)
            if self._stops_early() and self._best_epoch() == epoch:
                self.best = {name: value.clone() for name, value in self.network.state_dict().items()}
            if monitor.checkpoint:
                self._save(monitor.checkpoint, key)
            monitor.epoch_done(epoch, row)
        if self.best:
            self.network.load_state_dict(self.best)
        self.network.eval().zero_grad()
        monitor.progress(1.0, f"{len(self.history)} epochs")
        return self.history

    def _draw(self, among: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.intp]:
        return draw(np.flatnonzero(among), self.people, self.y, self.recipe.items_per_person, rng)

    def _targets(self, rows: NDArray[np.intp]) -> NDArray[np.float32]:
        """Return each item's response times its weight, and the weight in a last column, so that mixup blends both."""
        weights = self.X.target.weights(self.X.table["subject"].iloc[rows], self.y[rows])[:, None]
        return np.hstack([self.response.values[rows] * weights, weights]).astype(np.float32)

    def _loss(self, outputs: Tensor, targets: Tensor) -> Tensor:
        return self.X.target.network_loss(outputs, targets[:, :-1], targets[:, -1:])

    def _train_epoch(self, epoch: int, progress: Callable[[float, str], None]) -> float:
        recipe, seed = self.recipe, derive_seed(self.seed, "epoch", epoch)
        rng = np.random.default_rng(seed)
        rows = self._draw(~self.held_out, rng)
        targets = self.device.tensor(self._targets(rows))
        size = min(recipe.batch_size, max(_SMALLEST_BATCH, len(rows) // recipe.min_batches))
        # A last, small batch would upset batch normalisation. Its items get their turn in other epochs.
        n_batches = max(1, len(rows) // size)
        n_steps, total = recipe.epochs * n_batches, 0.0
        self.network.train()
        with self.device.seeded(seed):
            for number, values in enumerate(self.X[rows[: n_batches * size]].batches(size)):
                step = (epoch - 1) * n_batches + number
                part = slice(number * size, (number + 1) * size)
                batch = recipe.augment(self.device.tensor(values), self.X, rng)
                loss = self._step(*self._mix(batch, targets[part], rng), recipe.learning_rate(step, n_steps))
                total += self._finite(loss, epoch)
                progress((step + 1) / n_steps, f"epoch {epoch}/{recipe.epochs}")
        return total / n_batches

    def _mix(self, batch: Tensor, targets: Tensor, rng: np.random.Generator) -> tuple[Tensor, Tensor]:
        if not self.recipe.mixup:
            return batch, targets
        share = self.device.tensor(rng.beta(self.recipe.mixup, self.recipe.mixup, len(batch)).astype(np.float32))
        # The batch is shuffled, so an item's neighbour is a random partner.
        blend = batch.lerp(batch.roll(1, 0), share.view(-1, *[1] * (batch.ndim - 1)))
        return blend, targets.lerp(targets.roll(1, 0), share[:, None])

    def _step(self, batch: Tensor, targets: Tensor, lr: float) -> float:
        for group in self.optimizer.param_groups:
            group["lr"] = lr
        self.optimizer.zero_grad()
        loss = self._loss(self.device.forward(self.network, batch), targets)
        loss.backward()
        self.optimizer.step()
        return loss.item()

    def _validate(self, epoch: int) -> dict[str, float]:
        rows = self.validation_rows
        if not len(rows):
            return {}
        logits = torch.cat(list(infer(self.network, self.device, self.X[rows], self.recipe.batch_size)))
        targets = torch.from_numpy(self._targets(rows))
        scores = {"loss": self._finite(self._loss(logits, targets).item(), epoch)}
        scores |= self.X.target.network_scores(logits, targets[:, :-1])
        return {f"val_{name}": value for name, value in scores.items()}

    def _finite(self, loss: float, epoch: int) -> float:
        if not math.isfinite(loss):
            raise InputError(
                f"Training diverged in epoch {epoch}: the loss is {loss}. Lower model.lr (now {self.recipe.lr:g}), "
                "and check that the transform gives finite values."
            )
        return loss

    def _stops_early(self) -> bool:
        return self.recipe.patience is not None and len(self.validation_rows) > 0 and bool(self._candidates())

    def _candidates(self) -> list[dict[str, float]]:
        return self.history[self.recipe.min_epochs - 1 :]

    def _best_epoch(self) -> int:
        return int(min(self._candidates(), key=lambda row: row["val_loss"])["epoch"])

    def _stalled(self) -> bool:
        return bool(self.best) and len(self.history) - self._best_epoch() >= (self.recipe.patience or math.inf)

    def _key(self) -> str:
        """Name this fit, so that it never carries on from one with other settings or other people."""
        items = pd.util.hash_pandas_object(self.X.table.assign(y=self.y)).sum()
        sample = self.X.load(np.linspace(0, len(self.X) - 1, 8).astype(int))
        values = pd.util.hash_array(sample.ravel()).sum()
        return digest(type(self.recipe).__name__, asdict(self.recipe), self.seed, self.X.shape, int(items), int(values))

    def _save(self, path: Path, key: str) -> None:
        state = self.optimizer.state_dict()["state"]
        moments = {f"{index}/{name}": value for index, entry in state.items() for name, value in entry.items()}
        groups = {"network": self.network.state_dict(), "best": self.best, "optimizer": moments}
        write_tensors(path, groups, {"key": key, "history": self.history}, durable=False)

    def _resume(self, path: Path, key: str) -> None:
        try:
            groups, note = read_tensors(path)
        except InputError:
            say(f"{path} cannot be read, so this fit starts again from its first epoch.")
            return
        if note.get("key") != key:
            return
        state: dict[int, dict[str, Tensor]] = {}
        for label, value in groups.get("optimizer", {}).items():
            index, name = label.split("/")
            # A fused optimiser walks through memory, so a moment must be laid out as its weight is.
            weight = self.optimizer.param_groups[0]["params"][int(index)]
            laid_out = torch.empty_like(weight).copy_(value) if value.shape == weight.shape else value
            state.setdefault(int(index), {})[name] = laid_out
        self.optimizer.load_state_dict(self.optimizer.state_dict() | {"state": state})
        self.network.load_state_dict(groups["network"])
        self.best, self.history = groups.get("best", {}), note["history"]


def infer(network: nn.Module, device: Device, X: Features, batch_size: int) -> Iterator[Tensor]:
    """Yield the network's outputs on the CPU, a batch at a time."""
    network.eval()
    for values in X.batches(max(batch_size, _INFERENCE_VALUES // math.prod(X.shape[1:]))):
        with torch.no_grad():
            outputs = device.forward(network, device.tensor(values))
        yield outputs.cpu()
