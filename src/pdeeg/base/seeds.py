"""Seeds that follow from what an item is, not from when or where it is computed."""

from pdeeg.base.files import digest


def derive_seed(seed: int, *identity: str | int) -> int:
    """Return the seed of one item (a person, a fold, an epoch) of a run."""
    return int(digest(int(seed), *identity)[:8], 16) >> 1
