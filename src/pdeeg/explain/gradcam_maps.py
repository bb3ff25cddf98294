"""Where in time and frequency a convolutional network finds its evidence for a class, by Grad-CAM."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd
import torch
from captum.attr import LayerGradCam
from numpy.typing import NDArray
from torch import Tensor, nn

from pdeeg.explain.heldout import HeldOut, as_classes, sample_items
from pdeeg.explain.margins import margins
from pdeeg.models.base import Model
from pdeeg.models.networks.network import NetworkClassifier
from pdeeg.transforms.features import Features
from pdeeg.transforms.images import divide

# The last convolution of both published networks has this many rows or a few more. A compact one's has 1 to 4.
_FEWEST_ROWS = 16
_ITEMS_PER_PERSON = 16


@dataclass(frozen=True)
class Layer:
    """The convolution that maps come from: its number, from 1, of how many, and the size of its output."""

    number: int
    of: int
    rows: int
    columns: int

    @property
    def last(self) -> bool:
        return self.number == self.of


@dataclass(frozen=True)
class Picture:
    """Values (n_freqs, n_times), with each row's Hz and each column's seconds."""

    values: NDArray
    freqs: NDArray
    times: NDArray


@dataclass(frozen=True)
class Example:
    """One held-out item, its map, and the ``probability`` that the model gave to its true class, or its score."""

    subject: str
    probability: float
    image: Picture
    heat: Picture


@dataclass(frozen=True)
class Evidence:
    """By class: the mean map over its people, and its item of median probability."""

    layer: Layer
    means: dict[str, Picture]
    examples: dict[str, Example]
    output: str = "p"


def has_time_and_frequency(X: Features) -> bool:
    if len(X.axes) < 2 or X.axes[-1].name != "time":
        return False
    return X.axes[-2].unit == "Hz" or X.row_freqs([0]) is not None


def picture(X: Features, row: int) -> Picture:
    """Return one item, averaged over its channels if it has several."""
    image = X.load([row]).reshape(-1, *X.shape[-2:]).mean(axis=0)
    return Picture(image, _freqs(X[[row]])[0], np.array(X.axes[-1].values))


def grad_cam(model: Model, X: Features, train: Features, *, margin: bool = True) -> tuple[NDArray[np.float32], Layer]:
    """Return each item's map (n_items, n_rows, n_columns) for its own class, in units of the logit.

    At the last convolution this is Grad-CAM as published. At an earlier one, that mostly shows the image's padded
    edges: later layers read a filter differently at each frequency, and its gradients cancel in a mean over the image.
    There a filter gets a weight per row, and counts by how far it lies from its mean over items of ``train``.

    With ``margin``, the mean of all logits is first taken from the class's: see `pdeeg.explain.margins.margins`.

    A map in which nothing speaks for the class is all zeros.
    """
    maps, layer = _signed_maps(model, X, train, margin)
    return maps.clip(0), layer


def mapped_layer(network: nn.Module, shape: tuple[int, ...]) -> Layer:
    """Return the convolution that a network's maps come from, for items of this shape."""
    return _split(network.eval(), torch.zeros(1, *shape, device=next(network.parameters()).device))[2]


def _signed_maps(model: Model, X: Features, train: Features, margin: bool) -> tuple[NDArray[np.float32], Layer]:
    model = cast(NetworkClassifier, model)
    before, after, layer = _split(model.network_.cpu().eval(), torch.from_numpy(X.load([0])))
    usual, tap = torch.zeros(()), nn.Identity()
    if not layer.last:
        sample = sample_items(train, _ITEMS_PER_PERSON)
        with torch.no_grad():
            for values in sample.batches(model.batch_size):
                usual = usual + before(torch.from_numpy(values)).sum(dim=0) / len(sample)

    def contrast(active: Tensor) -> Tensor:
        # Captum gives one weight to each entry of the second axis.
        seen = tap(active if layer.last else active.flatten(1, 2))
        logits = after(seen.reshape(active.shape) + usual)
        return margins(logits) if margin or logits.shape[1] == 1 else logits

    method, maps = LayerGradCam(contrast, tap), []
    for start in range(0, len(X), model.batch_size):
        batch = X[start : start + model.batch_size]
        with torch.no_grad():
            active = before(torch.from_numpy(batch.load())) - usual
        parts = method.attribute(active.requires_grad_(), torch.from_numpy(batch.y), attr_dim_summation=False)
        coarse = parts.detach().reshape(active.shape).sum(dim=1, keepdim=True)
        maps.append(nn.functional.interpolate(coarse, X.shape[-2:], mode="bilinear")[:, 0].numpy())
    return np.concatenate(maps), layer


def evidence(folds: Sequence[HeldOut], *, margin: bool = True) -> Evidence:
    """Map a sample of every held-out person's items, whether or not the model got them right."""
    target, folds = folds[0].X.target, as_classes(folds)
    samples = [sample_items(fold.X, _ITEMS_PER_PERSON) for fold in folds]
    freqs, times = np.median(np.concatenate([_freqs(X) for X in samples]), axis=0), np.array(samples[0].axes[-1].values)
    tables, people = [], []
    for number, (fold, X) in enumerate(zip(folds, samples, strict=True)):
        heat, layer = _signed_maps(fold.model, X, fold.train, margin)
        # Folds differ in the size of their logits. Within one, a window with more evidence counts for more.
        heat = divide(heat, np.abs(heat).max(axis=(1, 2)).mean())
        aligned = np.stack([_onto(freqs, own, values) for own, values in zip(_freqs(X), heat, strict=True)])
        for who, rows in X.table.groupby(["label", "subject"]).indices.items():
            people.append((*cast(tuple, who), aligned[rows].mean(axis=0)))
        outputs = target.predict(fold.model, replace(X.unlabelled(), classes=target.classes, target=target))
        chance = outputs[np.arange(len(X)), X.y if target.classes else 0]
        tables.append(X.table[["subject", "label"]].assign(fold=number, row=np.arange(len(X)), probability=chance))

    items, means, examples = pd.concat(tables).sort_values("probability", kind="stable"), {}, {}
    for name in samples[0].classes:
        if (own := items[items["label"] == name]).empty:
            continue
        # Noise speaks for a class as often as against it, and cancels only if the mean comes before the cut at zero.
        mean = np.mean([heat for label, _, heat in people if label == name], axis=0)
        means[name] = Picture(mean.clip(0), freqs, times)
        item = own.iloc[len(own) // 2]
        fold, X = folds[item["fold"]], samples[item["fold"]][[item["row"]]]
        image, heat = picture(X, 0), grad_cam(fold.model, X, fold.train, margin=margin)[0][0]
        heat = divide(heat, heat.max())
        examples[name] = Example(item["subject"], item["probability"], image, Picture(heat, image.freqs, times))
    return Evidence(layer, means, examples, "p" if target.classes else target.quantity(""))


def _split(network: nn.Module, item: Tensor) -> tuple[nn.Module, nn.Module, Layer]:
    """Cut a network in two, behind the ReLU of the last convolution that still tells frequencies apart."""
    scale, image, features, head = network.children()
    steps, found = list(features.children()), []
    with torch.no_grad():
        values = image(scale(item))
        fewest = min(_FEWEST_ROWS, values.shape[-2])
        for end, step in enumerate(steps, start=1):
            values = step(values)
            if isinstance(step, nn.ReLU):
                found.append((end, *values.shape[-2:]))
    number = sum(rows >= fewest for _, rows, _ in found)
    end, rows, columns = found[number - 1]
    before, after = nn.Sequential(scale, image, *steps[:end]), nn.Sequential(*steps[end:], head)
    return before, after, Layer(number, len(found), rows, columns)


def _freqs(X: Features) -> NDArray:
    """Return the Hz of each item's rows, (n_items, n_rows)."""
    if (own := X.row_freqs()) is None:
        return np.tile(X.axes[-2].values, (len(X), 1))
    return own.reshape(len(X), -1, X.shape[-2]).mean(axis=1)


def _onto(freqs: NDArray, own: NDArray, values: NDArray) -> NDArray:
    """Move rows from their own frequencies to shared ones: mode 7 of two windows need not be the same rhythm."""
    return np.column_stack([np.interp(freqs, own, column) for column in values.T])
