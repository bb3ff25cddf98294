"""From the rows of a table of features to items: a cohort's, or new ones for a stored model."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.files import digest
from pdeeg.data.cohort import Cohort, Source
from pdeeg.data.features.folder import differences, write_folder
from pdeeg.data.features.names import ID, KEYS, column_key
from pdeeg.data.features.table import ID_NAMES, Row, read_features
from pdeeg.data.paths import existing
from pdeeg.data.quality import FINDINGS
from pdeeg.data.spreadsheet import heading
from pdeeg.targets import Target
from pdeeg.transforms.columns import Columns
from pdeeg.transforms.extract import Extraction
from pdeeg.transforms.features import Features


def columns_of(cohort: Cohort) -> Columns:
    row = cast(Row, cohort.sources[0])
    return Columns(names=row.names, units=tuple(row.sidecar.units.values()), made=row.sidecar.made)


def extract_rows(cohort: Cohort, target: Target) -> Extraction:
    """Return an item for each row. The fingerprint follows the values, and no file's name, place or order."""
    rows, columns = cast(Sequence[Row], cohort.sources), columns_of(cohort)
    X = _items(rows, columns, target.of(cohort.classes))
    quality = X.table[["subject", "recording"]].assign(kept=1, **dict.fromkeys(FINDINGS, ""))
    content = [(row.subject, row.label, row.values) for row in rows]
    fingerprint = digest(content, [column_key(name) for name in columns.names], cohort.classes)[:12]
    return Extraction(X, quality, tuple(_gaps(rows, columns)), (), fingerprint)


def read_rows(
    source: Path | str | pd.DataFrame, columns: Columns, target: Target
) -> tuple[Features, list[Source], list[Notice]]:
    """Read rows for a model that was trained on ``columns``. A DataFrame without ids has its index for them."""
    if isinstance(source, pd.DataFrame):
        named = any(heading(str(name)) in ID_NAMES for name in source)
        with tempfile.TemporaryDirectory() as scratch:
            write_folder(Path(scratch, "rows"), source if named else source.rename_axis(ID).reset_index())
            rows, where = read_features(Path(scratch, "rows"), features=columns.names)[0], "The table"
    else:
        rows, where = read_features(existing(source, "The table"), features=columns.names)[0], str(source)
    held = {column_key(name): position for position, name in enumerate(rows[0].names)}
    if lacking := [name for name in columns.names if column_key(name) not in held]:
        raise InputError(
            f"{where} lacks {len(lacking)} of the model's {len(columns.names)} columns: {listing(lacking, 10)}. "
            "Add them, or train a model on the columns that both tables have."
        )
    notices = []
    if columns.made and (made := rows[0].sidecar.made):
        chosen, equipment = differences(columns.made, made)
        message = f"The training features and {where} were made differently: {'; '.join(chosen + equipment)}."
        if chosen:
            raise InputError(f"{message} Run pdeeg features with the settings of the training features.")
        notices = [Notice("different_settings", message)] if equipment else []
    positions = np.array([held[column_key(name)] for name in columns.names])
    rows = [replace(row, names=columns.names, values=row.values[positions]) for row in rows]
    if empty := [row.subject for row in rows if np.isnan(row.values).all()]:
        raise InputError(f"{where} has no value for any feature of {listing(empty, 10)}. Delete those rows.")
    return _items(rows, columns, target), list(rows), notices + _gaps(rows, columns)


def _items(rows: Sequence[Row], columns: Columns, target: Target) -> Features:
    names = pd.Series([" ".join(filter(None, [row.subject, *map(row.attributes.get, KEYS)])) for row in rows])
    numbered = names + " #" + (names.groupby(names).cumcount() + 1).astype(str)
    table = pd.DataFrame(
        {
            "subject": [row.subject for row in rows],
            "label": [row.label for row in rows],
            "recording": names.where(~names.duplicated(keep=False), numbered),
            "session": [row.session for row in rows],
            "site": [row.site for row in rows],
            "condition": [row.attributes.get("condition", "") for row in rows],
            "stage": [row.attributes.get("stage", "") for row in rows],
        }
    )
    return Features.from_array(np.array([row.values for row in rows]), table, target, columns.axes())


def _gaps(rows: Sequence[Row], columns: Columns) -> list[Notice]:
    missing = np.isnan([row.values for row in rows])
    if not missing.any():
        return []
    people = sorted({row.subject for row, gaps in zip(rows, missing, strict=True) if gaps.any()})
    names = [name for name, gaps in zip(columns.names, missing.T, strict=True) if gaps.any()]
    message = (
        f"{missing.sum():,} of {missing.size:,} values are missing or infinite, in {listing(names, 5)}, for "
        f"{listing(people, 5)}. Each gets the median of the training rows. Gaps that follow the label give it away."
    )
    return [Notice("missing_features", message)]
