"""The model that a run keeps: fitted on everyone, for use on new recordings."""

from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from pdeeg.base.console import progress
from pdeeg.base.files import atomic
from pdeeg.base.seeds import derive_seed
from pdeeg.evaluate.fold import fit
from pdeeg.harmonise.columns import SharedColumns
from pdeeg.models.base import Monitor
from pdeeg.runs.experiment import Experiment
from pdeeg.runs.training_cohort import TrainingCohort
from pdeeg.transforms.columns import Columns
from pdeeg.transforms.features import Features


def fit_on_everyone(experiment: Experiment, X: Features, work: Path) -> None:
    """Write ``model`` into the folder ``work``, unless an interrupted run got that far."""
    if (work / "model").is_dir():
        return
    with progress("Final fit", 1) as bar:
        monitor = Monitor(bar.update, checkpoint=work / "final.checkpoint")
        model = fit(experiment.learner, X, derive_seed(experiment.seed, "final"), monitor)
    pipeline = experiment.pipeline(model, X)
    if isinstance(model, SharedColumns):  # The stored model asks only for the columns that it uses.
        X = model.adjust(X)
        columns = replace(cast(Columns, pipeline.transform), names=cast(Any, X.axes[0].values), units=X.axes[0].units)
        pipeline = replace(pipeline, transform=columns, model=model.model_)
    with atomic(work / "model", folder=True) as draft:
        pipeline.save(draft)
        TrainingCohort.of(experiment.cohort, X).write(draft)
