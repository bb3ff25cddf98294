"""A permutation p-value, and how many permutations a model's cost allows."""

from collections.abc import Sequence

DECISIVE = 19  # The fewest permutations with which p can reach 0.05.
_QUICK_SECONDS, _MOST_SECONDS = 30, 240


def p_value(observed: float, null: Sequence[float]) -> float:
    """The true labels count as one of the permutations, so p is never 0."""
    return (1 + sum(value >= observed for value in null)) / (1 + len(null))


def affordable(seconds: float) -> int:
    """Choose the number of permutations from the seconds that one takes."""
    for count in (999, 199, 99, 49):
        if count * seconds <= _QUICK_SECONDS:
            return count
    return max(1, min(DECISIVE, int(_MOST_SECONDS / seconds)))
