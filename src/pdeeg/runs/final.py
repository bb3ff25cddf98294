"""The model that a run keeps: fitted on everyone, for use on new recordings."""

from pathlib import Path

from pdeeg.base.console import progress
from pdeeg.base.seeds import derive_seed
from pdeeg.evaluate.fold import fit
from pdeeg.models.base import Monitor
from pdeeg.models.stored import Pipeline
from pdeeg.models.training_summary import TrainingSummary
from pdeeg.runs.experiment import Experiment
from pdeeg.transforms.features import Features


def fit_on_everyone(experiment: Experiment, X: Features, work: Path) -> None:
    """Write ``model`` into the folder ``work``, unless an interrupted run got that far."""
    if (work / "model").is_dir():
        return
    with progress("Final fit", 1) as bar:
        monitor = Monitor(bar.update, checkpoint=work / "final.checkpoint")
        model = fit(experiment.learner, X, derive_seed(experiment.seed, "final"), monitor)
    seen = _seen(experiment, X)
    Pipeline(experiment.cleaning, experiment.transform, model, X.classes, seen, X.target).save(work / "model")


def _seen(experiment: Experiment, X: Features) -> TrainingSummary:
    used = set(X.table["recording"])
    named = zip(experiment.cohort.sources, experiment.extraction.quality["recording"], strict=True)
    sources = [source for source, name in named if name in used]
    return TrainingSummary.of(sources, experiment.cleaning, experiment.data.scoring, experiment.compute)
