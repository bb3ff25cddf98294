"""DeepDream: the frame that a network takes most surely for each class."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from pdeeg.base.errors import InputError
from pdeeg.explain.heldout import HeldOut
from pdeeg.explain.margins import margins
from pdeeg.models.base import Model
from pdeeg.models.networks.frames import FrameClassifier
from pdeeg.targets.classes import balanced_weights

_STEPS = 100
_RATE = 0.1
_NOISE = 0.1


def dream(model: Model, seed: int = 0) -> NDArray[np.float32]:
    """Climb from noise to the frame that maximises each class's logit over the mean of all logits.

    A logit grows without end, so a frame is kept to a root mean square of at most 1, which real frames have.
    For a score or a risk there are two frames: the one that lowers it most, and the one that raises it most.

    Returns
    -------
    array, shape (n_classes, n_channels, n_freqs, n_times)
        In standard deviations from the training people's mean at each channel and frequency.
    """
    model = _on_frames(model)
    body, n_classes = _part(model, "body"), max(2, len(model.classes_))
    noise = _NOISE * np.random.default_rng(seed).standard_normal(model.shape_, np.float32)
    frames = torch.from_numpy(noise).repeat(n_classes, 1, 1, 1)
    for step in range(_STEPS):
        (slope,) = torch.autograd.grad(margins(body(frames.requires_grad_())).diagonal().sum(), frames)
        frames = frames.detach() + _RATE * (1 - step / _STEPS) * slope / _size(slope).clamp(min=1e-20)
        frames /= _size(frames).clamp(min=1)
    return frames.numpy()


def measured(fold: HeldOut) -> NDArray[np.float64]:
    """Return the held-out people's mean frame of each class, as `dream` does. It is NaN for a class not held out."""
    X, scale = fold.X, _part(_on_frames(fold.model), "scale")
    means = np.full((len(X.classes), *X.shape[1:]), np.nan)
    for code in np.unique(X.y):
        members = X[X.y == code]
        weights = balanced_weights(members.table["subject"], members.y) / len(members)
        parts = np.array_split(np.arange(len(members)), len(members) // 256 + 1)
        mean = sum(np.tensordot(weights[rows], members.load(rows), axes=1) for rows in parts)
        means[code] = scale(torch.as_tensor(mean)).numpy()
    return means


def _on_frames(model: Model) -> FrameClassifier:
    if not isinstance(model, FrameClassifier):
        raise InputError(f"DeepDream cannot explain a {type(model).__name__}. Use spectnet, lstm, gru or shallow.")
    return model


def _part(model: FrameClassifier, name: str) -> nn.Module:
    # On the CPU, because cuDNN gives a recurrent network's gradients only while dropout is on.
    return model.network_.cpu().eval().get_submodule(name)


def _size(frames: torch.Tensor) -> torch.Tensor:
    return frames.square().mean(dim=(1, 2, 3), keepdim=True).sqrt()
