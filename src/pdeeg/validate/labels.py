"""Labelling another cohort as the model's training cohort was."""

from collections.abc import Sequence
from dataclasses import replace

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data import labels
from pdeeg.data.cohort import Cohort
from pdeeg.data.dataset import Dataset
from pdeeg.data.features.dataset import FeatureDataset
from pdeeg.data.labels import key
from pdeeg.evaluate.result import RunResult
from pdeeg.validate.settings import Settings

_SYNONYMS = {
    "control": {"con", "control", "controls", "ctl", "ctrl", "hc", "healthy", "healthy control", "nc", "normal", "cn"},
    "pd": {"pd", "parkinson", "parkinsons", "parkinson's", "parkinson's disease", "parkinsons disease"},
}
_ANY_PATIENT = {"patient", "patients", "case", "cases"}


def labelled_cohort(settings: Settings, trained: RunResult, covariates: Sequence[str]) -> Cohort:
    """Load the cohort by the run's label, and give its classes the model's names."""
    cohort, classes = _load(settings, trained, covariates), trained.classes
    notices = [*cohort.notices]
    if key(cohort.label) != key(trained.info.label):
        message = f"The model predicts {trained.info.label}, and is scored against the column {cohort.label}."
        notices.append(Notice("other_label", message))
    where = (trained.config.get("data") or {}).get("where") or {}
    chosen = {name: value for name, value in where.items() if key(name) not in ("site", "subject")}
    if chosen and not settings.data.where:
        message = f"The model was trained only on people with {chosen}, and everyone is scored here."
        notices.append(Notice("other_selection", f"{message} To select alike, add data.where."))
    if not classes:
        return replace(cohort, notices=tuple(notices))
    names = match_classes(cohort.classes, classes, in_order="data.classes" in settings.typed)
    if renamed := [f"{old} for {new}" for old, new in names.items() if key(old) != key(new)]:
        notices.append(Notice("renamed_classes", f"The cohort's classes stand for the model's: {listing(renamed)}."))
    sources = [labels.rename(source, lambda name: names.get(name, "")) for source in cohort.sources]
    kept = tuple(source for source in sources if source.labels)
    others = {source.subject for source in sources} - {source.subject for source in kept}
    notices += labels.left_out(
        others, f"are of a class that the model lacks ({listing(set(cohort.classes) - set(names))})"
    )
    return replace(cohort.keeping(kept, "Of a class that the model lacks"), classes=classes, notices=tuple(notices))


def match_classes(found: Sequence[str], wanted: Sequence[str], *, in_order: bool = False) -> dict[str, str]:
    """Return the model's name for each class of a cohort, where only one reading is possible.

    Names match if they are spelled alike or are usual words for one thing. If the user listed ``found``
    ``in_order``, the others match by their place.
    """
    names: dict[str, str] = {}
    for name in wanted:
        rivals = [other for other in wanted if _meaning(other) == _meaning(name)]
        reading = _meaning if len(rivals) == 1 else key
        alike = [own for own in found if reading(own) == reading(name)]
        if len(alike) > 1:
            raise InputError(
                f"{listing(alike)} could each be the model's {name}. Choose with data.classes, or join them: "
                f"'data.merge={{{name}:[{','.join(alike)}]}}'."
            )
        names |= dict.fromkeys(alike, name)
    spare, open_ = [own for own in found if own not in names], [name for name in wanted if name not in names.values()]
    against_controls = len(found) == len(wanted) == 2 and "control" in map(_meaning, names)
    if against_controls and set(map(key, spare + open_)) & _ANY_PATIENT:
        return names | dict(zip(spare, open_, strict=True))
    if in_order and len(spare) == len(open_):
        return names | dict(zip(spare, open_, strict=True))
    if open_:
        known = {name: own for own, name in names.items()}
        example = ",".join(known.get(name, f"<its {name}>") for name in wanted)
        raise InputError(
            f"The model's classes are {listing(wanted)}, and the cohort's are {listing(found)}. Say which is which, "
            f"in the model's order: 'data.classes=[{example}]'. To join several into one, use data.merge."
        )
    return names


def _meaning(name: str) -> str:
    plain = key(name).replace("_", " ").replace("-", " ")
    return next((meaning for meaning, words in _SYNONYMS.items() if plain in words), plain)


def _load(settings: Settings, trained: RunResult, covariates: Sequence[str]) -> Cohort:
    """Without ``data.label``, try the run's label. Only classes can stand in a column of another name."""

    def load(data: Dataset) -> Cohort:
        data = data.needing([*settings.target.outcome_columns, *covariates])
        cohort = settings.target.cohort(data.with_all_columns() if isinstance(data, FeatureDataset) else data)
        return replace(cohort, notices=(*cohort.notices, *data.duplicates(cohort.sources)))

    if "data.label" in settings.typed:
        return load(settings.data)
    try:
        return load(replace(settings.data, label=trained.info.label))
    except InputError as error:
        if "has no label column" not in str(error) or not trained.classes or settings.data.threshold is not None:
            raise
    return load(settings.data)
