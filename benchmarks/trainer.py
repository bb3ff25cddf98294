"""The trainer beside a plain float32 PyTorch loop, on the published CWT network."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
import torch

from benchmarks.measure import Row
from pdeeg.config.build import model
from pdeeg.config.compose import compose
from pdeeg.models.base import Monitor
from pdeeg.models.networks.cwt_cnn import CwtCnn
from pdeeg.models.networks.device import Device
from pdeeg.transforms.features import Features

SHAPE, BATCH, STEPS = (146, 146), 8, 5


def run() -> Iterator[Row]:
    cnn = model(
        compose(["model=cwt_cnn", "size=paper", "model.device=cpu", "model.epochs=1", f"model.batch_size={BATCH}"])
    )
    assert isinstance(cnn, CwtCnn)
    labels = np.resize(["a", "b"], BATCH * STEPS)
    images = np.random.default_rng(0).random((len(labels), *SHAPE), np.float32)
    X = Features.from_array(images, pd.DataFrame({"subject": labels, "label": labels}), ["a", "b"])

    clock: list[float] = []
    cnn.fit(X, X.y, Monitor(lambda *_: clock.append(time.process_time())))
    ours = float(np.median(np.diff(clock[:STEPS])))
    plain = plain_step(cnn.build(SHAPE, 2), images, X.y)
    yield Row(f"A step of {BATCH} images of {SHAPE[0]} x {SHAPE[1]}", f"{ours:.2f} s")
    measured = f"{plain:.2f} s, {plain / ours:.1f} times as long"
    if Device.choose("cpu", "auto", SHAPE).mixed:
        yield Row("  plain float32 PyTorch", measured, "at least 2.5 times", plain / ours >= 2.5)
    else:
        yield Row("  plain float32 PyTorch (this CPU has no bfloat16)", measured)


def plain_step(network: torch.nn.Module, images: np.ndarray, y: np.ndarray) -> float:
    """Return the median CPU seconds of a step with PyTorch's defaults, on grey images in three channels."""
    optimizer, clock = torch.optim.Adam(network.parameters(), 1e-4), []
    for start in range(0, len(images), BATCH):
        batch = torch.from_numpy(images[start : start + BATCH, None]).repeat(1, 3, 1, 1)
        optimizer.zero_grad()
        torch.nn.functional.cross_entropy(network(batch), torch.tensor(y[start : start + BATCH])).backward()
        optimizer.step()
        clock.append(time.process_time())
    return float(np.median(np.diff(clock)))
