"""Selection among the paper's 172,640 ratios of 94 people, and boosting beside scikit-learn's. Simulated features."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from benchmarks.measure import Row, timed, with_peak_memory
from pdeeg.models.classical.boosting import GentleBoost, LogitBoost
from pdeeg.models.classical.ratios import RatioSelector

PLANTED = [37, 301]


def select() -> tuple[float, RatioSelector]:
    rng, y = np.random.default_rng(0), np.arange(94) % 2
    X = (rng.normal(size=(94, 26, 16)) + rng.normal(size=(94, 1, 16)) + rng.normal(size=(94, 26, 1))).reshape(94, -1)
    X[:, PLANTED[1]] = X[:, PLANTED[0]] + y + 0.4 * rng.normal(size=94)
    RatioSelector().fit(X[:, :5], y)  # compiles
    return timed(lambda: RatioSelector().fit(X, y), repeats=1)  # a second fit would be remembered


def run() -> Iterator[Row]:
    peak, (seconds, found) = with_peak_memory(select)
    yield Row(f"3 of {found.n_ratios_:,} ratios, 94 people", f"{seconds:.1f} s", "at most 60 s", seconds <= 60)
    yield Row("  peak memory of the process", f"{peak:.0f} MB", "at most 2 GB", peak <= 2000)
    yield Row("  ratios left by pruning", f"{found.n_pruned_:,}")
    chosen = PLANTED in found.pairs_.tolist()
    yield Row("  the planted ratio", "chosen" if chosen else "lost", "chosen", chosen)

    y = np.arange(2000) % 2
    narrow, wide = (np.random.default_rng(0).normal(size=(len(y), n)) + 0.1 * y[:, None] for n in (95, 5000))
    peer, _ = timed(lambda: HistGradientBoostingClassifier(max_leaf_nodes=11, max_bins=64).fit(narrow, y), repeats=1)
    for kind in (LogitBoost, GentleBoost):
        seconds, _ = timed(partial(kind().fit, narrow, y), repeats=2)
        yield Row(f"{kind.__name__}, 2,000 x 95", f"{seconds:.2f} s, {seconds / peer:.1f} times HistGradientBoosting's")
    seconds, _ = timed(partial(LogitBoost(max_features=256).fit, wide, y), repeats=1)
    yield Row("LogitBoost, 2,000 x 5,000, 256 columns a round", f"{seconds:.2f} s")
