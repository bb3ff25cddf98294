"""What the study decides from the cohort: its split, its reference and its single channel."""

import math
from typing import Any

import numpy as np

from pdeeg.base.errors import InputError, listing
from pdeeg.data.channels import MASTOIDS
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording
from pdeeg.evaluate.pairs import LeavePairOut
from pdeeg.report.head import positions
from pdeeg.runs.experiment import Experiment, Inputs

FOLDS = 4
PAPER_CHANNEL = "P4"

_MOST_REPEATS = 10  # Each repeat of the folds tests everyone, so more would add little but rows.


def shared_settings(base: Experiment) -> dict[str, Any]:
    """Return the settings that all of the study's experiments have, beyond the user's."""
    if not isinstance(base.cv, LeavePairOut):
        raise InputError("This study holds out pairs. Leave out cv=, or run one model with: pdeeg train model=spectnet")
    settings: dict[str, Any] = {}
    if not base.cohort.classes:
        settings |= {"cv": "subject_kfold", "cv.n_splits": FOLDS, "cv.n_repeats": fold_repeats(base.cv.n_repeats)}
        settings |= {"~cv.items_per_person": None, "~cv.replicate": None}
    if base.size == "paper" and base.preprocess.reference == "auto" and (ears := _ears(base)):
        settings["preprocess.reference"] = ears
    return settings


def fold_repeats(pairs: int | None) -> int:
    """Return the repeats of the folds that stand in for so many pairs, where there are no classes to pair."""
    return min(_MOST_REPEATS, math.ceil((pairs or 1) / FOLDS))


def single_channel(base: Inputs, wanted: str | None) -> str:
    """Return the ``wanted`` channel, or else the nearest to P4, or the first if none has a known place."""
    channels = base.cleaning.channels
    if wanted is None:
        distances = np.linalg.norm(positions(channels) - positions([PAPER_CHANNEL]), axis=1)
        return channels[np.nan_to_num(distances, nan=np.inf).argmin()]
    source = base.cohort.sources[0]
    if (name := EegFile(source.path, source.not_eeg).name_of(wanted)) not in channels:
        raise InputError(f"study.channel={wanted} is not among the channels in use. Choose from: {listing(channels)}.")
    return name


def require_frames(inputs: Inputs) -> None:
    """Stop unless two people of each class, or two at all, have an unbroken stretch as long as a frame."""
    frame, classes = inputs.cleaning.window, inputs.cohort.classes
    people: dict[str, set[str]] = {name: set() for name in classes or ["the cohort"]}
    for source in inputs.cohort.sources:
        for span, _ in Recording(source, inputs.cleaning).spans():
            if span.duration + 1e-6 >= frame:
                group = (source.label or span.condition) if classes else "the cohort"
                people.get(group, set()).add(source.subject)
    if lacking := [name for name, found in people.items() if len(found) < 2]:
        raise InputError(
            f"A frame is {frame:g} s of unbroken EEG, and fewer than two people of {listing(lacking)} have that much. "
            "Use longer recordings, or shorten frames, as in: preprocess.window=10 preprocess.overlap=0.9"
        )


def _ears(base: Inputs) -> list[str]:
    """Name both earlobes, or else both mastoids, if every recording has them."""
    files = [EegFile(source.path, source.not_eeg) for source in base.cohort.sources]
    pairs = (MASTOIDS[:2], MASTOIDS[2:])
    return next((list(pair) for pair in pairs if all(set(pair) <= set(file.channels) for file in files)), [])
