"""How a file was recorded: what it states, and what a bounded sample of its raw signal shows."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.files import atomic, digest
from pdeeg.base.usage import note_use
from pdeeg.base.workspace import workspace
from pdeeg.data.acquisition_signal import common_signal, signal_marks
from pdeeg.data.acquisition_stated import UNSTATED, stated
from pdeeg.data.cohort import Source, Span
from pdeeg.data.readers import EegFile
from pdeeg.data.repair import declared_bad

FORMAT = 1
_VERSION = 1  # Raise it when a measure changes: it is part of the cache key.
_PIECE_SECONDS = (8.0, 4.0, 2.0)  # The first that fits. A high-pass edge needs the longest.
_FEWEST_PIECES, _MOST_PIECES, _MOST_CHANNELS, _MOST_SAMPLES = 4, 12, 20, 600_000
_FLAT = 1e-3  # Of the median channel's standard deviation.


@dataclass(frozen=True)
class Acquisition:
    """One recording's traits.

    Attributes
    ----------
    stated
        ``rate``, ``channels``, ``reference``, ``filters``, ``mains``, ``amplifier`` and ``flat`` (the channels without
        signal, as a reference electrode is). Each is a text; "none" where there is nothing to say.
    measured
        ``high_pass`` and ``low_pass`` in Hz. In dB: ``roll_off``, ``common``, ``mains_50``, ``notch_50`` (and 60),
        ``floor``, ``muscle`` and ``movement``. What cannot be measured is absent.
    """

    stated: dict[str, str]
    measured: dict[str, float]


def acquisition(source: Source, channels: Sequence[str] | None = None) -> Acquisition:
    """Describe a recording before any cleaning. Spectra are from up to 20 of ``channels``, by default its own."""
    file = EegFile(source.path, source.not_eeg)
    bad = set(declared_bad(source, file))
    good = sorted(set(file.channels) - bad)
    chosen = [name for name in good if channels is None or name in channels]
    chosen = [chosen[number] for number in _spread(len(chosen), _MOST_CHANNELS)]
    pieces = _sample(file, source.spans, chosen, _PIECE_SECONDS)
    whole_head = _sample(file, source.spans, good, (1.0,))
    flat = [name for name, live in zip(good, _live(whole_head), strict=True) if not live and len(whole_head)]
    measured = _measured(pieces[:, _live(pieces)], whole_head, file.sfreq)
    return Acquisition(stated(source, file) | {"flat": " ".join(flat) or UNSTATED}, measured)


def _measured(pieces: NDArray[np.float64], whole_head: NDArray[np.float64], sfreq: float) -> dict[str, float]:
    if not pieces.size or sfreq < 16:
        return {}
    content = [hashlib.sha256(part.tobytes()).hexdigest() for part in (pieces, whole_head)]
    path = workspace() / "cache" / "acquisition" / f"{digest(FORMAT, _VERSION, content, pieces.shape, sfreq)}.json"
    note_use(path)
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        return {name: float(value) for name, value in json.loads(path.read_bytes())["measured"].items()}
    measured = signal_marks(pieces, sfreq)
    if pieces.shape[2] < int(_PIECE_SECONDS[0] * sfreq):
        measured.pop("high_pass", None)
    if len(whole_head) and whole_head.shape[1] > 2:
        measured["common"] = common_signal(whole_head)
    with suppress(OSError), atomic(path, durable=False) as draft:  # The cache may be read-only.
        draft.write_text(json.dumps({"format": FORMAT, "measured": measured}), encoding="utf-8")
    return measured


def _sample(
    file: EegFile, spans: Sequence[Span] | None, channels: Sequence[str], lengths: Sequence[float]
) -> NDArray[np.float64]:
    """Read (n_pieces, n_channels, n_times) from all over the parts in use, without lost or flat pieces."""
    parts = [
        (round(max(span.onset, stretch.onset) * file.sfreq), round(min(span.end, stretch.end) * file.sfreq))
        for stretch in file.stretches
        for span in spans or [stretch]
    ]
    for seconds in lengths:
        n = max(2, int(seconds * file.sfreq))
        if starts := [start for first, end in parts for start in range(first, end - n + 1, n)]:
            break
    most = min(_MOST_PIECES, max(_FEWEST_PIECES, _MOST_SAMPLES // (n * max(1, len(channels)))))
    read = [file.read(channels, starts[number], starts[number] + n) for number in _spread(len(starts), most)]
    pieces = np.array(read).reshape(len(read), len(channels), n)
    finite = np.asarray(np.isfinite(pieces).all(axis=2))
    pieces[~finite] = 0.0
    return pieces[finite[:, finite.any(axis=0)].all(axis=1) & np.ptp(pieces, axis=2).any(axis=1)]


def _live(pieces: NDArray[np.float64]) -> NDArray[np.bool_]:
    if not pieces.size:
        return np.zeros(pieces.shape[1], dtype=bool)
    sizes = np.median(pieces.std(axis=2), axis=0)
    return sizes > _FLAT * np.median(sizes)


def _spread(n: int, most: int) -> NDArray[np.intp]:
    return np.linspace(0, n - 1, min(n, most)).round().astype(np.intp)
