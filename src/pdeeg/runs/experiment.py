"""An experiment as typed objects: what a config comes to."""

from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from pdeeg.base.bounds import Whole
from pdeeg.base.errors import InputError
from pdeeg.base.parallel import Compute
from pdeeg.covariates.columns import Covariates, attach
from pdeeg.covariates.confounds import trait_notices
from pdeeg.covariates.model import Adjusted
from pdeeg.data.cohort import Cohort
from pdeeg.data.confounds import size_notices
from pdeeg.data.dataset import Dataset
from pdeeg.data.features.dataset import FeatureDataset
from pdeeg.data.montage import Plan, plan_cleaning
from pdeeg.data.preprocess import Cleaning, Preprocess
from pdeeg.data.readers import EegFile
from pdeeg.evaluate.sites import LeaveSiteOut
from pdeeg.evaluate.splits import Splitter, SubjectKFold
from pdeeg.harmonise.columns import SharedColumns, lacking_columns
from pdeeg.harmonise.combat import Method
from pdeeg.harmonise.model import Harmonised
from pdeeg.models.base import Model
from pdeeg.models.stored import Pipeline
from pdeeg.models.training_summary import TrainingSummary
from pdeeg.runs.site_folds import SiteFold, site_folds
from pdeeg.search.model import untuned
from pdeeg.targets import Classes, Target
from pdeeg.transforms.base import Axis, Transform
from pdeeg.transforms.extract import Extraction, extract
from pdeeg.transforms.features import Features
from pdeeg.transforms.room import Order, require_room
from pdeeg.transforms.rows import columns_of, extract_rows


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A cohort and how it becomes features. Each step is taken when its result is first asked for.

    A table of features has been through the cleaning and the transform already, so neither applies to it.
    """

    data: Dataset
    transform: Transform
    preprocess: Preprocess = field(default_factory=Preprocess)
    compute: Compute = field(default_factory=Compute)
    target: Target = field(default_factory=Classes)

    @property
    def is_table(self) -> bool:
        """Whether the cohort is a table of features, and so has no recordings and no `cleaning`."""
        return isinstance(self.data, FeatureDataset)

    @cached_property
    def cohort(self) -> Cohort:
        """The recordings in use: without the odd ones that cannot be brought to the `cleaning`."""
        cohort = self._everyone
        if not self.is_table:
            kept = tuple(cohort.sources[number] for number in self._plan.kept)
            cohort = cohort.keeping(kept, "Too few channels or too low a rate")
            cohort = replace(cohort, notices=(*cohort.notices, *self._plan.notices))
        return replace(cohort, notices=(*cohort.notices, *self.data.duplicates(cohort.sources)))

    @property
    def cleaning(self) -> Cleaning:
        if self.is_table:
            raise InputError(f"{self.data.name} is a table of features, and this needs recordings. Choose other data.")
        return self._plan.cleaning

    @cached_property
    def extraction(self) -> Extraction:
        if self.is_table:
            return extract_rows(self.cohort, self.target)
        require_room(self.orders())
        also = self._other_transforms()
        return extract(self.cohort, self.cleaning, self.transform, self.compute, target=self.target, also=also)

    @property
    def axes(self) -> tuple[Axis, ...]:
        """The dimensions of an item, known before any is computed."""
        return columns_of(self.cohort).axes() if self.is_table else self.transform.axes(self.cleaning)

    @property
    def preparation(self) -> dict[str, Any]:
        """The cleaning, as a run records it. For a table, that is what its sidecar says."""
        if self.is_table:
            return (columns_of(self.cohort).made or {}).get("cleaning", {})
        return asdict(self.cleaning)

    def orders(self) -> list[Order]:
        """List the features that will be asked of the cache."""
        if self.is_table:
            return []
        orders = [Order(self.cohort.sources, self.cleaning, self.transform)]
        for other in self._other_transforms():
            with suppress(InputError):  # The model does without it.
                other.axes(self.cleaning)
                orders.append(replace(orders[0], transform=other))
        return orders

    def check(self) -> None:
        """Raise `InputError` for whatever can be seen to be wrong before features are computed."""
        _ = self.axes

    def changed(self, **fields: Any) -> Self:
        """Return a copy with other fields, which takes over the steps that they do not affect."""
        copy = replace(self, **fields)
        if "target" in fields:
            return copy
        steps = {"_everyone": "data", "_plan": "preprocess", "cohort": "preprocess", "extraction": "transform"}
        for step, field_name in steps.items():
            if field_name in fields:
                break
            if step in vars(self):
                vars(copy)[step] = vars(self)[step]
        return copy

    @cached_property
    def _everyone(self) -> Cohort:
        return self._load()

    @cached_property
    def _plan(self) -> Plan:
        return plan_cleaning(self.preprocess, self._everyone.sources, self._files())

    def _other_transforms(self) -> list[Transform]:
        return []

    def _files(self) -> list[EegFile]:
        return [EegFile(source.path, source.not_eeg) for source in self._everyone.sources]

    def _load(self) -> Cohort:
        return self.target.cohort(self.data.needing(self.target.outcome_columns))


@dataclass(frozen=True, kw_only=True)
class Experiment(Inputs):
    """Inputs, a model and a way to score it. ``conf/config.yaml`` explains the plain settings.

    Attributes
    ----------
    choices
        The option taken in each config group, by which runs are named.
    config
        The settings that it was built from, which are stored with the run and tell one experiment from another.
    """

    model: Model
    cv: Splitter = field(default_factory=SubjectKFold)
    covariates: Covariates = field(default_factory=Covariates)
    harmonise: Method | None = None
    seed: Whole = 0
    size: str = "compact"
    out: str | None = None
    overwrite: bool = False
    name: str | None = None
    shuffle_labels: bool = False
    final_fit: bool = True
    choices: dict[str, str] = field(default_factory=dict)
    config: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def cohort(self) -> Cohort:
        """The cohort, with the notices of the checks that need no EEG."""
        cohort = super().cohort
        confounds = [] if self.shuffle_labels else trait_notices(cohort, self.target, self.covariates.remove)
        gaps = self.covariates.read(cohort, self.target.outcome_columns)[1]
        folds = [notice for fold in self._site_folds for notice in fold.notices]
        return replace(cohort, notices=(*cohort.notices, *size_notices(cohort), *confounds, *gaps, *folds))

    @property
    def learner(self) -> Model:
        """What is fitted in each fold: the model, and the steps before it that are learned from training people."""
        model = Harmonised(model=self.model, method=self.harmonise) if self.harmonise else self.model
        if self.covariates.names:
            model = Adjusted(model=model, remove=self.covariates.remove, add=self.covariates.add)
        if self.is_table and (lacking := lacking_columns(self.cohort)):
            model = SharedColumns(model=model, lacking=lacking)
        return model

    @property
    def features(self) -> Features:
        """The items, with the covariates of their recordings, and the items of folds that are cleaned otherwise."""
        by_fold = {tested: self._with_columns(own) for tested, own in self._fold_features.items()}
        return replace(self._with_columns(self.extraction.features), by_fold=by_fold)

    def changed(self, **fields: Any) -> Self:
        copy = super().changed(**fields)
        if (copy.shuffle_labels, copy.covariates, copy.cv) != (self.shuffle_labels, self.covariates, self.cv):
            for step in ("_everyone", "cohort"):  # Its columns and notices are about other labels or folds.
                vars(copy).pop(step, None)
        if copy.is_table and copy.covariates != self.covariates:
            vars(copy).pop("extraction", None)  # A column that is a covariate is no feature.
        return copy

    def pipeline(self, model: Model, X: Features) -> Pipeline:
        """Join a model that was fitted on ``X`` with what it takes to apply it to new data."""
        if self.is_table:
            return Pipeline(None, columns_of(self.cohort), model, X.classes, None, X.target)
        used = set(X.table["recording"])
        named = zip(self.cohort.sources, self.extraction.quality["recording"], strict=True)
        sources = [source for source, name in named if name in used]
        seen = TrainingSummary.of(sources, self.cleaning, self.data.scoring, self.compute)
        seen = replace(seen, max_missing=self.preprocess.max_missing)
        return Pipeline(self.cleaning, self.transform, model, X.classes, seen, X.target)

    def check(self) -> None:
        if self.is_table:
            self._check_for_table()
        rows = [(source.subject, label, source.site) for source in self.cohort.sources for label in source.labels]
        table = pd.DataFrame(rows, columns=["subject", "label", "site"])
        self.cv.check(table.assign(label=self.target.groups(table["label"])))
        self.model.check_target(self.target)
        self.model.check(self.axes)
        for fold in self._site_folds:
            self.model.check(self.transform.axes(fold.cleaning))

    def orders(self) -> list[Order]:
        orders = super().orders()
        for fold in self._site_folds:
            kept = [source for source in self.cohort.sources if source not in fold.left_out]
            orders.append(Order(kept, fold.cleaning, self.transform))
        return orders

    def choice(self, group: str) -> str:
        if group == "transform" and self.is_table:
            return "table"
        return self.choices.get(group) or type(getattr(self, group)).__name__

    def _load(self) -> Cohort:
        data = self.data.needing([*self.target.outcome_columns, *self.covariates.names])
        if isinstance(data, FeatureDataset) and isinstance(self.cv, LeaveSiteOut):
            data = data.with_all_columns()  # Each fold's training sites choose among them.
        return self.target.cohort(data)

    @cached_property
    def _site_folds(self) -> list[SiteFold]:
        if self.is_table or self.preprocess.montage == "shared" or not isinstance(self.cv, LeaveSiteOut):
            return []
        return site_folds(self.cv, self.preprocess, self._everyone.sources, self._files(), self._plan)

    @cached_property
    def _fold_features(self) -> dict[frozenset[str], Features]:
        return {
            fold.tested: extract(
                self.cohort, fold.cleaning, self.transform, self.compute, target=self.target, left_out=fold.left_out
            ).features
            for fold in self._site_folds
        }

    def _with_columns(self, X: Features) -> Features:
        columns = self.covariates.read(self.cohort)[0].reindex(range(len(self.cohort.sources)))
        return attach(X, columns.set_axis(self.extraction.quality["recording"]))

    def _other_transforms(self) -> list[Transform]:
        return untuned(self.model).other_transforms

    def _check_for_table(self) -> None:
        if "epochs" in untuned(self.model).get_params():
            raise InputError(
                f"model={self.choice('model')} is a network, which needs recordings, and {self.data.name} is a table "
                "of features. Add model=auto, or a classical model such as model=logistic."
            )
        if (name := self.choices.get("transform")) not in (None, "bandpower", "markers"):  # Those two are defaults.
            raise InputError(
                f"transform={name} needs recordings, and {self.data.name} is a table of features. Leave it out."
            )
