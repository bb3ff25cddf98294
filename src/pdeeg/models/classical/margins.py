"""Keeping overconfident scores away from the probabilities 0 and 1, where people would tie."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax


def temperature(logits: NDArray[np.float64], weights: NDArray[np.float64], max_margin: float | None) -> float:
    """Return the divisor that brings the winning class's mean lead in log-odds down to `max_margin`."""
    if max_margin is None or logits.shape[1] < 2:
        return 1.0
    ranked = np.sort(logits, axis=1)
    return max(1.0, float(np.average(ranked[:, -1] - ranked[:, -2], weights=weights)) / max_margin)


def fitted_slope(
    scores: NDArray[np.float64],
    y: NDArray[np.int64],
    weights: NDArray[np.float64],
    people: NDArray[np.int64],
    bounds: tuple[float, float],
) -> float:
    """Return the slope for which ``softmax(slope * scores)`` best predicts the classes of held-out rows."""
    n_classes = scores.shape[1]
    # Platt's soft targets, counted in people: a handful of them cannot justify certainty.
    n_people = len(np.unique(people)) / n_classes
    targets = (n_people * np.eye(n_classes)[y] + 1) / (n_people + n_classes) * weights[:, None]
    return float(minimize_scalar(lambda slope: -np.sum(targets * log_softmax(slope * scores, axis=1)), bounds=bounds).x)
