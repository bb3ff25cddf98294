"""The search as a model.

Trial 0 has the model's own settings, even outside the space, and wins ties. No settings are tried twice. TPE draws at
random until six trials have ended. A fold's trials share their inner folds and seeds; with one inner fold, the defaults
are used. The loss is taken on each person's mean output: the Brier score with classes weighed equally, the mean squared
error, or Cox's negative partial log-likelihood per event.

Pruning ends a trial whose mean loss after an inner fold is above the median of earlier batches' complete trials, once
there are three. A trial that fails is passed over (`failed_trials`), unless all of a fold's do. The number of workers
does not change the result; `search.batch` does.

A run keeps its studies in `folds/*.study.db` and the final choice in `model/search.json`. MLflow gets a child for each
trial of the first ten folds and of the final fit. In a shared database (`search.storage`), a study is named by a digest
of its data, model, space and seed, so a later run with more trials reuses the earlier ones.
"""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from pdeeg import __version__
from pdeeg.base.bounds import Count, Several
from pdeeg.base.classes import class_name, trusted_class
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.files import digest, plain, read_stamped, write_json
from pdeeg.base.parallel import Compute
from pdeeg.base.seeds import derive_seed
from pdeeg.evaluate.fold import fit
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.models.base import Classifier, Model, Monitor, model_code
from pdeeg.models.stored import describe_transform, restore_transform
from pdeeg.search.space import Settings, Space, apply, current, grid
from pdeeg.search.trial import Trial, TrialRunner, predict, view
from pdeeg.targets import Target
from pdeeg.transforms.base import Axis, Transform
from pdeeg.transforms.features import Features

FORMAT = 1
FILE = "search.json"
STUDY = ".study.db"

_FEWEST_TO_PRUNE = 3
_TOO_FEW = Notice("small_cohort", "A class has one training person, too few to search with, so the defaults were used.")
_FAILED = Notice("failed_trials", "Some trials of the search failed and were passed over. The report says why.")


@dataclass(repr=False, eq=False, kw_only=True)
class Search(Model):
    """Try settings on inner folds of the training people, then fit the best on them all.

    ``conf/search/tpe.yaml`` explains the plain settings.

    Parameters
    ----------
    transform
        The one that made the features. It is needed only if ``space`` changes it.

    Attributes
    ----------
    model_, transform_
        The fitted model, and the transform that it takes its items from: None for the one given.
    """

    model: Model
    space: Space
    transform: Transform | None = None
    sampler: Literal["grid", "tpe"] = "tpe"
    trials: Count | None = 20
    folds: Several = 3
    batch: Count = 4
    prune: bool | None = None
    storage: str | None = None
    compute: Compute = field(default_factory=Compute)

    def __post_init__(self) -> None:
        if self.sampler == "tpe" and self.trials is None:
            raise InputError("search=tpe has no end of its own. Give search.trials a number.")

    @property
    def threaded(self) -> bool:  # type: ignore[override]
        return self.model.threaded

    @property
    def most_trials(self) -> int:
        if self.sampler == "tpe":
            return self.trials or 1
        points = 1 + math.prod(map(len, grid(self.space).values()))
        return min(points, self.trials or points)

    def check(self, axes: tuple[Axis, ...]) -> None:
        self.model.check(axes)
        if self.storage:
            from pdeeg.search.store import connect

            connect(self.storage)

    def check_target(self, target: Target) -> None:
        self.model.check_target(target)

    def fit(self, X: Features, y: NDArray[Any], monitor: Monitor | None = None) -> Self:
        monitor = monitor or Monitor()
        X = X.labelled(y)
        n_folds = min(self.folds, int(X.table.groupby(X.target.groups(X.table["label"]))["subject"].nunique().min()))
        record = self._search(X, n_folds, monitor) if n_folds > 1 else {"chosen": {}, "trials": []}

        model, self.transform_ = apply(record["chosen"], self.model, self.transform)
        last = replace(monitor, progress=partial(_show, monitor, self.most_trials, self.most_trials))
        self.model_ = fit(model, view(X, self.transform_), self.random_state, last)
        self.classes_, self.guess_ = np.arange(len(X.classes)), X.target.guess(X.table)
        self.history_ = getattr(self.model_, "history_", [])
        self.details_ = getattr(self.model_, "details_", {}) | {"search": record}
        failed = any(trial["state"] == "fail" for trial in record["trials"])
        self.notices_ = [*getattr(self.model_, "notices_", []), *[_TOO_FEW] * (n_folds < 2), *[_FAILED] * failed]
        return self

    def outputs(self, X: Features) -> NDArray[np.float64]:
        return predict(self.model_, X, self.transform_, self.guess_)

    def save(self, folder: Path) -> None:
        self.model_.save(folder)
        transform = self.transform_ and describe_transform(self.transform_)
        about = {"model": class_name(self.model_), "transform": transform, "n_classes": len(self.classes_)}
        about["guess"] = self.guess_.tolist()
        write_json(folder / FILE, {"format": FORMAT, **about, "search": self.details_["search"]})

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read the model that was chosen. The space and the storage are not kept with it."""
        about = read_stamped(folder / FILE, FORMAT)
        try:
            kind = trusted_class(about["model"], Classifier)  # type: ignore[type-abstract]
            transform = about["transform"] and restore_transform(about["transform"], folder)
            details, classes = {"search": about["search"]}, np.arange(about["n_classes"])
            guess = np.array(about.get("guess") or [1 / len(classes)] * len(classes), float)
        except InputError:
            raise
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            raise InputError(f"{folder / FILE} is damaged ({error}). Train the model again.") from error
        if issubclass(kind, Search):
            raise InputError(f"{folder / FILE} is damaged (the search names itself). Train the model again.")
        loaded = cls(model=kind.load(folder), space={})
        loaded.model_, loaded.transform_, loaded.details_, loaded.classes_ = loaded.model, transform, details, classes
        loaded.guess_ = guess
        return loaded

    def _search(self, X: Features, n_folds: int, monitor: Monitor) -> dict[str, Any]:
        from pdeeg.search.sampling import importances
        from pdeeg.search.store import Store

        folds = SubjectKFold(n_splits=n_folds).folds(X, derive_seed(self.random_state, "inner"))
        bench = TrialRunner(
            self.model, self.transform, X, folds, self.random_state, partial(_show, monitor, self.most_trials)
        )
        name = self._name(X)
        store = Store(self.storage or (monitor.checkpoint and monitor.checkpoint.with_suffix(STUDY)), name, self.space)
        done: list[Trial] = []
        for jobs in self._batches(done):
            found = [trial for job in jobs if (trial := store.find(*job))]
            left = [job for job in jobs if not store.find(*job)]
            for trial in self.compute.map(partial(bench.run, self._limits(done)), left, threaded=self.threaded):
                store.add(trial)
                found.append(trial)
                bench.progress(trial.number, 1)
            done += sorted(found, key=lambda trial: trial.number)
        if not (complete := [trial for trial in done if trial.state == "complete"]):
            raise InputError(f"Every trial of the search failed. The first, with the defaults: {done[0].error}")
        best = min(complete, key=lambda trial: trial.losses[-1])
        return {
            "study": name,
            "inner_folds": n_folds,
            "best": best.number,
            "chosen": best.settings if best.number else {},
            "trials": [asdict(trial) | {"loss": trial.loss} for trial in done],
            "importance": importances(self.space, done),
        }

    def _batches(self, done: Sequence[Trial]) -> Iterator[list[tuple[int, Settings]]]:
        """Yield numbered settings, the defaults first and none twice. The caller adds each batch to ``done``."""
        from pdeeg.search.sampling import grid_points, tpe_points

        given = current(self.model, self.transform)
        asked = [json.loads(json.dumps({key: given[key] for key in self.space}, default=plain))]
        points = grid_points(self.space, derive_seed(self.random_state, "grid"))
        size = self.batch if self.sampler == "tpe" or self._prunes else self.most_trials
        while True:
            while len(asked) < min(len(done) + size, self.most_trials):
                if self.sampler == "tpe":
                    points = tpe_points(self.space, derive_seed(self.random_state, "trial", len(asked)), done)
                if (new := next((settings for settings in points if settings not in asked), None)) is None:
                    break
                asked.append(new)
            if len(asked) == len(done):
                return
            yield list(enumerate(asked))[len(done) :]

    @property
    def _prunes(self) -> bool:
        return "epochs" in self.model.get_params() if self.prune is None else self.prune

    def _limits(self, done: Sequence[Trial]) -> list[float]:
        """Return the median loss of the complete trials after each inner fold but the last."""
        curves = [trial.losses[:-1] for trial in done if trial.state == "complete"]
        if not self._prunes or len(curves) < _FEWEST_TO_PRUNE:
            return []
        return [median(losses) for losses in zip(*curves, strict=True)]

    def _name(self, X: Features) -> str:
        """Name a study by all that decides its trials, so that a shared database never lends it another's."""
        content = hashlib.sha256(X.table.to_csv().encode())
        for values in X.batches():
            content.update(values.tobytes())
        # The members of `auto` are there whole, so their single settings add nothing.
        own = [item for item in sorted(self.model.get_params().items()) if not item[0].startswith("members__")]
        settings = own, self.transform, self.space, self._prunes
        course = self.sampler, self.folds, self.batch, self.random_state
        model = class_name(self.model), repr(settings), model_code(self.model)
        return f"pdeeg-{digest(__version__, content.hexdigest(), model, course)}"


def untuned(model: Model) -> Model:
    """Return the model inside a search, or the model itself."""
    return model.model if isinstance(model, Search) else model


def _show(monitor: Monitor, n_trials: int, number: int, share: float, detail: str = "") -> None:
    step = f"trial {number + 1}/{n_trials}" if number < n_trials else f"best trial, {detail}"
    monitor.progress((number + share) / (n_trials + 1), step)
