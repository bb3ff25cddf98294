"""How long it takes to make and to classify images."""

import time

import numpy as np

from pdeeg.data.recording import Recording
from pdeeg.explain.heldout import HeldOut
from pdeeg.runs.experiment import Experiment

# The paper's timing table is for this many seconds of EEG.
TIMED = 50


def seconds(experiment: Experiment, fold: HeldOut) -> tuple[float, float]:
    """Time the transform, past the cache, and the network. Both are scaled to `TIMED` seconds of EEG."""
    entries = zip(experiment.cohort.sources, experiment.extraction.entries, strict=True)
    source = max(entries, key=lambda pair: pair[1].n_items)[0]
    started, covered = time.perf_counter(), 0.0
    for block in experiment.transform.apply(Recording(source, experiment.cleaning)):
        if (covered := covered + len(block.values) * block.duration) >= TIMED:
            break
    transform = (time.perf_counter() - started) / covered
    X = fold.X[: int(np.ceil(TIMED / fold.X.table["duration"].iloc[0]))].unlabelled()
    fold.model.predict_proba(X[:1])  # The first call also moves the network to its device.
    started = time.perf_counter()
    fold.model.predict_proba(X)
    return TIMED * transform, TIMED * (time.perf_counter() - started) / X.table["duration"].sum()
