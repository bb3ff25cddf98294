"""Does the way a file was recorded give the label away? One permutation test of all traits, for any target."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.base.errors import Notice, listing
from pdeeg.data.acquisition_traits import MEASURED, SAME_SETTINGS, SHARE_GAP, STATED
from pdeeg.data.cohort import Cohort
from pdeeg.data.confounds import ALPHA
from pdeeg.targets import Target

_PERMUTATIONS = 4999


@dataclass(frozen=True)
class Finding:
    """A trait that predicts the label. ``p`` is corrected for all traits, and ``contrast`` words both sides."""

    trait: str
    contrast: str
    p: float

    @property
    def title(self) -> str:
        return STATED.get(self.trait) or MEASURED[self.trait].title

    def notice(self, label: str) -> Notice:
        evidence = f"corrected p = {self.p:.2g}" if self.p < ALPHA else "no overlap, though too few people to test"
        advice = MEASURED[self.trait].advice if self.trait in MEASURED else SAME_SETTINGS
        message = (
            f"The {self.title} predicts {label}: {self.contrast} ({evidence}). A model may score by how the files were "
            f"recorded, and not by the brain. {advice}"
        )
        return Notice("confound", message)


def cohort_findings(cohort: Cohort, target: Target, traits: pd.DataFrame) -> list[Finding]:
    """Return those of a cohort's `recording_traits` that predict its label."""
    rows = [(n, source.subject, label) for n, source in enumerate(cohort.sources) for label in sorted(source.labels)]
    labels = pd.DataFrame(rows, columns=["source", "subject", "label"]).set_index("source")
    return findings(traits, labels, target.of(cohort.classes))


def findings(traits: pd.DataFrame, labels: pd.DataFrame, target: Target) -> list[Finding]:
    """Test ``traits`` against ``labels``: rows of subject and label, indexed by the row of their traits.

    A trait's ranks are correlated with the target's response (class, score or martingale residual): between people,
    and within those who have several labels. p is corrected by the largest correlation of each permutation (Westfall
    and Young's max-T). A stated trait that splits the groups without overlap is reported however few they are.
    """
    numbers = _numbers(traits).loc[labels.index].set_axis(pd.MultiIndex.from_frame(labels[["subject", "label"]]))
    numbers = numbers.groupby(level=["subject", "label"]).mean()
    units = numbers.index.to_frame(index=False)
    if units["label"].nunique() < 2:
        return []
    response = pd.DataFrame(target.response(units["subject"], target.y(units["label"])).values, index=numbers.index)
    tests = [test for within in (False, True) if (test := _correlations(numbers, response, within))]
    best: dict[str, tuple[float, Finding]] = {}
    for sides, tried, p in tests:
        for (trait, value), side, each in ((key, sides[n], p[i, n]) for i, key in enumerate(tried) for n in sides):
            high, low = numbers[side > 0], numbers[side < 0]
            size, corrected = abs(high[trait, value].mean() - low[trait, value].mean()), min(1.0, each * len(tests))
            apart = trait in STATED and size == 1 and min(len(high), len(low)) > 1
            clear = corrected < ALPHA and size >= _gap(trait) and _witnessed(trait, high, low)
            if (apart or clear) and size > best.get(trait, (0,))[0]:
                contrast = " against ".join(_describe(trait, group, target) for group in (low, high))
                best[trait] = size, Finding(trait, contrast, corrected)
    return [best[trait][1] for trait in (*STATED, *MEASURED) if trait in best]


def _numbers(traits: pd.DataFrame) -> pd.DataFrame:
    """Give each stated value a column of 0 and 1, and put frequencies in octaves. Columns are (trait, value)."""
    columns: dict[tuple[str, str], pd.Series] = {}
    for name, values in traits.items():
        if name in STATED:
            columns |= {(name, value): (values == value).astype(float) for value in values.unique()}
        else:
            columns[name, ""] = np.log2(values) if name in MEASURED and MEASURED[name].unit == "Hz" else values
    return pd.DataFrame(columns)


def _correlations(
    numbers: pd.DataFrame, response: pd.DataFrame, within: bool
) -> tuple[dict[int, NDArray[np.float64]], list[tuple[str, str]], NDArray[np.float64]] | None:
    """Return the side (-1, 0, 1) of each row in each response, the columns tried, and their p for each response."""
    own_x, own_y = (table.groupby(level="subject").transform("mean") for table in (numbers, response))
    people = pd.factorize(numbers.index.get_level_values("subject"))[0]
    rows = np.bincount(people)[people] > 1 if within else ~pd.Index(people).duplicated()
    x, y = (numbers - own_x, response - own_y) if within else (own_x, own_y - own_y[rows].mean())
    x, y = x[rows].round(9), y.round(9)
    # A trait that hardly varies could never count, so it need not weaken the test of the others.
    spread = x.max() - x.min()
    tried = [key for key in x if spread[key] >= _gap(key[0])]
    if not tried or not y.to_numpy().any():
        return None
    ranks, outcome = _unit_length(x[tried].rank()), _unit_length(y[rows])
    blocks, rng = people[rows] * within, np.random.default_rng(0)
    largest = np.concatenate([np.abs(ranks.T @ outcome[order]).max(axis=(1, 2)) for order in _orders(blocks, rng)])
    reached = (largest >= np.abs(ranks.T @ outcome)[..., None] - 1e-9).sum(axis=2)
    return dict(enumerate(np.sign(y.to_numpy().T))), tried, (reached + 1) / (len(largest) + 1)


def _orders(blocks: NDArray[np.intp], rng: np.random.Generator) -> Iterator[NDArray[np.intp]]:
    """Yield batches of permutations that keep each row within its block. ``blocks`` are in rising order."""
    for done in range(0, _PERMUTATIONS, 500):
        yield np.argsort(blocks + rng.random((min(500, _PERMUTATIONS - done), len(blocks))), axis=1)


def _unit_length(table: pd.DataFrame) -> NDArray[np.float64]:
    centred = (table - table.mean()).fillna(0.0).to_numpy(float)
    return centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-12)


def _gap(trait: str) -> float:
    return SHARE_GAP if trait in STATED else MEASURED[trait].gap if trait in MEASURED else np.inf


def _witnessed(trait: str, high: pd.DataFrame, low: pd.DataFrame) -> bool:
    """Whether a set of the trait's witnesses, if any, differs as it does: by their gaps and 3 standard errors."""
    if trait not in MEASURED or not (witnesses := MEASURED[trait].witnesses):
        return True
    gaps, errors = high.mean() - low.mean(), np.sqrt(high.sem() ** 2 + low.sem() ** 2)
    gaps *= np.sign(gaps[trait, ""])
    return any(
        all(gaps[name, ""] >= max(gap, 3 * errors[name, ""]) for name, gap in each.items()) for each in witnesses
    )


def _describe(trait: str, group: pd.DataFrame, target: Target) -> str:
    rows = group.index.to_frame(index=False)
    who = target.of(rows["label"].unique()).census(rows)
    if trait in MEASURED:
        mean, unit = group[trait, ""].mean(), MEASURED[trait].unit
        return f"{2**mean:.3g} Hz [{who}]" if unit == "Hz" else f"{mean:.1f} {unit} [{who}]"
    every = group[trait].mean()
    shares = every[every > 0].sort_values(ascending=False, kind="stable")
    names = {value: _channels(value, every.index) if trait == "channels" else value for value in shares.index}
    values = (names[value] + f" ({share:.0%})" * (share < 1) for value, share in shares.items())
    return f"{listing(values, most=3)} [{who}]"


def _channels(names: str, others: Sequence[str]) -> str:
    """Describe a set of channels by what it has that not all of the ``others`` have."""
    extra = sorted(set(names.split()) - set.intersection(*(set(other.split()) for other in others)))
    return f"{len(names.split())} channels" + (f" with {listing(extra, most=4)}" if extra else "")
