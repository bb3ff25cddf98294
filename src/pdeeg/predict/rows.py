"""Applying a model that was trained on a table of features to the rows of another."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias, cast

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError
from pdeeg.covariates.columns import attach
from pdeeg.data.cohort import Source
from pdeeg.data.features.names import KEYS
from pdeeg.data.readers import SUFFIXES
from pdeeg.harmonise.model import placing_notices
from pdeeg.models.stored import Pipeline
from pdeeg.predict.covariates import needed, person_covariates
from pdeeg.predict.prediction import Prediction, answer
from pdeeg.transforms.columns import Columns
from pdeeg.transforms.rows import read_rows

Rows: TypeAlias = str | Path | pd.DataFrame | pd.Series


def predict_rows(pipeline: Pipeline, rows: Rows, covariates: Mapping[str, object]) -> list[Prediction]:
    """Answer for each row, in order. Columns are matched by name. A row without an answer has an ``error``."""
    file = str(rows) if isinstance(rows, str | Path) else "the table"
    if Path(file).suffix.lower() in SUFFIXES:
        raise InputError(f"{file} is a recording, and the model was trained on a table of features. Give such a table.")
    if isinstance(rows, pd.Series):
        rows = rows.to_frame().T.infer_objects()
    given = rows if isinstance(rows, pd.DataFrame) else Path(rows).expanduser()
    X, sources, notices = read_rows(given, cast(Columns, pipeline.transform), pipeline.target)
    if covariates and len(people := {source.subject for source in sources}) > 1:
        raise InputError(f"{file} has {len(people)} people, and one set of covariates was given. Give them as columns.")

    found = [_prepared(pipeline, file, source, covariates) for source in sources]
    columns = pd.DataFrame(
        [row.covariates for row in found], X.table["recording"], list(needed(pipeline.model)), object
    )
    outputs = pipeline.target.predict(pipeline.model, attach(X, columns.fillna("")).unlabelled())
    notices += placing_notices(pipeline.model, X)
    if not np.isfinite(outputs).all():
        raise InputError(f"The model gives no finite answer for some rows of {file}. Check their values and units.")
    for at, has_gaps in enumerate(np.isnan(X.load()).any(axis=1)):
        if not (row := found[at]).error:
            own = [notice for notice in notices if has_gaps or notice.code != "missing_features"]
            found[at] = replace(row, notices=(*own, *row.notices), **answer(pipeline.target, outputs[[at]]))
    return found


def _prepared(pipeline: Pipeline, file: str, source: Source, covariates: Mapping[str, object]) -> Prediction:
    """Return all of a row's prediction but its answer."""
    who = " ".join(filter(None, [source.subject, *map(source.attributes.get, KEYS)]))
    try:
        values, notices = person_covariates(pipeline.model, who, covariates, lambda: source.attributes)
    except InputError as error:
        return Prediction(file=file, subject=who, error=str(error))
    return Prediction(file=file, subject=who, covariates=values, notices=tuple(notices))
