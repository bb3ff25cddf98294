"""How often the test of recording traits warns: on planted differences, on shuffled labels and on brains alone.

python benchmarks/confounds.py [real] [simulated]
"""

import os
import sys
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import signal

from pdeeg.covariates.machine import findings
from pdeeg.data.acquisition_signal import common_signal, signal_marks
from pdeeg.data.acquisition_traits import recording_traits
from pdeeg.data.bids import BidsDataset
from pdeeg.data.cohort import Cohort
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.quality import assess, quality_table
from pdeeg.data.readers import EegFile
from pdeeg.data.simulate.resting import RestingDemo
from pdeeg.targets import Classes

Array = NDArray[np.float64]
Change = Callable[[Array, float], Array]

DATA = Path(os.environ.get("PDEEG_TEST_DATA", "../shared/data"))
COHORTS = {"pd-iowa": "GROUP", "dementia-rest": "Group", "adhd": "group"}
DRAWS, SHUFFLES, SEEDS = 10, 100, 10
rng = np.random.default_rng(0)


def shaped(gain: Callable[[Array], Array]) -> Change:
    return lambda x, rate: np.fft.irfft(
        np.fft.rfft(x) * gain(np.maximum(np.fft.rfftfreq(x.shape[1], 1 / rate), 0.1)), x.shape[1]
    )


def muscle(x: Array, rate: float) -> Array:
    noise = signal.sosfilt(signal.butter(2, 20, "high", fs=rate, output="sos"), rng.normal(0, 15, (4, x.shape[1])))
    return x + np.pad(noise, ((0, len(x) - 4), (0, 0)))


def movement(x: Array, rate: float) -> Array:
    times = np.arange(x.shape[1]) / rate
    return x + rng.normal(0, 80, (len(x), 1)) * np.sin(2 * np.pi * times) * (times % 10 < 1)


CHANGES: dict[str, Change] = {
    "high-pass 1 Hz": lambda x, rate: mne.filter.filter_data(x, rate, 1, None, verbose="error"),
    "low-pass 35 Hz": lambda x, rate: mne.filter.filter_data(x, rate, None, 35, verbose="error"),
    "low-pass 30 Hz, order 4": lambda x, rate: signal.sosfilt(signal.butter(4, 30, fs=rate, output="sos"), x),
    "notch 60 Hz": shaped(lambda f: 1 - np.exp(-((f - 60) ** 2))),
    "mains 50 Hz": lambda x, rate: (
        x + rng.normal(0, 3, (len(x), 1)) * np.sin(np.arange(x.shape[1]) * 100 * np.pi / rate)
    ),
    "white noise 8 uV": lambda x, rate: x + rng.normal(0, 8, x.shape),
    "one electrode as reference": lambda x, rate: x[1:] - x[0],
    "muscle": muscle,
    "movement": movement,
    "brain: 3 times the amplitude": lambda x, rate: 3 * x,
    "brain: 1/f exponent + 1": shaped(lambda f: f**-0.5),
    "brain: 3 times the delta": shaped(lambda f: 1 + 2 * ((f >= 1) & (f <= 4))),
    "brain: slowing, twice the amplitude": shaped(lambda f: 2 + 2 * np.exp(-(((f - 4) / 3) ** 2)) - (abs(f - 22) < 8)),
    "brain: slowing": shaped(lambda f: 1 + np.exp(-(((f - 4) / 3) ** 2)) - 0.5 * np.exp(-(((f - 18) / 8) ** 2))),
}


def warned(traits: pd.DataFrame, labels: NDArray[np.str_]) -> list[str]:
    rows = pd.DataFrame({"subject": traits.index.astype(str), "label": labels}, index=traits.index)
    return [found.trait for found in findings(traits, rows, Classes().of(sorted(set(labels))))]


def traits_of(cohort: Cohort) -> tuple[pd.DataFrame, NDArray[np.str_], float]:
    cleaning = Preprocess().resolve([EegFile(source.path) for source in cohort.sources])
    quality = quality_table(cohort.sources, [assess(cleaning, source) for source in cohort.sources])
    began = time.process_time()
    traits = recording_traits(cohort.sources, cleaning.channels, quality)
    return traits, np.array([source.label for source in cohort.sources]), (time.process_time() - began) / len(traits)


def marks(x: Array, rate: float) -> dict[str, float]:
    n = int(8 * rate)
    pieces = x[:20, n : 13 * n].reshape(-1, 12, n).swapaxes(0, 1)
    return signal_marks(pieces, rate) | {"common": common_signal(x[None])}


def real() -> None:
    for name, label in COHORTS.items():
        cohort = BidsDataset(root=str(DATA / name), label=label).load()
        traits, labels, seconds = traits_of(cohort)
        alarms = sum(bool(warned(traits, rng.permutation(labels))) for _ in range(SHUFFLES))
        print(
            f"{name}: {warned(traits, labels)}; shuffled {alarms}/{SHUFFLES}; {seconds:.3f} s a recording", flush=True
        )
        print(traits.select_dtypes("number").groupby(labels).mean().round(2).T.to_string())
        if name != "adhd":  # Its recordings are too short for 12 pieces.
            planted([EegFile(source.path) for source in cohort.sources[:32]])


def planted(files: list[EegFile]) -> None:
    """Change 8 people drawn at random, and set them against 8 others."""
    rate = files[0].sfreq
    signals = [file.read(file.channels, 0, int(112 * rate)) for file in files]
    before = pd.DataFrame([marks(x, rate) for x in signals])
    for name, change in CHANGES.items():
        if rate < 125 and name.startswith(("notch", "mains")):
            continue
        after = pd.DataFrame([marks(change(x, rate), rate) for x in signals])
        draws = [rng.permutation(len(files)) for _ in range(DRAWS)]
        found = [warned(pd.concat([before.loc[d[:8]], after.loc[d[8:16]]]), np.repeat(["a", "b"], 8)) for d in draws]
        named = Counter(trait for traits in found for trait in traits)
        print(f"  {name}: {sum(map(bool, found))}/{DRAWS} {dict(named)}", flush=True)


def simulated() -> None:
    """Test each cohort of 20 a group, and its first 8 of each group."""
    for effect in (0, 1, 2):
        whole, small = [], []
        for seed in range(SEEDS):
            traits, labels, _ = traits_of(RestingDemo(label="group", effect=effect, seed=seed).load())
            first = (pd.Series(labels).groupby(labels).cumcount() < 8).to_numpy()
            whole.append(warned(traits, labels))
            small.append(warned(traits[first], labels[first]))
        print(f"effect {effect}: 20 a group {whole}; 8 a group {small}", flush=True)


if __name__ == "__main__":
    for part in (real, simulated):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
