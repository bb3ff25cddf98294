"""The explanation that suits a finished run's model."""

import importlib

from pdeeg.base.errors import InputError
from pdeeg.evaluate.wording import marks, task
from pdeeg.explain.heldout import HeldOut, load_held_out
from pdeeg.report.page import Page
from pdeeg.report.text import number
from pdeeg.runs.experiment import Experiment
from pdeeg.runs.train import Run, labelled_features
from pdeeg.search.model import untuned


def held_out(experiment: Experiment, run: Run) -> list[HeldOut]:
    """Pair the fold models of a run with their test people. ``experiment`` is what the run was made from."""
    if run.result.info.leaky:
        raise InputError(f"{run.folder} used a leaky split, so nobody was held out. Train with cv=subject_kfold.")
    fingerprint = experiment.extraction.fingerprint
    X = labelled_features(experiment.changed(model=untuned(experiment.model)))  # A search's database is not needed.
    folds = experiment.cv.folds(X, experiment.seed)
    tested = {(fold.number, person) for fold in folds for person in X.table["subject"].iloc[fold.test].unique()}
    stored = set(zip(run.result.predictions["fold"], run.result.predictions["subject"], strict=True))
    if fingerprint != run.result.info.fingerprint or tested != stored:
        raise InputError(
            f"The recordings, labels or folds are no longer those of {run.folder}, so it is not known whom its "
            "models saw. Point the data settings at the cohort as it was, or train again."
        )
    return load_held_out(type(experiment.learner), X, folds, run.folder / "folds")


def explain(experiment: Experiment, run: Run) -> Page:
    every, result = held_out(experiment, run), run.result
    # A search may give folds items of different kinds, which cannot be averaged into one picture.
    folds = max(([fold for fold in every if fold.X.axes == one.X.axes] for one in every), key=len)
    page = Page(f"What {result.info.model} learned", f"{result.info.data}  ·  {task(result)}", result.notices)
    people = {person for fold in folds for person in fold.X.table["subject"]}
    page.section("Read this first").text(
        f"These pictures come from {len(folds)} fold models, each applied to people whom it never saw: {len(people)} "
        f"in all. The run's AUC per person is {number(result.metrics['subject']['auc'])}. They show what the model "
        "uses, which need not be what the disease does, and near an AUC of 0.5 they show noise."
    )
    kind = untuned(experiment.model).explanation
    importlib.import_module(f"pdeeg.explain.{kind}").explain(folds, page, marks(result.info))
    return page
