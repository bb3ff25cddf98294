"""The paper's check of its network: can it tell Gaussian bursts apart by frequency, whenever they come?"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from pdeeg.base.errors import Notice
from pdeeg.base.seeds import derive_seed
from pdeeg.evaluate.fold import fit
from pdeeg.models.base import Model
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Plot, Section
from pdeeg.report.text import interval
from pdeeg.runs.experiment import Experiment
from pdeeg.search.model import untuned
from pdeeg.studies.rbd_conversion.figures import frames_figure
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

JITTERS = (0.0, 0.1, 0.2, 0.4)
PASS = 0.95  # The least share of frames that the paper found right.

_USUAL_JITTER = 0.2  # That of the control and of the examples.
_CLASSES = ("faster", "slower")
_ROWS = (3, 1)  # On the paper's grid these are 10 and 6 Hz, where it found its bursts.
_BURSTS, _NOISE, _WIDTH = 3, 0.1, 0.75  # A frame's bursts, the noise's SD, and a burst's SD in rows and columns.
_GROUPS, _TRAINING, _TEST = 64, 4096, 1000


def burst_frames(
    freqs: Axis, times: Axis, n_frames: int, jitter: float, seed: int, rows: Sequence[int] = _ROWS
) -> Features:
    """Draw independent frames of one channel: noise, and bursts at random times near each class's row.

    ``jitter`` is the SD of the logarithms of a burst's width and height, and that of its frequency as a share of the
    usual gap between the classes. Frames are dealt into groups, which a network's trainer takes for people.
    """
    rng, y, each = np.random.default_rng(seed), np.arange(n_frames) % 2, (n_frames, _BURSTS, 1, 1)
    row = np.array(rows)[y, None, None, None] + rng.normal(0, jitter * (_ROWS[0] - _ROWS[1]), each)
    column = rng.uniform(0, len(times) - 1, each)
    width, height = _WIDTH * rng.lognormal(0, jitter, each), rng.lognormal(0, jitter, each)
    squares = (np.arange(len(freqs))[:, None] - row) ** 2 + (np.arange(len(times)) - column) ** 2
    values = (height * np.exp(-squares / (2 * width**2))).sum(axis=1, keepdims=True)
    table = pd.DataFrame({"subject": np.arange(n_frames) % _GROUPS, "label": np.array(_CLASSES)[y]})
    axes = Axis("channel", ("bursts",)), freqs, times
    return Features.from_array(rng.normal(values, _NOISE).astype(np.float32), table, _CLASSES, axes)


def burst_accuracy(
    model: Model, freqs: Axis, times: Axis, jitter: float, seed: int, rows: Sequence[int] = _ROWS
) -> tuple[float, tuple[float, float]]:
    """Train on such frames. Return the share of new ones that are classed rightly, and its 95% Wilson interval."""
    train, test = (
        burst_frames(freqs, times, size, jitter, derive_seed(seed, "bursts", size), rows) for size in (_TRAINING, _TEST)
    )
    found = binomtest(int((fit(model, train, seed).predict(test.unlabelled()) == test.y).sum()), len(test))
    return found.statistic, tuple(found.proportion_ci(method="wilson"))


def add_burst_check(lab: StudyContext, section: Section, setup: Experiment) -> None:
    """Check the network of an experiment, with its settings, on frames of the same size."""
    name, (_, freqs, times) = setup.choice("model"), setup.axes
    if len(freqs) <= max(_ROWS):
        section.text(f"The check needs frames of {max(_ROWS) + 1} frequencies or more, and these have {len(freqs)}.")
        return
    fast, slow = (freqs.values[row] for row in _ROWS)
    cases = [(f"{fast:g} and {slow:g} Hz", jitter, _ROWS) for jitter in JITTERS]
    cases.append((f"Both {fast:g} Hz (control)", _USUAL_JITTER, (_ROWS[0], _ROWS[0])))
    found: list[dict[str, Any]] = []
    for bursts, jitter, rows in cases:
        accuracy, ends = burst_accuracy(untuned(setup.model), freqs, times, jitter, setup.seed, rows)
        found.append({"Bursts": bursts, "Jitter": jitter, "Accuracy per frame": accuracy, "95% CI": interval(ends)})
    steady = found[0]["Accuracy per frame"]
    verdict = f"Without jitter {name} gets {steady:.1%} of the frames right, and {PASS:.0%} passes the check."
    if steady < PASS:
        advice = "A low score on the cohort may be the training's fault. Raise model.epochs, or change model.lr."
        lab.note([Notice("burst_check", f"The check with Gaussian bursts failed. {verdict} {advice}")])
    section.text(
        f"This checks the network, and uses nobody's EEG. A made-up frame has noise and {_BURSTS} Gaussian bursts at "
        f"random times, near {fast:g} Hz in one class and {slow:g} Hz in the other. Jitter is the SD of a burst's "
        "frequency, as a share of that gap, and of the logarithms of its width and height. For each row, a new "
        f"{name} is trained with this run's settings and tested on {_TEST:,} other frames. Guessing scores 0.5, as "
        f"the control should. {verdict}"
    )
    examples = burst_frames(freqs, times, 2, _USUAL_JITTER, setup.seed).load()[:, 0]
    images = {f"Bursts near {freq:g} Hz": image for freq, image in zip((fast, slow), examples, strict=True)}
    figure = frames_figure(images, freqs, times, "Height", ["Simulated data"])
    section.plots([Plot(figure, f"A frame of each class, at a jitter of {_USUAL_JITTER:g}.", wide=True, name="bursts")])
    lab.table(section, "bursts", pd.DataFrame(found), f"{name} on Gaussian bursts")
