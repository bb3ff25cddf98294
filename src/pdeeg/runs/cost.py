"""What experiments will cost on this machine, from a small timed sample of each."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sklearn.base import clone

from pdeeg.base.classes import class_name
from pdeeg.base.console import duration_text, say
from pdeeg.base.disk import size_text
from pdeeg.base.errors import listing
from pdeeg.base.files import digest
from pdeeg.data.cohort import Span
from pdeeg.data.recording import Recording
from pdeeg.models.base import Model, Monitor
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.search.model import Search, untuned
from pdeeg.search.space import grid
from pdeeg.transforms.features import Features
from pdeeg.transforms.room import Order, free_space, merged, require_room, uncached

_STEPS = 3


@dataclass(frozen=True)
class _Sample:
    """A transform's cost and yield for each window, and one of its items."""

    seconds: float
    items: float
    item: np.ndarray


def check_room(plan: Sequence[Inputs]) -> None:
    """Raise `InputError` unless the features of all these experiments fit on the disk together."""
    require_room(order for inputs in plan for order in inputs.orders())


def cost_text(plan: Sequence[Inputs]) -> str:
    say("Timing a sample of the work.")
    orders = merged(order for inputs in plan for order in inputs.orders())
    samples: dict[str, _Sample] = {}
    for order in orders:
        if _kind(order) not in samples and (found := _sample(order)):
            samples[_kind(order)] = found
    seconds = size = cached = 0.0
    for order, rest in zip(orders, uncached(orders), strict=True):
        if sample := samples.get(_kind(order)):
            seconds += sample.seconds * sum(rest.windows)
            size += rest.size(sample.items)
            cached += order.size(sample.items) - rest.size(sample.items)
    training, (folder, free) = _training(plan, samples), free_space()
    networks = f", and up to {duration_text(training)} of training networks" if training else ""
    text = f"On this machine, expect about {duration_text(seconds)} of transforms{networks}. "
    text += f"Features will take {size_text(size)}" + f" beside the {size_text(cached)} cached" * bool(cached)
    text += f" in {folder}" + f", where {size_text(free)} is free" * math.isfinite(free)
    if untimed := {type(order.transform).__name__ for order in orders if _kind(order) not in samples}:
        text += f". That leaves out {listing(sorted(untimed))}, for which the sample gave no item"
    return f"{text}. Ctrl-C stops it, and finished work is kept."


def _kind(order: Order) -> str:
    """Name what the cost of a window depends on."""
    cleaning = order.cleaning
    return repr((order.transform, len(cleaning.channels), cleaning.sfreq, cleaning.window, cleaning.overlap))


def _sample(order: Order) -> _Sample | None:
    """Transform the start of the longest span of the longest recording, taking more of it until that gives an item."""
    whole, cleaning = order.recordings[int(np.argmax(order.windows))], order.cleaning
    span = max((span for span, _ in whole.spans()), key=lambda span: span.duration, default=Span(0, 0))
    length = cleaning.window
    while length < 4 * span.duration:
        part = replace(span, duration=min(length, span.duration))
        recording = Recording(replace(whole.source, spans=(part,)), cleaning)
        for _ in range(2):  # The first pass may compile.
            started = time.monotonic()
            blocks = [block.values for block in order.transform.apply(recording) if len(block.values)]
            seconds = time.monotonic() - started
        # In a quicker sample, opening the file and starting the filters would be most of the time.
        if blocks and (seconds > 0.5 or part.duration >= min(span.duration, 300)):
            windows = max(1, recording.tally["kept"])
            return _Sample(seconds / windows, sum(map(len, blocks)) / windows, blocks[0][0])
        length *= 4
    return None


def _training(plan: Sequence[Inputs], samples: Mapping[str, _Sample]) -> float:
    """Return the most seconds that the plan's networks will train for."""
    steps: dict[str, float] = {}
    seconds = 0.0
    for one in plan:
        if isinstance(one, Experiment) and not one.is_table and "epochs" in untuned(one.model).get_params():
            order, network = one.orders()[0], untuned(one.model)
            if sample := samples.get(_kind(order)):
                if (kind := digest(_kind(order), class_name(network), repr(network.get_params()))) not in steps:
                    steps[kind] = _seconds_per_item(one, sample.item)
                seconds += steps[kind] * _epochs(one.model) * _items_trained(one, sample.items * sum(order.windows))
    return seconds


def _seconds_per_item(experiment: Experiment, item: np.ndarray) -> float:
    size = untuned(experiment.model).get_params()["batch_size"]
    model = clone(untuned(experiment.model)).set_params(epochs=1, validation=0.0, items_per_person=None, min_batches=1)
    classes = experiment.cohort.classes or ("a", "b")  # A step takes as long for a score or a risk.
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
