"""``pdeeg train`` on a real cohort, beside a plain script that is timed on a part and extrapolated.

The script cleans each recording with MNE, calls vmdpy on each channel of each 4 s window until it is as near to the
converged modes as pdeeg is, and trains the same network on the same images in float32, for as many epochs as pdeeg
took. It is spared imports, validation, prediction, checks, the report and tracking, all of which pdeeg's time includes.
"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np
import torch

from benchmarks.command import Cost, run_pdeeg
from benchmarks.converged import DEFAULT, NO_DATA, Peer, Sample, accuracy, cohort_folder
from benchmarks.measure import Row, timed
from pdeeg.evaluate.result import RunResult
from pdeeg.models.networks.vmd_cnn import VmdCnn

COHORT, WINDOW, N_FOLDS = "dementia-rest", 4, 4
STEPS = 20  # The part of the training that is timed


def run() -> Iterator[Row]:
    if not cohort_folder(COHORT).is_dir():
        yield Row(f"The whole job on {COHORT}", NO_DATA)
        return
    sample = Sample.of(COHORT)
    _, errors = sample.by_default()  # This also compiles.
    ours, result = train(one_core=True)
    yield Row(f"pdeeg train model=vmd_cnn on {COHORT}", f"{ours.cpu_seconds:.0f} s, {ours.megabytes:.0f} MB")
    yield Row(f"  its modes, on {len(errors)} signals", accuracy(errors))

    files = sorted(cohort_folder(COHORT).rglob("*_eeg.edf"))
    seconds, part = timed(lambda: [windows(path) for path in files[:: len(files) // 4][:4]], repeats=2)
    cleaning, n_channels = seconds / len(part) * len(files), part[0].shape[1]
    training = training_seconds(n_channels, len(files), len(result.history) / N_FOLDS)
    yield Row("A plain script, extrapolated: cleaning, training", f"{cleaning:.0f} s, {training:.0f} s")

    peer, n_signals = Peer.matching(sample, errors), len(result.windows) * n_channels
    yield Row("  its modes", accuracy(peer.errors))
    for name, iterations, seconds in (
        (f"  in all, with vmdpy on {n_signals:,} signals", peer.iterations, peer.seconds),
        ("  if it stopped each as soon as it is within 5%", peer.foreseen, peer.foreseen_seconds),
    ):
        total = cleaning + seconds * n_signals + training
        ratio = total / ours.cpu_seconds
        measured = f"{iterations:.0f} iterations, {total:,.0f} s, {ratio:.0f} times as long"
        yield Row(name, measured, "at least 80 times", ratio >= 80)


def train(*, one_core: bool = False) -> tuple[Cost, RunResult]:
    """Run the job in an empty workspace."""
    with tempfile.TemporaryDirectory() as home:
        cohort = ["data=bids", f"data.root={cohort_folder(COHORT)}", "data.label=Group", "data.classes=[C,A]"]
        cost = run_pdeeg(home, "train", "model=vmd_cnn", *cohort, f"out={home}/run", one_core=one_core)
        return cost, RunResult.read(Path(home) / "run")


def windows(path: Path) -> np.ndarray:
    """Return (n_windows, n_channels, n_times) in microvolts."""
    raw = mne.io.read_raw_edf(path, preload=True, verbose="error")
    raw.set_eeg_reference(verbose="error").filter(0.5, None, verbose="error")
    return mne.make_fixed_length_epochs(raw, WINDOW, preload=True, verbose="error").get_data(units="uV")


def training_seconds(n_channels: int, n_people: int, epochs: float) -> float:
    """Extrapolate the folds and the final fit from a few steps with PyTorch's defaults."""
    recipe, shape = VmdCnn(width=0.25), (n_channels, DEFAULT.n_modes, DEFAULT.n_columns)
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
