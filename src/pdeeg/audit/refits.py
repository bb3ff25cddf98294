"""One model cross-validated again and again: on shuffled labels, on a leaky split, on fewer people."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdeeg.base.console import progress
from pdeeg.base.errors import InputError
from pdeeg.base.files import digest, read_stamped, write_json
from pdeeg.base.parallel import Compute
from pdeeg.base.seeds import derive_seed
from pdeeg.evaluate.crossval import per_person
from pdeeg.evaluate.fold import fold_features, run_fold
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.evaluate.sites import LeaveSiteOut
from pdeeg.evaluate.splits import Fold, Split, Splitter, WindowKFold
from pdeeg.models.base import Model
from pdeeg.transforms.features import Features

FORMAT = 1


@dataclass(frozen=True)
class Refit:
    """What one cross-validation changes.

    Attributes
    ----------
    shuffle
        The number of a permutation of the labels; ``None`` keeps them.
    by_window
        Split windows, not people.
    share, draw
        The share of each fold's training people to keep, and the number of that random choice.
    full
        Give every metric with its interval, under ``subject`` and ``window``, beside the main one per person.
    within_diagnoses
        Permute only between people of one diagnosis.
    """

    shuffle: int | None = None
    by_window: bool = False
    share: float = 1.0
    draw: int = 0
    full: bool = False
    within_diagnoses: bool = False


@dataclass(frozen=True, kw_only=True)
class Thinned(Splitter):
    """The folds of ``cv`` with a share of each stratum's training people, two at least. A smaller share is a subset."""

    cv: Splitter
    share: float
    draw: int = 0

    def check(self, table: pd.DataFrame) -> None:
        self.cv.check(table)

    def split(self, table: pd.DataFrame, seed: int) -> Iterator[Split]:
        for number, (repeat, train, test) in enumerate(self.cv.split(table, seed)):
            rng = np.random.default_rng(derive_seed(seed, "thin", self.draw, number))
            rows = table.iloc[train]
            strata = rows.groupby("subject")["label"].agg(lambda labels: "\n".join(sorted(set(labels))))
            kept = [
                rng.permutation(people.index.to_numpy())[: max(2, round(self.share * len(people)))]
                for _, people in strata.groupby(strata)
            ]
            yield repeat, train[rows["subject"].isin(np.concatenate(kept)).to_numpy()], test


@dataclass(frozen=True)
class Refitter:
    """Runs refits untracked and keeps no model. ``store`` keeps their scores, and must belong to these inputs alone."""

    model: Model
    X: Features
    cv: Splitter
    seed: int = 0
    store: Path | None = None
    diagnoses: pd.Series | None = None

    def all(self, title: str, refits: Sequence[Refit], compute: Compute) -> list[dict[str, Any]]:
        found: list[dict[str, Any]] = []
        with progress(title, len(refits)) as bar:
            for scores in compute.map(self, refits, threaded=self.model.threaded):
                found.append(scores)
                bar.update(len(found))
        return found

    def __call__(self, refit: Refit) -> dict[str, Any]:
        """Return the main metric per person, a fold's mean ``n_train`` people, and ``seconds``; or an ``error``."""
        path = self.store / f"{digest(astuple(refit))}.json" if self.store else None
        if path:
            with suppress(InputError):
                return read_stamped(path, FORMAT)
        try:
            scores = self._scores(refit)
        except ValueError as error:
            if refit.share == 1:
                raise
            return {"error": str(error)}  # A model may need more people than a small share leaves it.
        if path:
            write_json(path, {"format": FORMAT, **scores})
        return scores

    def _scores(self, refit: Refit) -> dict[str, Any]:
        started, X, cv = time.monotonic(), self.X, self.cv
        if refit.shuffle is not None:
            seed = derive_seed(self.seed, "permutation", refit.shuffle)
            within = self.diagnoses if refit.within_diagnoses else None
            X = shuffle_labels(X, seed, within_site=isinstance(cv, LeaveSiteOut), within=within)
        if refit.by_window:
            cv = WindowKFold(n_splits=getattr(cv, "n_splits", WindowKFold.n_splits))
        splitter = Thinned(cv=cv, share=refit.share, draw=refit.draw) if refit.share < 1 else cv
        target, folds = X.target, splitter.balanced(X, splitter.folds(X, self.seed), self.seed)
        windows = self._held_out(X, folds)
        people = target.scorer(per_person(windows, target), cv.paired)
        value, person = people.point()[target.main], pd.factorize(X.table["subject"])[0]
        scores: dict[str, Any] = {
            target.main: round(value, 6) if math.isfinite(value) else None,
            "n_train": float(np.mean([len(np.unique(person[fold.train])) for fold in folds])),
            "seconds": time.monotonic() - started,
        }
        if refit.full:
            scores["subject"] = people.summary(self.seed)
            scores["window"] = target.scorer(windows, cv.paired).summary(self.seed)
        return scores

    def _held_out(self, X: Features, folds: Sequence[Fold]) -> pd.DataFrame:
        """Predict as `cross_validate` does, without its tables and metrics per fold, which can outlast the fits."""
        parts = []
        for own, fold in (fold_features(X, fold) for fold in folds):
            who = own.table[["subject", "label"]]
            outputs = run_fold(self.model, own, self.seed, None, lambda *_: None, fold).probabilities
            rows = {name: column.to_numpy()[fold.test] for name, column in who.items()}
            rows |= {"repeat": fold.repeat, "fold": fold.number, **dict(zip(X.target.columns, outputs.T, strict=True))}
            parts.append(X.target.annotate(pd.DataFrame(rows), who.iloc[fold.train]))
        return pd.concat(parts, ignore_index=True)
