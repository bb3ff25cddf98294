"""``pdeeg train`` on a real cohort, beside a plain script that is timed on a part and extrapolated.

The script cleans each recording with MNE, calls vmdpy on each channel of each 4 s window, and trains the same network
on the same images in float32, for as many epochs as pdeeg took. It is spared imports, validation, prediction, checks,
the report and tracking, all of which pdeeg's time includes.
"""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import FunctionType

import mne
import numpy as np
import torch
import vmdpy

from benchmarks.command import run_pdeeg
from benchmarks.measure import Row, timed
from pdeeg.evaluate.result import RunResult
from pdeeg.models.networks.vmd_cnn import VmdCnn
from pdeeg.transforms.vmd import Vmd

IMAGES, WINDOW, N_FOLDS = Vmd(), 4, 4
SIGNALS, STEPS = 24, 20  # The part that is timed
_VMDPY_LIMIT = 500


def run() -> Iterator[Row]:
    root = Path(os.environ.get("PDEEG_TEST_DATA", "../shared/data")).resolve() / "dementia-rest"
    if not root.is_dir():
        yield Row("The whole job on dementia-rest", "not run: set PDEEG_TEST_DATA to the folder that holds it")
        return
    with tempfile.TemporaryDirectory() as home:
        cohort = ["data=bids", f"data.root={root}", "data.label=Group", "data.classes=[C,A]"]
        ours = run_pdeeg(home, "train", "model=vmd_cnn", *cohort, f"out={home}/run", one_core=True)
        result = RunResult.read(Path(home) / "run")
    yield Row("pdeeg train model=vmd_cnn on dementia-rest", f"{ours.cpu_seconds:.0f} s, {ours.megabytes:.0f} MB")

    files, rng = sorted(root.rglob("*_eeg.edf")), np.random.default_rng(0)
    seconds, part = timed(lambda: [windows(path) for path in files[:: len(files) // 4][:4]], repeats=2)
    cleaning = seconds / len(part) * len(files)
    signals = rng.choice(np.concatenate(part).reshape(-1, part[0].shape[-1]), SIGNALS)
    n_channels = part[0].shape[1]
    n_signals = len(result.windows) * n_channels
    training = training_seconds(n_channels, len(files), len(result.history) / N_FOLDS)
    yield Row("A plain script, extrapolated: cleaning, training", f"{cleaning:.0f} s, {training:.0f} s")

    seconds, iterations = timed(partial(decompose, signals, limited()), repeats=1)
    total = cleaning + seconds / SIGNALS * n_signals + training
    ratio = total / ours.cpu_seconds
    name = f"  in all, with vmdpy stopped at {IMAGES.max_iter} iterations, as pdeeg is"
    yield Row(name, f"{total:,.0f} s, {ratio:.0f} times as long", "at least 20 times", ratio >= 20)
    yield Row(f"    mean iterations on {SIGNALS} of {n_signals:,} signals", f"{np.mean(iterations):.0f}")


def windows(path: Path) -> np.ndarray:
    """Return (n_windows, n_channels, n_times) in microvolts."""
    raw = mne.io.read_raw_edf(path, preload=True, verbose="error")
    raw.set_eeg_reference(verbose="error").filter(0.5, None, verbose="error")
    return mne.make_fixed_length_epochs(raw, WINDOW, preload=True, verbose="error").get_data(units="uV")


def decompose(signals: np.ndarray, split: Callable) -> list[int]:
    return [image(x, split)[1] for x in signals]


def image(x: np.ndarray, split: Callable) -> tuple[np.ndarray, int]:
    """Return one plane of log power, and the iterations that it took."""
    modes, _, centres = split(x - x.mean(), IMAGES.alpha, IMAGES.tau, IMAGES.n_modes, 0, 1, IMAGES.tol)
    power = np.square(modes[np.argsort(centres[-1])]).reshape(len(modes), IMAGES.n_columns, -1).mean(axis=2)
    return np.log10(power / power.mean() + 1e-4), len(centres)


def limited() -> Callable:
    """Return vmdpy's function with a lower limit of iterations. That is a constant in its code, and not a setting."""
    code = vmdpy.VMD.__code__
    if _VMDPY_LIMIT not in code.co_consts:
        raise RuntimeError("This vmdpy has another limit of iterations than version 0.2.")
    constants = tuple(IMAGES.max_iter + 1 if value == _VMDPY_LIMIT else value for value in code.co_consts)
    return FunctionType(code.replace(co_consts=constants), vmdpy.VMD.__globals__)


def training_seconds(n_channels: int, n_people: int, epochs: float) -> float:
    """Extrapolate the folds and the final fit from a few steps with PyTorch's defaults."""
    recipe, shape = VmdCnn(width=0.25), (n_channels, IMAGES.n_modes, IMAGES.n_columns)
    network = recipe.build(shape, 2)
    optimizer, clock = torch.optim.Adam(network.parameters(), recipe.lr), []
    batch, labels = torch.randn(recipe.batch_size, *shape), torch.arange(recipe.batch_size) % 2
    for _ in range(STEPS):
        optimizer.zero_grad()
        torch.nn.functional.cross_entropy(network(batch), labels).backward()
        optimizer.step()
        clock.append(time.process_time())
    # Each person trains in all folds but one, and in the final fit.
    items = N_FOLDS * n_people * (1 - recipe.validation) * (recipe.items_per_person or 0) * epochs
    return float(np.median(np.diff(clock))) * items / recipe.batch_size
