"""MNE's epochs as a recording: end to end, each a stretch of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import mne
import numpy as np
from numpy.typing import NDArray

from pdeeg.data.cohort import Span
from pdeeg.data.readers import header


def event_names(epochs: mne.BaseEpochs) -> list[str]:
    """Return the name of each epoch's event."""
    names = {code: name for name, code in epochs.event_id.items()}
    return [names.get(code, str(code)) for code in epochs.events[:, 2]]


def epoch_seconds(epochs: mne.BaseEpochs) -> float:
    """Return the length of one epoch."""
    return len(epochs.times) / epochs.info["sfreq"]


def epoch_annotations(epochs: mne.BaseEpochs) -> list[Span]:
    """Return the parts of annotations that lie within epochs, timed as if the epochs lay end to end."""
    seconds, spans = epoch_seconds(epochs), []
    for number, annotations in enumerate(epochs.get_annotations_per_epoch()):
        for onset, duration, text in (annotation[:3] for annotation in annotations):
            start, end = max(0.0, onset - epochs.tmin), min(seconds, onset - epochs.tmin + duration)
            if start <= end:
                spans.append(Span(float(number * seconds + start), float(end - start), str(text)))
    return spans


def read_epochs(path: Path) -> mne.BaseEpochs:
    """Open a file of epochs without loading them. It stays open for as long as the result lives."""
    return mne.read_epochs(path, proj=False, preload=False, verbose="error")


@dataclass(frozen=True)
class EpochSamples:
    """Reads the first ``n`` epochs of a file, each of ``length`` samples, some megabytes at a time."""

    path: Path
    n: int
    length: int
    n_channels: int

    def __call__(self, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float64]:
        step = max(1, 4 * header.CHUNK_BYTES // (8 * self.length * self.n_channels))
        stat, pieces = self.path.stat(), []
        for first in range(start // self.length // step * step, -(-stop // self.length), step):
            block = _block(self.path.absolute(), first, min(first + step, self.n), (stat.st_mtime_ns, stat.st_size))
            at = first * self.length
            pieces.append(block[list(indices), max(0, start - at) : stop - at])
        return np.hstack(pieces)


@lru_cache(maxsize=1)
def _block(path: Path, first: int, last: int, _version: tuple[int, int]) -> NDArray[np.float64]:
    """Opening the file takes far longer than reading an epoch, so keep the last block for the next piece."""
    return np.hstack(read_epochs(path)[first:last].get_data(verbose="error"))
