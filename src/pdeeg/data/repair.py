"""What is mended in one recording before it is referenced and filtered. It is decided from that recording alone."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.errors import listing
from pdeeg.data.cohort import Span
from pdeeg.data.faults import Survey, survey
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.readers import EegFile
from pdeeg.data.spatial import can_rebuild, rebuilding, without_artefacts

Array = NDArray[np.float64]

_PIECE_SECONDS = 10
_PIECES_TO_SURVEY, _PIECES_FOR_ICA = 12, 30
_LEAST_SECONDS_FOR_ICA = 20


@dataclass(frozen=True)
class Repair:
    """A mixing of the channels, and what led to it.

    Attributes
    ----------
    bad, rebuilt
        Rows that a sidecar or the survey ruled out, and whether ``matrix`` rebuilds them. If not, they are lost.
    findings
        Words for the user, under ``channels``, ``components`` and ``amplitude``, where there is something to say.
    """

    bad: list[int]
    rebuilt: bool
    matrix: Array | None
    findings: dict[str, str]


def plan_repair(file: EegFile, spans: Sequence[Span], declared_bad: Sequence[str], cleaning: Cleaning) -> Repair:
    names = cleaning.inputs
    surveyed = survey(_pieces(file, spans, names, _PIECES_TO_SURVEY), file.sfreq, cleaning)
    faults = surveyed.faults | dict.fromkeys(declared_bad, "marked bad")
    # Past a quarter of the channels, the fault is the recording's: its windows are judged one by one.
    mendable = cleaning.repair and len(faults) <= len(names) / 4 and can_rebuild(names, faults)
    bad = list(faults if mendable else declared_bad)
    rebuilt = can_rebuild(names, bad)
    matrix = rebuilding(names, bad) if bad and rebuilt else None
    findings = _findings(surveyed, {name: faults[name] + ", rebuilt" * (rebuilt and name in bad) for name in faults})

    if cleaning.ica and rebuilt:
        pieces = [np.nan_to_num(piece, posinf=0, neginf=0) for piece in _pieces(file, spans, names, _PIECES_FOR_ICA)]
        if sum(piece.shape[1] for piece in pieces) < _LEAST_SECONDS_FOR_ICA * file.sfreq:
            findings["components"] = "too short for ICA"
        else:
            before = np.eye(len(names)) if matrix is None else matrix
            centred = before - before.mean(axis=0)
            cleaned, removed = without_artefacts([centred @ piece for piece in pieces], names, file.sfreq)
            matrix = before - centred + cleaned @ centred
            findings["components"] = _counts(removed)
    return Repair([names.index(name) for name in bad], rebuilt, matrix, findings)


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
