"""Changes to a training batch that keep its labels."""

import numpy as np
import torch
from torch import Tensor


def roll_time(batch: Tensor, rng: np.random.Generator) -> Tensor:
    """Shift each item along its last axis by a random step, wrapping round."""
    n_times = batch.shape[-1]
    steps = rng.integers(n_times, size=len(batch))
    sources = torch.from_numpy((np.arange(n_times) - steps[:, None]) % n_times).to(batch.device)
    return batch.gather(-1, sources.view(len(batch), *[1] * (batch.ndim - 2), n_times).expand_as(batch))


def shuffle_channels(batch: Tensor, share: float, rng: np.random.Generator) -> Tensor:
    """Put the channels of a ``share`` of the items (n_items, n_channels, ...) in a random order."""
    if not share or batch.shape[1] == 1:
        return batch
    items, order = np.indices(batch.shape[:2])
    chosen = rng.random(len(batch)) < share
    order[chosen] = rng.permuted(order[chosen], axis=1)
    return batch[torch.from_numpy(items), torch.from_numpy(order)]
