"""Cluster permutation tests (Maris and Oostenveld 2007), through MNE. People are permuted, never windows."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import mne.stats
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse, stats

from pdeeg.data.channels import has_position, montage
from pdeeg.stats.people import Contrast, varying
from pdeeg.transforms.base import Axis

Floats = NDArray[np.float64]

CHANNEL_AXES = ("channel", "target", "source")
# On the template, C3 is 74 mm from Cz and C4 is 76. Without slack, 75 mm would join one side of a 10-20 cap only.
_SLACK = 1.03
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Clusters:
    """What a test found. Arrays have an item's shape, and are NaN where a feature does not vary.

    Attributes
    ----------
    t, effect
        Student's t, and the effect size that ``measure`` names: Cohen's d, d_z for pairs, or Pearson's r.
    members, p
        Each cluster's features as flat indices, and its corrected p. The heaviest comes first.
    """

    axes: tuple[Axis, ...]
    t: Floats
    effect: Floats
    measure: str
    members: list[NDArray[np.intp]]
    p: Floats
    alpha: float

    @property
    def significant(self) -> NDArray[np.bool_]:
        """Which features lie in a cluster whose p is below ``alpha``."""
        mask = np.zeros(self.t.shape, bool)
        for members, p in zip(self.members, self.p, strict=True):
            mask.flat[members] = p < self.alpha
        return mask

    def table(self) -> pd.DataFrame:
        """A row per cluster: its p, size, mass (the sum of t), mean effect, peak and extent along each axis."""
        rows = []
        for number, (members, p) in enumerate(zip(self.members, self.p, strict=True), 1):
            t, places = self.t.flat[members], np.unravel_index(members, self.t.shape)
            names = [[name_of(axis, at) for at in along] for axis, along in zip(self.axes, places, strict=True)]
            peak = ", ".join(along[np.abs(t).argmax()] for along in names)
            extents = [_extent(axis, np.unique(along)) for axis, along in zip(self.axes, places, strict=True)]
            rows.append([number, p, len(members), t.sum(), self.effect.flat[members].mean(), peak, *extents])
        columns = ["cluster", "p", "features", "mass", f"mean {self.measure}", "peak"]
        return pd.DataFrame(rows, columns=[*columns, *(axis.name for axis in self.axes)])


@dataclass(frozen=True, kw_only=True)
class ClusterTest:
    """A two-tailed test. Neighbouring features with p < ``alpha`` and one sign form a cluster.

    ``distance`` is the farthest that neighbouring channels lie apart, in millimetres.
    """

    axes: tuple[Axis, ...]
    permutations: int = 5000
    alpha: float = 0.05
    distance: float = 75.0
    seed: int = 0

    def compare(self, contrast: Contrast) -> Clusters:
        kept = contrast.testable
        a, b = contrast.a[:, kept], contrast.b[:, kept]
        if contrast.paired:
            t, members, p = self._mne(
                mne.stats.permutation_cluster_1samp_test, b - a, _paired_t, self._graph(kept), len(a) - 1, tail=0
            )
            return self._clusters(kept, t, t / np.sqrt(len(a)), "d_z", members, p)
        # Student's t of two groups is that of the correlation with membership.
        t, members, p = self._shuffled(np.vstack([a, b]), np.repeat([0.0, 1.0], [len(a), len(b)]), kept)
        return self._clusters(kept, t, t * np.sqrt(1 / len(a) + 1 / len(b)), "d", members, p)

    def correlate(self, values: Floats, scores: Floats) -> Clusters:
        """Test Pearson's correlation of each column of ``values`` (n_people, n_features) with a score."""
        kept = varying(values)
        t, members, p = self._shuffled(values[:, kept], scores, kept)
        return self._clusters(kept, t, t / np.sqrt(t**2 + len(scores) - 2), "r", members, p)

    def _shuffled(self, values: Floats, scores: Floats, kept: NDArray[np.bool_]) -> tuple[Floats, list, Floats]:
        """Permute people against their scores.

        With ``tail=0``, MNE's test of groups keeps a permutation's largest signed mass, and so overlooks a heavier
        negative cluster. Here t and -t lie side by side in a one-tailed test, which keeps the heavier of both.
        """
        values, scores, width, df = _unit(values), _unit(scores), values.shape[1], len(scores) - 2

        def both_signs(*parts: Floats) -> Floats:
            r = scores @ np.vstack([part[:, :width] for part in parts])
            t = r * np.sqrt(df / np.maximum(1 - r**2, _TINY))
            return np.concatenate([t, -t])

        halves, graph = np.array_split(np.tile(values, 2), 2), sparse.block_diag([self._graph(kept)] * 2)
        t, members, p = self._mne(mne.stats.permutation_cluster_test, halves, both_signs, graph, df, tail=1)
        return t[:width], [found % width for found in members], p

    def _mne(
        self, test: Callable, data: Any, statistic: Callable, graph: Any, df: int, tail: int
    ) -> tuple[Floats, list, Floats]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "No clusters found")
            t, clusters, p, _ = test(
                data,
                threshold=stats.t.isf(self.alpha / 2, df),
                n_permutations=self.permutations,
                tail=tail,
                stat_fun=statistic,
                adjacency=sparse.coo_array(graph),
                buffer_size=None,
                rng=np.random.default_rng(self.seed),
                verbose="error",
            )
        return t, [found[0] for found in clusters], p

    def _graph(self, kept: NDArray[np.bool_]) -> sparse.csr_array:
        return adjacency(self.axes, self.distance)[kept][:, kept]

    def _clusters(
        self, kept: NDArray[np.bool_], t: Floats, effect: Floats, measure: str, members: list, p: Floats
    ) -> Clusters:
        full, index = np.full((2, len(kept)), np.nan), np.flatnonzero(kept)
        full[:, kept] = t, effect
        order = np.argsort([-abs(t[found].sum()) for found in members], kind="stable")
        t, effect = full.reshape(2, *map(len, self.axes))
        return Clusters(self.axes, t, effect, measure, [index[members[at]] for at in order], p[order], self.alpha)


def neighbours(channels: Sequence[str], distance: float = 75.0) -> NDArray[np.bool_]:
    """Say which channels lie within ``distance`` mm on the template head. One with no position has no neighbour."""
    known = montage().get_positions()["ch_pos"]
    points = np.array([known[name] if has_position(name) else np.full(3, np.nan) for name in channels])
    apart = 1000 * np.linalg.norm(points[:, None] - points, axis=-1)
    return (apart <= distance * _SLACK) & ~np.eye(len(points), dtype=bool)


def adjacency(axes: Sequence[Axis], distance: float = 75.0) -> sparse.csr_array:
    """Join features that differ along one axis only: by a neighbouring channel, or by one step of any other axis."""
    parts = [
        sparse.coo_array(neighbours(list(map(str, axis.values)), distance).astype(float))
        if axis.name in CHANNEL_AXES
        else len(axis)
        for axis in axes
    ]
    return sparse.csr_array(mne.stats.combine_adjacency(*parts))


def name_of(axis: Axis, position: int) -> str:
    value = axis.values[position]
    if axis.name == "am" and value == 0:
        return "trend"
    return value if isinstance(value, str) else f"{value:.3g} {axis.unit}".strip()


def _extent(axis: Axis, positions: NDArray[np.intp]) -> str:
    names = [name_of(axis, at) for at in positions]
    return ", ".join(names) if axis.name in CHANNEL_AXES or len(names) < 3 else f"{names[0]} to {names[-1]}"


def _unit(values: Floats) -> Floats:
    centred = values - values.mean(axis=0)
    return centred / np.linalg.norm(centred, axis=0)


def _paired_t(change: Floats) -> Floats:
    """Stay finite where flipping signs makes all changes equal, as it can with counts."""
    spread = np.maximum(change.std(axis=0, ddof=1), _TINY * np.abs(change[0]))
    return change.mean(axis=0) * np.sqrt(len(change)) / spread
