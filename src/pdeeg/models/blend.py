"""How to combine models, learned from their predictions for people whom they had not seen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import softmax

from pdeeg.targets.base import Response

Floats = NDArray[np.float64]

# Always positive: held-out scores that are at chance must not turn the ranking upside down.
_SLOPES = (0.1, 6.0)
_LINEAR_SLOPES = (0.1, 2.0)
_FLOOR = 1e-3  # Added to probabilities, so that no single certain item outvotes the rest.


@dataclass(frozen=True)
class Blend:
    """Probabilities are ``softmax(slope * sum(weights * scores / scales))``, with a weight and a scale a member."""

    weights: list[float]
    scales: list[float]
    slope: float

    def __call__(self, probabilities: Floats) -> Floats:
        """Map (n_members, n_items, n_classes) to (n_items, n_classes)."""
        pooled = np.tensordot(np.divide(self.weights, self.scales), _scores(probabilities), 1)
        return softmax(self.slope * pooled, axis=1)


@dataclass(frozen=True)
class LinearBlend:
    """A score or risk is ``centre + slope * sum(weights * (outputs - centre))``, with a weight a member."""

    weights: list[float]
    centre: float
    slope: float

    def __call__(self, outputs: Floats) -> Floats:
        """Map (n_members, n_items, 1) to (n_items, 1)."""
        return self.centre + self.slope * np.tensordot(self.weights, outputs - self.centre, 1)


def fit_linear_blend(
    outputs: Floats, people: NDArray, response: Response, sharpness: float
) -> tuple[LinearBlend, list[float]]:
    """Weigh members as `fit_blend` does, by a Gaussian likelihood. A loss is a share of the people's variance."""
    standard = (outputs[..., 0] - response.centre) / response.scale
    means = pd.DataFrame(standard.T).groupby([people, response.values[:, 0]]).mean()
    truth, members = means.index.get_level_values(1).to_numpy(), means.to_numpy().T

    def calibrate(predicted: Floats) -> tuple[float, float]:
        slope = _linear_slope(predicted, truth)
        return slope, float(np.mean((truth - slope * predicted) ** 2) / (np.mean(truth**2) or 1))

    losses = np.array([calibrate(member)[1] for member in members])
    gains = (-len(truth) / 2 * np.log(losses.clip(min=1e-9))).clip(min=0)
    weights = softmax(np.log1p(gains) + sharpness * gains)
    return LinearBlend(weights.tolist(), response.centre, calibrate(weights @ members)[0]), losses.tolist()


def calibration_slope(scores: Floats, people: NDArray, response: Response) -> float:
    """Return the factor that best turns held-out estimates of a centred response into logits, or into that response."""
    if response.values.shape[1] == 1:
        return _linear_slope(scores[:, 0], response.values[:, 0])
    size = max(float(np.sqrt((scores**2).mean())), 1e-6)
    return _Judge(people, response.values.argmax(axis=1), scores.shape[1]).calibrate(scores / size)[0] / size


def _linear_slope(predicted: Floats, truth: Floats) -> float:
    return float(np.clip(predicted @ truth / (predicted @ predicted + 1e-12), *_LINEAR_SLOPES))


def equal_blend(n_members: int) -> Blend:
    return Blend([1 / n_members] * n_members, [1.0] * n_members, 1.0)


def fit_blend(probabilities: Floats, people: NDArray, y: NDArray, sharpness: float) -> tuple[Blend, list[float]]:
    """Weigh each member by ``(1 + gain) * exp(sharpness * gain)``: its gain is its log-likelihood above guessing.

    Evidence adds up over people, not items. Members that do about as well share the weight, and one that alone
    predicts the labels takes it. Also return each member's log loss for a person, after calibration.
    """
    judge, scores = _Judge(people, y, probabilities.shape[-1]), _scores(probabilities)
    scales = np.sqrt((scores**2).mean(axis=(1, 2))).clip(min=1e-6)
    scores = scores / scales[:, None, None]
    losses = np.array([judge.calibrate(member)[1] for member in scores])
    gains = judge.n_units * (np.log(probabilities.shape[-1]) - losses).clip(min=0)
    weights = softmax(np.log1p(gains) + sharpness * gains)
    slope = judge.calibrate(np.tensordot(weights, scores, 1))[0]
    return Blend(weights.tolist(), scales.tolist(), slope), losses.tolist()


class _Judge:
    """Scores items as a run does: their probabilities are averaged in each unit, which is a person and a label."""

    def __init__(self, people: NDArray, y: NDArray, n_classes: int) -> None:
        _, first, self.units = np.unique(
            pd.factorize(people)[0] * n_classes + y, return_index=True, return_inverse=True
        )
        labels = y[first]
        self.n_units, counts = len(first), np.bincount(labels)[labels, None]
        # Platt's soft targets, since a handful of people cannot justify certainty. Classes count equally.
        targets = (counts * np.eye(n_classes)[labels] + 1) / (counts + n_classes) / counts
        self.targets = targets / targets.sum()

    def calibrate(self, scores: Floats) -> tuple[float, float]:
        """Return the slope of least loss, and that loss."""
        found = minimize_scalar(lambda slope: self._loss(slope * scores), bounds=_SLOPES, options={"xatol": 1e-3})
        return float(found.x), float(found.fun)

    def _loss(self, scores: Floats) -> float:
        sums = np.column_stack([np.bincount(self.units, column) for column in softmax(scores, axis=1).T])
        return -np.sum(self.targets * np.log(sums / sums.sum(axis=1, keepdims=True) + 1e-12))


def _scores(probabilities: Floats) -> Floats:
    logs = np.log(probabilities + _FLOOR)
    return logs - logs.mean(axis=-1, keepdims=True)
