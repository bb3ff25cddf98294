"""A simulated night of 8 hours, 6 channels and 512 Hz through the transforms of ``study=sleep_mci``."""

import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest import mock

import edfio
import numpy as np

from benchmarks.measure import Row, folder_megabytes, simulated_eeg, timed, with_peak_memory
from pdeeg.config.build import build
from pdeeg.config.compose import compose
from pdeeg.data.cohort import Source, Span
from pdeeg.data.duplicates import _MOST_BINS, _match, _sketch
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording
from pdeeg.signal import vmd
from pdeeg.transforms.cache import FeatureCache

SECONDS, SFREQ, CHANNELS = 8 * 3600, 512, ("F3", "F4", "C3", "C4", "O1", "O2")
# Seconds of the night that are transformed. A night is read in pieces of 1,290 s, so memory grows no further.
PARTS = {
    ("compact", "cwt_cnn"): SECONDS,
    ("compact", "vmd_cnn"): SECONDS,
    ("paper", "cwt_cnn"): 1320,
    ("paper", "vmd_cnn"): 60,
}


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, PDEEG_HOME=home):
        path = Path(home) / "night.edf"
        write_night(path)
        for (size, model), part in PARTS.items():
            peak, (seconds, disk) = with_peak_memory(partial(transform, path, size, model, part))
            scale = SECONDS / part
            how = "the whole night" if scale == 1 else f"extrapolated from {part} s"
            yield Row(
                f"Images for {model}, size={size}, {how}", f"{scale * seconds:,.0f} s, {scale * disk:,.0f} MB on disk"
            )
            yield Row("  peak memory", f"{peak:.0f} MB", "within 2,000 MB", peak <= 2000)
        yield from duplicates(path)


def write_night(path: Path) -> None:
    signals = [
        edfio.EdfSignal(simulated_eeg(SECONDS * SFREQ, SFREQ, seed), SFREQ, label=name, physical_dimension="uV")
        for seed, name in enumerate(CHANNELS)
    ]
    edfio.Edf(signals).write(path)


def transform(path: Path, size: str, model: str, part: int) -> tuple[float, float]:
    """Return the CPU seconds and the MB of cache for all channels of the night's first ``part`` seconds."""
    config = compose(["study=sleep_mci", f"size={size}", f"model={model}"])
    images, preprocess = (build(config[key], key) for key in ("transform", "preprocess"))
    source = Source(subject="night", path=path, label="", spans=(Span(0.0, part),))
    recording = Recording(source, preprocess.resolve([EegFile(path)]))
    vmd(np.arange(64.0), 2)  # compile, or load the compiled code
    with tempfile.TemporaryDirectory() as cache:
        seconds, _ = timed(lambda: FeatureCache(Path(cache), ()).fill("night", recording, images), repeats=1)
        if recording.tally["kept"] != part // recording.cleaning.window:
            raise RuntimeError(f"Windows were dropped, so the time would be too low: {recording.tally}")
        return seconds, folder_megabytes(Path(cache))


def duplicates(path: Path) -> Iterator[Row]:
    """Time the two halves of the search for duplicates: one grows with the nights, the other with their pairs."""
    file, period = EegFile(path), 2 * SECONDS
    seconds, found = timed(lambda: _sketch(file, CHANNELS, period, _MOST_BINS), repeats=1)
    yield Row("Looking for duplicates: a night's sketch", f"{seconds:.1f} s, {found.spectrum.nbytes / 1e6:.1f} MB")
    other = replace(found, spectrum=found.spectrum[::-1, ::-1].copy())
    seconds, _ = timed(lambda: [_match(found, other, period) for _ in range(100)])
    yield Row("  a pair of nights", f"{10 * seconds:.2f} ms")
