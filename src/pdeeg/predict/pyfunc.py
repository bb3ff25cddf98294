"""A stored model as `mlflow.pyfunc.load_model` gives it. `pdeeg.tracking.model` names this module as the loader."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.yaml_files import read_yaml
from pdeeg.predict.prediction import model_cautions
from pdeeg.predict.predictor import Predictor
from pdeeg.targets.class_metrics import probability_columns


@dataclass(frozen=True)
class FileModel:
    predictor: Predictor
    cautions: tuple[Notice, ...]

    def predict(self, model_input: Any, params: dict[str, Any] | None = None) -> pd.DataFrame:
        """Map paths, or a table with ``file`` and optionally ``hypnogram``, to a row per file.

        The columns are file, label, ``p_<class>``, warnings (their codes) and error. A bad file has only the last.
        """
        table, columns = _files(model_input), probability_columns(self.predictor.pipeline.classes)
        rows = []
        for file, hypnogram in table.itertuples(index=False):
            found = self.predictor.attempt(file, None if pd.isna(hypnogram) else hypnogram)
            codes = ", ".join(dict.fromkeys(notice.code for notice in (*found.notices, *self.cautions)))
            shares = found.probabilities.values() if found.probabilities else [np.nan] * len(columns)
            rows.append([found.file, found.label, *shares, codes, found.error or ""])
        answers = pd.DataFrame(rows, table.index, ["file", "label", *columns, "warnings", "error"])
        if answers["label"].hasnans:  # MLflow's server writes NaN, which is not JSON, but pandas' NA as null.
            return answers.astype({"label": "string"} | dict.fromkeys(columns, "Float64"))
        return answers


def _files(given: Any) -> pd.DataFrame:
    if isinstance(given, pd.DataFrame) and given.columns.empty:  # MLflow has dropped those that the signature lacks.
        raise InputError("No recording was given. Give a list of paths, or a table with a column named file.")
    if isinstance(given, dict):
        given = {name: np.atleast_1d(values) for name, values in given.items()}
    table = pd.DataFrame([given] if isinstance(given, str | os.PathLike) else given)
    if list(table) == ["hypnogram"] or ("file" not in table and table.shape[1] > 1):
        raise InputError(f"The table has no column named file; it has: {listing(table, 10)}. Give recordings' paths.")
    if "file" not in table and table.shape[1]:
        table = table.set_axis(["file"], axis=1)
    table = table.reindex(columns=["file", "hypnogram"])
    # For a dict of lists, MLflow's check of the signature makes one row whose cells are the lists.
    if lists := [name for name in table if len(table) == 1 and isinstance(table[name].iloc[0], list)]:
        table = table.explode(lists, ignore_index=True)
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
