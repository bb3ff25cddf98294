"""The main job: cross-validate a model, fit it on everyone, and keep it all."""

import shlex
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pdeeg import __version__
from pdeeg.base.address import masked
from pdeeg.base.as_config import python_only
from pdeeg.base.console import say, warn
from pdeeg.base.crew import meanwhile
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.files import digest, read_stamped
from pdeeg.covariates.gain import covariate_metrics
from pdeeg.data.cohort import NO_WINDOW, Remaining
from pdeeg.evaluate.by_site import several_sites, site_metrics
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.result import FORMAT, RunInfo, RunResult
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.harmonise.wording import harmonise_notices
from pdeeg.models.base import model_code
from pdeeg.runs.confounds import recording_confounds
from pdeeg.runs.experiment import Experiment
from pdeeg.runs.final import fit_on_everyone
from pdeeg.runs.folder import RunFolder, claim
from pdeeg.runs.provenance import provenance
from pdeeg.runs.publish import publish, write_results
from pdeeg.runs.settings import config_of
from pdeeg.runs.workers import early_workers
from pdeeg.search import model as search
from pdeeg.transforms.features import COVARIATE, Features

if TYPE_CHECKING:
    from pdeeg.tracking.run import TrackedRun

LEAKY = Notice(
    "leaky_split",
    "This split is leaky: it puts the same people in training and test, so a model can score by recognising them. "
    "For scores that hold for a new person, use cv=subject_kfold.",
)
# What a config means if it lacks these keys, as those of format 1 may.
_IMPLIED = [
    ("target", {"_target_": "pdeeg.targets.classes.Classes"}),
    ("covariates", {"remove": [], "add": []}),
    ("harmonise", None),
    ("montage", "usual"),
    ("max_missing", 0.25),
]
_NOT_PART_OF_THE_RESULT = ("out", "overwrite", "name", "compute", "choices")


@dataclass(frozen=True)
class Run:
    """A finished run and its folder."""

    result: RunResult
    folder: Path


def train(experiment: Experiment, parent: str | None = None, claimed: Callable[[Path], None] | None = None) -> Run:
    """Run an experiment, or carry on with it if it was interrupted.

    ``parent`` is an MLflow run to nest it under. ``claimed`` is told the run's folder before any work.
    """
    from pdeeg.runs.log import log_run, send  # These import MLflow, which `evaluate` and reading a run do without.
    from pdeeg.tracking.run import tracked

    if not experiment.config:
        experiment = experiment.changed(config=config_of(experiment))
    if parts := python_only(experiment.config):
        say(f"config.yaml cannot hold {listing(parts)}, so only your script can repeat this run.")
    info = describe(experiment)
    with (
        claim(experiment.out, info.model, _key(experiment), experiment.overwrite) as folder,
        early_workers([experiment]),
    ):
        if claimed:
            claimed(folder.path)
        if not (work := folder.computed()):
            with tracked(info, experiment.config, parent) as tracker:
                result = evaluate(experiment, replace(info, mlflow_run_id=tracker.id), folder, tracker)
                send(tracker, result, folder.path)
            return Run(result, folder.path)
        say(f"{folder.path} was stopped with its results written. They are put in place and logged.")
        publish(work, folder.path)
        log_run(folder.path, parent)
        result = RunResult.read(folder.path)
    if result.info.fingerprint == experiment.extraction.fingerprint:
        return Run(result, folder.path)
    say("The data have changed since, so a new run follows.")
    return train(experiment, parent, claimed)


def finished(experiment: Experiment, folder: Path) -> Run | None:
    """Return the run in ``folder`` if it is this very experiment, on the same data and by the same pdeeg."""
    if RunFolder(folder, _key(experiment)).begun():
        return None
    try:
        result = RunResult.read(folder)
    except InputError:
        return None
    same = experiment.config and essential(result.config) == essential(experiment.config)
    if same and (result.info.version, result.info.fingerprint) == (__version__, experiment.extraction.fingerprint):
        return Run(result, folder)
    return None


def essential(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that can change a result."""
    kept = {name: value for name, value in config.items() if name not in _NOT_PART_OF_THE_RESULT}
    if isinstance(cleaning := kept.get("preprocess"), Mapping):
        kept["preprocess"] = {name: value for name, value in cleaning.items() if (name, value) not in _IMPLIED}
    return {name: value for name, value in kept.items() if (name, value) not in _IMPLIED}


def labelled_features(experiment: Experiment) -> Features:
    """Return the features, first checking that they are worth computing."""
    experiment.check()
    features = experiment.features
    return shuffle_labels(features, experiment.seed) if experiment.shuffle_labels else features


def describe(experiment: Experiment) -> RunInfo:
    return RunInfo(
        name=experiment.name or default_name(experiment),
        model=experiment.choice("model"),
        transform=experiment.choice("transform"),
        data=experiment.data.name,
        cv=experiment.choice("cv"),
        size=experiment.size,
        seed=experiment.seed,
        leaky=experiment.cv.leaky,
        shuffled=experiment.shuffle_labels,
        transform_stamp=experiment.transform.stamp(),
        **origin(),
    )


def default_name(experiment: Experiment) -> str:
    tuned = f", {experiment.model.sampler} search" if isinstance(experiment.model, search.Search) else ""
    return f"{experiment.choice('model')} ({experiment.choice('transform')}{tuned}) on {experiment.data.name}"


def origin() -> dict[str, Any]:
    """Return the fields of `RunInfo` that say where a run comes from, with no password in the command."""
    found = provenance()
    return found | {"command": shlex.join(map(masked, shlex.split(found["command"])))}


def _key(experiment: Experiment) -> str:
    settings = essential(experiment.config or config_of(experiment))
    return digest(__version__, settings, model_code(experiment.model))


def evaluate(
    experiment: Experiment, info: RunInfo, folder: RunFolder | None = None, tracker: "TrackedRun | None" = None
) -> RunResult:
    """Cross-validate and score. Without a ``folder``, only the cache is written, and no final model is fitted."""
    seconds: dict[str, float] = {}
    cohort = experiment.cohort
    census = experiment.target.census(cohort.labels)
    say(f"{cohort.name}: {len(cohort.sources)} recordings; people by {cohort.label}: {census}.")
    with _timed(seconds, "features"):
        X = labelled_features(experiment)
    extraction = experiment.extraction
    notices = [*[LEAKY] * info.leaky, *cohort.notices, *extraction.notices]
    notices += [found.notice(cohort.label) for found in recording_confounds(experiment)]
    if experiment.harmonise:
        notices += harmonise_notices(X)
    for notice in notices:
        warn(notice)
    simulated = any(notice.code == "simulated_data" for notice in notices)
    info = replace(info, label=cohort.label, simulated=simulated, fingerprint=extraction.fingerprint)
    if tracker:
        tracker.describe(info)

    work = folder.work(_identity(experiment, X)) if folder else None
    store = work / "folds" if work else None
    final = _start_final_fit(experiment, X, work) if work and experiment.final_fit else None
    with _timed(seconds, "cross_validation"), tracker.live() if tracker else nullcontext() as observer:
        found = cross_validate(
            experiment.learner, X, experiment.cv, experiment.seed, experiment.compute, store, observer
        )
    if final:
        seconds |= final()
    breakdown, cautions = X.target.breakdown(found.predictions, cohort, experiment.seed)
    for notice in (*found.notices, *cautions):
        warn(notice)

    sites = {}
    if several_sites(X.table):
        sites = site_metrics(found.windows, X.target, experiment.seed, paired=experiment.cv.paired)

    flow = [asdict(step) for step in (*cohort.flow, Remaining.of_rows(NO_WINDOW, X.table))] if cohort.flow else []
    result = RunResult(
        info=replace(info, cleaning=experiment.preparation, seconds=seconds, details=found.details, flow=flow),
        config=experiment.config,
        metrics={
            "format": FORMAT,
            "n_subjects": found.predictions["subject"].nunique(),
            **X.target.describe(),
            **sites,
            **found.scores(experiment.seed),
            **breakdown,
            **({"harmonise": experiment.harmonise} if experiment.harmonise else {}),
            **covariate_metrics(experiment.covariates, X, found, experiment.seed),
            **(_final_search(work) if work else {}),
            "warnings": [asdict(notice) for notice in (*notices, *found.notices, *cautions)],
        },
        predictions=found.predictions,
        windows=found.windows,
        folds=found.folds,
        history=found.history,
        quality=extraction.quality,
    )
    if folder and work:
        write_results(result, work)
        publish(work, folder.path)
    return result


def _start_final_fit(experiment: Experiment, X: Features, work: Path) -> Callable[[], dict[str, float]]:
    """Return what finishes the final fit and gives its seconds. A free worker may do it beside the folds."""

    def fit(work: Path) -> dict[str, float]:
        seconds: dict[str, float] = {}
        with _timed(seconds, "final_fit"):
            fit_on_everyone(experiment, X, work)
        return seconds

    return partial(fit, work) if experiment.learner.threaded else meanwhile(fit, work)


def _identity(experiment: Experiment, X: Features) -> str:
    """Name all that the folds are computed from."""
    extraction, sites = experiment.extraction, [source.site for source in experiment.cohort.sources]
    entries, covariates = [entry.folder.name for entry in extraction.entries], X.table.filter(like=COVARIATE)
    return digest(extraction.fingerprint, entries, sites, *covariates.to_dict("list").values())


def _final_search(work: Path) -> dict[str, Any]:
    path = work / "model" / search.FILE
    return {"search": read_stamped(path, search.FORMAT)["search"]} if path.exists() else {}


@contextmanager
def _timed(seconds: dict[str, float], step: str) -> Iterator[None]:
    started = time.monotonic()
    yield
    seconds[step] = round(time.monotonic() - started, 2)
