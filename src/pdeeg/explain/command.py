"""The explanation that suits a finished run's model."""

import importlib
import math

from pdeeg.base.console import duration_text
from pdeeg.base.errors import InputError
from pdeeg.evaluate.fold import fold_features
from pdeeg.evaluate.wording import marks, task
from pdeeg.explain import covariates
from pdeeg.explain.heldout import HeldOut, load_held_out, stored_folds
from pdeeg.explain.refit import REFIT_SECONDS, affordable, missing_folds, refit
from pdeeg.report.page import Page
from pdeeg.report.text import interval, number
from pdeeg.runs.experiment import Experiment
from pdeeg.runs.train import Run, labelled_features
from pdeeg.search.model import untuned


def held_out(experiment: Experiment, run: Run, refit_seconds: float = REFIT_SECONDS) -> list[HeldOut]:
    """Pair the fold models of a run with their test people. ``experiment`` is what the run was made from.

    Folds whose models were not kept are fitted again, as many as took ``refit_seconds`` in the run.
    """
    return _held_out(experiment, run, refit_seconds)[0]


def explain(experiment: Experiment, run: Run, refit_seconds: float = REFIT_SECONDS) -> Page:
    (every, refitting), result = _held_out(experiment, run, refit_seconds), run.result
    # A search, or sites with other channels, may give folds items that cannot be averaged into one picture.
    folds = max(([fold for fold in every if fold.X.axes == axes] for axes in _kinds(every)), key=len)
    page = Page(f"What {result.info.model} learned", f"{result.info.data}  ·  {task(result)}", result.notices)
    people = {person for fold in folds for person in fold.X.table["subject"]}
    main, scores = result.target.main, result.metrics["subject"]
    metric = result.target.metrics[main]
    page.section("Read this first").text(
        f"These pictures come from {len(folds)} fold models, each applied to people whom it never saw: {len(people)} "
        f"in all. {refitting}The run's {metric.title} per person is {number(scores[main])} (95% CI "
        f"{interval(scores.get(f'{main}_ci'))}), and guessing scores {metric.chance:g}. The pictures show what the "
        "model uses, which need not be what the disease does, and near guessing they show noise."
    )
    covariates.explain(folds, page, marks(result.info))
    kind = untuned(experiment.model).explanation
    importlib.import_module(f"pdeeg.explain.{kind}").explain(folds, page, marks(result.info))
    return page


def _kinds(folds: list[HeldOut]) -> list[tuple]:
    return list(dict.fromkeys(fold.X.axes for fold in folds))


def _held_out(experiment: Experiment, run: Run, refit_seconds: float) -> tuple[list[HeldOut], str]:
    """Return the folds, and sentences on those that the run did not keep."""
    if run.result.info.leaky:
        raise InputError(f"{run.folder} used a leaky split, so nobody was held out. Train with cv=subject_kfold.")
    if (as_it_was := experiment.transform.as_of(run.result.info.transform_stamp)) not in (None, experiment.transform):
        experiment = experiment.changed(transform=as_it_was)
    fingerprint = experiment.extraction.fingerprint
    X = labelled_features(experiment.changed(model=untuned(experiment.model)))  # A search's database is not needed.
    folds = experiment.cv.balanced(X, experiment.cv.folds(X, experiment.seed), experiment.seed)
    used = (fold_features(X, fold) for fold in folds)
    tested = {(fold.number, person) for own, fold in used for person in own.table["subject"].iloc[fold.test].unique()}
    stored = set(zip(run.result.predictions["fold"], run.result.predictions["subject"], strict=True))
    if fingerprint != run.result.info.fingerprint or tested != stored:
        raise InputError(
            f"The recordings, labels or folds are no longer those of {run.folder}, so it is not known whom its "
            "models saw. Point the data settings at the cohort as it was, or train again."
        )
    kept = load_held_out(type(experiment.learner), X, folds, run.folder / "folds")
    missing = missing_folds(X, folds, stored_folds(folds, run.folder / "folds"))
    seconds = dict(zip(run.result.folds["fold"], run.result.folds["seconds"], strict=True))
    again = affordable(missing, seconds, refit_seconds)
    note = f"The run kept {len(kept)} of them, and {len(again)} were fitted again. " if again else ""
    if left := len(missing) - len(again):
        cost = sum(seconds[fold.number] for fold in missing)
        note += (
            f"The people of {left} more folds are left out, as the run did not keep those models. To fit all again, "
            f"in about {duration_text(cost)}, add --refit {math.ceil(cost) + 1}. "
        )
    return kept + refit(experiment, X, again), note
