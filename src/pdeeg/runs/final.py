"""The model that a run keeps: fitted on everyone, for use on new recordings."""

from pathlib import Path

from pdeeg.base.console import progress
from pdeeg.base.seeds import derive_seed
from pdeeg.evaluate.fold import fit
from pdeeg.models.base import Monitor
from pdeeg.runs.experiment import Experiment
from pdeeg.transforms.features import Features


def fit_on_everyone(experiment: Experiment, X: Features, work: Path) -> None:
    """Write ``model`` into the folder ``work``, unless an interrupted run got that far."""
    if (work / "model").is_dir():
        return
    with progress("Final fit", 1) as bar:
        monitor = Monitor(bar.update, checkpoint=work / "final.checkpoint")
        model = fit(experiment.learner, X, derive_seed(experiment.seed, "final"), monitor)
    experiment.pipeline(model, X).save(work / "model")
