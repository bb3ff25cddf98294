"""Keeping overconfident scores away from the probabilities 0 and 1, where people would tie."""

import numpy as np
from numpy.typing import NDArray


def temperature(logits: NDArray[np.float64], weights: NDArray[np.float64], max_margin: float | None) -> float:
    """Return the divisor that brings the winning class's mean lead in log-odds down to `max_margin`."""
    if max_margin is None or logits.shape[1] < 2:
        return 1.0
    ranked = np.sort(logits, axis=1)
    return max(1.0, float(np.average(ranked[:, -1] - ranked[:, -2], weights=weights)) / max_margin)
