"""``pdeeg validate``: from a run and a cohort to a folder of results and an MLflow run."""

import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdeeg.audit.calibration import calibration_of
from pdeeg.base.console import say, warn
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.files import atomic, digest
from pdeeg.covariates.columns import attach
from pdeeg.covariates.confounds import trait_notices
from pdeeg.covariates.machine import cohort_findings
from pdeeg.data.acquisition_traits import recording_traits
from pdeeg.data.cohort import Cohort
from pdeeg.evaluate.by_site import several_sites, site_metrics
from pdeeg.evaluate.crossval import per_person
from pdeeg.evaluate.result import FORMAT, RunResult, read_config
from pdeeg.harmonise.model import harmonised_in, placing_notices
from pdeeg.predict.covariates import column_of, person_covariates
from pdeeg.predict.prediction import model_cautions
from pdeeg.predict.predictor import Predictor
from pdeeg.report.text import interval, number
from pdeeg.runs.find import find_run
from pdeeg.runs.folder import WRITTEN, claim
from pdeeg.runs.publish import publish
from pdeeg.runs.train import Run, origin
from pdeeg.runs.training_cohort import TrainingCohort, cohort_facts, recording_rows
from pdeeg.transforms.features import COVARIATE
from pdeeg.validate.items import is_table
from pdeeg.validate.labels import labelled_cohort
from pdeeg.validate.page import write_page
from pdeeg.validate.people import Strangers, strangers
from pdeeg.validate.settings import Settings, read_settings
from pdeeg.validate.shift import feature_shifts, shift_summary


def validate(run: str, words: Sequence[str]) -> Run:
    """Score the stored model of ``run`` on the cohort that the ``key=value`` words name."""
    from pdeeg.tracking.run import tracked

    trained = find_run(run)
    if about := trained.result.metrics.get("validation"):
        raise InputError(f"{trained.folder} is a validation, and holds no model. Name its run: {about['run']}.")
    settings = read_settings(words, trained.result)
    out = Path(settings.out).expanduser() if settings.out else None
    if out and (out / "run.json").exists() and "validates" not in read_config(out / "config.yaml"):
        raise InputError(f"{out} holds a trained run, which a validation never replaces. Choose another out=.")
    predictor = Predictor.load(trained.folder / "model", max_missing=settings.max_missing)
    key = digest(str(trained.folder), settings.config)
    with claim(settings.out, f"validate-{trained.result.info.model}", key, settings.overwrite) as folder:
        result, shifts = _evaluate(trained, predictor, settings)
        with tracked(result.info, result.config) as tracker:
            result = replace(result, info=replace(result.info, mlflow_run_id=tracker.id))
            work = folder.work(digest(result.info.fingerprint, result.info.started))
            with atomic(work / WRITTEN, folder=True) as draft:
                write_page(result, shifts, draft)
                result.write(draft)
            publish(work, folder.path)
            tracker.tag({"validates": trained.result.info.mlflow_run_id or trained.folder.name})
            tracker.log_result(result, folder.path)
    return Run(result, folder.path)


def _evaluate(run: Run, predictor: Predictor, settings: Settings) -> tuple[RunResult, pd.Series]:
    """Return the result, and each feature's shift from training."""
    started, trained, seed = time.monotonic(), run.result, settings.seed
    target, training = settings.target.of(trained.classes), TrainingCohort.read(run.folder / "model")
    found = strangers(labelled_cohort(settings, trained, predictor.covariates), predictor, trained, training, settings)
    cohort, then = found.cohort, _training_labels(trained, training)
    say(f"{cohort.name}: people by {cohort.label}: {target.census(cohort.labels)}.")
    windows, answered = _answers(predictor, found)
    windows = target.annotate(windows, then)
    predictions = per_person(windows, target)
    people = set(predictions["subject"])  # A recording may have no usable window.
    scored = replace(cohort, sources=tuple(source for source in cohort.sources if source.subject in people))
    n_people = len(people)

    shifts = feature_shifts(recording_rows(found.extraction.features), training)
    shift, shifted = shift_summary(shifts, len(then), n_people)
    breakdown, mixed = target.breakdown(predictions, cohort, seed)
    cautions = model_cautions(simulated=trained.info.simulated, leaky=False, shuffled=trained.info.shuffled)
    notices = [*found.notices, *cautions, *cohort.notices, *found.extraction.notices, *answered, *shifted, *mixed]
    notices += trait_notices(cohort, target, getattr(predictor.pipeline.model, "remove", []))
    if not is_table(cohort):
        traits = recording_traits(cohort.sources, None, found.extraction.quality)
        notices += [finding.notice(cohort.label) for finding in cohort_findings(cohort, target, traits)]
    for notice in (notices := list(dict.fromkeys(notices))):
        warn(notice)

    harmonised = harmonised_in(predictor.pipeline.model)
    metrics: dict[str, Any] = {
        "format": FORMAT,
        "n_subjects": n_people,
        **target.describe(),
        **(site_metrics(windows, target, seed) if several_sites(windows) else {}),
        "subject": target.scorer(predictions).summary(seed),
        "window": target.scorer(windows).summary(seed),
        **breakdown,
        **({"harmonise": harmonised.method} if harmonised else {}),
        "calibration": calibration_of(predictions, target, seed),
        "validation": {
            "run": str(run.folder),
            "trained_on": trained.info.data,
            "own_score": _own_score(trained),
            "left_out": found.left_out,
            "compared_by": found.compared_by,
            "cohorts": {
                "training": {"People": target.census(then), **_training_facts(trained, training)},
                "validation": {"People": target.census(predictions), **cohort_facts(scored)},
            },
            "feature_shift": shift,
        },
        "warnings": [asdict(notice) for notice in notices],
    }
    seconds = round(time.monotonic() - started, 2)
    info = replace(
        trained.info,
        name=settings.name or f"{trained.info.model} from {trained.info.data}, validated on {cohort.name}",
        transform="table" if is_table(cohort) else trained.info.transform,
        data=cohort.name,
        label=cohort.label,
        cv="validation",
        seed=seed,
        leaky=False,
        simulated=any(notice.code == "simulated_data" for notice in notices),
        fingerprint=found.extraction.fingerprint,
        mlflow_run_id="",
        seconds={"validation": seconds},
        details=[],
        flow=[asdict(step) for step in cohort.flow],
        **origin(),
    )
    fold = {"fold": 0, "n_train": len(then), "n_test": n_people, "seconds": seconds}
    fold |= {f"{level}_{key}": metrics[level][key] for level in ("subject", "window") for key in target.metrics}
    result = RunResult(
        info=info,
        config={"validates": str(run.folder), **settings.config},
        metrics=metrics,
        predictions=predictions,
        windows=windows,
        folds=pd.DataFrame([fold]),
        history=pd.DataFrame(),
        quality=found.extraction.quality,
    )
    return result, shifts


def _answers(predictor: Predictor, found: Strangers) -> tuple[pd.DataFrame, list[Notice]]:
    """Return the model's answer for each item. It is shown no label."""
    model, X, cohort = predictor.pipeline.model, found.extraction.features, found.cohort
    columns, notices = _covariates(predictor, cohort)
    given = attach(X, columns.set_axis(found.extraction.quality["recording"])).unlabelled()
    # A cohort that names no site must not pass for a training cohort that named none.
    given = replace(given, table=given.table.assign(site=given.table["site"].replace("", cohort.name)))
    outputs = X.target.predict(model, given)
    if not np.isfinite(outputs).all():
        people = X.table["subject"][~np.isfinite(outputs).all(axis=1)].unique()
        raise InputError(f"The model gives no finite answer for {listing(people, 10)}. Check their values and units.")
    rows = X.table[[name for name in X.table if not name.startswith(COVARIATE)]].assign(repeat=0, fold=0)
    return rows.assign(**dict(zip(X.target.columns, outputs.T, strict=True))), notices + placing_notices(model, given)


def _covariates(predictor: Predictor, cohort: Cohort) -> tuple[pd.DataFrame, list[Notice]]:
    known = pd.DataFrame([{"site": s.site, "session": s.session, **s.attributes} for s in cohort.sources]).fillna("")
    if lacking := [name for name in predictor.covariates if not column_of(name, dict(known))]:
        raise InputError(
            f"The model needs each person's {listing(lacking)}, and {cohort.name} has: {listing(known)}. "
            "Add that column to its participants."
        )
    rows, notices = [], []
    for source, row in zip(cohort.sources, known.to_dict("records"), strict=True):
        values, gaps = person_covariates(predictor.pipeline.model, source.subject, {}, row.copy)
        rows.append(values)
        notices += gaps
    return pd.DataFrame(rows, index=known.index), notices


def _training_labels(trained: RunResult, training: TrainingCohort | None) -> pd.DataFrame:
    """Return a row of subject and label for each training person. An older run knows only those that it tested."""
    if training is None:
        return trained.predictions[["subject", "label"]].drop_duplicates()
    return pd.DataFrame({"subject": map(str, range(len(training.labels))), "label": training.labels})


def _training_facts(trained: RunResult, training: TrainingCohort | None) -> dict[str, str]:
    if training:
        return training.facts
    cleaning = trained.info.cleaning
    if not cleaning:
        return {}
    return {"Rate, Hz": f"{cleaning['sfreq']:g}, as analysed", "Channels": f"{len(cleaning['channels'])}, as analysed"}


def _own_score(trained: RunResult) -> str:
    main, scores = trained.target.main, trained.metrics["subject"]
    score = f"{number(scores.get(main))} (95% CI {interval(scores.get(f'{main}_ci'))})"
    how = trained.info.cv + (", which is leaky" if trained.info.leaky else "")
    return f"On {trained.info.data}, the run's own {trained.target.metrics[main].title} was {score}, by {how}."
