"""Scaling of a network's input, kept inside the network so that it is saved with it."""

import numpy as np
import torch
from torch import Tensor, nn

from pdeeg.transforms.features import Features

# A row that varies less than this share of the most varied one is as good as flat, and scaling would amplify rounding.
_FLAT = 1e-6


class Standardise(nn.Module):
    """Give each row a mean of 0 and an SD of 1. A row runs along an item's last axis, which is usually time."""

    mean: Tensor
    sd: Tensor

    def __init__(self, shape: tuple[int, ...]) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(*shape[:-1], 1))
        self.register_buffer("sd", torch.ones(*shape[:-1], 1))

    def fit(self, X: Features) -> None:
        """Measure the rows over all items, a batch at a time."""
        # Sums about a value of the row itself stay exact where its mean dwarfs its spread.
        origin = X.load([0])[0, ..., :1].astype(np.float64)
        total, squares = np.zeros_like(origin), np.zeros_like(origin)
        for values in X.batches():
            apart = values - origin
            total += apart.sum(axis=(0, -1))[..., None]
            squares += np.square(apart, out=apart).sum(axis=(0, -1))[..., None]
        count = len(X) * X.shape[-1]
        sd = np.sqrt(np.maximum(squares / count - (total / count) ** 2, 0))
        self.mean.copy_(torch.from_numpy(origin + total / count))
        self.sd.copy_(torch.from_numpy(np.where(sd > _FLAT * sd.max(), sd, 1.0)))

    def forward(self, batch: Tensor) -> Tensor:
        return (batch - self.mean) / self.sd
