"""An experiment as typed objects: what a config comes to."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from pdeeg.base.bounds import Whole
from pdeeg.base.parallel import Compute
from pdeeg.covariates.columns import Covariates, attach
from pdeeg.covariates.model import Adjusted
from pdeeg.data.cohort import Cohort
from pdeeg.data.confounds import confound_notices, size_notices
from pdeeg.data.dataset import Dataset
from pdeeg.data.duplicates import duplicate_notices, refuse_duplicates
from pdeeg.data.preprocess import Cleaning, Preprocess
from pdeeg.data.readers import EegFile
from pdeeg.evaluate.splits import Splitter, SubjectKFold
from pdeeg.models.base import Model
from pdeeg.targets import Classes, Target
from pdeeg.transforms.base import Transform
from pdeeg.transforms.extract import Extraction, extract
from pdeeg.transforms.features import Features


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A cohort and how it becomes features. Each step is taken when its result is first asked for."""

    data: Dataset
    transform: Transform
    preprocess: Preprocess = field(default_factory=Preprocess)
    compute: Compute = field(default_factory=Compute)
    target: Target = field(default_factory=Classes)

    @cached_property
    def cohort(self) -> Cohort:
        cohort = self.target.cohort(self.data)
        duplicates = duplicate_notices(cohort.sources)
        if not self.data.allow_duplicates:
            refuse_duplicates(duplicates)
        return replace(cohort, notices=(*cohort.notices, *duplicates))

    @cached_property
    def cleaning(self) -> Cleaning:
        return self.preprocess.resolve([EegFile(source.path, source.not_eeg) for source in self.cohort.sources])

    @cached_property
    def extraction(self) -> Extraction:
        return extract(self.cohort, self.cleaning, self.transform, self.compute, target=self.target)

    def check(self) -> None:
        """Raise `InputError` for whatever can be seen to be wrong before features are computed."""
        self.transform.axes(self.cleaning)

    def changed(self, **fields: Any) -> Self:
        """Return a copy with other fields, which takes over the steps that they do not affect."""
        copy = replace(self, **fields)
        if "target" in fields:
            return copy
        for step, field_name in (("cohort", "data"), ("cleaning", "preprocess"), ("extraction", "transform")):
            if field_name in fields:
                break
            if step in vars(self):
                vars(copy)[step] = vars(self)[step]
        return copy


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
        confounds = [] if self.shuffle_labels else confound_notices(cohort)
        gaps = self.covariates.read(cohort, self.target.outcome_columns)[1]
        return replace(cohort, notices=(*cohort.notices, *size_notices(cohort), *confounds, *gaps))

    @property
    def learner(self) -> Model:
        """What is fitted in each fold: the model, with its covariates if it has any."""
        if not self.covariates.names:
            return self.model
        return Adjusted(model=self.model, remove=self.covariates.remove, add=self.covariates.add)

    @property
    def features(self) -> Features:
        """The items, with the covariates of their recordings."""
        columns = self.covariates.read(self.cohort)[0].reindex(range(len(self.cohort.sources)))
        return attach(self.extraction.features, columns.set_axis(self.extraction.quality["recording"]))

    def changed(self, **fields: Any) -> Self:
        copy = super().changed(**fields)
        if (copy.shuffle_labels, copy.covariates) != (self.shuffle_labels, self.covariates):
            vars(copy).pop("cohort", None)  # Its notices are about the other labels.
        return copy

    def check(self) -> None:
        rows = [(source.subject, label, source.site) for source in self.cohort.sources for label in source.labels]
        table = pd.DataFrame(rows, columns=["subject", "label", "site"])
        self.cv.check(table.assign(label=self.target.groups(table["label"])))
        self.model.check_target(self.target)
        self.model.check(self.transform.axes(self.cleaning))

    def choice(self, group: str) -> str:
        return self.choices.get(group) or type(getattr(self, group)).__name__
