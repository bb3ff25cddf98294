"""A new person's covariates, checked against what the model was trained with."""

import math
from collections.abc import Callable, Mapping

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.covariates.columns import spelled
from pdeeg.covariates.model import Adjusted
from pdeeg.data.bids_people import People
from pdeeg.data.cohort import Source
from pdeeg.data.text import fold, match
from pdeeg.models.base import Model
from pdeeg.targets.numeric import read_numbers

_OTHER_NAME = {"sex": "gender", "gender": "sex"}


def needed(model: Model) -> dict[str, list[str] | None]:
    """Return a model's covariates, each with its training values, or None if it is a number."""
    return model.removed_.levels | model.added_.levels if isinstance(model, Adjusted) else {}


def column_of(name: str, columns: Mapping[str, object]) -> str | None:
    return match(name, columns) or match(_OTHER_NAME.get(fold(name), name), columns)


def known_of(source: Source) -> dict[str, str]:
    """Return a BIDS recording's session and what its folder's tables say of it. Other files have neither."""
    folder = next((parent for parent in source.path.parents[1:3] if parent.name == source.subject), None)
    if folder is None:
        return {}
    row = People(folder.parent, [source.subject]).row(source.subject, source.session, source.path)
    return {"session": source.session, **row} if source.session else row


def person_covariates(
    model: Model, who: str, given: Mapping[str, object], on_file: Callable[[], Mapping[str, object]]
) -> tuple[dict[str, str], list[Notice]]:
    """Return the covariates that a model needs, as text. ``on_file`` is asked only for those that are not ``given``."""
    levels, notices = needed(model), []
    columns = {name: column_of(name, given) for name in levels}
    if unused := [name for name in given if name not in columns.values()]:
        notices.append(Notice("covariate_unused", f"The model has no covariate {listing(unused)}, so it is not used."))
    found = {name: given[column] for name, column in columns.items() if column}
    if len(found) < len(levels):
        known = on_file()
        found = {name: known[column] for name in levels if (column := column_of(name, known))} | found
    if lacking := [name for name in levels if name not in found]:
        raise InputError(
            f"The model needs the {listing(lacking)} of {who}. Give --covariate {lacking[0]}=VALUE (in Python, "
            "covariates=), or a column in participants.tsv or the table of features. Write n/a for what is not known."
        )
    values = {name: _checked(name, found[name], known_values, who) for name, known_values in levels.items()}
    if gaps := [name for name, text in values.items() if not text]:
        message = f"{listing(gaps)} is missing for {who}, who gets the training people's mean."
        notices.append(Notice("missing_covariate", message))
    return values, notices


def _checked(name: str, value: object, levels: list[str] | None, who: str) -> str:
    text = spelled(name, None if str(value) == "<NA>" else value)
    if text and levels is None and not math.isfinite(read_numbers([text], name)[0]):
        raise InputError(f"The {name} of {who} is {value}, and the model needs a number. Give one, or n/a.")
    if text and levels is not None and text not in levels:
        raise InputError(f"The {name} of {who} is {value}, and the model knows {listing(levels)}. Give one, or n/a.")
    return text
