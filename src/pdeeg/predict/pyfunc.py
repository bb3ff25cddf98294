"""A stored model as `mlflow.pyfunc.load_model` gives it. `pdeeg.tracking.model` names this module as the loader."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.yaml_files import read_yaml
from pdeeg.predict.covariates import column_of
from pdeeg.predict.prediction import Prediction, model_cautions
from pdeeg.predict.predictor import Predictor


@dataclass(frozen=True)
class FileModel:
    predictor: Predictor
    cautions: tuple[Notice, ...]

    def predict(self, model_input: Any, params: dict[str, Any] | None = None) -> pd.DataFrame:
        """Map paths, or a table with ``file`` and optionally ``hypnogram`` and covariates, to a row per file.

        The columns are file, then label and ``p_<class>`` or else ``predicted``, then warnings (their codes) and
        error. A bad file has only the last. A model of ``data=features`` takes such a table, and gives a row for each.
        """
        if self.predictor.takes_rows:
            rows = _table(model_input)
            return self._answers(self.predictor.predict_rows(rows), rows.index)
        table = _files(model_input)
        return self._answers([self._attempt(row) for row in table.to_dict("records")], table.index)

    def _attempt(self, row: dict[Any, Any]) -> Prediction:
        named = {str(name): value for name, value in row.items()}
        covariates = {name: named[column] for name in self.predictor.covariates if (column := column_of(name, named))}
        hypnogram = row.get("hypnogram")
        return self.predictor.attempt(row["file"], None if pd.isna(hypnogram) else hypnogram, covariates)

    def _answers(self, predictions: list[Prediction], index: pd.Index) -> pd.DataFrame:
        target, rows = self.predictor.pipeline.target, []
        for found in predictions:
            codes = ", ".join(dict.fromkeys(notice.code for notice in (*found.notices, *self.cautions)))
            outputs = found.outputs or [np.nan] * len(target.columns)
            rows.append([found.subject or found.file, found.label, *outputs, codes, found.error or ""])
        answers = pd.DataFrame(rows, index, ["file", "label", *target.columns, "warnings", "error"])
        if any(found.error for found in predictions):
            # MLflow's server writes NaN, which is not JSON, but pandas' NA as null.
            answers = answers.astype({"label": "string"} | dict.fromkeys(target.columns, "Float64"))
        return answers if target.classes else answers.drop(columns="label")


def _table(given: Any) -> pd.DataFrame:
    if isinstance(given, dict):
        given = {name: np.atleast_1d(values) for name, values in given.items()}
    return pd.DataFrame([given] if isinstance(given, str | os.PathLike) else given)


def _files(given: Any) -> pd.DataFrame:
    table = _table(given.item() if isinstance(given, np.ndarray) and not given.ndim else given)
    if list(table) == ["hypnogram"] or ("file" not in table and table.shape[1] > 1):
        raise InputError(f"The table has no column named file; it has: {listing(table, 10)}. Give recordings' paths.")
    if "file" not in table:
        table = table.set_axis(["file"], axis=1) if table.shape[1] else table.assign(file=None)
    if odd := [file for file in table["file"] if not isinstance(file, str | os.PathLike)]:
        raise InputError(f"The model takes the paths of recordings, and was given: {listing(odd, 3)}.")
    return table


def _load_pyfunc(path: str) -> FileModel:
    about = read_yaml(Path(path) / "MLmodel")
    try:
        flags = {name: bool(about["metadata"][name]) for name in ("simulated", "leaky", "shuffled")}
    except (KeyError, TypeError):
        raise InputError(f"The MLmodel in {path} lacks pdeeg's metadata. Load the model that pdeeg logged.") from None
    cautions = model_cautions(**flags)
    return FileModel(Predictor.load(Path(path)), cautions)
