"""From a recording to a row of markers for each condition and sleep stage."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pdeeg.data.cohort import Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording
from pdeeg.data.sleep.staging import stage_names
from pdeeg.transforms.base import Axis, Block, Transform
from pdeeg.transforms.markers.clinical import BetaBursts, Entropy, PhaseLag, Spectrum
from pdeeg.transforms.markers.family import Family, Floats, Stretch
from pdeeg.transforms.markers.sleep import SleepEvents
from pdeeg.transforms.markers.spectral import Spectral

_STRETCH = 240.0  # The most seconds that are held before they are summed


@dataclass(frozen=True, kw_only=True)
class Markers(Transform):
    """An item is one row of named markers. Its onset is the first good window's, and it lasts to the end of the last.

    Parameters
    ----------
    clinical
        Beside the views of the filter bank, give the alpha peak, the aperiodic fit, slowing ratios, beta bursts,
        entropy and wPLI. They take most of the time.
    stages
        The sleep stages in use. With N2 or N3 among them, ``clinical`` also gives spindles and slow waves.
    """

    clinical: bool = True
    stages: list[str] | str | None = None

    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        return (_axis(self._kinds, cleaning),)

    def apply(self, recording: Recording) -> Iterator[Block]:
        cleaning, parts = recording.cleaning, dict[tuple[str, str], _Part]()
        for piece in recording.windows():
            state = piece.span.condition, piece.span.stage
            if state not in parts:
                parts[state] = _Part(_families(self._kinds, cleaning), cleaning, piece.span, piece.onsets[0])
            for onset, window in zip(piece.onsets, piece.data, strict=True):
                parts[state].add(onset, window)
        for part in parts.values():
            yield part.block()

    @property
    def _kinds(self) -> tuple[type[Family], ...]:
        if not self.clinical:
            return (Spectral,)
        deep = bool(self.stages and {"N2", "N3"} & set(stage_names(self.stages)))
        return Spectral, Spectrum, BetaBursts, Entropy, PhaseLag, *[SleepEvents] * deep


class _Part:
    """One condition and stage of a recording. Its windows are gathered into stretches, and those are summed."""

    def __init__(self, families: list[Family], cleaning: Cleaning, span: Span, onset: float) -> None:
        self._families, self._cleaning, self._span = families, cleaning, span
        self._first = self._end = onset
        self._windows: list[Floats] = []
        self._runs: list[list[Floats]] = []

    def add(self, onset: float, window: Floats) -> None:
        if len(self._windows) * self._cleaning.window >= _STRETCH:
            self._sum()
        window = window.copy()  # A view would keep its whole piece in memory.
        shared = round((self._end - onset) * self._cleaning.sfreq)  # Samples that the window before it had too
        if self._runs and 0 <= shared < window.shape[1]:
            self._runs[-1].append(window[:, shared:])
        else:
            self._runs.append([window])
        self._windows.append(window)
        self._end = onset + window.shape[1] / self._cleaning.sfreq

    def block(self) -> Block:
        self._sum()
        row = np.concatenate([values.ravel() for family in self._families for values in family.values()])
        return Block(row[None], np.array([self._first]), self._end - self._first, self._span)

    def _sum(self) -> None:
        stretch = Stretch(np.array(self._windows), [np.hstack(run) for run in self._runs])
        for family in self._families:
            family.add(stretch)
        self._windows, self._runs = [], []


def _families(kinds: tuple[type[Family], ...], cleaning: Cleaning) -> list[Family]:
    return [family for kind in kinds if (family := kind(cleaning)).measures]


@lru_cache(maxsize=4)
def _axis(kinds: tuple[type[Family], ...], cleaning: Cleaning) -> Axis:
    measures = [measure for family in _families(kinds, cleaning) for measure in family.measures]
    names, units = zip(*((name, measure.unit) for measure in measures for name in measure.columns), strict=True)
    return Axis("feature", names, units=units)
