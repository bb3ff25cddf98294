"""Choosing who can be scored: people whose data the model takes, and who were not in training."""

from collections import defaultdict
from dataclasses import dataclass

from pdeeg.base.console import progress
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Cohort
from pdeeg.data.text import person
from pdeeg.evaluate.result import RunResult
from pdeeg.predict.predictor import Predictor
from pdeeg.runs.training_cohort import TrainingCohort, recording_rows
from pdeeg.transforms.extract import Extraction
from pdeeg.validate.items import is_table, items_for
from pdeeg.validate.overlap import id_notices, known_rows, same_place, shared_ids
from pdeeg.validate.settings import Settings

_FEWEST_PEOPLE = 4


@dataclass(frozen=True)
class Strangers:
    """The people who remain, and their items. ``left_out`` says why each of the others went."""

    cohort: Cohort
    extraction: Extraction
    left_out: dict[str, str]
    compared_by: list[str]
    notices: list[Notice]


def strangers(
    cohort: Cohort, predictor: Predictor, trained: RunResult, training: TrainingCohort | None, settings: Settings
) -> Strangers:
    """Leave out everyone who is known to have been in training. With too few left, raise `InputError`."""
    left_out = dict.fromkeys(_named(cohort, settings), "named in exclude")
    same_id, compared_by = shared_ids(cohort.labels["subject"], trained), []
    notices: list[Notice] = []
    if same_place(settings.config["data"], trained):
        left_out |= dict.fromkeys(same_id, "the same id in the training cohort's own folder")
    if not (predictor.takes_rows or is_table(cohort)):
        cohort, copies, notices = _judged(_without(cohort, left_out, trained), predictor, settings)
        left_out |= dict.fromkeys(copies, "a training recording, or a copy of one")
        compared_by += ["their files", "their spectra"]
    cohort = _without(cohort, left_out, trained)
    extraction = items_for(predictor, cohort, settings)
    if (known := known_rows(recording_rows(extraction.features), training)) is not None:
        compared_by.append("their features")
    if known:
        left_out |= dict.fromkeys(known, "the features of a training recording")
        cohort = _without(cohort, left_out, trained)
        extraction = items_for(predictor, cohort, settings)
    if left_out:
        message = (
            f"{len(left_out)} people were in training, and are left out: {listing(sorted(left_out), len(left_out))}."
        )
        notices.insert(0, Notice("training_overlap", message))
    if not compared_by:
        message = "The model keeps too little of its training features to tell whether these people were among them."
        notices.append(Notice("overlap_unchecked", f"{message} Make sure of it yourself."))
    notices += id_notices(same_id - set(left_out))
    return Strangers(cohort, extraction, dict(sorted(left_out.items())), compared_by, notices)


def _named(cohort: Cohort, settings: Settings) -> list[str]:
    wanted = [settings.exclude] if isinstance(settings.exclude, str) else settings.exclude or []
    ids = {person(source.subject): source.subject for source in cohort.sources}
    if unknown := [name for name in wanted if person(name) not in ids]:
        raise InputError(f"exclude names {listing(unknown)}, and {cohort.name} has: {listing(ids.values(), 10)}.")
    return [ids[person(name)] for name in wanted]


def _without(cohort: Cohort, left_out: dict[str, str], trained: RunResult) -> Cohort:
    rest = cohort.keeping([one for one in cohort.sources if one.subject not in left_out], "In training, or excluded")
    people = rest.labels
    if left_out and (people["subject"].nunique() < _FEWEST_PEOPLE or set(cohort.classes) - set(people["label"])):
        raise InputError(
            f"{len(left_out)} people of {cohort.name} were in training ({listing(sorted(set(left_out.values())))}): "
            f"{listing(sorted(left_out), 20)}. Too few others are left to score. Give a cohort that the model, "
            f"trained on {trained.info.data}, has not seen."
        )
    return rest


def _judged(cohort: Cohort, predictor: Predictor, settings: Settings) -> tuple[Cohort, set[str], list[Notice]]:
    """Return the recordings that the model can take, the people whose it knows, and one notice of each kind."""
    usable, refused = [], []
    by_code: dict[str, list[tuple[str, Notice]]] = defaultdict(list)
    with progress("Comparing with training", len(cohort.sources)) as bar:
        for done, source in enumerate(cohort.sources, start=1):
            try:
                found = predictor.judge(source)[1]
            except InputError as error:
                if not settings.data.skip_broken:
                    raise InputError(f"{error} To go on without it, add data.skip_broken=true.") from error
                refused.append(Notice("excluded_recording", f"{source.subject} is left out. {error}"))
                continue
            usable.append(source)
            for notice in found:
                by_code[notice.code].append((source.subject, notice))
            bar.update(done)
    if not usable:
        raise InputError(f"The model can take no recording of {cohort.name}. {refused[0].message}")
    copies = {subject for subject, _ in by_code.pop("training_recording", [])}
    notices = []
    for code, found_for in by_code.items():
        if own := [(subject, notice) for subject, notice in found_for if subject not in copies]:
            who = listing(dict.fromkeys(subject for subject, _ in own), 10)
            notices.append(
                Notice(code, f"{len(own)} of {len(usable)} recordings ({who}). The first: {own[0][1].message}")
            )
    return cohort.keeping(usable, "Does not fit the model"), copies, [*refused, *notices]
