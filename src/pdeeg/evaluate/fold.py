"""One fold: fit, predict, and keep the outcome so that an interrupted run need not do it again."""

import io
import json
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.files import atomic, plain, read_stamped, write_json
from pdeeg.base.seeds import derive_seed
from pdeeg.evaluate.metrics import fold_scores
from pdeeg.evaluate.splits import Fold
from pdeeg.models.base import Model, Monitor
from pdeeg.transforms.features import Features

FORMAT = 1
# Explanations need models that have not seen their people. Keeping hundreds of them would fill a disk.
FOLDS_WITH_MODELS = 10


@dataclass(frozen=True)
class Outcome:
    """A fold's ``probabilities``, scores or risks (n_test, n_columns), and what its model recorded in its fit.

    ``training`` has its scores on its own training items, if they were asked for.
    """

    probabilities: NDArray[np.float64]
    seconds: float
    history: list[dict[str, float]]
    notices: list[Notice]
    details: dict[str, Any]
    training: dict[str, float] = field(default_factory=dict)

    def write(self, folder: Path) -> None:
        content = io.BytesIO()  # Writing to a file itself, NumPy can miss that the disk is full.
        np.save(content, self.probabilities, allow_pickle=False)
        (folder / "probabilities.npy").write_bytes(content.getvalue())
        about = {name: value for name, value in asdict(self).items() if name != "probabilities"}
        write_json(folder / "fold.json", {"format": FORMAT, **about})

    @classmethod
    def read(cls, folder: Path) -> "Outcome | None":
        """Return ``None`` for a fold that is absent or damaged."""
        try:
            about = read_stamped(folder / "fold.json", FORMAT)
            notices = [Notice(**notice) for notice in about["notices"]]
            probabilities = np.load(folder / "probabilities.npy", allow_pickle=False)
            training = about.get("training", {})
            return cls(probabilities, about["seconds"], about["history"], notices, about["details"], training)
        except (OSError, ValueError, EOFError, KeyError, TypeError):
            return None


def fit(model: Model, X: Features, seed: int, monitor: Monitor | None = None) -> Model:
    """Fit a fresh copy of a model."""
    return clone(model).set_params(random_state=seed).fit(X, X.y, monitor)


def fold_features(X: Features, fold: Fold) -> tuple[Features, Fold]:
    """Return the features that a fold uses, and the fold as rows of those.

    They are ``X`` itself, unless the fold tests sites without which the cohort is cleaned otherwise. The people and
    their labels are then still those of ``X``, which may be thinned or shuffled.
    """
    if not X.by_fold:
        return X, fold
    train, test = (set(X.table["subject"].iloc[rows]) for rows in (fold.train, fold.test))
    tested = next((people for people in X.by_fold if test <= people and not train & people), None)
    if tested is None:
        return X, fold
    own, part = X.by_fold[tested], ["recording", "condition"]
    labels = own.table[part].merge(X.table.drop_duplicates(part), "left", part)["label"]
    if (labels.isna() | (labels == own.table["label"])).all():
        # Who has usable windows only under this fold's cleaning is trained on too: the test sites have no say in it.
        labels = own.table["label"]
        train |= set(own.table["subject"]) - set(X.table["subject"]) - tested
    own = replace(own, table=own.table.assign(label=labels))[labels.notna().to_numpy()]
    rows = [np.flatnonzero(own.table["subject"].isin(people)) for people in (train, test)]
    if not len(rows[1]):
        sites = listing(X.table["site"].iloc[fold.test].unique())
        raise InputError(
            f"{sites} has no usable window under the other sites' cleaning. Try preprocess.montage=shared."
        )
    return own, replace(fold, train=rows[0], test=rows[1])


def run_fold(
    model: Model,
    X: Features,
    seed: int,
    store: Path | None,
    progress: Callable[[int, float, str], None],
    fold: Fold,
    epoch_done: Callable[[int, dict[str, float]], None] = lambda fold, row: None,
    score_training: bool = False,
) -> Outcome:
    """Train on a fold's training rows and predict its test rows. ``store`` keeps the outcome and the model.

    ``progress`` and ``epoch_done`` are given the fold's number, and then the share done or the epoch's row.
    """
    X, fold = fold_features(X, fold)
    shape = len(fold.test), len(X.target.columns)
    folder = store / str(fold.number) if store else None
    checkpoint = store / f"{fold.number}.checkpoint" if store else None
    if folder and checkpoint and (finished := Outcome.read(folder)) and finished.probabilities.shape == shape:
        checkpoint.unlink(missing_ok=True)
        return finished
    started = time.monotonic()
    monitor = Monitor(
        progress=lambda share, detail: progress(fold.number, share, detail),
        epoch_done=lambda _, row: epoch_done(fold.number, row),
        checkpoint=checkpoint,
    )
    fitted = fit(model, X[fold.train], derive_seed(seed, "fold", fold.number), monitor)
    probabilities = X.target.predict(fitted, X[fold.test].unlabelled())
    if probabilities.shape != shape or not np.isfinite(probabilities).all():
        method = "predict_proba" if X.classes else "outputs"
        raise InputError(
            f"{type(model).__name__}.{method} must give finite values of shape {shape} "
            f"in fold {fold.number}; it gave {probabilities.shape}, {np.isnan(probabilities).sum()} of them NaN."
        )
    outcome = Outcome(
        probabilities,
        time.monotonic() - started,
        _as_stored(getattr(fitted, "history_", [])),
        getattr(fitted, "notices_", []),
        _as_stored(getattr(fitted, "details_", {})),
        _as_stored(_training_scores(fitted, X[np.unique(fold.train)])) if score_training else {},
    )
    if folder and checkpoint:
        with atomic(folder, folder=True) as draft:
            outcome.write(draft)
            if _keeps_model(X, fold):
                fitted.save(draft)
        checkpoint.unlink(missing_ok=True)
    return outcome


def has_model(folder: Path) -> bool:
    """Whether a fold's folder holds more than its `Outcome`."""
    files = (path.name for path in folder.glob("[!.]*"))
    return any(name not in ("fold.json", "probabilities.npy") for name in files)


def _training_scores(model: Model, X: Features) -> dict[str, float]:
    outputs = X.target.predict(model, X.unlabelled())
    rows = X.table[["subject", "label"]].assign(**dict(zip(X.target.columns, outputs.T, strict=True)))
    rows = X.target.annotate(rows.assign(repeat=0, fold=0), X.table)
    return {f"train_{name}": value for name, value in fold_scores(rows, X.target).items()}


def _keeps_model(X: Features, fold: Fold) -> bool:
    """Keep the first folds' models, and those that test one of ten people who span the strata.

    When one person is left out at a time, the first folds may all be of one class.
    """
    if fold.number < FOLDS_WITH_MODELS:
        return True
    tested = X.table["subject"].iloc[fold.test].unique()
    if len(tested) > 1 or fold.repeat:
        return False
    people = X.table["subject"].iloc[np.argsort(X.strata, kind="stable")].unique()
    return tested[0] in people[np.linspace(0, len(people) - 1, FOLDS_WITH_MODELS).round().astype(int)]


def _as_stored(record: object) -> Any:
    """Return a record as JSON will give it back: NumPy values as plain ones, and NaN and infinity as ``None``."""
    return json.loads(json.dumps(record, default=plain), parse_constant=lambda _: None)
