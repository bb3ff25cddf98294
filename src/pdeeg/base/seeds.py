"""Seeds derived from the run's seed and an item's identity, so that the order of work changes no result."""

from pdeeg.base.files import digest


def derive_seed(seed: int, *identity: str | int) -> int:
    """Return the seed of one item (a person, a fold, an epoch) of a run."""
    return int(digest(int(seed), *identity)[:8], 16) >> 1
