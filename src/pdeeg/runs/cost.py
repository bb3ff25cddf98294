"""What experiments will cost on this machine, from a small timed sample of each."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
from sklearn.base import clone

from pdeeg.base.classes import class_name
from pdeeg.base.console import duration_text, say
from pdeeg.base.files import digest
from pdeeg.data.recording import Recording
from pdeeg.models.base import Model, Monitor
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.search.model import Search, untuned
from pdeeg.search.space import grid
from pdeeg.transforms.features import Features

_STEPS = 3


@dataclass(frozen=True)
class _Sample:
    """A transform's cost and yield for each second of EEG, and one of its items."""

    seconds: float
    items: float
    item: np.ndarray


def cost_text(plan: Sequence[Inputs]) -> str:
    say("Timing a sample of the work.")
    samples: dict[str, _Sample | None] = {}
    steps: dict[str, float] = {}
    features: dict[str, tuple[float, float]] = {}
    training = 0.0
    for inputs in (inputs for inputs in plan if not inputs.is_table):
        cleaning, transform = inputs.cleaning, inputs.transform
        kind = digest(class_name(transform), asdict(transform), len(cleaning.channels), cleaning.sfreq, cleaning.window)
        if kind not in samples:
            samples[kind] = _sample(inputs)
        if (sample := samples[kind]) is None:
            continue
        eeg = sum(span.duration for source in inputs.cohort.sources for span, _ in Recording(source, cleaning).spans())
        size = sample.items * eeg * sample.item.size * np.dtype(transform.dtype).itemsize
        features[digest(kind, cleaning.channels, eeg)] = sample.seconds * eeg, size
        if isinstance(inputs, Experiment) and "epochs" in (settings := untuned(inputs.model).get_params()):
            if (model := digest(kind, class_name(untuned(inputs.model)), repr(settings))) not in steps:
                steps[model] = _seconds_per_item(inputs, sample.item)
            training += steps[model] * _epochs(inputs.model) * _items_trained(inputs, sample.items * eeg)
    seconds, size = np.sum([(0, 0), *features.values()], axis=0)
    networks = f", and up to {duration_text(training)} of training networks" if training else ""
    return (
        f"On this machine, with nothing cached, expect about {duration_text(seconds)} of transforms, "
        f"{size / 1e9:.2f} GB of features on disk{networks}. Ctrl-C stops it, and finished work is kept."
    )


def _sample(inputs: Inputs) -> _Sample | None:
    """Transform the start of the longest span of a recording, taking more of it until that gives an item."""
    source = inputs.cohort.sources[0]
    span = max((span for span, _ in Recording(source, inputs.cleaning).spans()), key=lambda span: span.duration)
    length = inputs.cleaning.window
    while length < 4 * span.duration:
        part = replace(span, duration=min(length, span.duration))
        recording = Recording(replace(source, spans=(part,)), inputs.cleaning)
        for _ in range(2):  # The first pass may compile.
            started = time.monotonic()
            blocks = [block.values for block in inputs.transform.apply(recording) if len(block.values)]
            seconds = time.monotonic() - started
        # In a quicker sample, opening the file and starting the filters would be most of the time.
        if blocks and (seconds > 0.5 or part.duration >= min(span.duration, 300)):
            return _Sample(seconds / part.duration, sum(map(len, blocks)) / part.duration, blocks[0][0])
        length *= 4
    return None


def _seconds_per_item(experiment: Experiment, item: np.ndarray) -> float:
    size = untuned(experiment.model).get_params()["batch_size"]
    model = clone(untuned(experiment.model)).set_params(epochs=1, validation=0.0, items_per_person=None, min_batches=1)
    classes = experiment.cohort.classes
    labels = np.resize(classes, max(_STEPS * size, len(classes)))
    # Items must differ, as a frozen backbone remembers those that it has seen.
    values = item + np.random.default_rng(0).random((len(labels), *item.shape), np.float32) * 1e-3
    table = pd.DataFrame({"subject": labels, "label": labels})
    X = Features.from_array(values, table, classes, experiment.transform.axes(experiment.cleaning))
    times: list[float] = []
    model.fit(X, X.y, Monitor(lambda *_: times.append(time.monotonic())))
    return float(np.diff(times).max(initial=0) / size)


def _epochs(model: Model) -> float:
    """Count the most passes over a fold's training items. A trial's k inner fits come to k - 1 whole ones."""
    given = untuned(model).get_params()["epochs"]
    if not isinstance(model, Search):
        return given
    tried = grid(model.space).get("model.epochs", [given])
    return (model.folds - 1) * (given + (model.most_trials - 1) * float(np.mean(tried))) + max(given, *tried)


def _items_trained(experiment: Experiment, n_items: float) -> float:
    """Count the items of one epoch of every fold, and of the final fit."""
    people = experiment.cohort.labels.drop_duplicates()
    each = min(n_items / len(people), untuned(experiment.model).get_params()["items_per_person"] or np.inf)
    folds = sum(len(train) for _, train, _ in experiment.cv.split(people.reset_index(drop=True), experiment.seed))
    return each * (folds + len(people) * experiment.final_fit)
