"""What filtering each band before its gOPDC fit gains on `dementia-rest`, and whether the gain is directed flow.

The surrogate shifts each principal component round by a random time. That keeps the channels' covariance at zero lag,
and breaks the lagged relations between components.
"""

from collections.abc import Iterator

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks.accuracy import DATA, DEMENTIA, SEEDS
from benchmarks.measure import Row
from pdeeg.config.build import inputs
from pdeeg.config.compose import compose
from pdeeg.config.overrides import setting
from pdeeg.data.recording import Recording
from pdeeg.transforms.gopdc import Gopdc

WINDOWS = 6  # Of 10 s


def run() -> Iterator[Row]:
    if not (root := DATA / "dementia-rest").is_dir():
        yield Row("dementia-rest", "not run: set PDEEG_TEST_DATA to the folder that holds it")
        return
    words = ["data=bids", setting("data.root", str(root)), *DEMENTIA, "transform=gopdc", "preprocess.overlap=0"]
    built, rng = inputs(compose(words)), np.random.default_rng(0)
    sources, cleaning = built.cohort.sources, built.cleaning
    windows = [np.concatenate([piece.data for piece in Recording(one, cleaning).windows()]) for one in sources]
    real = [minute for own in windows for minute in (own[:WINDOWS], own[-WINDOWS:])]
    ill, off = ["A" in one.labels for one in sources], ~np.eye(len(cleaning.channels), dtype=bool)
    variants = {"One broadband fit": (False, real), "Band-passed": (True, real)}
    variants["Band-passed, zero-lag surrogate"] = True, [_surrogate(minute, rng) for minute in real]
    for name, (band_pass, minutes) in variants.items():
        transform = Gopdc(band_pass=band_pass)
        flows = [np.mean([transform.flow(x, cleaning)[:, off] for x in minute], axis=0) for minute in minutes]
        halves = np.reshape(flows, (len(sources), 2, -1))
        reliability = np.mean([np.corrcoef(own)[0, 1] for own in halves])
        yield Row(name, f"AUC {_auc(halves.mean(axis=1), ill):.2f}; first against last minute, r = {reliability:.2f}")


def _surrogate(windows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    x = np.hstack(list(windows))
    axes = np.linalg.eigh(np.cov(x))[1]
    shifted = axes @ [np.roll(component, rng.integers(len(component))) for component in axes.T @ x]
    return np.array(np.split(shifted, len(windows), axis=1))


def _auc(X: np.ndarray, y: list[bool]) -> float:
    model = make_pipeline(StandardScaler(), LogisticRegression(C=0.1, class_weight="balanced"))
    splits = (StratifiedKFold(4, shuffle=True, random_state=seed) for seed in SEEDS)
    held_out = (cross_val_predict(model, X, y, cv=split, method="predict_proba")[:, 1] for split in splits)
    return float(np.mean([roc_auc_score(y, scores) for scores in held_out]))
