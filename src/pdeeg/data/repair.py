"""What is mended in one recording before it is referenced and filtered. It is decided from that recording alone."""

import hashlib
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.errors import listing
from pdeeg.data.channels import has_position
from pdeeg.data.cohort import Source, Span
from pdeeg.data.equipment import implicit_reference, missing_channels, scalp_channels
from pdeeg.data.faults import Survey, survey
from pdeeg.data.preprocess import CHANNELS_FOR_AVERAGE, Cleaning
from pdeeg.data.readers import EegFile
from pdeeg.data.spatial import can_rebuild, rebuilding, without_artefacts

Array = NDArray[np.float64]

_PIECE_SECONDS = 10
_PIECES_TO_SURVEY, _PIECES_FOR_ICA = 12, 30
_LEAST_SECONDS_FOR_ICA = 20
_MOST_SURVEYS = 10_000

# By the samples surveyed. A run cleans each recording for its features, and again for the training summary.
_surveys: dict[tuple[object, ...], Survey] = {}


@dataclass(frozen=True)
class Repair:
    """A mixing of the channels, and what led to it.

    Attributes
    ----------
    bad, rebuilt
        Rows that a mark or the survey ruled out, and whether ``matrix`` rebuilds them. If not, they are lost.
    findings
        Words for the user, under ``channels``, ``components`` and ``amplitude``, where there is something to say.
    recorded
        The file's channels that are read. ``matrix`` takes them to the cleaning's inputs, and ``bad`` counts in them.
    """

    bad: list[int]
    rebuilt: bool
    matrix: Array | None
    findings: dict[str, str]
    recorded: tuple[str, ...] = ()


def declared_bad(source: Source, file: EegFile) -> list[str]:
    """Return the channels that the cohort, a sidecar or the file itself marks as bad, by standard name."""
    return list(dict.fromkeys([*map(file.name_of, source.bad_channels), *file.bad_channels]))


def plan_repair(file: EegFile, spans: Sequence[Span], declared_bad: Sequence[str], cleaning: Cleaning) -> Repair:
    names = cleaning.inputs
    recorded = tuple(name for name in names if name in file.channels)
    surveyed = _survey(file, spans, recorded, cleaning)
    faults = surveyed.faults | {name: "marked bad" for name in declared_bad if name in recorded}
    # Past a quarter of the channels, the fault is the recording's: its windows are judged one by one.
    mendable = cleaning.repair and len(faults) <= len(names) / 4 and can_rebuild(names, faults)
    bad = [name for name in (faults if mendable else declared_bad) if name in recorded]
    rebuilt = can_rebuild(names, bad)
    matrix = rebuilding(names, bad) if bad and rebuilt else None
    findings = _findings(surveyed, {name: faults[name] + ", rebuilt" * (rebuilt and name in bad) for name in faults})

    if recorded != names:
        recorded, completing = _completing(file, spans, {*faults, *declared_bad}, cleaning)
        matrix = completing if matrix is None else matrix @ completing
    if cleaning.ica and rebuilt:
        pieces = [np.nan_to_num(piece, posinf=0, neginf=0) for piece in _pieces(file, spans, recorded, _PIECES_FOR_ICA)]
        if sum(piece.shape[1] for piece in pieces) < _LEAST_SECONDS_FOR_ICA * file.sfreq:
            findings["components"] = "too short for ICA"
        else:
            before = np.eye(len(names)) if matrix is None else matrix
            centred = before - before.mean(axis=0)
            pieces = [centred @ piece for piece in pieces]
            cleaned, removed = without_artefacts(pieces, names, file.sfreq, cleaning.ica == "iclabel")
            matrix = before - centred + cleaned @ centred
            findings["components"] = _counts(removed)
    return Repair([recorded.index(name) for name in bad], rebuilt, matrix, findings, recorded)


def _completing(
    file: EegFile, spans: Sequence[Span], faulty: Collection[str], cleaning: Cleaning
) -> tuple[tuple[str, ...], Array]:
    """Return channels of a file, and the matrix that takes them to all of the cleaning's inputs.

    The file's own reference is zero. Other missing channels are spherical splines through every sound channel that
    the file has, also those that the cleaning does not use.
    """
    names, missing = cleaning.inputs, missing_channels(file, cleaning)
    sound = [name for name in scalp_channels(file) if name not in faulty] if missing else []
    if set(sound) - set(names):
        faults = _survey(file, spans, sound, cleaning).faults
        sound = [name for name in sound if name not in faults]
    if missing and len(sound) < CHANNELS_FOR_AVERAGE:  # Its windows are then rejected, and the tally says why.
        sound = scalp_channels(file)
    recorded = tuple(dict.fromkeys([*(name for name in names if name in file.channels), *sound]))
    matrix = np.equal.outer(names, recorded).astype(float)
    if missing:
        zero = [name for name in [implicit_reference(file, cleaning)] if has_position(name)]
        splines = rebuilding([*sound, *zero, *missing], missing)[-len(missing) :, : len(sound)]
        matrix[np.ix_([names.index(name) for name in missing], [recorded.index(name) for name in sound])] = splines
    return recorded, matrix


def _survey(file: EegFile, spans: Sequence[Span], names: Sequence[str], cleaning: Cleaning) -> Survey:
    pieces = _pieces(file, spans, names, _PIECES_TO_SURVEY)
    samples = (hashlib.sha256(piece.tobytes()).digest() for piece in pieces)
    key = (*samples, *names, file.sfreq, cleaning.flat, cleaning.reject)
    if (found := _surveys.get(key)) is None:
        if len(_surveys) >= _MOST_SURVEYS:
            _surveys.clear()
        found = _surveys[key] = survey(pieces, file.sfreq, replace(cleaning, channels=tuple(names), reference=()))
    return found


def _pieces(file: EegFile, spans: Sequence[Span], names: Sequence[str], most: int) -> list[Array]:
    """Read short pieces from all over the parts in use."""
    parts = [
        (onset, min(onset + _PIECE_SECONDS, span.end))
        for span in spans
        for onset in np.arange(span.onset, span.end - 2 + 1e-6, _PIECE_SECONDS)
    ]
    chosen = [parts[number] for number in np.linspace(0, len(parts) - 1, min(most, len(parts))).astype(int)]
    return [file.read(names, round(onset * file.sfreq), round(end * file.sfreq)) for onset, end in chosen]


def _findings(surveyed: Survey, faults: dict[str, str]) -> dict[str, str]:
    findings = {}
    if faults:
        findings["channels"] = listing(f"{name} ({fault})" for name, fault in faults.items())
    if not surveyed.plausible:
        findings["amplitude"] = f"{surveyed.swing:.2g} microvolts peak to peak"
    return findings


def _counts(removed: Counter[str]) -> str:
    return listing(f"{count} {kind}" for kind, count in sorted(removed.items()))
