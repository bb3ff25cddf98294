"""An experiment as typed objects: what a config comes to."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from pdeeg.analysis.confounds import confound_notices, size_notices
from pdeeg.base.bounds import Whole
from pdeeg.base.parallel import Compute
from pdeeg.data.cohort import Cohort
from pdeeg.data.dataset import Dataset
from pdeeg.data.duplicates import duplicate_notices, refuse_duplicates
from pdeeg.data.preprocess import Cleaning, Preprocess
from pdeeg.data.readers import EegFile
from pdeeg.evaluate.splits import Splitter, SubjectKFold
from pdeeg.models.base import Classifier
from pdeeg.transforms.base import Transform
from pdeeg.transforms.extract import Extraction, extract


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A cohort and how it becomes features. Each step is taken when its result is first asked for."""

    data: Dataset
    transform: Transform
    preprocess: Preprocess = field(default_factory=Preprocess)
    compute: Compute = field(default_factory=Compute)

    @cached_property
    def cohort(self) -> Cohort:
        cohort = self.data.load()
        duplicates = duplicate_notices(cohort.sources)
        if not self.data.allow_duplicates:
            refuse_duplicates(duplicates)
        return replace(cohort, notices=(*cohort.notices, *duplicates))

    @cached_property
    def cleaning(self) -> Cleaning:
        return self.preprocess.resolve([EegFile(source.path, source.not_eeg) for source in self.cohort.sources])

    @cached_property
    def extraction(self) -> Extraction:
        return extract(self.cohort, self.cleaning, self.transform, self.compute)

    def check(self) -> None:
        """Raise `InputError` for whatever can be seen to be wrong before features are computed."""
        self.transform.axes(self.cleaning)

    def changed(self, **fields: Any) -> Self:
        """Return a copy with other fields, which takes over the steps that they do not affect."""
        copy = replace(self, **fields)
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

    model: Classifier
    cv: Splitter = field(default_factory=SubjectKFold)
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
        return replace(cohort, notices=(*cohort.notices, *size_notices(cohort), *confounds))

    def changed(self, **fields: Any) -> Self:
        copy = super().changed(**fields)
        if copy.shuffle_labels != self.shuffle_labels:
            vars(copy).pop("cohort", None)  # Its notices are about the other labels.
        return copy

    def check(self) -> None:
        rows = [(source.subject, label, source.site) for source in self.cohort.sources for label in source.labels]
        self.cv.check(pd.DataFrame(rows, columns=["subject", "label", "site"]))
        self.model.check(self.transform.axes(self.cleaning))

    def choice(self, group: str) -> str:
        return self.choices.get(group) or type(getattr(self, group)).__name__
