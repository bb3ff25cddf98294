"""Many recordings at once: those of a folder go in, and a table of answers comes out."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.files import atomic
from pdeeg.data.folder import FolderDataset
from pdeeg.data.kinds import kind_of
from pdeeg.data.layout import recordings_in
from pdeeg.data.readers import SUFFIXES
from pdeeg.predict.covariates import column_of
from pdeeg.predict.prediction import Prediction
from pdeeg.targets import Target


def folder_recordings(folder: Path, covariates: Sequence[str] = ()) -> dict[Path, dict[str, str]]:
    """Return every recording in a folder, with those ``covariates`` that the folder's table of participants has."""
    if not (files := recordings_in(folder)):
        raise InputError(f"{folder} holds no recordings ({listing(SUFFIXES)}). Name another folder.")
    sources = FolderDataset(root=str(folder)).discover()[0] if covariates and kind_of(folder) == "folder" else []
    rows = {source.path: source.attributes for source in sources}

    def known(file: Path) -> dict[str, str]:
        row = rows.get(file.absolute(), {})
        return {name: row[column] for name in covariates if (column := column_of(name, row))}

    return {file: known(file) for file in files}


def write_table(predictions: Sequence[Prediction], target: Target, cautions: Sequence[Notice], path: Path) -> Path:
    """Write a CSV file with a row for each answer. One that failed has only its ``file`` and ``error``."""
    rows = []
    for found in predictions:
        notices = () if found.error else (*found.notices, *cautions)
        rows.append(
            {
                "file": found.file,
                "subject": found.subject,
                "label": found.label,
                **dict(zip(target.columns, found.outputs, strict=False)),
                "seconds_used": (found.quality or {}).get("seconds_used"),
                "warnings": " ".join(dict.fromkeys(notice.code for notice in notices)),
                "error": found.error,
            }
        )
    columns = ["file", *["subject"] * any(found.subject for found in predictions), *["label"] * bool(target.classes)]
    table = pd.DataFrame(rows, columns=[*columns, *target.columns, "seconds_used", "warnings", "error"])
    with atomic(path) as draft:
        table.to_csv(draft, index=False, lineterminator="\n", errors="backslashreplace")
    return path
