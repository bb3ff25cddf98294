"""What every family of markers shares."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pdeeg.data.preprocess import Cleaning

Floats = NDArray[np.float64]

HEAD = ("",)  # The one place of a measure of the whole head


@dataclass(frozen=True)
class Stretch:
    """Some minutes of good EEG in microvolts: as ``windows`` (n, n_channels, n_times), and as unbroken ``runs``."""

    windows: Floats
    runs: list[Floats]


@dataclass(frozen=True)
class Measure:
    """Columns named ``<place>_<name>_<part>``: a place is a channel or a pair, and a part a frequency or a band."""

    name: str
    unit: str
    places: Sequence[str]
    parts: Sequence[str] = ("",)

    @property
    def columns(self) -> list[str]:
        return ["_".join(filter(None, (place, self.name, part))) for part, place in product(self.parts, self.places)]


class Family(ABC):
    """Markers that come from the same running sums. One is made for each condition and stage of a recording."""

    def __init__(self, cleaning: Cleaning) -> None:
        self.cleaning, self.channels, self.sfreq = cleaning, cleaning.channels, cleaning.sfreq

    @property
    @abstractmethod
    def measures(self) -> list[Measure]:
        """Describe the columns, leaving out what such recordings cannot give."""

    @abstractmethod
    def add(self, stretch: Stretch) -> None:
        """Take in more of the recording. What is kept of it must not grow with its length."""

    @abstractmethod
    def values(self) -> Iterator[Floats]:
        """Yield an array (n_parts, n_places) for each of `measures`."""
