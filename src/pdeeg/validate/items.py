"""A cohort as the items that a stored model takes, whether either of them has recordings or features."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.files import plain
from pdeeg.data.cohort import Cohort
from pdeeg.data.features.folder import Made, differences
from pdeeg.data.features.names import column_key
from pdeeg.data.features.table import Row
from pdeeg.data.preprocess import Cleaning
from pdeeg.models.stored import restore_transform
from pdeeg.predict.predictor import Predictor
from pdeeg.runs.export import made_with, mean_rows, measure_names
from pdeeg.transforms.base import Axis
from pdeeg.transforms.columns import Columns
from pdeeg.transforms.extract import Extraction, extract
from pdeeg.transforms.features import Features
from pdeeg.transforms.rows import columns_of, extract_rows
from pdeeg.validate.settings import Settings

MOST_MISSING = 0.25


def is_table(cohort: Cohort) -> bool:
    return isinstance(cohort.sources[0], Row)


def items_for(predictor: Predictor, cohort: Cohort, settings: Settings) -> Extraction:
    pipeline = predictor.pipeline
    most_missing = MOST_MISSING if settings.max_missing is None else settings.max_missing
    if pipeline.cleaning is not None and not is_table(cohort):
        return predictor.extract(cohort, settings.compute)
    if pipeline.cleaning is not None:
        axes = pipeline.transform.axes(pipeline.cleaning)
        made = json.loads(json.dumps(made_with(pipeline.cleaning, pipeline.transform), default=plain))
        if not columns_of(cohort).made or any(axis.name == "time" for axis in axes):
            raise InputError(
                f"The model was trained on recordings, and {cohort.name} is a table that cannot stand for them: it "
                "needs a sidecar, and a transform without a time axis. Give recordings, or train on a table."
            )
        found = _from_table(cohort, predictor, list(measure_names(axes)), axes, made, most_missing)
        message = "The model was trained on recordings. A row of features is the mean of a recording's items, so"
        averaged = Notice("averaged_rows", f"{message} answers can differ from those for the recordings themselves.")
        return replace(found, notices=(*found.notices, averaged))
    columns = cast(Columns, pipeline.transform)
    if is_table(cohort):
        return _from_table(cohort, predictor, columns.names, columns.axes(), columns.made, most_missing)
    return _from_recordings(cohort, predictor, columns, settings, most_missing)


def _from_table(
    cohort: Cohort,
    predictor: Predictor,
    names: Sequence[str],
    axes: tuple[Axis, ...],
    made: Made | None,
    most_missing: float,
) -> Extraction:
    own, notices = columns_of(cohort), []
    if made and own.made:
        chosen, equipment = differences(made, own.made)
        message = f"The training features and {cohort.name} were made differently: {'; '.join(chosen + equipment)}."
        if chosen:
            raise InputError(f"{message} Run pdeeg features with the settings of the training features.")
        notices += [Notice("different_settings", message)] * bool(equipment)
    else:
        message = f"No pair of sidecars shows that {cohort.name} was made as the training features were. Check that."
        notices.append(Notice("unknown_settings", message))
    found = extract_rows(cohort, predictor.pipeline.target)
    X = found.features
    values, gaps = _aligned(pd.DataFrame(X.load(), X.table["site"], list(own.names)), names, cohort.name, most_missing)
    if len(axes) > 1 and np.isnan(values).any():
        raise InputError(
            f"{cohort.name} lacks values that the model needs, and a model of recordings fills in none. Give the "
            "recordings, whose missing channels are interpolated, or train on a table."
        )
    X = Features.from_array(values.reshape(len(X), *map(len, axes)), X.table, X.target, axes)
    return replace(found, features=X, notices=(*notices, *gaps))


def _from_recordings(
    cohort: Cohort, predictor: Predictor, columns: Columns, settings: Settings, most_missing: float
) -> Extraction:
    """Make the features as the sidecar of the training table says."""
    if not columns.made:
        raise InputError(
            "The model was trained on a table with no sidecar, so pdeeg cannot make its features from the recordings "
            f"of {cohort.name}. Make them with the same tool, and use data=features."
        )
    try:
        about = dict(columns.made["cleaning"])
        if about["reference"] == "average":
            about["reference"] = about.pop("averaged_channels").split()
        cleaning, made = TypeAdapter(Cleaning).validate_python(about), columns.made["transform"]
        transform = restore_transform(made)
        if transform.as_of(made["version"]) is None:
            raise InputError(f"this pdeeg computes version {transform.stamp()} of them, not {made['version']}")
        found = extract(cohort, cleaning, transform, settings.compute, target=predictor.pipeline.target)
    except (InputError, KeyError, ValidationError) as error:
        raise InputError(
            f"The model's features cannot be made from {cohort.name} ({error}). Run pdeeg features on it, and "
            "validate with data=features."
        ) from error
    keys, rows, _ = mean_rows(found.features)
    table = found.features.table.drop_duplicates(["subject", *keys.columns[1:]]).assign(channel="")
    rows = rows.replace([np.inf, -np.inf], np.nan).set_axis(table["site"])
    values, gaps = _aligned(rows, columns.names, cohort.name, most_missing)
    X = Features.from_array(values, table, found.features.target, columns.axes())
    return replace(found, features=X, notices=(*found.notices, *gaps))


def _aligned(
    rows: pd.DataFrame, names: Sequence[str], cohort: str, most_missing: float
) -> tuple[np.ndarray, list[Notice]]:
    """Put rows, indexed by site, in the order of a model's columns. Those that a site lacks are missing values."""
    wanted, notices = list(map(column_key, names)), []
    if extra := [name for name in rows if column_key(name) not in set(wanted)]:
        message = f"{len(extra)} columns of {cohort} are unknown to the model, and not used: {listing(extra, 10)}."
        notices.append(Notice("unused_features", message))
    rows = rows.rename(columns=column_key).reindex(columns=wanted)
    gaps = 0
    for site, own in rows.groupby(level=0):
        empty = own.isna().all().to_numpy()
        gaps += int(own.loc[:, ~empty].isna().sum(axis=None))
        if lacking := [name for name, absent in zip(names, empty, strict=True) if absent]:
            message = (
                f"{site or cohort} lacks {len(lacking)} of the model's {len(names)} columns: {listing(lacking, 10)}."
            )
            if empty.mean() > most_missing:
                raise InputError(
                    f"{message} At most {most_missing:.0%} are filled in. Add them, raise max_missing=, or train a "
                    "model on the columns that both tables have."
                )
            fate = "Each gets the median of the training rows, which can lower the scores."
            notices.append(Notice("missing_features", f"{message} {fate}"))
    if gaps:
        message = f"{gaps:,} single values are missing or infinite. Each gets the median of the training rows."
        notices.append(Notice("missing_features", message))
    return rows.to_numpy(float), notices
